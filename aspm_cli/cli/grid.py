import itertools
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from aspm_cli.cli.options import Changes, Force, Jobs, Json, Out, Quiet, Report, Scheduler, Strict
from aspm_cli.cli.output import Output, parse_changes

ROWS_SHOWN = 40


def grid(
    file: Annotated[
        Path, Argument(metavar="GRID|SCENARIO", help="A grid file, or a scenario with --vary.")
    ],
    vary: Annotated[
        list[str] | None, Option(metavar="PATH=A,B,C", help="Values of a key. Can be repeated.")
    ] = None,
    one_at_a_time: Annotated[
        bool, Option("--one-at-a-time", help="Vary each key alone, not in every combination.")
    ] = False,
    changes: Changes = None,
    out: Out = None,
    force: Force = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    report: Report = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Fit a grid of sensitivities. If it is interrupted, the same command resumes it."""
    from aspm_cli.report.terminal_fits import show_grid
    from aspm_cli.scenario.grid_file import read_grid
    from aspm_cli.store.directory import Destination
    from aspm_cli.store.formats import read_rows
    from aspm_cli.studies.execution import Executor
    from aspm_cli.studies.grid import TABLE, run_grid

    output = Output(as_json, quiet, strict, report)
    cells = read_grid(file, vary or (), parse_changes(changes), one_at_a_time)
    destination = Destination(file.stem if "grid" in file.stem else f"{file.stem}-grid", out, force)
    with output.progress("Fitting") as progress:
        summary = run_grid(
            cells, output.reporting(destination), Executor(jobs, scheduler, progress)
        )
    assert destination.path is not None
    with (destination.path / TABLE).open(encoding="utf-8", newline="") as table:
        rows = list(itertools.islice(read_rows(table), ROWS_SHOWN))
    output.finish(summary, lambda console: show_grid(console, summary, rows), [destination.path])
