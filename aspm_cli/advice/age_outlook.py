"""Carries an age-structured stock forward, with the biology and selectivity of its last year."""

from dataclasses import dataclass, replace

import numpy as np

from aspm_cli.advice.outlook import Outlook, Variation, outlook_of
from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.dynamics import Inflow, run
from aspm_cli.model.history import History
from aspm_cli.model.stock_history import TINY_CATCH


@dataclass(frozen=True)
class AgeOutlook(Outlook):
    history: History
    biomass: Array
    numbers: Array  # [sex, age], as the next year starts
    past_shortfall: Array = 0.0

    def variation(self) -> Variation:
        history = self.history
        stock, recruitment = history.biology.stock, history.recruitment
        deviations, series = (
            stock.recruitment.deviations,
            stock.recruitment.deviations or stock.recruitment.strengths,
        )
        labels = recruitment.cohorts - (
            stock.lag if series and series.labelled_by == "spawning" else 0
        )
        found = Variation(
            labels, recruitment.strengths, recruitment.estimated, len(labels) - len(history.years)
        )
        if deviations is None:
            return found
        # A sigma that tapers at the end of a series is a device of the fit, so the largest is used.
        sigma = np.max(history.values.yearly(deviations.sigma, np.array(deviations.years)))
        correlation = (
            history.values.scalar(deviations.correlation) if deviations.correlation else 0.0
        )
        return replace(
            found,
            sigma=sigma,
            correlation=correlation,
            bias_correction=deviations.bias_correction is not False,
        )

    def with_recent(self, strengths: Array) -> "AgeOutlook":
        history, count = self.history, len(strengths)
        if count == 0:
            return self
        first, recent = len(history.years) - count, slice(-count, None)
        numbers = history.trajectory.numbers[first, 0]
        if history.life.cycle.recruitment == 0:
            numbers = np.where(np.arange(numbers.shape[1]) > 0, numbers, 0.0)
        past = history.inflow
        level = past.level[recent] / history.recruitment.strengths[recent] * strengths
        inflow = Inflow(
            level, past.curve, past.unfished[recent], self.biomass[:first], past.settled - first
        )
        fisheries = [each.in_years(recent) for each in history.fisheries]
        again = run(
            history.life.in_years(recent), fisheries, numbers, inflow, history.catches[recent]
        )
        biomass = np.concatenate([self.biomass[:first], again.spawning_biomass])
        shortfall = 1 - (again.taken + TINY_CATCH) / (history.catches[recent] + TINY_CATCH)
        return AgeOutlook(history, biomass, again.final_numbers, np.max(shortfall))

    def advance(
        self, strengths: Array, targets: Array, as_rates: bool
    ) -> tuple["AgeOutlook", History]:
        history, last = self.history, slice(-1, None)
        life, capacity = history.life.in_years(last), history.recruitment.capacity[-1]
        fisheries = [each.in_years(last) for each in history.landing_biomass()]
        level = history.unfished_recruits * capacity * strengths
        inflow = Inflow(
            level, history.recruitment.curve, history.unfished_biomass * capacity, self.biomass
        )
        years = run(life, fisheries, self.numbers, inflow, targets, as_rates)
        ahead = AgeOutlook(
            history, np.concatenate([self.biomass, years.spawning_biomass]), years.final_numbers
        )
        ogives = {name: each.in_years(last) for name, each in history.ogives.items()}
        return ahead, replace(
            history,
            catches=years.taken,
            life=life,
            fisheries=fisheries,
            ogives=ogives,
            trajectory=years,
        )


@outlook_of.register
def _(history: History) -> AgeOutlook:
    return AgeOutlook(history, history.biomass, history.trajectory.final_numbers)
