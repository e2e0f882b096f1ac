"""A stock that has had one recruit a year, and the same fishing, for ever."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.dynamics import Fishery, Inflow, Life, Trajectory, run


@dataclass(frozen=True)
class PerRecruit:
    numbers: Array  # [sex, age], as the year starts and before its recruits
    year: Trajectory  # one year, which ends with the same numbers

    @property
    def spawning_biomass(self) -> Array:
        return self.year.spawning_biomass[0]


def per_recruit(life: Life, fisheries: Sequence[Fishery] = (), rates: Array = ()) -> PerRecruit:
    """`life` and `fisheries` are those of one year, and rates[fleet] the fishing rates."""
    cycle = life.cycle
    targets = np.reshape(rates, (1, len(fisheries)))
    survival = run(life, fisheries, np.ones(life.shape), Inflow(0.0), targets, True).survival[0]

    def through(steps: Sequence[int]) -> Array:
        product = np.ones(life.shape)
        for step in steps:
            product = product * survival[step]
        return product

    # Follow a cohort from one birthday to the next. Its first year starts when it recruits.
    whole_year = through(range(len(cycle)))
    first_steps = cycle.steps_from(cycle.recruitment, cycle.ageing) or list(range(len(cycle)))
    first_year = life.sex_share[:, None] * through(first_steps)[:, :1]
    on_birthday = np.cumprod(np.concatenate([first_year, whole_year[:, 1:-1]], axis=1), axis=1)
    plus_group = on_birthday[:, -1:] / (1 - whole_year[:, -1:])
    older = np.concatenate([on_birthday[:, :-1], plus_group], axis=1)

    youngest = np.zeros((life.shape[0], 1))
    if 0 < cycle.ageing <= cycle.recruitment:
        youngest = life.sex_share[:, None] * through(range(cycle.recruitment, len(cycle)))[:, :1]
    since_birthday = through(cycle.steps_from(cycle.ageing, 0))[:, 1:]
    numbers = np.concatenate([youngest, older * since_birthday], axis=1)
    return PerRecruit(numbers, run(life, fisheries, numbers, Inflow(1.0), targets, True))


def highest_rate(life: Life, fisheries: Sequence[Fishery], mix: Array) -> Array:
    """The multiple of the rates mix[fleet] at which fishing reaches its cap."""
    if life.equation == "baranov":
        return life.max_rate / np.max(mix)
    pressures = [
        sum(mix[f] * each.selectivity for f, each in enumerate(fisheries) if each.step == step)
        for step in sorted({each.step for each in fisheries})
    ]
    peak = np.max(np.concatenate([np.ravel(pressure) for pressure in pressures]))
    return life.max_rate / np.maximum(peak, 1e-12)
