"""What reference points need to know of any kind of stock."""

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass

from aspm_cli.autodiff.tracer import Array

# Fishing rates are searched up to this share of their cap.
MOST_SHARE = 1 - 1e-4


@dataclass(frozen=True)
class Balance:
    """A stock in equilibrium. `depletion` is relative to the unfished level of its curve."""

    catch: Array
    spawning_biomass: Array
    depletion: Array
    spawning_ratio: Array = None
    headroom: Array = None


class Equilibria(ABC):
    """One stock under a lasting fishing rate F, the sum of the rates of its fleets."""

    mix: Array  # [fleet], the share of F that each has
    highest: Array  # the F at which fishing reaches its cap
    curve_biomass: Array  # the spawning biomass to which the stock returns without fishing

    @abstractmethod
    def at(self, rate: Array) -> Balance: ...

    @abstractmethod
    def rate_at_msy(self) -> Array: ...

    @abstractmethod
    def rate_for_depletion(self, depletion: float) -> Array: ...

    @abstractmethod
    def rate_for_spawning_ratio(self, ratio: float) -> Array: ...

    def quantities(self) -> dict[str, Array]:
        """Reference points that only this kind of model has."""
        return {}

    def named_rate(self, name: str) -> Array:
        """f_msy, or one such as f_b48 or f_spr40."""
        if name == "f_msy":
            return self.rate_at_msy()
        if name.startswith("f_b"):
            return self.rate_for_depletion(float(name.removeprefix("f_b")) / 100)
        return self.rate_for_spawning_ratio(float(name.removeprefix("f_spr")) / 100)


@functools.singledispatch
def equilibria_of(history: object) -> Equilibria:
    raise NotImplementedError(f"no equilibria are registered for {type(history).__name__}")
