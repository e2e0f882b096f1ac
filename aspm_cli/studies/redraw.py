"""Draws a model's yearly processes anew, from the distributions that the scenario gives them."""

import numpy as np

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.model.model import Model
from aspm_cli.model.priors import log_moments
from aspm_cli.model.production import ProductionHistory
from aspm_cli.scenario.priors import Lognormal
from aspm_cli.scenario.recruitment import CapacityWalk, Deviations, Strengths
from aspm_cli.scenario.values import Series


def redraw_processes(
    model: Model, x: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """`x` with new recruitment deviations, year-class strengths and steps; and by path, the new
    values of each exact index, which stand for its stock's states. Fixed years stay."""
    space, exact = model.space, {}
    natural, position = space.to_natural(x), {name: i for i, name in enumerate(space.names)}
    for series in model.loaded.nodes.values():
        if isinstance(series, Deviations | Strengths | CapacityWalk):
            drawn = _draw(series, model, x, random.standard_normal(len(series.years)))
            for item, value in zip(series.single_years.values(), drawn, strict=True):
                if item.path in position:
                    natural[position[item.path]] = value
    for name, history in model.stocks.items():
        if isinstance(history, ProductionHistory) and history.variance is not None:
            states = _draw_states(history, model, x, random)
            if spec := model.loaded.scenario.exact_index(name):
                data = model.loaded.data.indices[spec.path]
                before = TreeProgram(model.tape, history.states)(x)[data.years - history.years[0]]
                exact[spec.path] = data.index / before * np.exp([states[y] for y in data.years])
            for year, state in states.items():
                if (path := f"stocks.{name}.process_error.{year}") in position:
                    natural[position[path]] = state
    return np.clip(space.to_search(natural), space.lower, space.upper), exact


def _draw_states(
    history: ProductionHistory, model: Model, x: np.ndarray, random: np.random.Generator
) -> dict[int, float]:
    """ln(B / K) in each year, under the same catches."""
    traced = (
        history.surplus,
        history.expected[0],
        np.sum(history.catches, axis=1) / history.unfished_biomass,
        history.variance,
    )
    surplus, expected, removals, variance = TreeProgram(model.tape, traced)(x)
    errors = history.has_error * np.sqrt(variance) * random.standard_normal(len(removals))
    states = {}
    for year, error, removal in zip(history.years.tolist(), errors, removals, strict=True):
        states[year] = float(np.log(expected) + error)
        expected = surplus.step(np.exp(states[year]), removal)[0]
    return states


def _draw(series: Series, model: Model, x: np.ndarray, z: np.ndarray) -> np.ndarray:
    if isinstance(series, CapacityWalk):
        return series.sigma * z
    if isinstance(series, Deviations):
        values = model.values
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
