"""The lognormal likelihood of an index, with its catchability and variance.

    -ln L = sum_y W_y (ln s_y + (ln I_y - ln(q B_y) + bias_y)^2 / (2 s_y^2))

The bias is s^2 / 2 if the model predicts the mean of the lognormal, and 0 for its median.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from aspm_cli.autodiff.roots import solve
from aspm_cli.autodiff.tracer import Array, Tracer
from aspm_cli.model.priors import log_moments, prior_term
from aspm_cli.model.profiling import profiled_bounds, settle, usable
from aspm_cli.model.terms import DATA, PRIOR, PROCESS, Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.observations import IndexKind
from aspm_cli.scenario.priors import Lognormal, LogUniform, Uniform
from aspm_cli.scenario.tables.series import IndexData
from aspm_cli.scenario.values import Profiled

LEAST_VARIANCE = 1e-12
LARGEST_SD = 20.0
LEAST_ABUNDANCE = 1e-100


@dataclass(frozen=True)
class IndexFit:
    """Arrays by year. The residual is the log residual over its standard deviation."""

    years: np.ndarray
    observed: np.ndarray
    predicted: Array
    log_sd: Array
    residual: Array


def score_index(spec: IndexKind, abundance: Array, values: Values, ledger: Ledger) -> IndexFit:
    data = values.loaded.data.indices[spec.path]
    if getattr(spec, "exact", False):
        return IndexFit(data.years, data.index, data.index, 0 * data.index, 0 * data.index)
    weights = values.known_yearly(spec.weight, data.years)
    log_ratio = np.log(data.index) - np.log(abundance + LEAST_ABUNDANCE)
    q: Any = getattr(spec, "q", None)
    bias = 0.5 * (spec.predicts == "mean")

    def residuals(variance: Array) -> tuple[Array, Array]:
        centred = log_ratio + bias * variance
        if isinstance(q, Profiled):
            log_q = _best_log_q(spec, q, centred, variance, usable(weights))
        else:
            log_q = np.log(values.yearly(q, data.years)) if q else 0.0
        return centred - log_q, log_q

    def slope(size: Array) -> Array:
        """d(-ln L) / d size, over a positive factor that makes it nearly linear."""
        variance, rate = _variance(spec, data, size)
        residual, _ = residuals(variance)
        factor = usable(weights) * rate / (variance * variance)
        return np.sum(factor * (variance * (1 + 2 * bias * residual) - residual**2)) / np.sum(
            factor
        )

    # `size` is the sd, or the extra sd; squared unless it is added to an sd.
    error = spec.sd or spec.extra_sd
    power = 1 if spec.extra_adds_to == "sd" else 2
    if isinstance(error, Profiled):
        scenario = values.loaded.scenario
        if any(
            getattr(scenario.stocks[x], "process_error", None) for x in scenario.stocks_of(spec)
        ):
            raise error.refuse(
                "beside process error, a profiled error falls to 0. Give it a 'start' instead."
            )
        lower, upper = profiled_bounds(error)
        if isinstance(q, Profiled) and isinstance(q.prior, LogUniform) and not bias:
            # Past this sd the objective falls without end, as the prior pulls q towards 0.
            upper = min(upper, max(lower, weights.sum() / np.sqrt(2)))
        size = solve(slope, lower**power, min(upper, LARGEST_SD) ** power)
        settle(values, error, size ** (1 / power))
    elif squared := spec.variance or spec.extra_variance:
        size = values.scalar(squared)
    elif error is None:
        size = 0.0
    else:
        size = (values.squared if power == 2 else values.yearly)(error, data.years)
    variance = np.broadcast_to(_variance(spec, data, size)[0], data.years.shape)
    residual, log_q = residuals(variance)

    if not spec.log_sd_term and (isinstance(size, Tracer) or isinstance(error, Profiled)):
        raise spec.refuse("an sd cannot be estimated without this term. Remove it.", "log_sd_term")
    log_variance = np.log(variance) if spec.log_sd_term else 0.0
    ledger.add(spec.path, DATA, 0.5 * np.sum(weights * (log_variance + residual**2 / variance)))
    if isinstance(q, Profiled):
        best = settle(values, q, np.exp(log_q))
        if q.prior:
            ledger.add(f"{q.path}.prior", PRIOR, q.prior.weight * prior_term(q.prior, best))
        if values.has_random_effects and weights.any():
            # Solving for q absorbs one direction of the random effects, which would reward a
            # small sd without end. This term integrates ln q out along with them.
            ledger.add(q.path, PROCESS, 0.5 * np.log(_log_q_precision(q, weights / variance)))
    log_sd = np.sqrt(variance)
    return IndexFit(data.years, data.index, np.exp(log_q) * abundance, log_sd, residual / log_sd)


def _variance(spec: IndexKind, data: IndexData, size: Array) -> tuple[Array, Array]:
    """The variance of ln index, and its derivative with respect to `size`."""
    if data.cv is None and data.log_sd is None:
        return size, 1.0
    given = data.log_sd if data.cv is None else data.cv
    assert given is not None
    converts = data.cv is not None and not spec.cv_as_log_sd
    squared = np.maximum(given**2, LEAST_VARIANCE)
    if converts and spec.extra_adds_to == "squared_cv":
        return np.log(1 + squared + size), 1 / (1 + squared + size)
    known = np.log1p(squared) if converts else squared
    if spec.extra_adds_to == "sd":
        return (np.sqrt(known) + size) ** 2, 2 * (np.sqrt(known) + size)
    return known + size, 1.0


def _log_q_precision(q: Profiled, precision: Array) -> Array:
    """The curvature of the objective in ln q, from the precision of each datum and any prior."""
    if isinstance(q.prior, Lognormal):
        return np.sum(precision) + q.prior.weight / log_moments(q.prior)[1] ** 2
    return np.sum(precision)


def _best_log_q(
    spec: IndexKind, q: Profiled, centred: Array, variance: Array, weights: np.ndarray
) -> Array:
    """The ln q that minimises the likelihood plus the prior on q."""
    average = getattr(spec, "q_average", "weighted")
    if q.prior and average != "weighted":
        raise q.refuse(f"a {average} average cannot heed a prior. Remove one of the two.", "prior")
    if average == "plain":
        log_q = np.mean(centred[weights > 0])
    else:
        precision = weights / variance
        total = np.sum(precision * centred)
        if average == "raised":
            total = total + weights.sum() / 2
        elif isinstance(q.prior, Lognormal):
            log_mean, log_sd = log_moments(q.prior)
            total = total + q.prior.weight * (log_mean / log_sd**2 - q.prior.log_term)
        elif isinstance(q.prior, LogUniform):
            total = total - q.prior.weight
        elif q.prior and not isinstance(q.prior, Uniform):
            raise q.refuse(
                "q cannot be profiled under this prior. Give it a 'start' instead.", "prior"
            )
        log_q = total / _log_q_precision(q, precision)
    lower, upper = profiled_bounds(q)
    log_q = np.maximum(log_q, np.log(lower)) if lower > 0 else log_q
    return np.minimum(log_q, np.log(upper)) if upper < np.inf else log_q
