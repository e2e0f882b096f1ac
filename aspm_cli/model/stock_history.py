"""What every kind of stock model tells the rest of the program about its past."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.terms import PENALTY, Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.tables.series import POOLED

# Keeps ln(taken / given) finite when nothing is taken.
TINY_CATCH = 1e-30
# A catch counts as taken if no more than this share of it is left.
SHORTFALL_TOLERANCE = 1e-6


@dataclass(frozen=True)
class StockHistory(ABC):
    name: str
    values: Values
    unfished_biomass: Array
    catches: Array  # [year, fleet], as given

    @property
    @abstractmethod
    def fleets(self) -> list[str]: ...

    @property
    @abstractmethod
    def biomass(self) -> Array:
        """Spawning biomass [year]."""

    @property
    @abstractmethod
    def rates(self) -> Array:
        """Fishing rates [year, fleet]."""

    @property
    @abstractmethod
    def taken(self) -> Array:
        """The catches [year, fleet] that the stock could give."""

    @abstractmethod
    def quantities(self) -> dict[str, Array]:
        """Results that only this kind of model has."""

    @abstractmethod
    def yearly_quantities(self) -> dict[str, Array]:
        """Likewise, by year."""

    @property
    def years(self) -> np.ndarray:
        return self.values.loaded.data.years

    @property
    def depletion(self) -> Array:
        return self.biomass / self.unfished_biomass

    def catches_in_biomass(self) -> Array:
        """As `catches`, even for a fleet whose data count fish."""
        return self.catches

    def fleet_index(self, name: str) -> int:
        return self.fleets.index(name)

    def last_year_fished(self, fleet: str | None = None) -> int | None:
        """Its position among the years, going by the catch tables."""
        tables = [
            self.values.loaded.data.catches[each] for each in ([fleet] if fleet else self.fleets)
        ]
        total = sum(table[POOLED] if POOLED in table else table[self.name] for table in tables)
        return int(np.flatnonzero(total)[-1]) if np.any(total) else None


def fleet_catch(name: str, stock: str, values: Values, ledger: Ledger) -> Array:
    """The catch [year] that one fleet took from one stock."""
    fleet, data = values.loaded.scenario.fleets[name], values.loaded.data
    multiplier = (
        values.yearly(fleet.catch_multiplier, data.years) if fleet.catch_multiplier else 1.0
    )
    if fleet.split is None:
        return multiplier * data.catches[name][stock]
    shares = {key: values.yearly(node, data.years) for key, node in fleet.split.items()}
    if stock not in shares:
        rest = 1 - sum(shares.values())
        ledger.require(-rest, f"{fleet.path}.split: the shares add up to more than 1.")
        shares[stock] = np.maximum(rest, 0) if len(shares) > 1 else rest
    return multiplier * shares[stock] * data.catches[name][POOLED]


def penalise_shortfall(
    path: str, weight: float, catches: Array, taken: Array, ledger: Ledger
) -> None:
    shortfall = np.log((taken + TINY_CATCH) / (catches + TINY_CATCH))
    ledger.add(f"{path}.shortfall_penalty", PENALTY, weight * np.sum(shortfall**2))


def falls_short(asked: np.ndarray, taken: np.ndarray) -> np.ndarray:
    return taken < (1 - SHORTFALL_TOLERANCE) * asked
