"""Profiles, peels, jitters, hindcasts and self-tests, and runs laid over each other."""

from collections.abc import Iterator, Sequence

import numpy as np

from aspm_cli.report.charts.panels import (
    YEAR,
    column,
    grouped,
    label,
    legend,
    level,
    pages,
    panels,
    wrapped,
)
from aspm_cli.report.drawing import BLACK, BLUE, GREY, RED, Chart, whole_numbers
from aspm_cli.report.terminal_studies import component_changes
from aspm_cli.report.words import short_name, unit_of
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.store.formats import Row
from aspm_cli.store.run import Stored
from aspm_cli.studies.profile import CUTOFF

MOST_COMPONENTS = 6
# With more runs than this, an overlay draws them all alike and has no legend.
MOST_NAMED = 16


def profile_chart(stored: Stored, name: str, unit: str) -> Iterator[Chart]:
    rows, summary = (
        [row for row in stored.table("profile.csv") if row["status"] == "converged"],
        stored.summary,
    )
    if not rows:
        return
    figure, (axes,) = panels(1)
    values, parameter = column(rows, "value"), short_name(summary["parameter"], summary["stocks"])
    for key, changes in list(component_changes(rows).items())[:MOST_COMPONENTS]:
        axes.plot(values, changes, linewidth=1.2, label=wrapped(short_name(key, summary["stocks"])))
    axes.plot(values, column(rows, "change"), "o-", color=BLACK, linewidth=2, label="Total")
    level(axes, CUTOFF, "95% cutoff")
    label(
        axes,
        f"{parameter} ({unit})",
        "Rise in objective (-ln L)",
        from_zero=True,
    )
    legend(figure)
    caption = (
        f"Profile over {parameter}, with the components that move most, each less its own least "
        "value. Components whose minima lie far apart disagree."
    )
    yield Chart(name, figure, caption, f"The objective and its components against {parameter}.")


def overlay(
    name: str, rows: Sequence[Row], key: str, unit: str, caption: str, ends: bool = False
) -> Iterator[Chart]:
    """One line for each value of `key`."""
    labels = {"spawning_biomass": f"Spawning biomass ({unit})", "depletion": "Depletion (B/B0)"}
    groups, runs = (
        grouped((row for row in rows if row["quantity"] in labels), "stock", "quantity"),
        list(grouped(rows, key)),
    )
    for file, figure, pairs in pages(name, list(groups)):
        for axes, (stock, quantity) in pairs:
            own = grouped(groups[stock, quantity], key)
            for run in runs:  # every run takes its turn, so that it has one colour in all panels
                years, values = (
                    column(own.get(run, []), "year"),
                    column(own.get(run, []), "estimate"),
                )
                style = (
                    {"label": wrapped(str(run), 70)}
                    if len(runs) <= MOST_NAMED
                    else {"color": BLUE, "linestyle": "-", "alpha": 0.25}
                )
                axes.plot(
                    years,
                    values,
                    marker="o" * ends,
                    markevery=[len(years) - 1] if len(years) else None,
                    linewidth=1.3,
                    **style,
                )  # type: ignore[arg-type]
            label(axes, YEAR, labels[quantity], stock, from_zero=True)
        figure.set_figheight(figure.get_figheight() + 0.5)
        legend(figure, 6)
        yield Chart(
            file,
            figure,
            caption,
            f"Biomass and depletion by year, with a line for each of {len(runs)} fits.",
        )


def study_charts(stored: Stored, prefix: str, loaded: LoadedScenario) -> Iterator[Chart]:
    """Of whichever tables the study holds."""
    unit = loaded.scenario.units.biomass
    if stored.has("profile.csv"):
        yield from profile_chart(stored, prefix, unit_of(loaded, stored.summary["parameter"]))
    if stored.has("retro.csv"):
        last = stored.table("peels.csv")[0]["last_year"]
        rows = [{**row, "run": f"To {last - row['peel']}"} for row in stored.table("retro.csv")]
        yield from overlay(
            f"{prefix}-peels",
            rows,
            "run",
            unit,
            "Retrospective peels. Dots that lie mostly on one side of the longest line show a "
            "bias.",
            ends=True,
        )
    if stored.has("jitter.csv"):
        yield _jitter(stored.table("jitter.csv"), prefix)
    if stored.has("hindcast.csv"):
        yield from _hindcast(stored.table("hindcast.csv"), prefix)
    if stored.has("aspm.csv"):
        yield from overlay(
            f"{prefix}-aspm",
            stored.table("aspm.csv"),
            "run",
            unit,
            "The full model beside one fitted to the indices alone, with no deviations.",
        )
    if stored.has("self_test.csv"):
        yield from _self_test(stored.table("self_test.csv"), prefix)


def _jitter(rows: list[Row], prefix: str) -> Chart:
    figure, (axes,) = panels(1)
    level(axes, 0, "The fit")
    kinds = (("Converged", "o", BLUE), ("On a bound", "s", RED), ("Not converged", "x", GREY))
    by_kind = grouped(
        (
            {**row, "kind": 2 if row["status"] != "converged" else int(row["n_at_bound"] > 0)}
            for row in rows[1:]
        ),
        "kind",
    )
    for kind, own in sorted(by_kind.items()):
        axes.plot(
            column(own, "start"),
            column(own, "change"),
            kinds[kind][1],
            color=kinds[kind][2],
            label=kinds[kind][0],
        )
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, -1), max(high, 1))
    label(axes, "Start (number)", "Objective less the fit's (-ln L)")
    whole_numbers(axes.xaxis)
    legend(figure)
    return Chart(
        f"{prefix}-starts",
        figure,
        "Where searches from scattered starts ended. A point below the line is a better optimum "
        "than the fit's.",
        "The objective reached from each start.",
    )


def _hindcast(rows: list[Row], prefix: str) -> Iterator[Chart]:
    groups = grouped(rows, "observation")
    for name, figure, pairs in pages(f"{prefix}-hindcast", list(groups)):
        for axes, key in pairs:
            for quantity, marker, colour, title in (
                ("observed", "o", BLACK, "Observed"),
                ("predicted", "s", BLUE, "Predicted"),
                ("previous", "x", GREY, "The value before"),
            ):
                axes.plot(
                    column(groups[key], "year"),
                    column(groups[key], quantity),
                    marker,
                    color=colour,
                    label=title,
                )
            label(axes, YEAR, "Index (its own units)", key, from_zero=True)
        legend(figure)
        yield Chart(
            name,
            figure,
            "Index values predicted from the data before their year.",
            "Observed values beside the model's predictions and the previous values.",
        )


def _self_test(rows: list[Row], prefix: str) -> Iterator[Chart]:
    groups = grouped(rows, "stock", "quantity")
    for name, figure, pairs in pages(f"{prefix}-self-test", list(groups)):
        for axes, key in pairs:
            own = groups[key]
            truth, order = column(own, "truth"), np.arange(len(own)) + 1
            axes.vlines(
                order,
                column(own, "q025") / truth,
                np.minimum(column(own, "q975") / truth, 4),
                color=GREY,
                linewidth=0.9,
                linestyle="-",
            )
            axes.plot(order, column(own, "estimate") / truth, "o", color=BLUE)
            level(axes, 1)
            label(axes, "Data set (number)", "Estimate / truth (ratio)", " ".join(key))
            whole_numbers(axes.xaxis)
        yield Chart(
            name,
            figure,
            "Fits to data simulated from this model, with their 95% intervals.",
            "Each estimate over its true value.",
        )
