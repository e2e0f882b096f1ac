"""Mean length at age t. Each curve takes its schema node, t, and `p`, which gives a key's value."""

import functools

import numpy as np

from aspm_cli.autodiff.tracer import Array, Tracer
from aspm_cli.model.curves import Getter
from aspm_cli.scenario.biology import Richards, Schnute, VonBertalanffy

# Schnute's curve has limits where k or its shape is 0. A fixed 0 is moved to this.
NEARLY_ZERO = 1e-7


@functools.singledispatch
def mean_length(form: object, t: np.ndarray, p: Getter) -> Array:
    raise NotImplementedError(f"no function is registered for {type(form).__name__}")


@mean_length.register
def von_bertalanffy(form: VonBertalanffy, t: np.ndarray, p: Getter) -> Array:
    def share(age: Array) -> Array:
        return 1 - np.exp(-p(form.k) * (age - p(form.t0)))

    linf = p(form.linf) if form.linf else p(form.reference_length) / share(form.reference_age)
    return linf * share(t)


@mean_length.register
def schnute(form: Schnute, t: np.ndarray, p: Getter) -> Array:
    k, b = (
        value if isinstance(value, Tracer) else np.where(value == 0, NEARLY_ZERO, value)
        for value in (p(form.k), p(form.shape))
    )
    share = (1 - np.exp(-k * (t - form.young_age))) / (
        1 - np.exp(-k * (form.old_age - form.young_age))
    )
    raised = (1 - share) * p(form.young_length) ** b + share * p(form.old_length) ** b
    return np.maximum(raised, 0) ** (1 / b)


@mean_length.register
def richards(form: Richards, t: np.ndarray, p: Getter) -> Array:
    shape = p(form.shape)
    return p(form.linf) * (1 + np.exp(-p(form.k) * (t - p(form.inflection))) / shape) ** -shape
