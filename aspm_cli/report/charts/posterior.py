"""Chains, and priors against posteriors."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from aspm_cli.model.priors import prior_term
from aspm_cli.report.charts.panels import label, legend, pages
from aspm_cli.report.drawing import BLUE, COLOURS, RED, Chart
from aspm_cli.report.words import short_name, unit_of
from aspm_cli.scenario.parameters import Parameter
from aspm_cli.store.draws import read_draws
from aspm_cli.store.run import Stored
from aspm_cli.studies.side_by_side import is_yearly
from aspm_cli.studies.subject import Subject

MOST_TRACES, MOST_DENSITIES, TRACE_POINTS = 8, 24, 600
# A parameter whose draws span more than this factor is drawn on a log scale.
WIDE = 30


def posterior_charts(subject: Subject, chain: Stored) -> Iterator[Chart]:
    stocks = list(subject.summary["stocks"])
    rows = {row["name"]: row for row in chain.table("posterior.csv") if row["q025"] < row["q975"]}
    parameters = [
        each for each in subject.loaded.parameters.values() if each.estimated and each.name in rows
    ]
    headline = [
        name
        for stock in stocks
        for key in ("unfished_biomass", "depletion")
        if (name := f"stocks.{stock}.{key}") in rows
    ]
    slowest = sorted(
        (each.name for each in parameters), key=lambda name: np.nan_to_num(rows[name]["ess_bulk"])
    )
    traced = list(dict.fromkeys(headline + slowest))[:MOST_TRACES]
    single = sorted(
        (each for each in parameters if not is_yearly(each.name)),
        key=lambda each: each.prior is None,
    )[:MOST_DENSITIES]
    names = list(dict.fromkeys(traced + [each.name for each in single]))
    if not names:
        return
    draws = dict(zip(names, np.moveaxis(read_draws(chain, names), -1, 0), strict=True))

    def unit(name: str) -> str:
        return f"Value ({unit_of(subject.loaded, name)})"

    for file, figure, pairs in pages("traces", traced):
        for axes, name in pairs:
            kept = slice(None, None, max(draws[name].shape[1] // TRACE_POINTS, 1))
            for number, values in enumerate(draws[name]):
                axes.plot(
                    np.arange(len(values))[kept] + 1,
                    values[kept],
                    "-",
                    color=COLOURS[number % len(COLOURS)],
                    linewidth=0.4,
                    alpha=0.7,
                )
            axes.set_yscale("log" if _is_wide(draws[name]) else "linear")
            label(axes, "Draw (number)", unit(name), short_name(name, stocks))
            if _is_wide(draws[name]):
                _plain_log(axes.yaxis)
        caption = (
            "Traces of stock size, status and the parameters that mix worst, with a colour for "
            "each chain. The chains should overlap and not drift."
        )
        yield Chart(file, figure, caption, "The values taken by each chain, draw by draw.")
    for file, figure, pairs in pages("prior-and-posterior", single):
        for axes, parameter in pairs:
            _densities(axes, parameter, draws[parameter.name][np.isfinite(draws[parameter.name])])
            label(
                axes,
                unit(parameter.name),
                "Density (relative)",
                short_name(parameter.name, stocks),
                from_zero=True,
            )
            axes.set_yticks([])
        legend(figure)
        caption = (
            "Posteriors, and priors scaled to the same area over the range shown. A posterior "
            "that matches its prior owes little to the data."
        )
        yield Chart(
            file,
            figure,
            caption,
            "A histogram of each parameter's draws, with the curve of its prior.",
        )


def _plain_log(axis: Axis) -> None:
    axis.set_major_locator(LogLocator(numticks=4))
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def _is_wide(draws: np.ndarray) -> bool:
    low, high = np.nanquantile(draws, [0.005, 0.995])
    return bool(np.nanmin(draws) > 0 and high > WIDE * low)


def _densities(axes: Axes, parameter: Parameter, draws: np.ndarray) -> None:
    is_log = _is_wide(draws)
    forward, back = (np.log, np.exp) if is_log else (np.asarray, np.asarray)
    low, high = forward(np.quantile(draws, [0.001, 0.999]))
    heights, edges = np.histogram(forward(draws), 40, (low, high), density=True)
    axes.stairs(heights, back(edges), fill=True, color=BLUE, alpha=0.55, label="Posterior")
    margin = 0.25 * (high - low)
    grid = np.linspace(low - margin, high + margin, 300)
    x = back(grid)
    inside = (x > parameter.lower) & (x < parameter.upper)
    grid, x = grid[inside], x[inside]
    energy = (prior_term(parameter.prior, x) if parameter.prior else 0 * x) - (
        grid if is_log else 0
    )
    density = np.exp(energy.min() - energy)
    axes.plot(x, density / np.trapezoid(density, grid), "-", color=RED, label="Prior")
    if is_log:
        axes.set_xscale("log")
        _plain_log(axes.xaxis)
