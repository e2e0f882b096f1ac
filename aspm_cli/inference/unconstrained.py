"""Maps the whole real line onto each parameter's bounds, so that a sampler meets no edge."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from aspm_cli.autodiff.tracer import Array

# A start on a bound is moved this share of a large move inside it.
INSET = 0.01
CENTRAL = 0.1


def _softplus(z: Array) -> Array:
    top = np.maximum(z, 0)
    return top + np.log(np.exp(-top) + np.exp(z - top))


@dataclass(frozen=True)
class Unconstrained:
    """A logistic between two bounds; beside one, a softplus that bends over the distance `reach`.

    A parameter whose bounds are equal is held, and has no z.
    """

    lower: np.ndarray
    upper: np.ndarray
    reach: np.ndarray

    @property
    def moving(self) -> np.ndarray:
        return self.lower < self.upper

    def _groups(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Among the moving: which have two bounds and which one, that one, and the signed reach."""
        lower, upper, reach = (each[self.moving] for each in (self.lower, self.upper, self.reach))
        floored, capped = np.isfinite(lower), np.isfinite(upper)
        one = floored != capped
        return (
            floored & capped,
            one,
            np.where(floored, lower, upper)[one],
            np.where(floored, reach, -reach)[one],
        )

    def bounded(self, z: Array) -> tuple[Array, Array]:
        """All the parameters, and the log of the Jacobian, up to a constant."""
        two, one, edge, inward = self._groups()
        lower, upper = self.lower[self.moving][two], self.upper[self.moving][two]
        parts = [
            lower + (upper - lower) * expit(z[two]),
            edge + inward * _softplus(z[one]),
            z[~(two | one)],
            self.lower[~self.moving],
        ]
        (moving,) = self.moving.nonzero()
        order = np.concatenate(
            [moving[two], moving[one], moving[~(two | one)], (~self.moving).nonzero()[0]]
        )
        log_jacobian = np.sum(z[two] - 2 * _softplus(z[two])) - np.sum(_softplus(-z[one]))
        return np.concatenate(parts)[np.argsort(order)], log_jacobian

    def whitened(self, w: Array, centre: np.ndarray, root: np.ndarray) -> Array:
        """z = centre + root w, bent so that straight ridges stay straight.

        Data often fix only a product, such as catchability times biomass. The logistic would curve
        that ridge, so the other parameters follow the bounded ones themselves rather than their z.
        This is a shear, whose Jacobian is 1.
        """
        z, two = centre + w @ root.T, self._groups()[0]
        if two.all() or not two.any():
            return z
        covariance, share = root @ root.T, expit(centre[two])
        following = np.linalg.solve(covariance[np.ix_(two, two)], covariance[np.ix_(two, ~two)])
        bend = (expit(z[two]) - share) / (share * (1 - share)) - (z[two] - centre[two])
        # A parameter that lies near a bound is bent too much for the others to follow it.
        following[np.minimum(share, 1 - share) < CENTRAL] = 0
        return np.where(two, z, (z[~two] + bend @ following)[np.cumsum(~two) - 1])

    def unbounded(self, x: np.ndarray) -> np.ndarray:
        two, one, edge, inward = self._groups()
        z = np.clip(x, self.lower + INSET * self.reach, self.upper - INSET * self.reach)[
            self.moving
        ]
        lower, upper = self.lower[self.moving][two], self.upper[self.moving][two]
        z[two] = logit((z[two] - lower) / (upper - lower))
        distance = (z[one] - edge) / inward
        z[one] = distance + np.log(-np.expm1(-distance))
        return z
