from typing import Annotated

from typer import BadParameter, Option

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


def _numbers(text: str | None, option: str) -> list[float]:
    try:
        return [float(each) for each in text.split(",")] if text else []
    except ValueError:
        raise BadParameter(
            f"expected numbers with commas between, not '{text}'.", param_hint=option
        ) from None


def profile(
    run: RunArgument = None,
    parameter: Annotated[
        str | None,
        Option(metavar="PATH", help="By default the first stock's B0, or ln R0 if that is free."),
    ] = None,
    values: Annotated[str | None, Option(metavar="A,B,C", help="The values to try.")] = None,
    span: Annotated[
        str | None,
        Option(
            "--range",
            metavar="LOW,HIGH",
            help="Or their range. By default, 3 standard errors each way.",
        ),
    ] = None,
    points: Annotated[
        int | None,
        Option(min=2, max=1000, metavar="N", help="Values across the range; 11 by default."),
    ] = None,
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
    """Profile the objective over one parameter, component by component."""
    from aspm_cli.report.terminal_studies import show_profile
    from aspm_cli.studies.execution import Executor
    from aspm_cli.studies.profile import profile as run_profile

    listed, ends = _numbers(values, "--values"), _numbers(span, "--range")
    if listed and (ends or points):
        raise BadParameter("give either this, or --range and --points.", param_hint="--values")
    if span and len(set(ends)) != 2:
        raise BadParameter("write LOW,HIGH.", param_hint="--range")
    analyse(
        "profile",
        run,
        parse_changes(changes),
        lambda subject, progress: run_profile(
            subject, parameter, listed, ends, points, Executor(jobs, scheduler, progress)
        ),
        show_profile,
        Output(as_json, quiet, strict, report),
        out,
        force,
    )
