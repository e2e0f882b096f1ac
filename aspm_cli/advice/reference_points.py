"""The status of a stock, and the reference points that it is judged by."""

import numpy as np

from aspm_cli.advice import age_equilibria, production  # noqa: F401  (importing them registers them)
from aspm_cli.advice.equilibria import MOST_SHARE, equilibria_of
from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.stock_history import StockHistory
from aspm_cli.model.terms import Ledger

TARGET_TOLERANCE = 1e-6


def stock_quantities(history: StockHistory, ledger: Ledger) -> dict[str, Array]:
    """Single numbers. Those about status are for the last year."""
    equilibria, scenario = equilibria_of(history), history.values.loaded.scenario
    f_msy = equilibria.rate_at_msy()
    best = equilibria.at(f_msy)
    ledger.caution(
        f_msy - 0.999 * MOST_SHARE * equilibria.highest,
        f"{history.name}: yield still rises at the highest fishing rate allowed, so MSY and F_MSY "
        "are those at that cap.",
    )
    found = {
        "unfished_biomass": history.unfished_biomass,
        "spawning_biomass": history.biomass[-1],
        "depletion": history.depletion[-1],
        "msy": best.catch,
        "f_msy": f_msy,
        "b_msy": best.spawning_biomass,
        "depletion_at_msy": best.depletion,
        "spr_at_msy": best.spawning_ratio,
        "b_over_b_msy": history.biomass[-1] / best.spawning_biomass,
        "f_over_f_msy": np.sum(history.rates[-1]) / f_msy,
        **history.quantities(),
        **equilibria.quantities(),
    }
    settings = scenario.reference_points
    depletions = [*settings.depletion_targets, *(rule.target for rule in scenario.projection.rules)]
    targets = {f"b{100 * x:g}": (x, "depletion") for x in depletions}
    targets |= {f"spr{100 * x:g}": (x, "spawning_ratio") for x in settings.spr_targets}
    for name, (target, measure) in targets.items():
        rate = equilibria.named_rate(f"f_{name}")
        balance = equilibria.at(rate)
        found |= {
            f"f_{name}": rate,
            f"yield_{name}": balance.catch,
            f"biomass_{name}": balance.spawning_biomass,
        }
        ledger.caution(
            np.abs(getattr(balance, measure) - target) - TARGET_TOLERANCE,
            f"{history.name}: no allowed fishing rate reaches the target of f_{name}, so it is "
            "given at the nearest.",
        )
    for later, earlier in settings.biomass_ratios:
        if not {later, earlier} <= set(history.years.tolist()):
            raise settings.refuse("each year must be one of the model's.", "biomass_ratios")
        first = history.years[0]
        found[f"b{later}_over_b{earlier}"] = (
            history.biomass[later - first] / history.biomass[earlier - first]
        )
    return {name: value for name, value in found.items() if value is not None}


def yearly_quantities(history: StockHistory, quantities: dict[str, Array]) -> dict[str, Array]:
    fishing_rate = np.sum(history.rates, axis=1)
    return {
        "spawning_biomass": history.biomass,
        "depletion": history.depletion,
        **history.yearly_quantities(),
        "fishing_rate": fishing_rate,
        "b_over_b_msy": history.biomass / quantities["b_msy"],
        "f_over_f_msy": fishing_rate / quantities["f_msy"],
    }
