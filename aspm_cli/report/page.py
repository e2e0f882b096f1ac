"""A report's content, and how it becomes one self-contained web page."""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2

from aspm_cli.report.drawing import Chart, saved
from aspm_cli.store.directory import slug
from aspm_cli.version import __version__

PAGE, FIGURES = "report.html", "figures"


@dataclass(frozen=True)
class Listing:
    """A table. Columns in `words` are aligned left, and one marked `folded` starts closed."""

    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]
    words: Sequence[int] = (0,)
    folded: bool = False


@dataclass(frozen=True)
class Picture:
    caption: str
    alt: str
    png: str
    size: tuple[int, int]


@dataclass(frozen=True)
class Card:
    label: str
    value: str
    detail: str = ""


@dataclass
class Page:
    """Figures are saved as they are added, so that only one is in memory at a time."""

    title: str
    simulated: str | None
    formats: Sequence[str] = ()
    subtitle: str = ""
    verdicts: list[tuple[str, str]] = field(default_factory=list)  # a status, and what it is of
    cards: dict[str, list[Card]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    sections: dict[str, list[Picture | Listing | str]] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)

    def add(self, section: str, items: Iterable[Chart | Listing | str]) -> None:
        for item in items:
            if not isinstance(item, Listing) or item.rows:
                self.sections.setdefault(section, []).append(
                    self._picture(item) if isinstance(item, Chart) else item
                )

    def _picture(self, chart: Chart) -> Picture:
        number = 1 + sum(
            isinstance(item, Picture) for items in self.sections.values() for item in items
        )
        stem = f"{FIGURES}/{number:02}-{slug(chart.name)}"
        for file_format in dict.fromkeys(("png", *self.formats)):
            self.files[f"{stem}.{file_format}"] = saved(
                chart.figure, file_format, bool(self.simulated)
            )
        width, height = (round(100 * each) for each in chart.figure.get_size_inches())
        return Picture(
            f"Figure {number}. {chart.caption}",
            chart.alt,
            base64.b64encode(self.files[f"{stem}.png"]).decode(),
            (width, height),
        )

    def rendered(self) -> dict[str, bytes]:
        """The page and its figures, by their paths."""
        loader = jinja2.FileSystemLoader(Path(__file__).parent)
        templates = jinja2.Environment(
            loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
        )
        return {
            PAGE: templates.get_template("page.html.jinja")
            .render(page=self, version=__version__)
            .encode(),
            **self.files,
        }
