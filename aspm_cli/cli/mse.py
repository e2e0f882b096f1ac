from pathlib import Path
from typing import Annotated

from typer import Argument

from aspm_cli.cli.options import (
    Changes,
    Force,
    Jobs,
    Json,
    Out,
    Quiet,
    Report,
    Scheduler,
    Seed,
    Strict,
)
from aspm_cli.cli.output import Output, parse_changes


def mse(
    file: Annotated[
        Path, Argument(metavar="FILE", help="Operating models and procedures, in YAML.")
    ],
    changes: Changes = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    force: Force = False,
    report: Report = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Test management procedures on a set of fits."""
    from aspm_cli.report.charts.procedures import trade_off
    from aspm_cli.report.drawing import saved, styled
    from aspm_cli.report.terminal_advice import show_procedures
    from aspm_cli.store.directory import Destination
    from aspm_cli.studies.execution import Executor
    from aspm_cli.studies.mse import run_mse

    output = Output(as_json, quiet, strict, report)
    destination = output.reporting(Destination(file.stem, out, force))
    with output.progress("Simulating") as progress:
        record = run_mse(file, parse_changes(changes), seed, Executor(jobs, scheduler, progress))
    with styled():
        figure = trade_off(record.table("performance.csv"), record.summary).figure
        picture = saved(figure, simulated=bool(record.summary["simulated"]))
    written = destination.write({**record.files, "trade_off.png": picture})
    output.finish(record.summary, lambda console: show_procedures(console, record), [written])
