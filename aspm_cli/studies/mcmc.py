"""Samples the posterior of a fit.

The density is the fit's objective, with random effects as ordinary parameters, times the
Jacobians that keep each prior on the scale where it was declared. What the fit profiles out
stays profiled in every draw.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

import numpy as np

from aspm_cli.autodiff.program import Program
from aspm_cli.autodiff.tape import Tape
from aspm_cli.autodiff.tracer import Array, Tracer, on_tape
from aspm_cli.inference.optimiser import evaluate
from aspm_cli.inference.problem import Problem
from aspm_cli.inference.sampler import Chains, Settings, sample, whitening
from aspm_cli.inference.unconstrained import Unconstrained
from aspm_cli.model.model import Model, build_model
from aspm_cli.store.draws import DRAWS, to_netcdf
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.posterior import summarise_chains
from aspm_cli.studies.record import Record, make_record
from aspm_cli.studies.subject import Subject

MOST_NUMBERS = 200_000_000


@dataclass(frozen=True)
class Target:
    """Both are functions of the sampler's own coordinates."""

    log_density: Program
    search_vector: Program


def _traced(
    model: Model, scale: Unconstrained, to_z: Callable[[Tracer], Array]
) -> tuple[Tape, Array, Array]:
    """The tape, minus the log density, and the search vector."""
    tape = Tape(int(scale.moving.sum()))
    x, log_jacobian = scale.bounded(to_z(Tracer.inputs(tape)))
    again = build_model(model.loaded, on_tape(tape, x))
    # The objective already has the Jacobian of the random effects.
    to_natural = np.sum(model.space.log_slopes(x)[scale.moving & ~model.space.random])
    return tape, again.total - to_natural - log_jacobian, x


def target_of(model: Model, x: np.ndarray) -> Target:
    """Coordinates in which the posterior is about a standard normal. `x` is the fit's estimate."""
    space = model.space
    problem = Problem(model.objective, space.lower, space.upper, space.peaks)
    bounded = problem.holding(evaluate(problem, x).held, x)
    scale = Unconstrained(bounded.lower, bounded.upper, problem.reach(x))
    if not scale.moving.any():
        raise model.loaded.scenario.refuse(
            "no parameter is estimated, so there is nothing to sample."
        )
    tape, energy, _ = _traced(model, scale, lambda z: z)
    centre, root = whitening(Program(tape, energy), scale.unbounded(x), space.random[scale.moving])
    tape, energy, traced_x = _traced(model, scale, lambda w: scale.whitened(w, centre, root))
    return Target(Program(tape, -energy), Program(tape, traced_x))


def draw_chains(
    model: Model, x: np.ndarray, settings: Settings, seed: int, executor: Executor
) -> Chains:
    """With points on the search scale."""
    if (
        settings.chains
        * (settings.draws + settings.warmup)
        * (len(x) + len(model.loaded.data.years))
        > MOST_NUMBERS
    ):
        raise model.loaded.scenario.refuse(
            "this many draws would not fit in memory. Ask for fewer."
        )
    target = target_of(model, x)
    chains = sample(target.log_density, settings, seed, executor.cores, executor.progress)
    drawn = np.isfinite(chains.points[..., 0])
    points = np.full((*drawn.shape, len(x)), np.nan)
    points[drawn] = np.clip(
        target.search_vector.values(chains.points[drawn]), model.space.lower, model.space.upper
    )
    return replace(chains, points=points)


def run_mcmc(subject: Subject, settings: Settings, seed: int, executor: Executor) -> Record:
    model = subject.model
    chains = draw_chains(model, subject.x, settings, seed, executor)
    posterior = summarise_chains(model, chains, settings, executor.cores)
    summary = {
        **posterior.summary,
        "settings": asdict(settings),
        "seed": seed,
        "gradients": chains.gradients,
        "last_year": subject.summary["last_year"],
        "units": subject.summary["units"],
        "warnings": posterior.summary["warnings"] + subject.loaded.warnings,
    }
    attributes = {"scenario": subject.loaded.name, "status": summary["status"]}
    attributes |= (
        {"simulated": simulated} if (simulated := subject.loaded.scenario.simulated) else {}
    )
    draws = to_netcdf(posterior.draws, model.loaded.data.years, chains.statistics, attributes)
    return make_record("mcmc", subject.loaded, summary, posterior.tables, {DRAWS: draws}, seed)
