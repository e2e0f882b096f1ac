"""Commands on two cores beside one, and a grid beside one ten times its size."""

import os
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from against_jags import SETTINGS
from measuring import CONFIGS, PeakMemory, aspm, least_of, run, seconds_per_call
from table import Invalid, Row, Unavailable

from aspm_cli.inference.sampler import Settings
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.mcmc import run_mcmc
from aspm_cli.studies.subject import Subject

# A cost counts as level if ten times the cells raise it by no more than this factor.
LEVEL = 1.2


@dataclass(frozen=True)
class Outcome:
    seconds: float
    cpu_seconds: float
    megabytes: float  # of the parent process
    table: bytes


def _outcome(command: list[str | Path], table: str, jobs: int) -> Outcome:
    memory = PeakMemory()
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "out"
        # A short chain or a far corner of a grid may not converge, which is status 3.
        finished = run([*command, "--jobs", str(jobs), "--out", out], watch=memory, allowed=3)
        written = (out / table).read_bytes()
    return Outcome(finished.seconds, finished.cpu_seconds, memory.megabytes, written)


def _on_one_and_two(command: list[str | Path], table: str, rounds: int) -> list[Outcome]:
    """The quickest run on each number of cores."""
    if (os.cpu_count() or 1) < 2:
        raise Unavailable("this machine has one core.")
    runs = [[_outcome(command, table, jobs) for jobs in (1, 2)] for _ in range(rounds)]
    if len({each.table for pair in runs for each in pair}) > 1:
        raise Invalid(f"{table} is not the same in every run on one core and on two.")
    return [min(column, key=lambda each: each.seconds) for column in zip(*runs, strict=True)]


def _times(one: Outcome, two: Outcome) -> str:
    return (
        f"the whole process takes {two.seconds:.1f} s and {two.cpu_seconds:.1f} CPU seconds, "
        f"against {one.seconds:.1f} s and {one.cpu_seconds:.1f} on one core. The results are equal."
    )


def mcmc(quick: bool) -> Iterator[Row]:
    settings, rounds = replace(SETTINGS, draws=500) if quick else SETTINGS, 1 if quick else 3
    with tempfile.TemporaryDirectory() as folder:
        fit = Path(folder) / "fit"
        run(aspm("fit", CONFIGS / "ling" / "east_m023.yaml", "--out", fit))
        command = aspm("mcmc", fit, "--seed", "1", "--draws", str(settings.draws))
        one, two = _on_one_and_two(command, "posterior.csv", rounds)
        subject = Subject.open(fit)

        def clock(settings: Settings, jobs: int) -> Callable[[], float]:
            return lambda: seconds_per_call(
                lambda: run_mcmc(subject, settings, 1, Executor(jobs)), 1
            )

        clock(replace(settings, draws=10, warmup=20), 1)()  # loads the libraries
        inside = least_of(rounds, clock(settings, 2), clock(settings, 1))
    draws, work = settings.chains * settings.draws, "Ling MCMC on two cores"
    for part, times, note in (
        ("in process", inside, "sampling, diagnostics and tables, with libraries loaded."),
        ("whole process", (two.seconds, one.seconds), _times(one, two)),
    ):
        speeds = draws / times[0], draws / times[1]
        yield Row(f"{work}, {part}", *speeds, "draws/s", "one core", at_least=1.7, note=note)


def _grid_command(cells: int) -> list[str | Path]:
    """Every size covers the same ranges, so that its cells are as hard to fit."""
    axes = {
        "natural_mortality": np.linspace(0.15, 0.25, 5),
        "growth.cv": np.linspace(0.05, 0.08, 4),
        "initial.depletion": np.linspace(0.2, 0.5, cells // 20),
    }
    options = [
        f"--vary=stocks.carpenter.{path}={','.join(f'{x:.6g}' for x in values)}"
        for path, values in axes.items()
    ]
    return aspm("grid", CONFIGS / "carpenter" / "sc1a.yaml", *options)


def grid(quick: bool) -> Iterator[Row]:
    cells = 100 if quick else 1000
    one, two = _on_one_and_two(_grid_command(cells), "grid.csv", 1 if quick else 2)
    work = f"`aspm grid` of {cells:,} carpenter cells on two cores"
    speeds = cells / two.seconds, cells / one.seconds
    yield Row(work, *speeds, "cells/s", "one core", at_least=1.6, note=_times(one, two))
    large = _outcome(_grid_command(10 * cells), "grid.csv", jobs=2)
    work, against = f"Grid of {10 * cells:,} cells", f"{cells:,} cells"
    per_cell = large.seconds / (10 * cells), two.seconds / cells
    yield Row(f"{work}, time per cell", *per_cell, "s", against, LEVEL)
    yield Row(f"{work}, the parent's memory", large.megabytes, two.megabytes, "MB", against, LEVEL)
