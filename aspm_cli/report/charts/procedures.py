"""How management procedures trade catch against risk."""

from collections.abc import Iterator
from typing import Any

from aspm_cli.report.charts.panels import (
    YEAR,
    band,
    column,
    grouped,
    label,
    legend,
    level,
    pages,
    panels,
    wrapped,
)
from aspm_cli.report.drawing import BLUE, COLOURS, ORANGE, RED, Chart
from aspm_cli.store.formats import Row
from aspm_cli.studies.mse import OVERALL

MARKERS = "osD^vP"


def trade_off(rows: list[Row], summary: dict[str, Any]) -> Chart:
    figure, all_axes = panels(4, height=2.6)
    measures = {
        "risk": f"Chance of ever being below {summary['limit']:g} B0",
        "final_risk": f"Chance of ending below {summary['limit']:g} B0",
        "final_depletion": "Median final depletion (B/B0)",
        "catch_variability": "Yearly change in catch (share)",
    }
    for axes, (key, title) in zip(all_axes, measures.items(), strict=True):
        for number, (name, (overall, *each)) in enumerate(grouped(rows, "procedure").items()):
            marker, colour = MARKERS[number % len(MARKERS)], COLOURS[number % len(COLOURS)]
            axes.plot(
                column(each, "mean_catch"),
                column(each, key),
                marker,
                color=colour,
                alpha=0.4,
                markersize=3.5,
                clip_on=False,
            )
            axes.plot(
                overall["mean_catch"],
                overall[key],
                marker,
                color=colour,
                markersize=9,
                markeredgecolor="white",
                label=wrapped(name),
                zorder=3,
                clip_on=False,
            )
        label(axes, f"Mean catch ({summary['units']['biomass']} a year)", title, from_zero=True)
    legend(figure)
    caption = (
        "What each procedure's catch costs. Large marks are weighted over the operating models, "
        "and small ones are single models."
    )
    return Chart(
        "trade-off",
        figure,
        caption,
        "Risk, final depletion and catch variability against mean catch, for each procedure.",
    )


def trajectories(rows: list[Row], summary: dict[str, Any]) -> Iterator[Chart]:
    groups = grouped((row for row in rows if row["operating_model"] == OVERALL), "procedure")
    measures = {
        "depletion": ("Depletion (B/B0)", BLUE),
        "catch_taken": (f"Catch ({summary['units']['biomass']})", ORANGE),
    }
    for name, figure, pairs in pages(
        "trajectories", [(procedure, key) for procedure in groups for key in measures]
    ):
        for axes, (procedure, key) in pairs:
            own = groups[procedure]
            band(
                axes,
                column(own, "year"),
                column(own, f"{key}_median"),
                column(own, f"{key}_q05"),
                column(own, f"{key}_q95"),
                measures[key][1],
            )
            level(axes, summary["limit"] if key == "depletion" else None, colour=RED, dashes=":")
            label(axes, YEAR, measures[key][0], procedure, from_zero=True)
        yield Chart(
            name,
            figure,
            "Medians, and bands that hold 90% of the futures of all operating models. The dotted "
            "line is the limit.",
            "Depletion and catch by year under each procedure.",
        )
