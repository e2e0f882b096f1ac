"""Draws the strengths of the year classes that a fit does not know."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.advice import age_outlook, production  # noqa: F401  (importing them registers them)
from aspm_cli.advice.outlook import Outlook, Variation, outlook_of
from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.autodiff.tracer import Array, Tracer, on_tape
from aspm_cli.model.model import Model
from aspm_cli.scenario.errors import year_ranges

DETERMINISTIC, LOGNORMAL, RESAMPLED, NATURAL = "deterministic", "lognormal", "resampled", "natural"


@dataclass(frozen=True)
class Future:
    """One stock's strengths. They are extra inputs of the tape, which `draws` fills."""

    outlook: Outlook
    strengths: Array  # [projected year]
    inputs: Tracer
    draws: np.ndarray  # [draw, input]
    description: str


def draw_future(
    model: Model, stock: str, form: str, years: int, points: np.ndarray, random: np.random.Generator
) -> Future:
    """One future for each of points[draw, parameter].

    The form NATURAL is lognormal if the stock has a sigma, and else resampled if it can be.
    """
    outlook = outlook_of(model.stocks[stock])
    variation, settings = outlook.variation(), model.loaded.scenario.projection.recruitment
    if form == NATURAL:
        form = (
            LOGNORMAL
            if variation.sigma is not None
            else RESAMPLED
            if variation.estimated.any()
            else DETERMINISTIC
        )
    if form == DETERMINISTIC:
        return Future(
            outlook,
            np.ones(years),
            Tracer.extra_inputs(model.tape, 0),
            np.empty((len(points), 0)),
            "on the curve",
        )

    owner, labels = settings or model.loaded.scenario.projection, variation.labels
    known = np.flatnonzero(variation.estimated)
    first = max(known[-1] + 1, variation.first_open) if known.size else len(labels)
    if settings and settings.first_year is not None:
        first = settings.first_year - labels[0]
        if not variation.first_open <= first <= len(labels):
            earliest = labels[0] + variation.first_open
            raise settings.refuse(
                f"this must be from {earliest} to {labels[-1] + 1}.", "first_year"
            )
    recent = len(labels) - first
    if settings and settings.sigma:
        sigma = settings.sigma
    elif variation.sigma is None and form == LOGNORMAL:
        raise owner.refuse(
            f"{stock} has no sigma of its own. Give one with --sigma, or as "
            "projection.recruitment.sigma."
        )
    else:
        sigma = 0.0 if variation.sigma is None else variation.sigma
    # The fit's strengths were corrected with the stock's own sigma, whatever the future's is.
    bias = 0.0 if variation.sigma is None else variation.bias_correction * variation.sigma**2 / 2
    wanted = variation.strengths, bias, sigma, variation.correlation
    traced = [on_tape(model.tape, each) for each in wanted]
    past, past_bias, sigmas, correlations = TreeProgram(model.tape, traced)(points)

    # Year by year, so that a longer projection starts with the same numbers as a shorter one.
    shape = recent + years, len(points)
    if form == LOGNORMAL:
        uncorrected, noise = past * np.exp(past_bias)[:, None], random.standard_normal(shape)
        draws = _lognormal(variation, uncorrected, first, sigmas, correlations, noise)
        description = f"lognormal (sigma {np.median(sigmas):.2g})"
    else:
        pool = np.array(settings.years) if settings and settings.years else labels[known]
        if not pool.size or not np.isin(pool, labels[known]).all():
            raise owner.refuse(
                f"only estimated year classes can be resampled, and {stock} has "
                f"{year_ranges(labels[known]) or 'none'}."
            )
        picks = (pool - labels[0])[(random.random(shape) * len(pool)).astype(int)]
        draws = np.take_along_axis(past, picks.T, axis=1)
        description = f"resampled from {year_ranges(pool)}"
    inputs = Tracer.extra_inputs(model.tape, recent + years)
    return Future(
        outlook.with_recent(inputs[:recent]),
        inputs[recent:],
        inputs,
        draws,
        f"{description} from {labels[0] + first} on",
    )


def _lognormal(
    variation: Variation,
    past: np.ndarray,
    first: int,
    sigma: np.ndarray,
    rho: np.ndarray,
    noise: np.ndarray,
) -> np.ndarray:
    """A first-order autoregression that goes on from the last deviation kept from the fit."""
    bias = variation.bias_correction * sigma**2 / 2
    kept = np.flatnonzero(variation.estimated[:first])
    deviation = np.log(past[:, kept[-1]]) if kept.size else np.zeros(len(past))
    carried = rho ** (first - kept[-1]) if kept.size else 0.0
    deviations = np.empty(noise.shape)
    for year, z in enumerate(noise):
        deviations[year] = deviation = carried * deviation + np.sqrt(1 - carried**2) * sigma * z
        carried = rho
    return np.exp(deviations - bias).T
