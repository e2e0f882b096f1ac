from enum import StrEnum
from typing import Annotated

from typer import Option

from aspm_cli.cli.options import Force, Json, Out, Quiet, RunArgument, Strict
from aspm_cli.cli.output import Output


class Format(StrEnum):
    PNG = "png"
    SVG = "svg"
    PDF = "pdf"


def report(
    run: RunArgument = None,
    formats: Annotated[
        list[Format] | None, Option("--format", help="Save figures like this too, besides PNG.")
    ] = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Write report.html for a run with its analyses, a grid or a comparison."""
    from aspm_cli.report.pages import report_files
    from aspm_cli.store.directory import Destination
    from aspm_cli.store.run import Stored
    from aspm_cli.studies.record import make_record
    from aspm_cli.studies.subject import Subject

    output, wanted = Output(as_json, quiet, strict), [each.value for each in formats or ()]
    if run is not None and run.is_file():
        subject = Subject.open(run)
        destination = Destination(
            run.stem, out, force, finish=lambda folder: report_files(folder, wanted)
        )
        destination.write(subject.record.files)
        summary = subject.summary
    else:
        stored = Stored.find(run)
        destination = Destination.beside(stored.path, "report", out, force)
        about = {
            key: stored.summary.get(key) for key in ("scenario", "simulated", "status", "warnings")
        }
        record = make_record("report", None, about, {})
        destination.write(record.files | report_files(stored.path, wanted))
        summary = record.summary
    assert destination.path is not None
    output.finish(summary, None, [destination.path])
