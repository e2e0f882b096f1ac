"""Minimises within bounds: rounds of L-BFGS-B on rescaled parameters, then Newton steps."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize

from aspm_cli.inference.problem import Problem

MAX_ROUNDS = 40
ITERATIONS_PER_ROUND = 400
# L-BFGS-B hands over once no rescaled gradient is larger.
HANDOVER_GRADIENT = 1e-3
# A search that has twice gone on to Newton steps and gained less than this since is stuck.
LEAST_GAIN = 1e-3
MAX_NEWTON_ROUNDS = 6
OUT_OF_ITERATIONS = 1  # scipy's status
MAX_HESSIANS = 12
STEPS_PER_HESSIAN = 6
# Newton steps go on until the gradient is this share of the tolerance, if they can.
POLISH = 1e-3
# A step cannot be told to have raised the objective by less than this share of it.
ROUNDING = 1e-12
# Eigenvalues of the rescaled Hessian below this give no usable Newton step.
LEAST_CURVATURE = 1e-9
# The Hessian is reused at the end if no parameter has since moved by this share of its scale.
STILL = 1e-6


@dataclass(frozen=True)
class Point:
    x: np.ndarray
    value: float
    gradient: np.ndarray

    @classmethod
    def at(cls, problem: Problem, x: np.ndarray) -> "Point":
        return cls(x, *problem.objective.value_and_gradient(x))

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.value) and np.isfinite(self.gradient).all())


@dataclass(frozen=True)
class Optimum:
    """`held` marks the peaks that are held. `hessian` covers the `free` parameters, which are
    those on no bound."""

    x: np.ndarray
    value: float
    gradient: np.ndarray  # projected
    held: np.ndarray
    free: np.ndarray
    hessian: np.ndarray | None = None

    @property
    def max_gradient(self) -> float:
        return float(np.abs(self.gradient).max(initial=0.0))


def evaluate(problem: Problem, x: np.ndarray) -> Optimum:
    """The facts about one point, with no search."""
    point = Point.at(problem, x)
    held = problem.held_peaks(x, point.gradient)
    bounded = problem.holding(held, x)
    return Optimum(x, point.value, bounded.projected(x, point.gradient), held, ~bounded.on_bound(x))


def minimise(problem: Problem, start: np.ndarray, phases: np.ndarray | None = None) -> Optimum:
    """The objective must be finite at `start`. A parameter is held until its phase."""
    point = Point.at(problem, start)
    for phase in np.unique(phases)[:-1] if phases is not None else ():
        held = (phases > phase) | problem.held_peaks(point.x, point.gradient)
        point, _ = _quasi_newton(problem.holding(held, point.x), point)

    known, polished = None, []
    for _ in range(MAX_ROUNDS):
        before = point
        bounded = problem.holding(problem.held_peaks(point.x, point.gradient), point.x)
        (point, finished), known = _quasi_newton(bounded, point), None
        if finished or point.value > before.value - LEAST_GAIN:
            point, known = _newton(bounded, point)
            polished.append(point.value)
            settled = evaluate(problem, point.x).max_gradient <= problem.gradient_tolerance
            stuck = len(polished) > 2 and polished[-1] > polished[-3] - LEAST_GAIN
            if settled or stuck or len(polished) == MAX_NEWTON_ROUNDS:
                break

    found = evaluate(problem, point.x)
    if known is None or not known.serves(point.x, found.free):
        known = _Curvature.at(problem, point, found.free, known.scales if known else None)
    chosen = found.free[known.among]
    hessian = known.hessian[np.ix_(chosen, chosen)]
    return Optimum(found.x, found.value, found.gradient, found.held, found.free, hessian)


def _quasi_newton(problem: Problem, start: Point) -> tuple[Point, bool]:
    """One round. Also returns whether it ended for any reason but its limit on iterations."""
    (free,) = (problem.lower < problem.upper).nonzero()
    if not free.size:
        return start, True
    origin, lower, upper = start.x[free], problem.lower[free], problem.upper[free]
    scale = problem.scales(start.x, problem.curvatures(start.x, start.gradient))[free]
    z_lower, z_upper = (lower - origin) / scale, (upper - origin) / scale
    best_z, best_value = np.zeros(len(free)), start.value
    x = start.x.copy()

    def rescaled(z: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal best_z, best_value
        x[free] = np.minimum(np.maximum(origin + scale * z, lower), upper)
        value, gradient = problem.objective.value_and_gradient(x)
        gradient = gradient[free] * scale
        if not np.isfinite(value + gradient.sum()):
            # A finite wall, from which the line search can back away.
            return best_value + 1e3 * (1 + abs(best_value)), np.zeros(len(z))
        if value < best_value:
            best_z, best_value = z.copy(), value
        return value, gradient

    options = {
        "maxiter": ITERATIONS_PER_ROUND,
        "maxfun": 2 * ITERATIONS_PER_ROUND,
        "maxcor": 20,
        "maxls": 40,
        "ftol": 1e-13,
        "gtol": HANDOVER_GRADIENT,
    }
    with np.errstate(all="ignore"):
        result = minimize(
            rescaled,
            best_z,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(z_lower, z_upper),
            options=options,
        )
    inside = np.clip(origin + scale * best_z, lower, upper)
    x[free] = np.where(best_z <= z_lower, lower, np.where(best_z >= z_upper, upper, inside))
    return Point.at(problem, x), result.status != OUT_OF_ITERATIONS


@dataclass(frozen=True)
class _Curvature:
    x: np.ndarray
    among: np.ndarray
    scales: np.ndarray
    hessian: np.ndarray

    @classmethod
    def at(
        cls, problem: Problem, point: Point, among: np.ndarray, scales: np.ndarray | None = None
    ) -> "_Curvature":
        if scales is None:
            scales = problem.scales(point.x, problem.curvatures(point.x, point.gradient))
        hessian = problem.hessian(point.x, scales, among)
        diagonal = scales**-2.0
        diagonal[among] = hessian.diagonal()
        return cls(point.x, among, problem.scales(point.x, diagonal), hessian)

    def serves(self, x: np.ndarray, free: np.ndarray) -> bool:
        return bool((np.abs(x - self.x) <= STILL * self.scales).all() and self.among[free].all())

    def step(self, problem: Problem, point: Point) -> np.ndarray:
        """Newton's step, downhill even where the curvature is negative.

        A parameter that the step would carry through a bound is put on it, and the rest re-solved.
        """
        scale = self.scales[self.among]
        hessian = np.nan_to_num(self.hessian) * scale * scale[:, None]
        gradient = point.gradient[self.among] * scale
        least, most = (
            (bound - point.x)[self.among] / scale for bound in (problem.lower, problem.upper)
        )
        moving = (problem.projected(point.x, point.gradient) != 0)[self.among] | (
            (least < 0) & (most > 0)
        )
        z = np.zeros(len(scale))
        while moving.any():
            curvatures, directions = np.linalg.eigh(hessian[np.ix_(moving, moving)])
            slope = directions.T @ (gradient + hessian[:, ~moving] @ z[~moving])[moving]
            z[moving] = -directions @ (
                slope
                / np.maximum(np.abs(curvatures), np.maximum(LEAST_CURVATURE, np.abs(slope) / 10))
            )
            room = np.where(z < least, least, np.where(z > most, most, z))
            crossing = room != z
            if not crossing.any():
                break
            share = np.where(crossing, room / np.where(crossing, z, 1), np.inf)
            first = share <= share.min()
            z[first], moving = room[first], moving & ~first
        step = np.zeros(len(point.x))
        # Overshooting a bound a little makes sure that the clipped step lands exactly on it.
        step[self.among] = z * scale * np.where(moving, 1, 1 + 1e-9)
        return step


def _newton(problem: Problem, point: Point) -> tuple[Point, _Curvature | None]:
    def size(at: Point) -> float:
        return float(np.abs(problem.projected(at.x, at.gradient)).max(initial=0.0))

    known = None
    for _ in range(MAX_HESSIANS):
        if size(point) <= POLISH * problem.gradient_tolerance:
            break
        among = ~problem.on_bound(point.x) | (problem.projected(point.x, point.gradient) != 0)
        known = _Curvature.at(problem, point, among, known.scales if known else None)
        start = point
        for _ in range(STEPS_PER_HESSIAN):
            step, before = known.step(problem, point), point
            for length in 0.25 ** np.arange(10):
                trial = Point.at(
                    problem, np.clip(point.x + length * step, problem.lower, problem.upper)
                )
                noise = ROUNDING * (1 + abs(point.value))
                level = trial.value < point.value + noise and size(trial) < size(point)
                if trial.is_finite and (trial.value < point.value - noise or level):
                    point = trial
                    break
            if point is before or size(point) <= POLISH * problem.gradient_tolerance:
                break
        if point is start:
            break
    return point, known
