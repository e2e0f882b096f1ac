"""Runs a stock through some years, by laying out a call of the compiled kernel.

The fit, equilibria and projections all come through `run`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aspm_cli.autodiff.kernel import KernelCall
from aspm_cli.autodiff.tracer import Array, Tracer
from aspm_cli.model.cycle import Cycle, Moment
from aspm_cli.model.kernel import layout
from aspm_cli.model.kernel.years import load_kernel
from aspm_cli.model.stock_recruit import Curve


def in_years(array: Array, years: Any) -> Array:
    """Rows of an array whose first axis is the year, or has length 1 if all years are alike."""
    return array if len(array) == 1 else array[years]


@dataclass(frozen=True)
class Life:
    """What happens to a stock apart from fishing."""

    cycle: Cycle
    spawning: Moment
    lag: int
    mortality: Array  # [year, sex, age]
    fecundity: Array  # [year, sex, age]: spawning biomass of one fish
    sex_share: Array  # [sex], of recruits
    equation: str
    max_rate: float
    added_biomass: float = 0.0  # to the spawning biomass that the curve is applied to

    @property
    def shape(self) -> tuple[int, int]:
        return self.mortality.shape[1:]

    @property
    def spawns_first(self) -> bool:
        """Whether spawning gives recruits in its own step, and so must come before them."""
        return self.lag == 0 and self.spawning.step == self.cycle.recruitment

    def in_years(self, years: Any) -> "Life":
        mortality, fecundity = in_years(self.mortality, years), in_years(self.fecundity, years)
        return replace(self, mortality=mortality, fecundity=fecundity)


@dataclass(frozen=True)
class Fishery:
    """One fleet's effect on one stock."""

    name: str
    step: int
    selectivity: Array  # [year, sex, age]
    weight: Array  # [year, sex, age]: selectivity times what a fish adds to the catch

    def in_years(self, years: Any) -> "Fishery":
        return replace(
            self, selectivity=in_years(self.selectivity, years), weight=in_years(self.weight, years)
        )


@dataclass(frozen=True)
class Inflow:
    """Recruits[year] = level * curve(spawning biomass / unfished), or just `level` with no curve.

    `earlier` holds the spawning biomass of the years just before the first. Recruits whose
    parents are not known, and those of the first `settled` years, are `level` alone.
    """

    level: Array
    curve: Curve | None = None
    unfished: Array = 1.0
    earlier: Array = ()
    settled: int = 0


@dataclass(frozen=True)
class Trajectory:
    numbers: Array  # [year, step, sex, age], after ageing and recruitment
    exposed: Array  # [year, step, sex, age], to which fishing rates apply
    pressure: Array  # [year, step, sex, age], the sum over fleets of rate times selectivity
    survival: Array  # [year, step, sex, age]
    rates: Array  # [year, fleet]
    taken: Array  # [year, fleet]
    spawning_biomass: Array  # [year]
    recruits: Array  # [year]
    final_numbers: Array  # [sex, age], as the next year starts


def run(
    life: Life,
    fisheries: Sequence[Fishery],
    numbers: Array,
    inflow: Inflow,
    targets: Array,
    as_rates: bool = False,
) -> Trajectory:
    """From numbers[sex, age] before the first recruits, with targets[year, fleet] to take."""
    cycle, (sexes, ages), curve = life.cycle, life.shape, inflow.curve
    years, n_steps, n_fleets, cells = len(targets), len(cycle), len(fisheries), sexes * ages
    mortality = [life.mortality * share for share in cycle.mortality_shares]
    half_survival = [np.exp(-0.5 * each) for each in mortality]
    before, after, power = life.spawning.blend(mortality[life.spawning.step])
    fecundity = life.fecundity * (np.arange(ages) > 0) if life.spawns_first else life.fecundity
    before, after = fecundity * before, fecundity * after
    parent_year = np.arange(years) - life.lag + len(inflow.earlier)
    on_curve = (parent_year >= 0) & (np.arange(years) >= inflow.settled) & (curve is not None)
    potential = inflow.level * (np.where(on_curve, curve.alpha, 1.0) if curve else np.ones(years))
    beta, gamma = (curve.beta, curve.gamma) if curve else (0.0, 1.0)
    gear = [array for each in fisheries for array in (each.selectivity, each.weight)]
    call = KernelCall(
        *(life.mortality, life.sex_share, before, after, numbers, targets, *gear),
        *(potential, inflow.unfished, inflow.earlier, beta, gamma),
    )

    def by_cell(array: Array) -> np.ndarray:
        return call.rows(np.broadcast_to(array, (len(array), sexes, ages)).reshape(-1, cells))

    stock = np.zeros(1, layout.STOCK)
    stock["n_steps"], stock["n_sexes"], stock["n_ages"] = years * n_steps, sexes, ages
    stock["equation"] = layout.POPE if life.equation == "pope" else layout.BARANOV
    stock["curve"] = layout.RICKER if curve and curve.is_ricker else layout.BEVERTON_HOLT
    stock["max_rate"], stock["spawning_power"], stock["added_biomass"] = call.numbers(
        np.array([life.max_rate, power, life.added_biomass])
    )
    stock["beta"], stock["gamma"] = call.numbers(beta), call.numbers(gamma)
    stock["gamma_varies"] = isinstance(gamma, Tracer)
    stock["sex_share"], stock["initial"] = call.rows(life.sex_share), by_cell(numbers[None])

    steps = np.zeros((years, n_steps), layout.STEP)
    steps["spawning"] = steps["recruits"] = layout.NONE
    spawning, recruiting = steps[:, life.spawning.step], steps[:, cycle.recruitment]
    for step in range(n_steps):
        steps["mortality"][:, step] = by_cell(mortality[step])
        steps["half_survival"][:, step] = by_cell(half_survival[step])
    steps["ages_after"][:, cycle.ageing - 1] = True
    spawning["spawns_first"] = life.spawns_first
    spawning["spawning_before"], spawning["spawning_after"] = by_cell(before), by_cell(after)
    recruiting["potential"], recruiting["unfished"] = (
        call.numbers(potential),
        call.numbers(inflow.unfished),
    )
    earlier = call.numbers(inflow.earlier)

    fleets = np.zeros((years, n_fleets), layout.FISHERY)
    fleets["given_rate"], fleets["target"] = as_rates, call.numbers(targets)
    for f, each in enumerate(fisheries):
        fleets["selectivity"][:, f], fleets["weight"][:, f] = (
            by_cell(each.selectivity),
            by_cell(each.weight),
        )

    states = call.output(years * n_steps + 1, sexes, ages)
    by_step = dict(
        zip(
            ("exposed", "pressure", "survival"),
            call.output(3, years, n_steps, sexes, ages),
            strict=True,
        )
    )
    by_step["numbers"] = states[:-1].reshape(years, n_steps, sexes, ages)
    for name, addresses in by_step.items():
        steps[name] = addresses[..., 0, 0]
    steps["next"], steps["capped"] = steps["numbers"] + cells, call.output(years, n_steps)
    fleets["vulnerable"], fleets["rate"], fleets["taken"] = call.output(3, years, n_fleets)
    spawning["spawning"], recruiting["recruits"] = call.output(2, years)
    parents = np.concatenate([earlier, spawning["spawning"]])
    recruiting["parents"] = np.where(on_curve, parents[np.maximum(parent_year, 0)], layout.NONE)
    stock["scratch"] = call.output(cells + n_fleets * (n_fleets + 1))[0]
    if life.equation == "baranov":
        steps["exposed_slope"] = call.output(years, n_steps, cells)[..., 0]

    # The kernel wants the fisheries of a step side by side.
    fishing_steps = np.array([each.step for each in fisheries], int)
    steps["n_fisheries"] = np.bincount(fishing_steps, minlength=n_steps)
    earlier_fisheries = np.cumsum(steps["n_fisheries"]).reshape(steps.shape) - steps["n_fisheries"]
    first = layout.STOCK_WIDTH + steps.size * layout.STEP_WIDTH
    steps["fisheries"] = first + layout.FISHERY_WIDTH * earlier_fisheries
    parts = (stock, steps, fleets[:, np.argsort(fishing_steps, kind="stable")])
    result = call.run(
        load_kernel(), np.frombuffer(b"".join(part.tobytes() for part in parts), np.int64)
    )
    return Trajectory(
        **{name: result(addresses) for name, addresses in by_step.items()},
        rates=result(fleets["rate"]),
        taken=result(fleets["taken"]),
        spawning_biomass=result(spawning["spawning"]),
        recruits=result(recruiting["recruits"]),
        final_numbers=result(states[-1]),
    )
