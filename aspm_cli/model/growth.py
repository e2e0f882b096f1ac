"""Mean length at age t. Each curve takes its schema node, t, and `p`, which gives a key's value."""

import functools

import numpy as np

from aspm_cli.autodiff.tracer import Array, Tracer
from aspm_cli.model.curves import Getter
from aspm_cli.scenario.biology import Richards, Schnute, TwoLengths, VonBertalanffy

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


@mean_length.register
def two_lengths(form: TwoLengths, t: np.ndarray, p: Getter) -> Array:
    """t holds every age of the stock, each plus the same part of a year."""
    young, linf, k = p(form.young_length), p(form.old_length), p(form.k)
    if form.old_age is not None:
        linf = young + (linf - young) / (1 - np.exp(-k * (form.old_age - form.young_age)))
    to_grow = np.exp(-k * (t - form.young_age))
    if plus := form.plus_group:
        oldest = t.size - 1 + int(t.min())
        later = np.arange((1 if plus.lengths == "straight" else 2) * oldest + 1)
        left = 1 - later / oldest if plus.lengths == "straight" else np.exp(-k * later)
        weights = np.exp(-plus.decay * later)
        mean_left = np.sum(left * (weights / weights.sum()), axis=-1, keepdims=True)
        to_grow = to_grow * np.where(t == t.max(), mean_left, 1.0)
    length = linf + (young - linf) * to_grow
    if form.length_at_zero is None:
        return length
    straight = form.length_at_zero + (young - form.length_at_zero) * (t / form.young_age)
    return np.where(t < form.young_age, straight, length)


def changing_spread(
    form: TwoLengths, t: np.ndarray, oldest: float, young: Array, p: Getter
) -> Array:
    """The CV or sd at each age, from its value `young` to `old_spread`."""
    old_age = min(form.old_age or oldest, oldest)
    if form.spread_along == "age":
        share = (t - form.young_age) / (old_age - form.young_age)
    else:
        first = p(form.young_length)
        share = (two_lengths(form, t, p) - first) / (p(form.old_length) - first)
    share = np.where(t < form.young_age, 0.0, np.where(t >= old_age, 1.0, share))
    return young + (p(form.old_spread) - young) * share
