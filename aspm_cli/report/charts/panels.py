"""Layouts and marks that many figures share."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspm_cli.report.drawing import BLUE, GREY, WIDTH, new_figure, plain_numbers, whole_numbers
from aspm_cli.store.formats import Row

PANEL_HEIGHT = 2.3
MOST_PANELS = 8
YEAR = "Year"


def column(rows: Sequence[Row], name: str) -> np.ndarray:
    return np.array([row.get(name, np.nan) for row in rows], float)


def grouped(rows: Iterable[Row], *keys: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(
            row[keys[0]] if len(keys) == 1 else tuple(row[key] for key in keys), []
        ).append(row)
    return groups


def wrapped(text: str, width: int = 34) -> str:
    """Broken at spaces or dots. A leading underscore would hide a name from a legend."""
    lines = textwrap.wrap(
        text.replace("-", "\0").replace(".", "-"), width, max_lines=3, placeholder="..."
    )
    return " " * text.startswith("_") + "\n".join(lines).replace("-", ".").replace("\0", "-")


def label(axes: Axes, x: str, y: str, title: str = "", from_zero: bool = False) -> None:
    axes.set(xlabel=wrapped(x, 44), ylabel=wrapped(y, 28))
    axes.set_title(wrapped(title), loc="left")
    if axes.get_yscale() == "linear":
        plain_numbers(axes.yaxis)
    if x.startswith((YEAR, "Age")):
        whole_numbers(axes.xaxis, 6)
        first, last = axes.dataLim.intervalx
        if first == last and axes.get_autoscalex_on():  # or one year is drawn amid two centuries
            axes.set_xlim(first - 2, last + 2)
    elif (
        axes.get_xscale() == "linear"
        and axes.xaxis.get_major_locator().__class__.__name__ == "AutoLocator"
    ):
        axes.locator_params(axis="x", nbins=8 if axes.get_position().width > 0.6 else 4)
        plain_numbers(axes.xaxis)
    if from_zero:
        axes.set_ylim(0, 1.04 * axes.get_ylim()[1])


def panels(count: int, columns: int = 2, height: float = PANEL_HEIGHT) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = new_figure(3.2 if count == 1 else rows * height + 0.3, WIDTH)
    # One panel alone in the last of two columns takes them both.
    last = (count, count + (columns == 2 and count % 2))
    return figure, [
        figure.add_subplot(rows, columns, i if i < count else last) for i in range(1, count + 1)
    ]


def pages(
    name: str, items: Sequence[Any], most: int = MOST_PANELS, columns: int = 2
) -> Iterator[tuple[str, Figure, list[tuple[Axes, Any]]]]:
    """Items in panels, over as many figures as they need."""
    size = math.ceil(len(items) / math.ceil(len(items) / most) / columns) * columns if items else 1
    for start in range(0, len(items), size):
        own = items[start : start + size]
        figure, axes = panels(len(own), columns)
        yield (
            name if len(items) <= size else f"{name}-{start // size + 1}",
            figure,
            list(zip(axes, own, strict=True)),
        )


def legend(figure: Figure, most_columns: int = 4) -> None:
    """One legend below the figure, if there is more than one thing to tell apart."""
    entries = {}
    for axes in figure.axes:
        handles, names = axes.get_legend_handles_labels()
        entries.update(dict(zip(names, handles, strict=True)))
    if len(entries) > 1:
        longest = max(len(line) for name in entries for line in name.split("\n"))
        columns = max(min(most_columns, len(entries), 86 // (longest + 7)), 1)
        lines = math.ceil(len(entries) / columns) * max(name.count("\n") + 1 for name in entries)
        figure.set_figheight(figure.get_figheight() + 0.2 * lines)
        figure.legend(
            list(entries.values()), list(entries), loc="outside lower center", ncols=columns
        )


def band(
    axes: Axes,
    x: np.ndarray,
    middle: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    colour: str = BLUE,
    name: str | None = None,
) -> None:
    """A band so wide that it would flatten its line runs off the top of the axes."""
    axes.plot(x, middle, "-" if len(x) > 1 else "o", color=colour, label=name)
    extent = axes.dataLim.frozen()
    axes.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0)
    axes.dataLim.set(extent)
    axes.update_datalim(np.column_stack([x, np.minimum(upper, 4 * np.fmax.reduce(middle))]))


def level(
    axes: Axes, value: float | None, name: str | None = None, colour: str = GREY, dashes: str = "--"
) -> None:
    if value is not None and np.isfinite(value):
        axes.axhline(value, color=colour, linestyle=dashes, linewidth=1, label=name)
