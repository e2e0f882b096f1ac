from pathlib import Path
from typing import Annotated

from typer import Argument

from aspm_cli.cli.options import Force, Json, Out, Quiet, Report, Strict
from aspm_cli.cli.output import Output


def compare(
    runs: Annotated[
        list[Path], Argument(metavar="RUN...", help="Run directories, or scenarios to fit first.")
    ],
    out: Out = None,
    force: Force = False,
    report: Report = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Set runs side by side, with their posteriors and decision tables."""
    from aspm_cli.report.terminal_studies import show_comparison
    from aspm_cli.store.directory import Destination, refuse_out_around
    from aspm_cli.studies.compare import compare as compare_runs
    from aspm_cli.studies.subject import Subject

    output, destination = Output(as_json, quiet, strict, report), Destination("compare", out, force)
    for run in runs:
        refuse_out_around(run, out)
    record, compared = compare_runs([Subject.open(each) for each in runs])
    written = output.reporting(destination).write(record.files)
    output.finish(
        record.summary, lambda console: show_comparison(console, record, compared), [written]
    )
