"""Integrates random effects u out of an objective f(p, u), by Laplace's approximation.

    marginal(p) = f(p, u*) + ln det H / 2,      u* minimises f, and H is its Hessian in u

Terms in ln(2 pi) are left out, here and in the densities of u, where they cancel.
"""

from dataclasses import dataclass, replace

import numpy as np

from aspm_cli.inference.optimiser import Optimum, minimise
from aspm_cli.inference.problem import Objective, Problem
from aspm_cli.inference.uncertainty import Uncertainty, measure_uncertainty

# The outer gradient rests on differences, and is good to about 1e-5.
GRADIENT_TOLERANCE = 1e-3
OUTER_HESSIAN_STEP = 1e-2
# Steps of the differences for H and for its derivative, in standard deviations of u.
SECOND_STEP, THIRD_STEP = 1e-3, 1e-2
# u* is found to this many standard deviations.
INNER_TOLERANCE = 1e-9
MAX_INNER_STEPS = 100
# A Hessian is kept for the next inner step if that step shrinks this fast.
GOOD_SHRINKAGE = 0.2


@dataclass(frozen=True)
class Conditional:
    """The distribution of u at one p. `x` holds p and u*."""

    x: np.ndarray
    value: float  # of f
    gradient: np.ndarray  # of f
    root: np.ndarray  # times its transpose, the inverse of H
    response: np.ndarray  # [u, x]: how u* moves with p

    @property
    def half_log_determinant(self) -> float:
        return -float(np.linalg.slogdet(self.root)[1])


class Marginal:
    """An objective of the whole vector x, which ignores the entries that are random."""

    def __init__(self, joint: Objective, random: np.ndarray) -> None:
        self.joint, self.random = joint, random
        self._best: tuple[float, Conditional] | None = None

    def value_and_gradient(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        found = self.conditional(x)
        if found is None:
            return np.nan, np.full(len(x), np.nan)
        value = found.value + found.half_log_determinant
        if self._best is None or value < self._best[0]:
            self._best = value, found
        # d ln det H = trace(H^-1 dH), a sum of second differences along the columns of the root.
        above, below = self._beside(found.x, THIRD_STEP * found.root)
        bending = np.sum(above + below - 2 * found.gradient, axis=0) / THIRD_STEP**2 / 2
        gradient = found.gradient + bending + bending[self.random] @ found.response
        return value, np.where(self.random, 0.0, gradient)

    def jacobians(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, gradients = np.empty((len(points), 1)), np.empty((len(points), 1, len(self.random)))
        for i, point in enumerate(points):
            values[i, 0], gradients[i, 0] = self.value_and_gradient(point)
        return values, gradients

    def conditional(self, x: np.ndarray) -> Conditional | None:
        """None if f has no minimum in u. The search starts from the best fit so far, if it can."""
        with np.errstate(all="ignore"):
            if self._best is not None:
                known = self._best[1]
                near = x.copy()
                near[self.random] = known.x[self.random]
                moved = near.copy()
                moved[self.random] += known.response @ (near - known.x)
                start = min(
                    moved,
                    near,
                    key=lambda each: np.nan_to_num(
                        self.joint.value_and_gradient(each)[0], nan=np.inf
                    ),
                )
                return self._descend(start, known.root)
            return self._descend(x.copy(), np.eye(self.random.sum()) / 10)

    def _beside(self, x: np.ndarray, moves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradients of f on either side of x, along each column of moves[u, move]."""
        points = np.tile(x, (2, moves.shape[1], 1))
        points[:, :, self.random] += np.array([moves.T, -moves.T])
        above, below = self.joint.jacobians(points.reshape(-1, len(x)))[1].reshape(points.shape)
        return above, below

    def _curvature(
        self, x: np.ndarray, basis: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, bool] | None:
        """A root for the absolute value of H, the response of u*, and whether H is positive."""
        above, below = self._beside(x, SECOND_STEP * basis)
        rows = (above - below) / (2 * SECOND_STEP)
        hessian = rows[:, self.random] @ basis
        if not np.isfinite(rows).all():
            return None
        curvatures, vectors = np.linalg.eigh((hessian + hessian.T) / 2)
        whitening = vectors / np.sqrt(np.maximum(np.abs(curvatures), 1e-6))
        root = basis @ whitening
        return root, -root @ whitening.T @ rows, bool(curvatures.min() > 1e-6)

    def _descend(self, x: np.ndarray, root: np.ndarray) -> Conditional | None:
        value, gradient = self.joint.value_and_gradient(x)
        previous = np.inf if self._best else 0.0
        for _ in range(MAX_INNER_STEPS):
            size = float(np.linalg.norm(root.T @ gradient[self.random]))
            if not np.isfinite(value + size):
                return None
            stalled = size >= previous and size < np.sqrt(INNER_TOLERANCE) / 10
            if size < INNER_TOLERANCE or stalled or size > GOOD_SHRINKAGE * previous:
                if (measured := self._curvature(x, root)) is None:
                    return None
                root, response, positive = measured
                if size < INNER_TOLERANCE or stalled:
                    return Conditional(x, value, gradient, root, response) if positive else None
            step, previous = -root @ (root.T @ gradient[self.random]), size
            for length in 0.3 ** np.arange(12):
                trial = x.copy()
                trial[self.random] += length * step
                trial_value, trial_gradient = self.joint.value_and_gradient(trial)
                if trial_value <= value + 1e-12 * (1 + abs(value)):
                    x, value, gradient = trial, trial_value, trial_gradient
                    break
        return None


@dataclass(frozen=True)
class Mode:
    """`laplace_term` is the part of the objective that integrating adds."""

    optimum: Optimum
    uncertainty: Uncertainty
    laplace_term: float | None = None


def marginal_problem(problem: Problem, start: np.ndarray, random: np.ndarray) -> Problem:
    if not random.any():
        return problem
    outer = problem.holding(random, start)
    return replace(
        outer,
        objective=Marginal(problem.objective, random),
        gradient_tolerance=GRADIENT_TOLERANCE,
        hessian_step=OUTER_HESSIAN_STEP,
    )


def find_mode(problem: Problem, start: np.ndarray, phases: np.ndarray | None = None) -> Mode:
    """`problem` may be marginal. Random effects then end at their conditional mode, and their
    uncertainty includes that of the other parameters."""
    optimum = minimise(problem, start, phases)
    uncertainty, marginal = measure_uncertainty(problem, optimum), problem.objective
    found = marginal.conditional(optimum.x) if isinstance(marginal, Marginal) else None
    if found is None or not isinstance(marginal, Marginal):
        return Mode(optimum, uncertainty)
    random, response = marginal.random, np.where(marginal.random, 0.0, found.response)
    own = np.zeros((len(random), random.sum()))
    own[random] = found.root
    root, ridges, scales = (
        uncertainty.root.copy(),
        uncertainty.ridges.copy(),
        uncertainty.scales.copy(),
    )
    root[random], scales[random] = response @ root, np.linalg.norm(found.root, axis=1)
    ridges[random] = response @ (uncertainty.scales[:, None] * ridges) / scales[random, None]
    return Mode(
        replace(optimum, x=found.x, free=optimum.free | random, hessian=None),
        replace(uncertainty, root=np.hstack([root, own]), ridges=ridges, scales=scales),
        optimum.value - found.value,
    )
