"""The one style of all figures, and how a figure becomes a file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

# Okabe and Ito's palette, which people with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK = COLOURS
GREY = "#6b6b6b"
DASHES = ("-", "--", ":", "-.")
WIDTH = 7.0  # inches, about that of a page of text
DOTS_PER_INCH = 200

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(linestyle=DASHES) * cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "font.size": 10,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "svg.hashsalt": "aspm",
    "svg.fonttype": "none",  # text stays text, which a journal can edit
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a name such as $x_1$ is shown as it is
}


@dataclass(frozen=True)
class Chart:
    """`name` is that of its file. `caption` says how to read it, and `alt` what it shows."""

    name: str
    figure: Figure
    caption: str
    alt: str


@contextmanager
def styled() -> Iterator[None]:
    """Make and save figures inside this."""
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_figure(height: float = 3.4, width: float = WIDTH) -> Figure:
    return Figure((width, height), layout="constrained")


def whole_numbers(axis: Any, most: int = 8) -> None:
    axis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def plain_numbers(axis: Any) -> None:
    axis.set_major_formatter(
        FuncFormatter(lambda x, _: f"{x:,.0f}" if abs(x) >= 1000 else f"{x:.4g}")
    )


def saved(figure: Figure, file_format: str = "png", simulated: bool = False) -> bytes:
    """A figure of simulated data is marked as such, since its file may travel alone."""
    if simulated and not figure.get_suptitle():
        figure.suptitle("SIMULATED DATA", x=0.995, ha="right", size=8, weight="bold", color=PINK)
    content = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
    figure.savefig(content, format=file_format, dpi=DOTS_PER_INCH, metadata=undated)
    return content.getvalue()
