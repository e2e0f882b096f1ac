"""One stock, from its starting state through the years of the assessment."""

from dataclasses import dataclass, replace

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.biology import Biology, Ogive
from aspm_cli.model.cycle import MID_STEP, Cycle
from aspm_cli.model.dynamics import Fishery, Inflow, Life, Trajectory, run
from aspm_cli.model.equilibrium import per_recruit
from aspm_cli.model.recruitment import Recruitment, build_recruitment
from aspm_cli.model.start import Start, starting_state
from aspm_cli.model.stock_history import StockHistory, fleet_catch, penalise_shortfall
from aspm_cli.model.terms import Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.fleet import Fleet
from aspm_cli.scenario.stock import Stock
from aspm_cli.scenario.values import ValueNode

LEAST_SHARE = 1e-75


@dataclass(frozen=True)
class History(StockHistory):
    biology: Biology
    life: Life
    fisheries: list[Fishery]
    ogives: dict[str, Ogive]  # the selectivity of each fleet
    recruitment: Recruitment
    unfished_recruits: Array
    start: Start
    inflow: Inflow
    trajectory: Trajectory

    def growth_when_fished(self, fishery: Fishery) -> float:
        return self.life.cycle.growth(fishery.step, MID_STEP)

    def body_weight(self, fleet: str | None) -> ValueNode | None:
        return self.values.loaded.scenario.fleets[fleet].body_weight if fleet else None

    def landing_biomass(self) -> list[Fishery]:
        """The fisheries with catches in biomass, even those whose data count fish."""
        return [
            replace(
                each,
                weight=self.biology.weighted_share(
                    self.ogives[each.name],
                    self.growth_when_fished(each),
                    self.body_weight(each.name),
                ),
            )
            for each in self.fisheries
        ]

    def catches_in_biomass(self) -> Array:
        fleets, exposed = self.values.loaded.scenario.fleets, self.trajectory.exposed
        columns = [
            self.catches[:, f]
            if fleets[each.name].catch_in == "biomass"
            else self.rates[:, f] * np.sum(each.weight * exposed[:, each.step], axis=(1, 2))
            for f, each in enumerate(self.landing_biomass())
        ]
        return np.stack(columns, axis=1)

    @property
    def fleets(self) -> list[str]:
        return list(self.ogives)

    @property
    def biomass(self) -> Array:
        return self.trajectory.spawning_biomass

    @property
    def rates(self) -> Array:
        return self.trajectory.rates

    @property
    def taken(self) -> Array:
        return self.trajectory.taken

    def quantities(self) -> dict[str, Array]:
        return {
            "unfished_recruits": self.unfished_recruits,
            "initial_fishing_rate": self.start.fishing_rate,
        }

    def yearly_quantities(self) -> dict[str, Array]:
        weight = self.biology.weight(self.life.cycle.growth(0, 0.0))
        pressure = self.trajectory.pressure.reshape(len(self.years), -1)
        return {
            "recruits": self.trajectory.recruits,
            "total_biomass": np.sum(self.trajectory.numbers[:, 0] * weight, axis=(1, 2)),
            "fishing_pressure": np.max(pressure, axis=1),
        }


def build_history(name: str, stock: Stock, values: Values, ledger: Ledger) -> History:
    scenario, years = values.loaded.scenario, values.loaded.data.years
    biology, fleets = Biology(name, stock, values), scenario.fleets_on(name)
    life = _life(biology)
    if stock.fecundity:  # the stock's weights may then serve only for its total biomass
        biology.weight(life.cycle.growth(0, 0.0))
    ogives = {key: biology.ogive(fleet.selectivity) for key, fleet in fleets.items()}
    fisheries = [
        _fishery(key, fleet, ogives[key], biology, life.cycle) for key, fleet in fleets.items()
    ]
    catches = np.stack([fleet_catch(key, name, values, ledger) for key in fleets], axis=1)

    # As the year starts, the youngest age is empty unless recruits came after the last birthday.
    n_ages = len(stock.ages)
    youngest = years[0] - (0 < life.cycle.ageing <= life.cycle.recruitment)
    recruitment = build_recruitment(stock, values, youngest - n_ages + 1, ledger)

    first_life = life.in_years([0])
    unfished = per_recruit(first_life)
    ledger.require(
        LEAST_SHARE - unfished.spawning_biomass,
        f"{stock.path}: no fish ever spawn. Check 'maturity' and 'weight'.",
    )
    if stock.unfished_biomass:
        b0 = values.scalar(stock.unfished_biomass)
        r0 = b0 / unfished.spawning_biomass
    else:
        r0 = values.scalar(stock.unfished_recruits)
        b0 = r0 * unfished.spawning_biomass
    first_fisheries = [each.in_years([0]) for each in fisheries]
    start = starting_state(
        biology, first_life, first_fisheries, recruitment.curve, unfished, r0, ledger
    )
    numbers = r0 * start.recruits * start.numbers * recruitment.strengths[n_ages - 1 :: -1]

    # Fish spawned before the first year recruit at the level of the starting state. So do those
    # of the first year, if that state does not lie on the curve.
    settled = max(life.lag, int(not (start.on_curve and recruitment.starts_on_curve)))
    level = np.where(np.arange(len(years)) < settled, start.recruits, recruitment.capacity)
    level = r0 * level * recruitment.strengths[-len(years) :]
    inflow = Inflow(level, recruitment.curve, b0 * recruitment.capacity, settled=settled)
    trajectory = run(life, fisheries, numbers, inflow, catches)

    penalise_shortfall(
        stock.fishing.path, stock.fishing.shortfall_penalty, catches, trajectory.taken, ledger
    )
    return History(
        name,
        values,
        b0,
        catches,
        biology,
        life,
        fisheries,
        ogives,
        recruitment,
        r0,
        start,
        inflow,
        trajectory,
    )


def _life(biology: Biology) -> Life:
    stock, cycle = biology.stock, Cycle.of(biology.stock)
    spawning = cycle.moment(stock.spawning.timing)
    after_fishing = spawning.fraction > 0 and spawning.interpolation != "natural"
    if stock.lag == 0 and (spawning.step, after_fishing) > (cycle.recruitment, False):
        raise stock.spawning.timing.refuse(
            "with a lag of 0 the fish must spawn before they recruit. Spawn earlier, recruit in a "
            "later step, or give 'recruitment' a 'lag' of 1."
        )
    share = stock.recruitment.female_share
    female = biology.values.scalar(share) if share else 0.5
    return Life(
        cycle,
        spawning,
        stock.lag,
        biology.by_age(stock.natural_mortality),
        biology.fecundity(spawning.growth),
        np.stack([female, 1 - female]) if stock.sexes == 2 else np.ones(1),
        stock.fishing.equation,
        stock.fishing.cap,
        stock.recruitment.added_biomass,
    )


def _fishery(name: str, fleet: Fleet, ogive: Ogive, biology: Biology, cycle: Cycle) -> Fishery:
    step = cycle.find(fleet, fleet.step)
    growth = cycle.growth(step, MID_STEP)
    selectivity = biology.share(ogive, growth)
    weight = selectivity
    if fleet.catch_in == "biomass" or fleet.body_weight:
        landed = biology.weighted_share(ogive, growth, fleet.body_weight)
        weight = landed if fleet.catch_in == "biomass" else selectivity
    if fleet.removes_by == "weight":
        if ogive.by_length is None or fleet.catch_in != "biomass":
            message = "this has no effect unless selectivity is by length and catch in biomass."
            raise fleet.refuse(message, "removes_by")
        selectivity = weight / np.maximum(biology.weight(growth, fleet.body_weight), LEAST_SHARE)
    return Fishery(name, step, selectivity, weight)
