from typing import Annotated

from typer import Option

from aspm_cli.cli.analysis import analyse
from aspm_cli.cli.options import (
    Changes,
    Force,
    Jobs,
    Json,
    Out,
    Quiet,
    Report,
    RunArgument,
    Scheduler,
    Strict,
)
from aspm_cli.cli.output import Output, parse_changes


def retro(
    run: RunArgument = None,
    peels: Annotated[int, Option(min=1, metavar="N", help="Years to peel off, one at a time.")] = 5,
    changes: Changes = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    force: Force = False,
    report: Report = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Refit without the last years, and give Mohn's rho."""
    from aspm_cli.report.terminal_studies import show_retro
    from aspm_cli.studies.execution import Executor
    from aspm_cli.studies.retro import retro as run_retro

    analyse(
        "retro",
        run,
        parse_changes(changes),
        lambda subject, progress: run_retro(subject, peels, Executor(jobs, scheduler, progress)),
        show_retro,
        Output(as_json, quiet, strict, report),
        out,
        force,
    )
