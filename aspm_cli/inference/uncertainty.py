"""Standard errors from the Hessian, and which parameters the objective does not pin down."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from aspm_cli.inference.optimiser import Optimum
from aspm_cli.inference.problem import Problem

# A parameter is flat if a large move of it alone changes the objective by less than this.
FLAT = 1e-7
# Eigenvalues of the Hessian, scaled to a unit diagonal: nearer to 0 is a ridge, lower a saddle.
RIDGE = 1e-7
SADDLE = -1e-5
# A parameter or quantity takes part in a ridge if this share of its squared slope lies along it.
ON_RIDGE = 1e-5
# Without bounds, a standard error of this many large moves means that nothing is known.
VAGUE_MOVES = 10.0


@dataclass(frozen=True)
class Uncertainty:
    """On the search scale, and conditional on the parameters that lie on a bound.

    The covariance is `root` times its transpose. `ridges`[parameter, ridge] holds the directions
    in which the objective is level, and `scales` the sizes that make parameters comparable.
    """

    root: np.ndarray
    ridges: np.ndarray
    scales: np.ndarray
    is_minimum: bool
    flat: np.ndarray  # has no effect
    confounded: list[np.ndarray]  # groups that can trade off against each other freely
    vague: np.ndarray  # has a standard error wider than its bounds

    @property
    def unidentified(self) -> np.ndarray:
        found = self.flat | self.vague
        for group in self.confounded:
            found[group] = True
        return found

    def standard_errors(self, jacobian: np.ndarray) -> np.ndarray:
        """By the delta method, of quantities with derivatives jacobian[quantity, parameter].

        NaN for a quantity that moves along a ridge, and for all if this is no minimum.
        """
        used = self.scales > 0
        scaled = jacobian[:, used] * self.scales[used]
        with np.errstate(invalid="ignore", over="ignore"):
            along = np.sum((scaled @ self.ridges[used]) ** 2, axis=1)
            errors = np.sqrt(np.sum((jacobian[:, used] @ self.root[used]) ** 2, axis=1))
            known = (along <= ON_RIDGE * np.sum(scaled**2, axis=1)) & self.is_minimum
        return np.where(known, errors, np.nan)


def measure_uncertainty(problem: Problem, optimum: Optimum) -> Uncertainty:
    assert optimum.hessian is not None
    if not optimum.max_gradient <= problem.gradient_tolerance:
        # Away from a stationary point the Hessian says nothing about uncertainty.
        none, no = np.zeros((len(optimum.x), 0)), np.zeros(len(optimum.x), bool)
        return Uncertainty(none, none, np.zeros(len(no)), False, no, [], no)
    n, (free,), reach = len(optimum.x), optimum.free.nonzero(), problem.reach(optimum.x)
    hessian = np.nan_to_num(optimum.hessian, nan=0.0, posinf=0.0, neginf=0.0)
    curved = np.abs(hessian.diagonal()) * reach[free] ** 2 > FLAT
    flat, scales = np.zeros(n, bool), np.zeros(n)
    flat[free[~curved]] = True
    scales[free] = reach[free]
    scales[free[curved]] = unit = np.abs(hessian.diagonal()[curved]) ** -0.5
    curvatures, vectors = np.linalg.eigh(hessian[np.ix_(curved, curved)] * unit * unit[:, None])
    directions = np.zeros((n, len(curvatures)))
    directions[free[curved]] = vectors

    level = curvatures < RIDGE
    root = scales[:, None] * directions[:, ~level] / np.sqrt(curvatures[~level])
    ridges = directions[:, level & (curvatures > SADDLE)]
    linked = np.abs(ridges @ ridges.T) > ON_RIDGE
    labels = connected_components(linked, directed=False)[1] if ridges.size else np.zeros(n)
    confounded = [
        (linked.diagonal() & (labels == label)).nonzero()[0]
        for label in np.unique(labels[linked.diagonal()])
    ]
    width = problem.upper - problem.lower
    width = np.where(np.isfinite(width), width, VAGUE_MOVES * reach)
    vague = np.sqrt(np.sum(root**2, axis=1)) > width
    is_minimum = bool((curvatures > SADDLE).all() and np.isfinite(optimum.hessian).all())
    ridges = np.hstack([ridges, np.eye(n)[:, flat]])
    return Uncertainty(root, ridges, scales, is_minimum, flat, confounded, vague)
