"""Equilibria and projections of a surplus-production stock. Its F is the harvest rate C / B."""

from dataclasses import dataclass, replace

import numpy as np

from aspm_cli.advice.equilibria import Balance, Equilibria, equilibria_of
from aspm_cli.advice.outlook import Outlook, Variation, outlook_of
from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.production import ProductionHistory


@equilibria_of.register(ProductionHistory)
class ProductionEquilibria(Equilibria):
    def __init__(self, history: ProductionHistory) -> None:
        self.history, self.surplus = history, history.surplus
        self.curve_biomass, self.highest = history.unfished_biomass, np.inf
        last = history.last_year_fished()
        mix = np.ones(len(history.fleets)) if last is None else history.catches[last]
        self.mix = mix / np.sum(mix)

    def at(self, rate: Array) -> Balance:
        depletion = self.surplus.depletion(rate)
        return Balance(
            rate * depletion * self.curve_biomass, depletion * self.curve_biomass, depletion
        )

    def rate_at_msy(self) -> Array:
        return self.surplus.rate_at_msy

    def rate_for_depletion(self, depletion: float) -> Array:
        return self.surplus.growth_rate(depletion)

    def rate_for_spawning_ratio(self, ratio: float) -> Array:
        stock = self.history.values.loaded.scenario.stocks[self.history.name]
        raise stock.refuse(
            "a production model has no spawning per recruit. Use a depletion target, such as f_b40."
        )


@dataclass(frozen=True)
class ProductionOutlook(Outlook):
    history: ProductionHistory
    biomass: Array
    expected: Array  # next year's depletion, before its error

    def variation(self) -> Variation:
        history = self.history
        sigma = None if history.variance is None else np.sqrt(history.variance)
        strengths = history.states / history.expected[:-1]
        return Variation(
            history.years,
            strengths,
            history.has_error,
            len(history.years),
            sigma,
            bias_correction=False,
        )

    def with_recent(self, strengths: Array) -> "ProductionOutlook":
        assert len(strengths) == 0, "no past state is drawn anew"
        return self

    def advance(
        self, strengths: Array, targets: Array, as_rates: bool
    ) -> tuple["ProductionOutlook", ProductionHistory]:
        history, k = self.history, self.history.unfished_biomass
        expected, states, catches, shares = [self.expected], [], [], []
        for strength, target in zip(strengths, targets, strict=True):
            states.append(expected[-1] * strength)
            catches.append(target * (states[-1] * k) if as_rates else target)
            following, share = history.surplus.step(states[-1], np.sum(catches[-1]) / k)
            expected.append(following)
            shares.append(share)
        years = replace(
            history,
            states=np.stack(states),
            expected=np.stack(expected),
            catches=np.stack(catches),
            share_taken=np.stack(shares),
        )
        return ProductionOutlook(
            history, np.concatenate([self.biomass, years.biomass]), expected[-1]
        ), years


@outlook_of.register
def _(history: ProductionHistory) -> ProductionOutlook:
    return ProductionOutlook(history, history.biomass, history.expected[-1])
