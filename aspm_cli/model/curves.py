"""Curves by age or length, for selectivity, maturity and natural mortality.

Each takes its schema node, the ages or lengths x, and `p`, which gives the value of a key.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import expit

from aspm_cli.autodiff.tracer import Array
from aspm_cli.scenario.curves import DoubleNormal, Hyperbolic, Logistic, Range

Getter = Callable[[Any], Array]


@functools.singledispatch
def curve(form: object, x: np.ndarray, p: Getter) -> Array:
    raise NotImplementedError(f"no function is registered for {type(form).__name__}")


@curve.register
def logistic(form: Logistic, x: np.ndarray, p: Getter) -> Array:
    width = p(form.width) if form.width else p(form.ato95 or form.lto95) / np.log(19)
    reached = np.minimum(x, p(form.slope_from)) if form.stop_rising else x
    rising = expit((reached - p(form.a50 or form.l50)) / width)
    if form.slope is None:
        return rising
    return rising * np.exp(p(form.slope) * np.maximum(x - p(form.slope_from), 0))


@curve.register
def double_normal(form: DoubleNormal, x: np.ndarray, p: Getter) -> Array:
    past_peak = x - p(form.peak)
    z = np.minimum(past_peak, 0) / p(form.left) + np.maximum(past_peak, 0) / p(form.right)
    return np.exp(-np.log(2) * z**2)


@curve.register
def within_range(form: Range, x: np.ndarray, p: Getter) -> Array:
    return 1.0 * ((x >= form.first) & (x <= (np.inf if form.last is None else form.last)))


@curve.register
def hyperbolic(form: Hyperbolic, x: np.ndarray, p: Getter) -> Array:
    first, last, here = (
        1 / (each + 1) for each in (form.first, form.last, np.clip(x, form.first, form.last))
    )
    share = (here - last) / (first - last)
    return share * p(form.at_first) + (1 - share) * p(form.at_last)
