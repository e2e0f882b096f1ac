"""Draws a model's yearly processes anew, from the distributions that the scenario gives them."""

import numpy as np

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.model.model import Model
from aspm_cli.model.priors import log_moments
from aspm_cli.scenario.priors import Lognormal
from aspm_cli.scenario.recruitment import CapacityWalk, Deviations, Strengths
from aspm_cli.scenario.values import Series


def redraw_processes(model: Model, x: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """`x` with new recruitment deviations, year-class strengths and steps. Fixed years stay."""
    space = model.space
    natural, position = space.to_natural(x), {name: i for i, name in enumerate(space.names)}
    for series in model.loaded.nodes.values():
        if isinstance(series, Deviations | Strengths | CapacityWalk):
            drawn = _draw(series, model, x, random.standard_normal(len(series.years)))
            for item, value in zip(series.single_years.values(), drawn, strict=True):
                if item.path in position:
                    natural[position[item.path]] = value
    return np.clip(space.to_search(natural), space.lower, space.upper)


def _draw(series: Series, model: Model, x: np.ndarray, z: np.ndarray) -> np.ndarray:
    if isinstance(series, CapacityWalk):
        return series.sigma * z
    if isinstance(series, Deviations):
        values = next(iter(model.stocks.values())).values
        traced = (
            values.yearly(series.sigma, np.array(series.years)),
            values.scalar(series.correlation) if series.correlation else 0.0,
        )
        sigma, rho = TreeProgram(model.tape, traced)(x)
        for i, gap in enumerate(np.diff(series.years), 1):
            z[i] = rho**gap * z[i - 1] + np.sqrt(1 - rho ** (2 * gap)) * z[i]
        return sigma * z
    if not isinstance(series.prior, Lognormal):
        raise series.refuse("new strengths can be drawn only from a lognormal 'prior'. Give one.")
    log_mean, log_sd = log_moments(series.prior)
    return np.exp(log_mean + log_sd * z)
