"""Curves by age or length, for selectivity, maturity and natural mortality.

Each takes its schema node, the ages or lengths x, and `p`, which gives the value of a key.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import expit

from aspm_cli.autodiff.tracer import Array
from aspm_cli.scenario.curves import (
    DoubleNormal,
    ExponentialLogistic,
    Hyperbolic,
    LogCurve,
    Logistic,
    LogitSteps,
    LogLinear,
    LogSpline,
    LogWalk,
    Plateau,
    Range,
    SexOffset,
)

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


@curve.register
def plateau(form: Plateau, x: np.ndarray, p: Getter) -> Array:
    first = x.min() if form.first is None else form.first
    last = x.max() if form.last is None else form.last
    peak, height, inside = p(form.peak), p(form.height), np.clip(x, first, last)
    end = peak + form.least_top + (0.99 * last - peak - form.least_top) * expit(p(form.top_logit))

    def limb(centre: Array, log_width: Any, anchor: float, level: Array) -> Array:
        rate = -np.exp(-p(log_width))
        shape = np.exp(rate * (inside - centre) ** 2)
        if level is None:
            return height * shape
        return height + (level - height) * (1 - shape) / (1 - np.exp(rate * (anchor - centre) ** 2))

    at_first = expit(p(form.first_logit)) if form.first_logit else None
    at_last = None
    if form.last_logit:
        at_last = expit(p(form.last_logit)) * (height if form.last_scales else 1.0)
    rise, fall = limb(peak, form.log_rise, first, at_first), limb(end, form.log_fall, last, at_last)
    risen, falling = (expit(20 * t / (1 + np.abs(t))) for t in (inside - peak, inside - end))
    value = rise + risen * (height + falling * (fall - height) - rise)
    if form.first is None:
        return value
    if form.below is None:
        return value * np.minimum(x / first, 1) ** 2
    return np.where(x < first, form.below, value)


@curve.register
def exponential_logistic(form: ExponentialLogistic, x: np.ndarray, p: Getter) -> Array:
    short, fall = p(form.rise) * (x.min() + p(form.peak_share) * np.ptp(x) - x), p(form.fall)
    return np.exp(fall * short) / (1 - fall * (1 - np.exp(short)))


def _largest(array: Array, x: np.ndarray) -> Array:
    """Along the axis of x, which is kept."""
    axis = int(np.argmax(x.shape))
    return np.max(array, axis=axis)[(slice(None),) * axis + (None,)]


def _combined(weights: np.ndarray, parts: list[Any], x: np.ndarray, p: Getter) -> Array:
    """The sum of the parts, each times its column of weights[x, part]."""
    return sum(
        column.reshape(x.shape) * p(part) for column, part in zip(weights.T, parts, strict=True)
    )


def _scaled(form: LogCurve, g: Array, x: np.ndarray) -> Array:
    if form.mean_over is None:
        return np.exp(g - _largest(g, x))
    inside = (x >= form.mean_over[0]) & (x <= form.mean_over[1])
    if not inside.any():
        raise form.refuse(f"no {form.by} lies in this range. Widen it.", "mean_over")
    mean = np.sum(g * (inside / inside.sum()), axis=int(np.argmax(x.shape)), keepdims=True)
    return np.exp(g - mean)


@curve.register
def log_linear(form: LogLinear, x: np.ndarray, p: Getter) -> Array:
    knots = np.array(list(form.knots), float)
    weights = np.column_stack([np.interp(x.ravel(), knots, row) for row in np.eye(len(knots))])
    return _scaled(form, _combined(weights, list(form.knots.values()), x, p), x)


def _spline_weights(knots: np.ndarray, x: np.ndarray, sloped: list[bool]) -> np.ndarray:
    """weights[x, part], the parts being the value at each knot and then the two end slopes."""
    n, gaps = len(knots), np.diff(knots)
    parts = np.eye(n + 2)
    slopes = np.vstack([parts[n], np.diff(parts[:n], axis=0) / gaps[:, None], parts[n + 1]])
    # The second derivatives at the knots make the first derivative continuous.
    system = np.diag(2 * (np.append(0, gaps) + np.append(gaps, 0)))
    system += np.diag(gaps, 1) + np.diag(gaps, -1)
    bends = 6 * np.diff(slopes, axis=0)
    for end, has_slope in zip((0, n - 1), sloped, strict=True):
        if not has_slope:
            system[end], bends[end] = np.eye(n)[end], 0
    second = np.linalg.solve(system, bends)
    i = np.clip(np.searchsorted(knots, x) - 1, 0, n - 2)
    b = ((x - knots[i]) / gaps[i])[:, None]
    a = 1 - b
    cubic = (a**3 - a) * second[i] + (b**3 - b) * second[i + 1]
    return a * parts[i] + b * parts[i + 1] + cubic * gaps[i, None] ** 2 / 6


@curve.register
def log_spline(form: LogSpline, x: np.ndarray, p: Getter) -> Array:
    knots = np.array(list(form.knots), float)
    parts = [*form.knots.values(), form.first_slope, form.last_slope]
    given = [part is not None for part in parts]
    reached = np.minimum(x.ravel(), x[x > knots[-1]].min(initial=np.inf))
    weights = _spline_weights(knots, reached, given[-2:])[:, given]
    return _scaled(form, _combined(weights, [part for part in parts if part], x, p), x)


@curve.register
def log_walk(form: LogWalk, x: np.ndarray, p: Getter) -> Array:
    weights = 1.0 * (x.reshape(-1, 1) >= np.array(list(form.steps), float))
    return _scaled(form, _combined(weights, list(form.steps.values()), x, p), x)


@curve.register
def logit_steps(form: LogitSteps, x: np.ndarray, p: Getter) -> Array:
    knots = np.array(list(form.knots), float)
    own = np.maximum(np.searchsorted(knots, x.ravel(), "right") - 1, 0)
    g = _combined(np.eye(len(knots))[own], list(form.knots.values()), x, p)
    return expit(g - _largest(g, x) + form.top)


@curve.register
def sex_offset(form: SexOffset, x: np.ndarray, p: Getter) -> Array:
    points = x.ravel()
    first = np.where(points <= form.bend, form.bend - points, 0) / (form.bend - x.min() or 1)
    last = np.where(points > form.bend, points - form.bend, 0) / (x.max() - form.bend or 1)
    weights = np.column_stack([first, 1 - first - last, last])
    g = _combined(weights, [form.at_first, form.at_bend, form.at_last], x, p)
    is_offset = np.array([form.sex == "female", form.sex == "male"]).reshape(1, 2, 1, 1)
    both = p(form.curve) * np.exp(g * is_offset)
    return both / np.max(_largest(both, x), axis=1)[:, None]
