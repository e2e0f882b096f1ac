"""What the commands that analyse a run have in common."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from aspm_cli.cli.output import Output

if TYPE_CHECKING:
    from rich.console import Console

    from aspm_cli.scenario.document import Change
    from aspm_cli.studies.execution import Progress
    from aspm_cli.studies.record import Record
    from aspm_cli.studies.subject import Subject


def analyse(
    kind: str,
    run: Path | None,
    changes: "list[Change]",
    study: "Callable[[Subject, Progress], Record]",
    show: "Callable[[Console, Record], None]",
    output: Output,
    out: Path | None,
    force: bool,
) -> None:
    from aspm_cli.studies.subject import Subject

    subject = Subject.open(run, changes)
    destination = output.reporting(subject.destination(kind, out, force))
    with output.progress(kind.capitalize()) as progress:
        record = study(subject, progress)
    written = subject.write(kind, record.files, destination)
    output.finish(record.summary, lambda console: show(console, record), [written])
