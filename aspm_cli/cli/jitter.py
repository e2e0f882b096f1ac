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
    Seed,
    Strict,
)
from aspm_cli.cli.output import Output, parse_changes


def jitter(
    run: RunArgument = None,
    starts: Annotated[int, Option(min=1, max=10_000, metavar="N", help="Number of starts.")] = 20,
    amount: Annotated[
        float,
        Option(
            min=0.001,
            max=5,
            metavar="SD",
            help="Size of the scatter. 1 is a factor of e, or a quarter of a narrow range.",
        ),
    ] = 0.5,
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
    """Refit from scattered starts, and group the optima found."""
    from aspm_cli.report.terminal_studies import show_jitter
    from aspm_cli.studies.execution import Executor
    from aspm_cli.studies.jitter import jitter as run_jitter

    analyse(
        "jitter",
        run,
        parse_changes(changes),
        lambda subject, progress: run_jitter(
            subject, starts, amount, subject.seed(seed), Executor(jobs, scheduler, progress)
        ),
        show_jitter,
        Output(as_json, quiet, strict, report),
        out,
        force,
    )
