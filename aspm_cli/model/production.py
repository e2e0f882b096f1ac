"""The surplus-production model. With P = B / K at the start of the year:

    P[t + 1] = (P[t] + growth(P[t]) - C[t] / K) exp(eta[t + 1]),      eta ~ Normal(0, sigma^2)

Where there is process error, the parameters are ln P itself rather than eta. The objective is
then nearly quadratic in them, which suits both the Laplace approximation and the sampler.
"""

from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.tracer import Array, Tracer
from aspm_cli.model.stock_history import TINY_CATCH, StockHistory, fleet_catch, penalise_shortfall
from aspm_cli.model.terms import PROCESS, Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.errors import year_ranges
from aspm_cli.scenario.observations import Index
from aspm_cli.scenario.production import Fox, PellaTomlinson, ProductionStock

NEAR_FOX = 1e-3


@dataclass(frozen=True)
class Surplus:
    """Growth is r P (1 - P^power) / power. A power of None is its limit at 0, Fox's curve."""

    r: Array
    power: Array | None
    least_depletion: float

    def growth_rate(self, depletion: Array) -> Array:
        """Also the harvest rate that holds the stock at this depletion."""
        if self.power is None:
            return -self.r * np.log(depletion)
        near, power = self._near_fox()
        exact = self.r / power * (1 - depletion**power)
        if near is None:
            return exact
        log = np.log(depletion)
        x = self.power * log
        return (1 - near) * exact - near * self.r * log * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))

    def depletion(self, harvest_rate: Array) -> Array:
        """In equilibrium."""
        if self.power is None:
            return np.exp(-harvest_rate / self.r)
        (near, power), u = self._near_fox(), harvest_rate / self.r
        exact = np.maximum(1 - power * u, 0) ** (1 / power)
        if near is None:
            return exact
        x = near * self.power * u
        return (1 - near) * exact + near * np.exp(-u * (1 + x * (1 / 2 + x * (1 / 3 + x / 4))))

    def _near_fox(self) -> tuple[Array | None, Array]:
        """For an estimated power: 1 where a series must replace 0 / 0, and a harmless power."""
        if not isinstance(self.power, Tracer):
            return None, self.power
        near = np.abs(self.power) < NEAR_FOX
        return near, self.power + near

    @property
    def rate_at_msy(self) -> Array:
        return self.r if self.power is None else self.r / (1 + self.power)

    def step(self, depletion: Array, catch: Array) -> tuple[Array, Array]:
        """Next year's depletion before any error, and the share taken of a catch given over K."""
        grown = np.maximum(depletion * (1 + self.growth_rate(depletion)), self.least_depletion)
        removed = np.minimum(catch, grown - self.least_depletion)
        return grown - removed, (removed + TINY_CATCH) / (catch + TINY_CATCH)


@dataclass(frozen=True)
class ProductionHistory(StockHistory):
    surplus: Surplus
    states: Array  # [year], depletion
    expected: Array  # [year + 1], depletion before each year's error
    share_taken: Array  # [year]
    has_error: np.ndarray  # [year]
    variance: Array  # None without process error

    @property
    def fleets(self) -> list[str]:
        return list(self.values.loaded.scenario.fleets_on(self.name))

    @property
    def biomass(self) -> Array:
        return self.unfished_biomass * self.states

    @property
    def depletion(self) -> Array:
        return self.states

    @property
    def taken(self) -> Array:
        return self.catches * self.share_taken[:, None]

    @property
    def rates(self) -> Array:
        return self.taken / self.biomass[:, None]

    def quantities(self) -> dict[str, Array]:
        return {
            "next_depletion": self.expected[-1],
            "next_biomass": self.unfished_biomass * self.expected[-1],
        }

    def yearly_quantities(self) -> dict[str, Array]:
        return (
            {"process_multiplier": self.states / self.expected[:-1]} if self.has_error.any() else {}
        )

    def abundance(self, spec: Index, years: np.ndarray) -> Array:
        """Biomass at the index's timing, on a straight line from one year's start to the next."""
        rows, fraction = years - self.years[0], spec.timing.fraction if spec.timing else 0.0
        following = np.concatenate([self.states[1:], self.expected[-1:]])
        return self.unfished_biomass * (
            (1 - fraction) * self.states[rows] + fraction * following[rows]
        )


def build_production(
    name: str, stock: ProductionStock, values: Values, ledger: Ledger
) -> ProductionHistory:
    scenario, form = values.loaded.scenario, stock.production
    power = (
        None
        if isinstance(form, Fox)
        else values.scalar(form.shape) - 1
        if isinstance(form, PellaTomlinson)
        else 1.0
    )
    if not isinstance(power, Tracer) and power == 0:
        power = None
    surplus, k = (
        Surplus(values.scalar(form.r), power, stock.least_depletion),
        values.scalar(stock.unfished_biomass),
    )
    catches = np.stack(
        [fleet_catch(fleet, name, values, ledger) for fleet in scenario.fleets_on(name)], axis=1
    )
    removals, first = np.sum(catches, axis=1) / k, values.scalar(stock.initial_depletion)

    log_states, has_error = _log_states(name, stock, k, values)
    states = np.exp(log_states)
    if not has_error.all():
        path = [states[0] if has_error[0] else first]
        for t in range(1, len(has_error)):
            path.append(states[t] if has_error[t] else surplus.step(path[-1], removals[t - 1])[0])
        states = np.stack(path)
    following, share_taken = surplus.step(states, removals)
    expected, variance = np.concatenate([np.reshape(first, 1), following]), None
    if error := stock.process_error:
        variance = (
            values.scalar(error.variance) if error.variance else values.scalar(error.sigma) ** 2
        )
        residuals = (log_states - np.log(expected[:-1]))[has_error]
        ledger.add(
            error.path,
            PROCESS,
            0.5 * (has_error.sum() * np.log(variance) + np.sum(residuals**2) / variance),
        )
    history = ProductionHistory(
        name, values, k, catches, surplus, states, expected, share_taken, has_error, variance
    )
    penalise_shortfall(
        stock.path,
        stock.shortfall_penalty,
        np.sum(catches, axis=1),
        np.sum(history.taken, axis=1),
        ledger,
    )
    return history


def _log_states(
    name: str, stock: ProductionStock, k: Array, values: Values
) -> tuple[Array, np.ndarray]:
    """ln P in the years that have process error, and which years those are."""
    loaded, error = values.loaded, stock.process_error
    years = loaded.data.years
    if error is None:
        return np.zeros(len(years)), np.zeros(len(years), bool)
    if outside := set(error.years) - set(years.tolist()):
        raise error.refuse(f"{year_ranges(outside)} is outside the model's years.", "years")
    log_states, has_error = values.series(error, years, 0.0), np.isin(years, error.years)
    if (spec := loaded.scenario.exact_index(name)) is not None:
        data = loaded.data.indices[spec.path]
        observed = np.isin(years, data.years)
        if (observed & has_error).any():
            raise error.refuse(f"{spec.path} is exact, so leave its years out of these.", "years")
        implied = np.log(data.index) - np.log(values.yearly(spec.q, data.years) * k)
        log_states, has_error = (
            np.where(observed, implied[np.cumsum(observed) - 1], log_states),
            has_error | observed,
        )
    return log_states, has_error
