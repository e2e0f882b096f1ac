"""Draws from a density with nutpie's No-U-Turn sampler."""

import ctypes
import timeit
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from aspm_cli.autodiff.program import Program
from aspm_cli.inference.laplace import find_mode, marginal_problem
from aspm_cli.inference.optimiser import Point
from aspm_cli.inference.problem import Objective, Problem

POLL_SECONDS = 0.1
# No direction starts with a larger standard deviation. Warm-up widens it if need be.
WIDEST = 3.0
START_TRIES = 50
# With gradients quicker than this many seconds, threads only queue for Python's lock. The draws
# are the same on any number of threads.
WORTH_THREADS = 15e-6


@dataclass(frozen=True)
class Settings:
    chains: int
    draws: int
    warmup: int
    target_accept: float


@dataclass(frozen=True)
class Chains:
    """A chain that was interrupted ends in NaN."""

    points: np.ndarray  # [chain, draw, parameter]
    statistics: dict[str, np.ndarray]  # [chain, draw]
    gradients: int
    interrupted: bool


def whitening(
    energy: Objective, start: np.ndarray, random: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mode of an unbounded density, and a matrix that turns a standard normal into about it.

    `energy` is minus its log. Where the Hessian fails, each parameter gets a scale of its own.
    """
    joint = Problem(energy, np.full(len(start), -np.inf), np.full(len(start), np.inf))
    problem = marginal_problem(joint, start, random)
    if Point.at(problem, start).is_finite:
        mode = find_mode(problem, start)
        found = mode.uncertainty
        if found.is_minimum:
            level = found.scales[:, None] * found.ridges
            spread = np.hstack([found.root, level / np.linalg.norm(level, axis=0)])
            variances, axes = np.linalg.eigh(spread @ spread.T)
            # The symmetric root keeps each new axis close to one parameter, so that warm-up can
            # correct a parameter whose posterior is wider than its mode suggests.
            widths = np.sqrt(np.clip(variances, 1e-16 * variances.max(), WIDEST**2))
            sd = np.linalg.norm(axes * widths, axis=1)
            u, s, _ = np.linalg.svd(axes * widths / sd[:, None])
            return mode.optimum.x, sd[:, None] * (u * s @ u.T)
    return start, np.diag(
        joint.scales(start, joint.curvatures(start, Point.at(joint, start).gradient))
    )


def sample(
    log_density: Program,
    settings: Settings,
    seed: int,
    cores: int,
    progress: Callable[[int, int], None],
) -> Chains:
    """Chains start from a standard normal. Ctrl-C ends them early, and keeps their draws."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import nutpie
        from nutpie.compiled_pyfunc import from_pyfunc

    n, counts, steps = log_density.n_inputs, [], [0] * settings.chains

    def make_density() -> Callable[[np.ndarray], tuple[float, np.ndarray]]:
        _keep_thread_state()
        evaluate, calls = log_density.gradient_function(), [0]
        counts.append(calls)

        def density(w: np.ndarray) -> tuple[float, np.ndarray]:
            calls[0] += 1
            return evaluate(w)

        return density

    def make_recorder(_: int, __: int, chain: int) -> Callable[[np.ndarray], dict[str, np.ndarray]]:
        def record(w: np.ndarray) -> dict[str, np.ndarray]:
            steps[chain] += 1
            return {"w": np.array(w)}

        return record

    def start(seed: int) -> np.ndarray:
        random, centre = np.random.default_rng(seed), log_density.values(np.zeros(n))[0]
        for attempt in range(START_TRIES):
            w = random.standard_normal(n) * 0.9**attempt
            if log_density.values(w)[0] > centre - 10 - 2 * n:
                break
        return w

    model = from_pyfunc(
        n,
        make_density,
        make_recorder,
        [np.dtype(float)],
        [(n,)],
        ["w"],
        make_initial_point_fn=start,
    )
    running = nutpie.sample(
        model,
        draws=settings.draws,
        tune=settings.warmup,
        chains=settings.chains,
        cores=cores if _seconds_per_gradient(log_density) > WORTH_THREADS else 1,
        seed=seed,
        target_accept=settings.target_accept,
        save_warmup=False,
        progress_bar=False,
        blocking=False,
    )
    total, trace, interrupted = settings.chains * (settings.warmup + settings.draws), None, False
    try:
        while trace is None:
            try:
                trace = running.wait(timeout=POLL_SECONDS)
            except TimeoutError:
                progress(sum(steps), total)
    except KeyboardInterrupt:
        if max(steps) <= settings.warmup:
            running.cancel()
            raise
        trace, interrupted = trace or running.abort(), True
    return _chains(trace, sum(calls for (calls,) in counts), interrupted)


def _keep_thread_state() -> None:
    """nutpie's threads are not Python's, so each call from one makes a thread state and frees it.
    That maps and unmaps memory, which stalls every core. One more hold keeps the state alive."""
    ctypes.pythonapi.PyGILState_Ensure()


def _seconds_per_gradient(log_density: Program) -> float:
    centre = np.zeros(log_density.n_inputs)
    return min(timeit.repeat(lambda: log_density.value_and_gradient(centre), number=1, repeat=20))


def _chains(trace: Any, gradients: int, interrupted: bool) -> Chains:
    points = np.asarray(trace["posterior"]["w"], float)
    names = {
        "diverging": "diverging",
        "energy": "energy",
        "logp": "lp",
        "n_steps": "n_steps",
        "depth": "tree_depth",
        "step_size": "step_size",
    }
    started = np.isfinite(points[:, 0, 0])
    statistics = {
        ours: np.asarray(trace["sample_stats"][theirs])[started] for theirs, ours in names.items()
    }
    statistics["diverging"] = (statistics["diverging"] == 1) & np.isfinite(points[started, :, 0])
    return Chains(points[started], statistics, gradients, interrupted)
