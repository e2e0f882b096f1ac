"""The building blocks of terminal output. Users' text is never read as markup."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from aspm_cli.report.words import printable

# Output that goes to a file or a pipe is not wrapped to fit a screen.
PIPED_WIDTH = 160
STYLES = {"converged": "green", "pass": "green", "warn": "yellow", "evaluated": "yellow"}
STYLES |= dict.fromkeys(("not_converged", "failed", "fail", "incomplete"), "red")


def console() -> Console:
    made = Console(highlight=False, markup=False, emoji=False)
    return (
        made
        if made.is_terminal
        else Console(highlight=False, markup=False, emoji=False, width=PIPED_WIDTH)
    )


def text(content: Any, style: str = "") -> Text:
    return Text(printable(str(content)), style)


def status(word: str) -> Text:
    return text(word.replace("_", " "), f"bold {STYLES.get(word, '')}")


def table(
    headers: Sequence[str], rows: Iterable[Sequence[Any] | None], left: Sequence[int] = (0,)
) -> Table:
    """Columns other than those in `left` are aligned right. A row of None is a rule."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for i, header in enumerate(headers):
        made.add_column(text(header), justify="left" if i in left else "right", overflow="fold")
    for row in rows:
        if row is None:
            made.add_section()
        else:
            made.add_row(*(cell if isinstance(cell, Text) else text(cell) for cell in row))
    return made


def heading(out: Console, title: str, summary: dict[str, Any], detail: str = "") -> None:
    line = text(title, "bold")
    if summary.get("status"):
        line = Text.assemble(line, "  ", status(summary["status"]))
    out.print(Text.assemble(line, text(f"  {detail}" if detail else "")))
    if summary.get("simulated"):
        out.print(text(f"SIMULATED DATA: {summary['simulated']}", "bold magenta"))


def show(out: Console, shown: Table) -> None:
    out.print()
    out.print(shown)
