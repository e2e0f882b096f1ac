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


def diagnose(
    run: RunArgument = None,
    starts: Annotated[
        int, Option(min=0, max=10_000, metavar="N", help="Starts of the jitter; 0 skips it.")
    ] = 10,
    peels: Annotated[
        int,
        Option(min=0, metavar="N", help="Years of the retrospective and hindcast; 0 skips them."),
    ] = 5,
    replicates: Annotated[
        int, Option(min=0, max=10_000, metavar="N", help="Data sets of the self-test; 0 skips it.")
    ] = 20,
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
    """Run every diagnostic, and grade each pass, warn or fail."""
    from aspm_cli.report.terminal_studies import show_diagnosis
    from aspm_cli.studies.diagnose import Effort
    from aspm_cli.studies.diagnose import diagnose as run_diagnosis
    from aspm_cli.studies.execution import Executor

    effort = Effort(starts, peels, replicates)
    analyse(
        "diagnose",
        run,
        parse_changes(changes),
        lambda subject, progress: run_diagnosis(
            subject, effort, subject.seed(seed), Executor(jobs, scheduler, progress)
        ),
        show_diagnosis,
        Output(as_json, quiet, strict, report),
        out,
        force,
    )
