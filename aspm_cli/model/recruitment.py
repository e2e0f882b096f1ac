"""A stock's recruitment: its curve, and how each year class departs from it."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.stock_recruit import Curve
from aspm_cli.model.terms import PROCESS, Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.errors import year_ranges
from aspm_cli.scenario.recruitment import Deviations, Ricker, Strengths
from aspm_cli.scenario.stock import Stock
from aspm_cli.scenario.values import Series


@dataclass(frozen=True)
class Recruitment:
    """`cohorts` are years of recruitment, from the oldest fish of the first year onwards."""

    curve: Curve
    cohorts: np.ndarray
    strengths: Array  # [cohort], which multiply the curve
    estimated: np.ndarray  # [cohort], whether the scenario gives it a strength of its own
    capacity: Array  # [year], the unfished level of the curve over that of the starting state
    starts_on_curve: bool


def build_recruitment(
    stock: Stock, values: Values, oldest_cohort: int, ledger: Ledger
) -> Recruitment:
    form, years = stock.recruitment, values.loaded.data.years
    curve = Curve.from_steepness(
        isinstance(form, Ricker), values.scalar(form.steepness), values.scalar(form.gamma)
    )
    ledger.require(
        -curve.beta - 1e-12,
        f"{form.path}: no Beverton-Holt curve has this steepness and gamma. Steepness can be at "
        "most 0.2^(1 - gamma).",
    )
    cohorts = np.arange(oldest_cohort, years[-1] + 1)
    series = form.deviations or form.strengths
    labels = cohorts - (stock.lag if series and series.labelled_by == "spawning" else 0)
    strengths, capacity = np.ones(len(cohorts)), np.ones(len(years))
    if series:
        _check_years(series, labels)
    if form.strengths:
        strengths = _strengths(form.strengths, values, labels)
    median_start = bool(form.deviations and form.deviations.unfished_level == "median")
    if form.deviations:
        strengths, sigma = _deviations(form.deviations, values, labels, ledger)
        if median_start:
            capacity = capacity * np.exp(sigma[0] ** 2 / 2)
    if walk := form.capacity_walk:
        _check_years(walk, years[1:])
        capacity = capacity * np.exp(np.cumsum(values.series(walk, years, 0.0), axis=0))
        ledger.add(
            walk.path,
            PROCESS,
            np.sum(values.series(walk, walk.years, 0.0) ** 2) / (2 * walk.sigma**2),
        )
    estimated = np.isin(labels, series.years if series else ())
    return Recruitment(curve, cohorts, strengths, estimated, capacity, not median_start)


def _check_years(series: Series, possible: np.ndarray) -> None:
    if outside := set(series.years) - set(possible.tolist()):
        message = f"{year_ranges(outside)} can have no effect. Keep within {year_ranges(possible)}."
        raise series.refuse(message, "years")


def _strengths(form: Strengths, values: Values, labels: np.ndarray) -> Array:
    raw = values.series(form, labels, 1.0)
    if form.standardise is None:
        return raw
    mean = np.mean(values.series(form, form.standardise, 1.0))
    return np.where(np.isin(labels, form.standardise), raw / mean, raw)


def _deviations(
    form: Deviations, values: Values, labels: np.ndarray, ledger: Ledger
) -> tuple[Array, Array]:
    """The strength of each cohort, and sigma in the years that have a deviation."""
    years = np.array(form.years)
    deviations = values.series(form, years, 0.0)
    sigma = np.broadcast_to(values.yearly(form.sigma, years), years.shape)
    z, weights = deviations / sigma, values.known_yearly(form.weight, years)
    log_weights = values.known_yearly(form.log_sigma_weight, years) * form.log_sigma_term
    log_scale = np.sum(log_weights * np.log(sigma))
    if form.correlation and len(years) > 1:
        # A stationary first-order autoregression: each z given the one before it.
        rho = values.scalar(form.correlation)
        carried = np.stack([rho ** float(gap) for gap in np.diff(years)])
        spread = np.sqrt(1 - carried**2)
        z = np.concatenate([z[:1], (z[1:] - carried * z[:-1]) / spread])
        log_scale = log_scale + np.sum(np.log(spread))
    ledger.add(form.path, PROCESS, log_scale + 0.5 * np.sum(weights * z**2))

    if form.sum_to_zero:
        centred = np.isin(years, form.sum_to_zero)
        deviations = np.where(centred, deviations - np.mean(deviations[centred]), deviations)
    share = values.known_yearly(form.bias_share, years) if form.bias_share else 1.0
    own = np.exp(deviations - share * sigma**2 / 2 if form.bias_correction else deviations)
    position = np.minimum(np.searchsorted(years, labels), len(years) - 1)
    return np.where(np.isin(labels, years), own[position], 1.0), sigma
