"""The fish that an observation sees."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.biology import Ogive
from aspm_cli.model.cycle import MID_STEP, Moment
from aspm_cli.model.dynamics import in_years
from aspm_cli.model.history import History
from aspm_cli.scenario.nodes import Node
from aspm_cli.scenario.observations import ObservationKind


@dataclass(frozen=True)
class Sample:
    """One stock, in the years of one observation."""

    history: History
    fleet: str | None
    rows: np.ndarray  # the position of each year in the history
    numbers: Array  # [year, sex, age], before selection
    ogive: Ogive
    growth: float

    def selected(self) -> Array:
        """numbers[year, sex, age]"""
        return self.numbers * self.history.biology.share(self.ogive, self.growth)

    def selected_biomass(self) -> Array:
        return self.numbers * self.weighted_share()

    def weighted_share(self, own: Node | None = None) -> Array:
        """The biomass selected from one fish, by its `own` weights, its fleet's or the stock's."""
        weight = own or self.history.body_weight(self.fleet)
        return self.history.biology.weighted_share(self.ogive, self.growth, weight, self.rows)

    def of_fleet(self, by_fleet: Array) -> Array:
        """The fleet's column of an array[year, fleet] of the history, in the sampled years."""
        return by_fleet[self.rows, self.history.fleet_index(str(self.fleet))]


def samples_of(spec: ObservationKind, stocks: Mapping[str, Any], years: np.ndarray) -> list[Sample]:
    """One for each stock and fleet that an observation pools."""
    scenario = next(iter(stocks.values())).values.loaded.scenario
    fleets = [spec.fleet, *getattr(spec, "with_fleets", ())]
    return [
        _sample(spec, stocks[name], fleet, years)
        for name in scenario.stocks_of(spec)
        for fleet in fleets
    ]


def _sample(
    spec: ObservationKind, history: History, fleet: str | None, years: np.ndarray
) -> Sample:
    rows, cycle = years - history.years[0], history.life.cycle
    if spec.selectivity:
        ogive = history.biology.ogive(spec.selectivity, years)
    else:
        ogive = history.ogives[str(fleet)].in_years(rows)
    if spec.timing:
        moment = cycle.moment(spec.timing)
        return Sample(
            history, fleet, rows, _numbers_at(history, moment, rows), ogive, moment.growth
        )
    step = history.fisheries[history.fleet_index(str(fleet))].step
    exposed = history.trajectory.exposed[rows, step]
    return Sample(history, fleet, rows, exposed, ogive, cycle.growth(step, MID_STEP))


def _numbers_at(history: History, moment: Moment, rows: np.ndarray) -> Array:
    life, trajectory, step = history.life, history.trajectory, moment.step
    numbers = trajectory.numbers[rows, step]
    mortality = in_years(life.mortality, rows) * life.cycle.mortality_shares[step]
    before, after, power = moment.blend(mortality)
    if power == 0:
        return numbers * before
    if life.equation == "baranov" and power != 1:
        return numbers * np.exp(-power * (mortality + trajectory.pressure[rows, step]))
    survival = trajectory.survival[rows, step]
    fleets = history.values.loaded.scenario.fleets
    if (
        moment.interpolation == "pulse"
        and life.equation == "pope"
        and any(fleets[name].removes_by == "weight" for name in history.ogives)
    ):
        survival = np.exp(-mortality) * (1 - _pressure_by_number(history, step, rows))
    return numbers * (before + after * survival**power)


def _pressure_by_number(history: History, step: int, rows: np.ndarray) -> Array:
    """Samples count fish, so they see the catch by number even where it is removed by weight."""
    growth = history.life.cycle.growth(step, MID_STEP)
    return sum(
        history.trajectory.rates[rows, f, None, None]
        * in_years(history.biology.share(history.ogives[fishery.name], growth), rows)
        for f, fishery in enumerate(history.fisheries)
        if fishery.step == step
    )
