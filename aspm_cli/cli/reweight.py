from enum import StrEnum
from typing import Annotated

from typer import Option

from aspm_cli.cli.analysis import analyse
from aspm_cli.cli.options import (
    Changes,
    Force,
    Json,
    Out,
    Quiet,
    Report,
    RunArgument,
    Strict,
)
from aspm_cli.cli.output import Output, parse_changes


class Method(StrEnum):
    FRANCIS = "francis"
    MCALLISTER_IANELLI = "mcallister-ianelli"


def reweight(
    run: RunArgument = None,
    method: Annotated[
        Method, Option(help="Francis's TA1.8, or McAllister and Ianelli's.")
    ] = Method.FRANCIS,
    only: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Tune only this observation. Can be repeated."),
    ] = None,
    iterations: Annotated[int, Option(min=1, max=100, metavar="N", help="The most refits.")] = 15,
    changes: Changes = None,
    out: Out = None,
    force: Force = False,
    report: Report = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Tune the sample sizes of compositions, and write the tuned scenario."""
    from aspm_cli.report.terminal_studies import show_weights
    from aspm_cli.studies.weighting import reweight as run_reweight

    analyse(
        "reweight",
        run,
        parse_changes(changes),
        lambda subject, progress: run_reweight(
            subject, method.value, only or (), iterations, progress
        ),
        show_weights,
        Output(as_json, quiet, strict, report),
        out,
        force,
    )
