"""Figures of a catch-rate standardisation."""

import math
import re
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from scipy.special import ndtri

from aspm_cli.prepare.cpue import Standardised
from aspm_cli.report.drawing import BLUE, GREY, RED, new_figure, saved, styled, whole_numbers
from aspm_cli.store.formats import Row

Z_95 = 1.96
MOST_PANELS = 18
MOST_LABELS = 14
QUANTILES_DRAWN = 400


def cpue_figures(result: Standardised) -> dict[str, bytes]:
    """PNG files, by name."""
    tables, simulated = result.prepared.tables, bool(result.prepared.summary["simulated"])
    with styled():
        figures = {
            "index": _index(tables["index.csv"]),
            "steps": _steps(tables["steps.csv"]),
            "residuals": _residuals(result.years, result.residuals),
        }
        if "effects.csv" in tables:
            figures["effects"] = _effects(tables["effects.csv"])
        return {f"{name}.png": saved(each, simulated=simulated) for name, each in figures.items()}


def _columns(rows: list[Row], *names: str) -> list[np.ndarray]:
    return [np.array([row[name] for row in rows]) for name in names]


def _panels(rows: list[Row], height: float) -> tuple[Figure, list[tuple[Any, str, list[Row]]]]:
    """Axes for each term, with its name (without settings) and its rows."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row["term"], []).append(row)
    terms = list(groups)[:MOST_PANELS]
    across = min(len(terms), 2 if len(terms) <= 4 else 3)
    down = math.ceil(len(terms) / across)
    figure = new_figure(0.6 + height * down)
    return figure, [
        (figure.add_subplot(down, across, i), re.sub(r",[^)]*", "", term), groups[term])
        for i, term in enumerate(terms, 1)
    ]


def _index(rows: list[Row]) -> Figure:
    year, index, sd, raw, zeros = _columns(
        rows, "year", "index", "log_sd", "unstandardised", "zero_share"
    )
    figure = new_figure(4.6)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    top.plot(year, raw, "s--", color=GREY, linewidth=1, markersize=3, label="Unstandardised")
    top.plot(year, index, "o-", color=BLUE, label="Standardised, with 95% interval")
    top.vlines(year, index * np.exp(-Z_95 * sd), index * np.exp(Z_95 * sd), color=BLUE, linewidth=1)
    top.set(ylabel="Index (geometric mean 1)", ylim=(0, None))
    top.legend()
    bottom.bar(year, zeros, color=GREY)
    bottom.set(xlabel="Year", ylabel="Zero catches", ylim=(0, max(0.05, 1.1 * zeros.max())))
    bottom.yaxis.set_major_formatter(PercentFormatter(1))
    whole_numbers(bottom.xaxis)
    return figure


def _steps(rows: list[Row]) -> Figure:
    figure, panels = _panels(rows, 1.9)
    highest, earlier = 1.05 * max(row["index"] for row in rows), None
    for axes, term, own in panels:
        year, index = _columns(own, "year", "index")
        if earlier is not None:
            axes.plot(year, earlier, "--", color=GREY, linewidth=1.2)
        axes.plot(year, index, "-", color=BLUE)
        axes.set(title=term if earlier is None else f"+ {term}", ylim=(0, highest))
        whole_numbers(axes.xaxis, 3)
        earlier = index
    figure.supylabel("Index", size=10)
    figure.supxlabel("Year. The dashed line is the index before the term was added.", size=10)
    return figure


def _effects(rows: list[Row]) -> Figure:
    figure, panels = _panels(rows, 2.4)
    for axes, term, own in panels:
        level, value, effect, se = _columns(own, "level", "value", "log_effect", "se")
        lower, upper = effect - Z_95 * se, effect + Z_95 * se
        axes.axhline(0, color=GREY, linewidth=0.8, linestyle="-")
        if level[0]:
            x = np.arange(len(level))
            axes.plot(x, effect, "o", color=BLUE, markersize=3)
            axes.vlines(x, lower, upper, color=BLUE, linewidth=0.8)
            if len(x) <= MOST_LABELS:
                turn = 90 if sum(map(len, level)) > 20 else 0
                axes.set_xticks(x, [each[:16] for each in level], rotation=turn, size=8)
            else:
                axes.set(xticks=[], xlabel=f"{len(x)} levels")
        else:
            axes.plot(value, effect, "-", color=BLUE)
            axes.fill_between(value, lower, upper, color=BLUE, alpha=0.2, linewidth=0)
        axes.set_title(term)
    figure.supylabel("Effect on ln catch rate, with 95% interval", size=10)
    return figure


def _residuals(years: np.ndarray, residuals: np.ndarray) -> Figure:
    figure = new_figure()
    left, right = figure.subplots(1, 2)
    count = len(residuals)
    normal = ndtri((np.arange(count) + 0.5) / count)
    even = np.linspace(normal[0], normal[-1], QUANTILES_DRAWN)
    shown = np.unique(np.searchsorted(normal, even))
    left.axline((0, 0), slope=residuals.std(), color=RED, linewidth=1)
    left.plot(normal[shown], np.sort(residuals)[shown], "o", color=BLUE, markersize=2)
    left.set(xlabel="Normal quantile", ylabel="Residual", title="Against a normal distribution")
    listed = np.unique(years)
    levels = (0.05, 0.25, 0.5, 0.75, 0.95)
    q = np.array([np.quantile(residuals[years == year], levels) for year in listed]).T
    right.axhline(0, color=GREY, linewidth=0.8, linestyle="-")
    right.vlines(listed, q[0], q[4], color=BLUE, linewidth=0.8)
    right.vlines(listed, q[1], q[3], color=BLUE, linewidth=3)
    right.plot(listed, q[2], "o", color=RED, markersize=3)
    right.set(xlabel="Year", title="Median, middle 50% and middle 90%")
    whole_numbers(right.xaxis, 5)
    return figure
