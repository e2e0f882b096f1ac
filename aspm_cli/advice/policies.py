"""What is caught in a projection: a catch, a fishing rate, or a rule that sets one."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.advice.equilibria import equilibria_of
from aspm_cli.advice.futures import Future
from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.model import Model
from aspm_cli.model.stock_history import StockHistory
from aspm_cli.scenario.advice import ControlRule, Projection

# A yearly catch, a fishing rate or the name of one, or a rule.
Policy = np.ndarray | float | str | ControlRule
# With less catch than this in all, the shares are equal.
LEAST_CATCH = 1e-30


@dataclass(frozen=True)
class Course:
    """One stock under one policy. Arrays are by year, and by draw before that once evaluated."""

    catch_asked: Array
    catch_taken: Array
    fishing_rate: Array
    spawning_biomass: Array
    depletion: Array
    rate_asked: Array  # 0 if a catch is asked for


def constant_catch(amount: float, years: int) -> dict[str, Policy]:
    return {f"catch {amount:.12g}": np.full(years, float(amount))}


def policies_of(settings: Projection, last_year: int) -> dict[str, Policy]:
    found: dict[str, Policy] = {}
    for amount in settings.catches:
        found |= constant_catch(amount, settings.years)
    years = last_year + 1 + np.arange(settings.years)
    for name, schedule in settings.schedules.items():
        starts = np.array(list(schedule), int)
        if starts[0] != years[0]:
            raise settings.refuse(
                f"the schedule '{name}' must start in {years[0]}, the first year projected.",
                "schedules",
            )
        found[f"schedule {name}"] = np.array(list(schedule.values()))[
            np.searchsorted(starts, years, "right") - 1
        ]
    for rate in settings.rates:
        found[rate if isinstance(rate, str) else f"f {rate:.12g}"] = rate
    for rule in settings.rules:
        found[
            "rule " + ":".join(f"{100 * x:g}" for x in (rule.limit, rule.trigger, rule.target))
        ] = rule
    return found or constant_catch(0, settings.years)


def catch_shares(model: Model) -> dict[str, Array]:
    """The share [fleet] of a total catch that falls on each stock.

    By default these are the shares of the last year with any catch. Given `fleet_shares`, each
    fleet divides its share among stocks as it did in its own last year with a catch.
    """
    stocks, wanted = model.stocks.values(), model.loaded.scenario.projection.fleet_shares

    def last_catches(fleet: str | None) -> dict[str, Array]:
        fished = [each for each in stocks if fleet is None or fleet in each.fleets]
        year = max((each.last_year_fished(fleet) or 0) for each in fished)
        catches = {each.name: each.catches_in_biomass()[year] for each in fished}
        if fleet is not None:
            catches = {
                name: catch[model.stocks[name].fleet_index(fleet)]
                for name, catch in catches.items()
            }
        nothing = sum(np.sum(catch) for catch in catches.values()) < LEAST_CATCH
        catches = {name: catch + 1.0 * nothing for name, catch in catches.items()}
        total = sum(np.sum(catch) for catch in catches.values())
        return {name: catch / total for name, catch in catches.items()}

    if wanted is None:
        return last_catches(None)
    within = {fleet: last_catches(fleet) for fleet in model.loaded.scenario.fleets}
    return {
        each.name: np.stack(
            [
                wanted.get(fleet, 0) / sum(wanted.values()) * within[fleet][each.name]
                for fleet in each.fleets
            ]
        )
        for each in stocks
    }


def rule_share(rule: ControlRule, depletion: Array) -> Array:
    """The share of its full fishing rate that a rule allows."""
    return np.clip((depletion - rule.limit) / (rule.trigger - rule.limit), 0.0, 1.0)


def follow(policy: Policy, future: Future, shares: Array) -> Course:
    outlook, strengths = future.outlook, future.strengths
    if isinstance(policy, np.ndarray):
        asked = policy[:, None] * shares
        return course_of([outlook.advance(strengths, asked, False)[1]], asked, False)
    equilibria = equilibria_of(outlook.history)
    if not isinstance(policy, ControlRule):
        rate = equilibria.named_rate(policy) if isinstance(policy, str) else policy
        rates = np.ones((len(strengths), 1)) * (rate * equilibria.mix)
        return course_of([outlook.advance(strengths, rates, True)[1]], rates, True)
    full, years, targets = equilibria.rate_for_depletion(policy.target) * equilibria.mix, [], []
    for year in range(len(strengths)):
        allowed = rule_share(policy, outlook.biomass[-1] / equilibria.curve_biomass)
        targets.append((allowed * full)[None])
        outlook, passed = outlook.advance(strengths[year : year + 1], targets[-1], True)
        years.append(passed)
    return course_of(years, np.concatenate(targets), True)


def course_of(parts: list[StockHistory], targets: Array, as_rates: bool) -> Course:
    """Join successive stretches of years. Under a fishing rate, the catch asked is that taken."""
    taken = np.sum(np.concatenate([each.taken for each in parts]), axis=1)
    rates = np.sum(np.concatenate([each.rates for each in parts]), axis=1)
    biomass = np.concatenate([each.biomass for each in parts])
    asked = np.sum(targets, axis=1)
    return Course(
        taken if as_rates else asked,
        taken,
        rates,
        biomass,
        biomass / parts[0].unfished_biomass,
        asked if as_rates else np.zeros(len(targets)),
    )
