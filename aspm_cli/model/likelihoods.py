"""Likelihoods of compositions. Each compares observed[sample, class] with expected."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln

from aspm_cli.autodiff.operations import soft_floor
from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.expected import Expected
from aspm_cli.model.profiling import settle, usable
from aspm_cli.model.values import Values
from aspm_cli.scenario.likelihoods import (
    DirichletMultinomial,
    LognormalProportions,
    Multinomial,
    SquareRoot,
)
from aspm_cli.scenario.values import Profiled


@dataclass(frozen=True)
class Evidence:
    observed: np.ndarray  # [sample, class]
    sizes: np.ndarray  # [sample, 1]
    weights: np.ndarray  # [sample, 1]


@dataclass(frozen=True)
class Score:
    """Residuals are standardised, and NaN in a cell that is left out.

    `dispersion` is sigma, or the sum of the Dirichlet's parameters [sample, 1].
    """

    value: Array
    residuals: Array
    dispersion: Array = np.nan


@functools.singledispatch
def score(form: object, data: Evidence, expected: Expected, values: Values) -> Score:
    raise NotImplementedError(f"no function is registered for {type(form).__name__}")


def _pearson(data: Evidence, expected: Array, effective_size: Array) -> Array:
    variance = np.maximum(expected * (1 - expected), 1e-100) / effective_size
    return (data.observed - expected) / np.sqrt(variance)


def _orderings(data: Evidence) -> float:
    """Minus the log of the multinomial coefficients."""
    by_sample = gammaln(data.sizes * data.observed + 1).sum(axis=1, keepdims=True) - gammaln(
        data.sizes + 1
    )
    return float(np.sum(data.weights * by_sample))


@score.register
def multinomial(form: Multinomial, data: Evidence, expected: Expected, values: Values) -> Score:
    seen = data.observed > 0
    counts = (data.weights * data.sizes * data.observed)[seen]
    constants = {
        "none": 0.0,
        "full": _orderings(data),
        "perfect_fit": counts @ np.log(data.observed[seen]),
    }
    value = constants[form.constant] - np.sum(
        counts * np.log(soft_floor(expected.at(seen), form.floor))
    )
    return Score(value, _pearson(data, expected.everywhere, data.sizes))


@score.register
def dirichlet_multinomial(
    form: DirichletMultinomial, data: Evidence, expected: Expected, values: Values
) -> Score:
    n, seen = data.sizes, data.observed > 0
    total = (
        values.scalar(form.theta) * n if form.theta else values.scalar(form.concentration) + 0 * n
    )
    alpha = np.broadcast_to(total, seen.shape)[seen] * soft_floor(expected.at(seen), form.floor)
    by_cell = gammaln(alpha) - gammaln((n * data.observed)[seen] + alpha)
    by_sample = gammaln(n + total) - gammaln(total)
    value = np.sum(np.broadcast_to(data.weights, seen.shape)[seen] * by_cell) + np.sum(
        data.weights * by_sample
    )
    return Score(
        value + _orderings(data),
        _pearson(data, expected.everywhere, n * (1 + total) / (n + total)),
        total,
    )


def _normal(node: Any, squares: Array, weights: np.ndarray, values: Values) -> tuple[Array, Array]:
    """The sum of weights (ln sigma + squares / (2 sigma^2)), and sigma."""
    if isinstance(node, Profiled):
        counted = usable(weights)
        sigma = settle(values, node, np.sqrt(np.sum(counted * squares) / counted.sum() + 1e-300))
    else:
        sigma = values.scalar(node)
    return weights.sum() * np.log(sigma) + np.sum(weights * squares) / (2 * sigma**2), sigma


@score.register
def lognormal(
    form: LognormalProportions, data: Evidence, expected: Expected, values: Values
) -> Score:
    seen = data.observed > 0
    p, e = data.observed[seen], soft_floor(expected.at(seen), form.floor)
    precision = {"none": np.ones(len(p)), "observed": p, "predicted": e}[form.weighting]
    weights, error = np.broadcast_to(data.weights, seen.shape)[seen], np.log(p) - np.log(e)
    value, sigma = _normal(form.sigma, precision * error**2, weights, values)
    residuals = (error * np.sqrt(precision) / sigma)[np.cumsum(seen).reshape(seen.shape) - 1]
    return Score(
        value - 0.5 * np.sum(weights * np.log(precision)), np.where(seen, residuals, np.nan), sigma
    )


@score.register
def square_root(form: SquareRoot, data: Evidence, expected: Expected, values: Values) -> Score:
    error = np.sqrt(data.observed) - np.sqrt(expected.everywhere + form.floor)
    weights = np.broadcast_to(data.weights, error.shape).ravel()
    value, sigma = _normal(form.sigma, np.ravel(error**2), weights, values)
    return Score(value, error / sigma, sigma)
