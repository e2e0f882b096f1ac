from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from aspm_cli.cli.options import Changes, Force, Jobs, Json, Out, Quiet, Report, Scheduler, Strict
from aspm_cli.cli.output import Output, parse_changes


def fit(
    scenarios: Annotated[list[Path], Argument(metavar="SCENARIO...", help="Scenario files.")],
    changes: Changes = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="Start from a parameters.csv.")
    ] = None,
    evaluate: Annotated[
        bool, Option("--evaluate", help="Report on the starting values, with no search.")
    ] = False,
    out: Out = None,
    force: Force = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    report: Report = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Fit scenarios, and write a run directory for each."""
    from rich.console import Console

    from aspm_cli.report.terminal import heading
    from aspm_cli.report.terminal_fits import show_fit, show_side_by_side
    from aspm_cli.store.directory import Destination
    from aspm_cli.studies.batch import batch_files, fit_files
    from aspm_cli.studies.execution import Executor
    from aspm_cli.studies.side_by_side import side_by_side

    output = Output(as_json, quiet, strict, report)
    destination = output.reporting(Destination(scenarios[0].stem, out, force))
    with output.progress("Fitting") as progress:
        records = fit_files(
            scenarios,
            parse_changes(changes),
            start,
            not evaluate,
            Executor(jobs, scheduler, progress),
        )
    if len(records) == 1:
        written = [destination.write(records[0].files)]
        return output.finish(
            records[0].summary, lambda console: show_fit(console, records[0]), written
        )

    compared, summaries = side_by_side(records), [each.summary for each in records]
    if out:
        written = [destination.write(batch_files(scenarios, records, compared))]
    else:
        written = [
            output.reporting(Destination(file.stem)).write(each.files)
            for file, each in zip(scenarios, records, strict=True)
        ]

    def draw(console: Console) -> None:
        simulated = next(filter(None, (each["simulated"] for each in summaries)), None)
        heading(console, f"{len(records)} scenarios", {"simulated": simulated})
        show_side_by_side(
            console, compared, list({name for each in summaries for name in each["stocks"]})
        )

    output.finish(summaries, draw, written)
