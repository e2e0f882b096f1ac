"""An age-structured stock in equilibrium under a lasting fishing rate."""

from dataclasses import replace

import numpy as np

from aspm_cli.advice.equilibria import MOST_SHARE, Balance, Equilibria, equilibria_of
from aspm_cli.autodiff.roots import maximise, solve
from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.biology import mean_of_years
from aspm_cli.model.dynamics import Fishery, in_years
from aspm_cli.model.equilibrium import highest_rate, per_recruit
from aspm_cli.model.history import History
from aspm_cli.scenario.biology import LengthWeight
from aspm_cli.scenario.errors import year_ranges

# The search for F_MSY starts at this share of the cap.
LEAST_SHARE = 1e-8
# Added to fishing rates that serve as weights, so that years without a catch count equally.
LEAST_RATE = 1e-30


@equilibria_of.register(History)
class AgeEquilibria(Equilibria):
    def __init__(self, history: History) -> None:
        self.history = history
        self.settings = history.values.loaded.scenario.reference_points
        self.life = history.life.in_years([-1])
        if self.settings.biology_years:
            rows = self._rows("biology_years")
            self.life = replace(
                self.life,
                mortality=mean_of_years(history.life.mortality, rows),
                fecundity=mean_of_years(history.life.fecundity, rows),
            )
        if cap := self.settings.max_rate:
            if self.life.equation == "pope" and cap >= 1:
                message = "under Pope's equation this is a share, so must be below 1."
                raise self.settings.refuse(message, "max_rate")
            self.life = replace(self.life, max_rate=cap)
        self.fisheries, self.mix = self._fishery()
        self.highest = highest_rate(self.life, self.fisheries, self.mix)
        self.unfished = per_recruit(self.life)
        first_year = per_recruit(history.life.in_years([0]))
        # The curve keeps the spawning per recruit of the first year, even if biology has changed.
        self._curve_spawning = first_year.spawning_biomass
        self.curve_biomass = history.unfished_biomass * history.recruitment.capacity[-1]
        if self.settings.steepness_biology == "reference":
            self._curve_spawning = self.unfished.spawning_biomass
            change = self._curve_spawning / first_year.spawning_biomass
            self.curve_biomass = self.curve_biomass * change

    def _rows(self, key: str) -> np.ndarray:
        """The positions of the years that a setting lists; by default, of the last year."""
        years = getattr(self.settings, key) or self.history.years[-1:].tolist()
        if outside := set(years) - set(self.history.years.tolist()):
            raise self.settings.refuse(f"{year_ranges(outside)} is outside the model's years.", key)
        return np.array(years) - self.history.years[0]

    def _plain_mean(self, fishery: Fishery) -> Fishery:
        history, biology = self.history, self.history.biology
        ogive = history.ogives[fishery.name].mean_of(self._rows("selectivity_years"))
        growth, own = history.growth_when_fished(fishery), history.body_weight(fishery.name)
        selectivity = biology.share(ogive, growth)
        body_weight = mean_of_years(biology.weight(growth, own), self._rows("biology_years"))
        weight = selectivity * body_weight
        if isinstance(own or biology.stock.weight, LengthWeight):
            weight = biology.weighted_share(ogive, growth)
        if history.values.loaded.scenario.fleets[fishery.name].removes_by == "weight":
            selectivity = weight / (body_weight + LEAST_RATE)
        return replace(fishery, selectivity=selectivity, weight=weight)

    def _fishery(self) -> tuple[list[Fishery], Array]:
        history, settings, rates = self.history, self.settings, self.history.trajectory.rates
        fisheries = history.landing_biomass()
        if settings.yield_formula == "discounted":
            fisheries = [
                replace(
                    each,
                    selectivity=history.biology.share(
                        history.ogives[each.name], history.growth_when_fished(each)
                    ),
                )
                for each in fisheries
            ]
        if settings.years is None:
            last = history.last_year_fished()
            mix = np.ones(len(fisheries)) if last is None else rates[last]
            if settings.mix_years:
                mix = np.sum(rates[self._rows("mix_years")] + LEAST_RATE, axis=0)
            if settings.selectivity_years or settings.biology_years:
                fisheries = [self._plain_mean(each) for each in fisheries]
            fisheries = [each.in_years([-1]) for each in fisheries]
        else:
            rows = self._rows("years")
            recent = rates[rows] + LEAST_RATE
            mix = np.sum(recent, axis=0)

            def averaged(array: Array, f: int) -> Array:
                weights = (recent[:, f] / mix[f])[:, None, None]
                return np.sum(in_years(array, rows) * weights, axis=0, keepdims=True)

            fisheries = [
                replace(
                    each, selectivity=averaged(each.selectivity, f), weight=averaged(each.weight, f)
                )
                for f, each in enumerate(fisheries)
            ]
        if settings.fleet_ratio is not None:
            mix = np.array([settings.fleet_ratio.get(each.name, 0.0) for each in fisheries])
        return fisheries, mix / np.sum(mix)

    def at(self, rate: Array) -> Balance:
        state = per_recruit(self.life, self.fisheries, rate * self.mix)
        curve, ratio = self.history.recruitment.curve, state.spawning_biomass / self._curve_spawning
        depletion = curve.depletion(ratio)
        recruits = depletion * self.curve_biomass / state.spawning_biomass
        catch = np.sum(state.year.taken)
        if self.settings.yield_formula == "discounted":
            catch = self._discounted_catch(state.year.exposed[0], state.year.pressure[0], rate)
        spawning_ratio = state.spawning_biomass / self.unfished.spawning_biomass
        return Balance(
            recruits * catch,
            depletion * self.curve_biomass,
            depletion,
            spawning_ratio,
            curve.headroom(ratio),
        )

    def _discounted_catch(self, exposed: Array, pressure: Array, rate: Array) -> Array:
        """sum w S~ F N exp(-(M + S F) / 2), with S and S~ each scaled to a largest value of 1."""
        catch, by_number, by_weight = 0.0, 0.0, 0.0
        for f, each in enumerate(self.fisheries):
            catch = catch + self.mix[f] * np.sum(
                each.weight * exposed[each.step] * np.exp(-pressure[each.step] / 2)
            )
            weight = in_years(
                self.history.biology.weight(self.history.growth_when_fished(each)), [-1]
            )
            by_number = by_number + self.mix[f] * each.selectivity
            by_weight = by_weight + self.mix[f] * each.weight / (weight + LEAST_RATE)
        return rate * catch * np.max(by_number) / np.max(by_weight)

    def rate_at_msy(self) -> Array:
        def catch(share: Array) -> Array:
            # Yield is zero wherever the stock collapses. Letting it go on falling guides the
            # search.
            balance = self.at(share * self.highest)
            collapsed = balance.headroom < 0
            return balance.catch / self.curve_biomass - collapsed * share

        return self.highest * maximise(catch, LEAST_SHARE, MOST_SHARE)

    def rate_for_depletion(self, depletion: float) -> Array:
        """The F that holds the stock at this share of unfished biomass; the cap if none does."""
        gamma = self.history.recruitment.curve.gamma
        return self.highest * solve(
            lambda u: depletion**gamma - self.at(u * self.highest).headroom, 0, MOST_SHARE
        )

    def rate_for_spawning_ratio(self, ratio: float) -> Array:
        return self.highest * solve(
            lambda u: ratio - self.at(u * self.highest).spawning_ratio, 0, MOST_SHARE
        )

    def quantities(self) -> dict[str, Array]:
        found = {"generation_time": self._generation_time()}
        recruitment = self.history.biology.stock.recruitment
        redrawn = self.settings.steepness_biology == "reference"
        if redrawn or recruitment.capacity_walk or not self.history.recruitment.starts_on_curve:
            found["curve_unfished_biomass"] = self.curve_biomass
        return found

    def _generation_time(self) -> Array:
        """The mean age of the mature fish that spawn, by number, in the unfished stock."""
        biology, life = self.history.biology, self.life
        mature = in_years(
            biology.share(biology.ogive(biology.stock.maturity), life.spawning.growth), [-1]
        )[0]
        spawners = self.unfished.year.numbers[0, life.spawning.step] * mature
        if biology.stock.spawning.sexes == "female":
            spawners = spawners[:1]
        return np.sum(spawners * biology.ages) / np.sum(spawners)
