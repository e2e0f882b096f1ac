"""Searches again from scattered starts, and groups the optima that are found."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.inference.optimiser import evaluate
from aspm_cli.inference.problem import Problem
from aspm_cli.scenario.values import Series
from aspm_cli.store.formats import Row, rows_of
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.outcome import Attempt, Outcome, attempt
from aspm_cli.studies.record import Record
from aspm_cli.studies.subject import Subject

# Searches whose objectives are this close found the same optimum.
SAME_OPTIMUM = 2e-3
DEFAULT_AMOUNT = 0.5


@dataclass(frozen=True)
class Jitter:
    optima: list[Row]  # lowest first
    unconverged: int
    improvement: float  # how far the lowest lies below the fit
    tables: dict[str, list[Row]]


def scatter(subject: Subject, count: int, amount: float, seed: int) -> list[Attempt]:
    """Normal moves on the search scale, reflected at the bounds. Their standard deviation is
    `amount` times a large move: a quarter of the range, and at most 1 or a tenth of the value.

    Small moves seldom leave the fit's own basin. So in every second start, each parameter that has
    two bounds and is not one of a yearly series may lie anywhere between them.
    """
    space, x = subject.model.space, subject.x
    problem = Problem(subject.model.objective, space.lower, space.upper, space.peaks)
    moving = ~evaluate(problem, x).held & ~space.random
    random, nodes = np.random.default_rng(seed), subject.loaded.nodes
    moved = x + moving * amount * problem.reach(x) * random.standard_normal((count, len(x)))
    yearly = [isinstance(nodes.get(name.rpartition(".")[0]), Series) for name in space.names]
    wide = moving & np.isfinite(space.upper - space.lower) & np.logical_not(yearly)
    moved[1::2, wide] = random.uniform(
        space.lower[wide], space.upper[wide], (count // 2, wide.sum())
    )
    moved = np.where(
        moved < space.lower,
        2 * space.lower - moved,
        np.where(moved > space.upper, 2 * space.upper - moved, moved),
    )
    starts = np.clip(moved, space.lower, space.upper)
    return [
        Attempt(dict(zip(space.names, space.estimates(each).tolist(), strict=True)))
        for each in starts
    ]


def jittered(subject: Subject, count: int, amount: float, seed: int, executor: Executor) -> Jitter:
    """Start 0 is the fit itself."""
    outcomes = [
        subject.outcome,
        *executor.map(attempt, subject.loaded, scatter(subject, count, amount, seed)),
    ]
    groups: list[list[int]] = []
    for start in sorted(
        (i for i, each in enumerate(outcomes) if each.converged),
        key=lambda i: outcomes[i].objective,
    ):
        if (
            not groups
            or outcomes[start].objective > outcomes[groups[-1][0]].objective + SAME_OPTIMUM
        ):
            groups.append([])
        groups[-1].append(start)
    optimum_of = {start: number for number, group in enumerate(groups, 1) for start in group}

    def described(outcome: Outcome) -> Row:
        return {
            **outcome.row(),
            "change": outcome.objective - outcomes[0].objective,
            "n_at_bound": len(outcome.at_bound),
            "at_bound": " ".join(outcome.at_bound),
        }

    optima = [
        {
            "optimum": number,
            "starts": sum(start > 0 for start in group),
            "is_fit": 0 in group,
            **described(outcomes[group[0]]),
        }
        for number, group in enumerate(groups, 1)
    ]
    tables = {
        "jitter.csv": [
            {"start": i, "optimum": optimum_of.get(i), **described(each)}
            for i, each in enumerate(outcomes)
        ]
    }
    if groups:
        best = outcomes[groups[0][0]].estimates
        tables |= {
            "optima.csv": optima,
            "lowest_parameters.csv": rows_of(
                name=np.array(list(best), object), estimate=np.array(list(best.values()))
            ),
        }
    improvement = -optima[0]["change"] if optima and not optima[0]["is_fit"] else 0.0
    return Jitter(optima, sum(not each.converged for each in outcomes[1:]), improvement, tables)


def jitter(subject: Subject, count: int, amount: float, seed: int, executor: Executor) -> Record:
    found, warnings = jittered(subject, count, amount, seed, executor), []
    if found.improvement > 0:
        bounded = f", with {found.optima[0]['n_at_bound']} parameters on a bound" * bool(
            found.optima[0]["n_at_bound"]
        )
        warnings.append(
            f"An optimum lies {found.improvement:.3g} below the fit{bounded}. Check that it makes "
            "sense; to take it, fit with --start lowest_parameters.csv."
        )
    if len(found.optima) > 1:
        warnings.append(
            f"The objective has at least {len(found.optima)} optima, so the result depends on the "
            "start."
        )
    if found.unconverged:
        warnings.append(f"{found.unconverged} of {count} searches did not converge.")
    summary = {
        "starts": count,
        "amount": amount,
        "seed": seed,
        "n_optima": len(found.optima),
        "optima": found.optima,
        "warnings": warnings,
    }
    return subject.analysis("jitter", summary, found.tables, found.unconverged < count, seed=seed)
