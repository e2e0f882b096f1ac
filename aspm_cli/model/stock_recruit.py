"""Stock-recruit curves, with biomass and recruits both as shares of their unfished levels."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.tracer import Array

# Steepness is the recruitment at this depletion.
STEEPNESS_DEPLETION = 0.2


@dataclass(frozen=True)
class Curve:
    """alpha x / (beta + x^gamma), or alpha x exp(-beta x^gamma), at depletion x."""

    is_ricker: bool
    alpha: Array
    beta: Array
    gamma: Array

    @classmethod
    def from_steepness(cls, is_ricker: bool, steepness: Array, gamma: Array) -> "Curve":
        """The curve that passes through (1, 1) and (0.2, steepness)."""
        low = STEEPNESS_DEPLETION
        if is_ricker:
            beta = np.log(steepness / low) / (1 - low**gamma)
            return cls(True, np.exp(beta), beta, gamma)
        beta = (low - steepness * low**gamma) / (steepness - low)
        return cls(False, 1 + beta, beta, gamma)

    def recruits(self, depletion: Array) -> Array:
        raised = depletion**self.gamma
        if self.is_ricker:
            return self.alpha * depletion * np.exp(-self.beta * raised)
        return self.alpha * depletion / (self.beta + raised)

    def headroom(self, spawning_ratio: Array) -> Array:
        """Equilibrium depletion^gamma when a recruit gives this share of its unfished spawning.

        It is negative where the stock cannot replace itself.
        """
        if self.is_ricker:
            return np.log(self.alpha * spawning_ratio) / self.beta
        return self.alpha * spawning_ratio - self.beta

    def depletion(self, spawning_ratio: Array, least: float = 0.0) -> Array:
        """Equilibrium depletion, for a spawning ratio as in `headroom`."""
        return np.maximum(self.headroom(spawning_ratio), least) ** (1 / self.gamma)
