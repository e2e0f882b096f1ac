"""The state of a stock as its first year begins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from aspm_cli.autodiff.roots import solve
from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.biology import Biology
from aspm_cli.model.cycle import MID_STEP
from aspm_cli.model.dynamics import Fishery, Life
from aspm_cli.model.equilibrium import PerRecruit, highest_rate, per_recruit
from aspm_cli.model.stock_recruit import Curve
from aspm_cli.model.terms import DATA, PENALTY, Ledger
from aspm_cli.scenario.stock import DEFAULT_MAX_RATE, Initial

# The search for the initial rate starts just below 0, so that a depletion of 1 has a derivative.
LOWEST_SHARE_OF_CAP = -1e-9
LEAST_HEADROOM = 1e-9
DEPLETION_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Start:
    """`recruits` is a share of unfished recruitment, and numbers[sex, age] are per recruit."""

    numbers: Array
    recruits: Array = 1.0
    fishing_rate: Array = 0.0
    on_curve: bool = True


def starting_state(
    biology: Biology,
    life: Life,
    fisheries: Sequence[Fishery],
    curve: Curve,
    unfished: PerRecruit,
    r0: Array,
    ledger: Ledger,
) -> Start:
    """`life` and `fisheries` are those of the first year."""
    initial, values = biology.stock.initial, biology.values
    if initial is None:
        return Start(unfished.numbers)
    if initial.fishing_rates:
        rates = np.stack(
            [
                values.scalar(initial.fishing_rates[each.name])
                if each.name in initial.fishing_rates
                else 0.0
                for each in fisheries
            ]
        )
        return _fished_by_fleets(initial, rates, life, fisheries, curve, unfished, r0, ledger)
    if initial.equation not in (None, life.equation):
        life = replace(
            life, equation=str(initial.equation), max_rate=DEFAULT_MAX_RATE[str(initial.equation)]
        )
    fishery = next(each for each in fisheries if initial.fleet in (None, each.name))
    if initial.selectivity:
        ogive = biology.ogive(initial.selectivity, values.loaded.data.years[:1])
        fishery = replace(
            fishery, selectivity=biology.share(ogive, life.cycle.growth(fishery.step, MID_STEP))
        )
    highest = highest_rate(life, [fishery], np.ones(1))

    def fished(rate: Array) -> tuple[Array, Array]:
        """Numbers per recruit, and spawning biomass per recruit over its unfished value."""
        state = per_recruit(life, [fishery], rate)
        return state.numbers, state.spawning_biomass / unfished.spawning_biomass

    if initial.fishing_rate is None:
        depletion = values.scalar(initial.depletion)
        recruits = curve.recruits(depletion)
        wanted = recruits / depletion  # the inverse of the spawning ratio, nearly linear in F
        rate = highest * solve(
            lambda u: 1 / fished(u * highest)[1] - wanted, LOWEST_SHARE_OF_CAP, 1
        )
        numbers, ratio = fished(rate)
        miss = np.log(ratio * wanted)
        ledger.add(
            f"{initial.path}.shortfall_penalty",
            PENALTY,
            biology.stock.fishing.shortfall_penalty * miss**2,
        )
        ledger.require(
            np.abs(miss) - DEPLETION_TOLERANCE,
            f"{initial.path}: no fishing rate holds the stock at this depletion, because too many "
            "fish spawn before they are selected.",
        )
        return Start(numbers, recruits, rate)

    rate = values.scalar(initial.fishing_rate)
    ledger.require(
        rate - highest, f"{initial.path}: the fishing rate is above the cap, 'max_rate'."
    )
    numbers, ratio = fished(rate)
    if initial.depletion:
        return Start(numbers, values.scalar(initial.depletion) / ratio, rate, on_curve=False)
    ledger.require(
        LEAST_HEADROOM - curve.headroom(ratio),
        f"{initial.path}: the stock cannot sustain this fishing rate.",
    )
    return Start(numbers, curve.depletion(ratio, LEAST_HEADROOM) / ratio, rate)


def _fished_by_fleets(
    initial: Initial,
    rates: Array,
    life: Life,
    fisheries: Sequence[Fishery],
    curve: Curve,
    unfished: PerRecruit,
    r0: Array,
    ledger: Ledger,
) -> Start:
    state, recruits = per_recruit(life, fisheries, rates), 1.0
    ledger.require(
        rates - state.year.rates[0] - LEAST_HEADROOM,
        f"{initial.path}: a fishing rate is above the cap, 'max_rate'.",
    )
    if initial.recruits == "curve":
        ratio = state.spawning_biomass / unfished.spawning_biomass
        ledger.require(
            LEAST_HEADROOM - curve.headroom(ratio),
            f"{initial.path}: the stock cannot sustain these fishing rates.",
        )
        recruits = curve.depletion(ratio, LEAST_HEADROOM) / ratio
    for f, fishery in enumerate(fisheries):
        if given := (initial.catches or {}).get(fishery.name):
            share = r0 * recruits * state.year.taken[0, f] / given.catch
            miss = np.log((1 + given.offset) / (share + given.offset)) / given.log_sd
            ledger.add(given.path, DATA, 0.5 * given.weight * miss**2)
    return Start(state.numbers, recruits, np.sum(rates))
