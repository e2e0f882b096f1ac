"""The curves that describe a fitted stock, evaluated for drawing."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.advice.equilibria import equilibria_of
from aspm_cli.autodiff.program import Program, TreeProgram
from aspm_cli.autodiff.tracer import Array, Tracer, on_tape
from aspm_cli.model.biology import Ogive
from aspm_cli.model.history import History
from aspm_cli.model.model import Model
from aspm_cli.scenario.values import Tie

POINTS = 200


@dataclass(frozen=True)
class Portrait:
    """Of an age-structured stock. Biology is that of the last year."""

    ages: np.ndarray
    lengths: np.ndarray
    sexes: tuple[str, ...]
    selectivities: dict[str, tuple[np.ndarray, Ogive]]  # by fleet or observation, with its years
    maturity: Array  # [sex, age]
    mortality: Array  # [sex, age]
    mean_length: Array  # [sex, age], or None without growth
    length_cv: Array
    cohorts: np.ndarray  # the labels of the year classes that have a strength of their own
    log_strengths: Array
    lag: int
    curve: tuple[Array, Array]  # spawning biomass, and the recruits that it gives


def portrait_of(model: Model, stock: str, x: np.ndarray, most_biomass: float) -> Portrait | None:
    history, loaded = model.stocks[stock], model.loaded
    if not isinstance(history, History):
        return None
    biology, recruitment, spec = history.biology, history.recruitment, history.biology.stock
    selectivities = {name: (history.years, ogive) for name, ogive in history.ogives.items()}
    for name, each in loaded.observations.items():
        if (
            each.selectivity
            and not (isinstance(each.selectivity, Tie) and each.selectivity.sources)
            and stock in loaded.scenario.stocks_of(each)
        ):
            years = np.unique(loaded.data.years_of(each.path))
            selectivities[name if name not in selectivities else f"{name} (data)"] = (
                years,
                biology.ogive(each.selectivity, years),
            )
    series = spec.recruitment.deviations or spec.recruitment.strengths
    shift = spec.lag if series and series.labelled_by == "spawning" else 0
    biomass, capacity = np.linspace(0, most_biomass, POINTS)[1:], recruitment.capacity[-1]
    with np.errstate(all="ignore"):
        recruits = (
            history.unfished_recruits
            * capacity
            * recruitment.curve.recruits(biomass / (history.unfished_biomass * capacity))
        )
        traced = Portrait(
            biology.ages,
            biology.midpoints,
            spec.sex_names,
            selectivities,
            biology.at_each_age(
                biology.share(biology.ogive(spec.maturity), history.life.spawning.growth)
            )[-1],
            history.life.mortality[-1],
            biology.mean_length(0.0)[..., 0] if spec.growth else None,
            biology.length_cv(0.0)[..., 0] if spec.growth and spec.growth.has_spread else None,
            recruitment.cohorts[recruitment.estimated] - shift,
            np.log(recruitment.strengths[recruitment.estimated]),
            spec.lag,
            (biomass, recruits),
        )
    return TreeProgram(model.tape, traced)(x)


def yield_curve(
    model: Model, stock: str, x: np.ndarray, f_msy: float
) -> tuple[np.ndarray, np.ndarray]:
    """Depletion and catch in equilibrium, from no fishing to far beyond F_MSY."""
    with np.errstate(all="ignore"):
        equilibria, rate = equilibria_of(model.stocks[stock]), Tracer.extra_inputs(model.tape, 1)
        balance = equilibria.at(rate[0])
    outputs = on_tape(model.tape, np.stack([balance.depletion, balance.catch]))
    rates = f_msy * np.append(np.linspace(0, 3, POINTS), np.geomspace(3, 30, POINTS))
    depletion, catch = (
        Program(model.tape, outputs, [rate])
        .values(np.column_stack([np.tile(x, (len(rates), 1)), rates]))
        .T
    )
    return depletion, catch
