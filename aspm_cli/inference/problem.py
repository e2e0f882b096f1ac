"""A function to minimise within bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

# The rough curvatures are differences over this share of a large move.
CURVATURE_STEP = 1e-4
SMALLEST_SCALE = 1e-6


class Objective(Protocol):
    def value_and_gradient(self, x: np.ndarray) -> tuple[float, np.ndarray]: ...

    def jacobians(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...


@dataclass(frozen=True)
class Problem:
    """A parameter whose bounds are equal is held. In each group of `peaks`, one parameter or
    another must lie on its upper bound."""

    objective: Objective
    lower: np.ndarray
    upper: np.ndarray
    peaks: Sequence[np.ndarray] = ()
    gradient_tolerance: float = 1e-4
    hessian_step: float = 1e-4  # differences are taken over this share of a parameter's scale

    def holding(self, held: np.ndarray, x: np.ndarray) -> "Problem":
        lower, upper = np.where(held, x, self.lower), np.where(held, x, self.upper)
        return replace(self, lower=lower, upper=upper)

    def held_peaks(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """In each group, of the parameters on their upper bound, the one that presses hardest."""
        held = np.zeros(len(x), bool)
        for group in self.peaks:
            gap = self.upper[group] - x[group]
            highest = group[gap == gap.min()]
            held[highest[np.argmin(gradient[highest])]] = True
        return held

    def on_bound(self, x: np.ndarray) -> np.ndarray:
        return (x <= self.lower) | (x >= self.upper)

    def projected(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """The gradient, without the parts that a bound resists."""
        blocked = ((x <= self.lower) & (gradient > 0)) | ((x >= self.upper) & (gradient < 0))
        return np.where(blocked, 0.0, gradient)

    def reach(self, x: np.ndarray) -> np.ndarray:
        """A large move for each parameter, going only by its size and bounds."""
        width = self.upper - self.lower
        return np.minimum(np.where(width > 0, width / 4, 1.0), np.maximum(1.0, np.abs(x) / 10))

    def scales(self, x: np.ndarray, curvatures: np.ndarray) -> np.ndarray:
        """For each parameter alone, about the move that raises the objective by one half."""
        reach = self.reach(x)
        curvatures = np.nan_to_num(np.abs(curvatures), nan=0.0)
        return np.maximum(1 / np.sqrt(np.maximum(curvatures, reach**-2.0)), SMALLEST_SCALE * reach)

    def curvatures(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """The diagonal of the Hessian, roughly, from one gradient for each free parameter."""
        (free,) = (self.lower < self.upper).nonzero()
        step = CURVATURE_STEP * self.reach(x)[free]
        step = np.where(x[free] + step > self.upper[free], -step, step)
        curvatures = np.zeros(len(x))
        curvatures[free] = (
            self._gradients(x, free, x[free] + step).diagonal() - gradient[free]
        ) / step
        return curvatures

    def hessian(self, x: np.ndarray, scales: np.ndarray, among: np.ndarray) -> np.ndarray:
        """Central differences of the gradient, for the chosen parameters; one-sided at a bound."""
        (chosen,) = among.nonzero()
        step = self.hessian_step * scales[chosen]
        above = np.minimum(x[chosen] + step, self.upper[chosen])
        below = np.maximum(x[chosen] - step, self.lower[chosen])
        change = self._gradients(x, chosen, above) - self._gradients(x, chosen, below)
        rows = change / (above - below)[:, None]
        return (rows + rows.T) / 2

    def _gradients(self, x: np.ndarray, chosen: np.ndarray, moved_to: np.ndarray) -> np.ndarray:
        points = np.tile(x, (len(chosen), 1))
        points[np.arange(len(chosen)), chosen] = moved_to
        return self.objective.jacobians(points)[1][:, 0, chosen]
