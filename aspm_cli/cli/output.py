"""Where a command's words go, and the exit status that its results earn.

Summaries go to standard output. Progress, notices and warnings go to standard error.
"""

import json
import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from aspm_cli.report.words import printable

if TYPE_CHECKING:
    from rich.console import Console

    from aspm_cli.scenario.document import Change
    from aspm_cli.store.directory import Destination

FAULT, BAD_INPUT, NOT_CONVERGED, INTERRUPTED = 1, 2, 3, 130


def complain(label: str, message: str, colour: str) -> None:
    typer.echo(typer.style(f"{label}:", fg=colour, bold=True) + f" {printable(message)}", err=True)


def parse_changes(texts: Sequence[str] | None) -> list["Change"]:
    from aspm_cli.scenario.document import Change

    return [Change.parse(each) for each in texts or ()]


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        typer.echo(printable(record.getMessage()), err=True)


@dataclass(frozen=True)
class Output:
    as_json: bool = False
    quiet: bool = False
    strict: bool = False
    report: bool = False

    def __post_init__(self) -> None:
        log = logging.getLogger("aspm_cli")
        log.handlers, log.propagate = [_Notices()], False
        log.setLevel(logging.WARNING if self.quiet else logging.INFO)

    def reporting(self, destination: "Destination") -> "Destination":
        """The same destination, which now gets a report if one was asked for."""
        if self.report:
            from aspm_cli.report.pages import report_files

            destination.finish = report_files
        return destination

    @contextmanager
    def progress(self, what: str) -> Iterator[Callable[[int, int], None]]:
        """Gives a function of (done, total). The bar is drawn only on a terminal."""
        if self.quiet or not sys.stderr.isatty():
            yield lambda done, total: None
            return
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        # No thread redraws it, since worker processes are forked meanwhile.
        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        with Progress(
            *columns, console=Console(stderr=True), transient=True, auto_refresh=False
        ) as bar:
            task, drawn = bar.add_task(what, total=None), 0.0

            def update(done: int, total: int) -> None:
                nonlocal drawn
                due = bar.get_time() > drawn + 0.1
                bar.update(task, completed=done, total=total, refresh=due)
                drawn = bar.get_time() if due else drawn

            yield update

    def finish(
        self, summary: Any, draw: Callable[["Console"], None] | None, written: Sequence[Path] = ()
    ) -> None:
        """`summary` is one command's, or a list of those of several fits."""
        summaries = summary if isinstance(summary, list) else [summary]
        if self.as_json:
            typer.echo(json.dumps(summary, indent=2, allow_nan=False))
        elif draw and not self.quiet:
            from aspm_cli.report.terminal import console

            out = console()
            draw(out)
            out.print()
        for each in summaries:
            whose = f"{each['scenario']}: " if len(summaries) > 1 else ""
            for warning in each["warnings"]:
                complain("warning", whose + warning, "yellow")
            for note in each.get("notes", ()) if len(summaries) == 1 and not self.quiet else ():
                complain("note", note, "blue")
        for path in () if self.quiet else written:
            typer.echo(f"Wrote {printable(str(path))}", err=True)
            if (page := path / "report.html").is_file():
                typer.echo(f"Open {printable(str(page))}", err=True)
        if summaries[0].get("status") == "incomplete":
            raise typer.Exit(INTERRUPTED)
        if any(
            each.get("status") == "not_converged" or (self.strict and each["warnings"])
            for each in summaries
        ):
            raise typer.Exit(NOT_CONVERGED)
