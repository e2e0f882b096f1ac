"""What was caught and observed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from aspm_cli.report.charts.panels import YEAR, column, grouped, label, legend, panels, wrapped
from aspm_cli.report.drawing import COLOURS, Chart, new_figure, whole_numbers
from aspm_cli.studies.subject import Subject

KINDS = {
    "catch": "Catch",
    "index": "Index",
    "length_composition": "Lengths",
    "age_composition": "Ages",
    "age_at_length": "Age at length",
    "mean_size": "Mean size",
    "mean_size_at_age": "Size at age",
}
MARKERS = "so^vDPX"


def coverage(subject: Subject) -> Iterator[Chart]:
    series = []
    for number, (kind, title) in enumerate(KINDS.items()):
        rows = (
            subject.record.table(f"fits/{kind}.csv")
            if f"fits/{kind}.csv" in subject.record.files
            else []
        )
        for name, own in grouped(rows, "fleet" if kind == "catch" else "observation").items():
            series.append(
                (name, title, number, sorted({row["year"] for row in own if row["observed"] > 0}))
            )
    figure = new_figure(1.2 + 0.22 * len(series))
    axes = figure.add_subplot()
    for position, (_, title, number, years) in enumerate(series):
        axes.plot(
            years,
            [position] * len(years),
            MARKERS[number],
            color=COLOURS[number % len(COLOURS)],
            markersize=3.5,
            label=title,
        )
    axes.set_yticks(range(len(series)), [name[:40] for name, *_ in series], fontsize=8)
    axes.set(xlabel=YEAR, ylim=(len(series) - 0.4, -0.6))
    axes.grid(axis="y", color="#e5e5e5", linestyle="-")
    whole_numbers(axes.xaxis, 6)
    legend(figure, 5)
    yield Chart(
        "data",
        figure,
        "What was observed, and when. Each mark is a year with data.",
        f"A row of marks for each of {len(series)} series of data, by year.",
    )


def catches(subject: Subject) -> Iterator[Chart]:
    rows, fleets = subject.record.table("fits/catch.csv"), subject.loaded.scenario.fleets
    groups = grouped(
        ({**row, "unit": fleets[row["fleet"]].catch_in} for row in rows), "stock", "unit"
    )
    figure, all_axes = panels(len(groups), 1)
    for axes, ((stock, counted), own) in zip(all_axes, groups.items(), strict=True):
        base = np.zeros(1)
        for fleet, years in grouped(own, "fleet").items():
            number = list(fleets).index(fleet)
            style: dict[str, Any] = {
                "color": COLOURS[number % len(COLOURS)],
                "hatch": "//" * (number // len(COLOURS)) or None,
            }
            axes.bar(
                column(years, "year"),
                column(years, "observed"),
                0.9,
                bottom=base,
                label=wrapped(fleet),
                **style,
            )
            base = base + column(years, "observed")
        unit = subject.summary["units"]["biomass"] if counted == "biomass" else "fish"
        label(axes, YEAR, f"Catch ({unit})", stock, from_zero=True)
    legend(figure)
    yield Chart(
        "catch", figure, "Catch by fleet.", "Stacked bars of the yearly catch of each fleet."
    )


def splits(subject: Subject) -> Iterator[Chart]:
    rows = subject.record.table("fits/catch.csv")
    shared = [
        (name, stock)
        for name, fleet in subject.loaded.scenario.fleets.items()
        for stock in fleet.split or ()
    ]
    if not shared:
        return
    figure, all_axes = panels(len(shared))
    for axes, (fleet, stock) in zip(all_axes, shared, strict=True):
        by_stock = grouped((row for row in rows if row["fleet"] == fleet), "stock")
        total = sum(column(own, "observed") for own in by_stock.values())
        axes.plot(
            column(by_stock[stock], "year"),
            column(by_stock[stock], "observed") / np.where(total > 0, total, np.nan),
            "o-",
            markersize=2.5,
        )
        label(axes, YEAR, "Share of the catch", f"{stock} in {fleet}")
        axes.set_ylim(0, 1)
    yield Chart(
        "catch-split",
        figure,
        "The estimated split of catches that pool stocks.",
        "The share of each pooled catch given to a stock, by year.",
    )
