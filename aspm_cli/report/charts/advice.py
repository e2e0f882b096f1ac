"""Projections, and the trade-off between management procedures."""

from collections.abc import Iterator

from aspm_cli.report.charts.estimates import StockView, thresholds
from aspm_cli.report.charts.panels import YEAR, band, column, grouped, label, legend, pages
from aspm_cli.report.drawing import BLUE, GREY, Chart
from aspm_cli.store.formats import Row

PAST_YEARS = 20
MOST_FANS = 12


def fans(view: StockView, rows: list[Row], suffix: str = "") -> Iterator[Chart]:
    policies = grouped((row for row in rows if row["stock"] == view.name), "policy")
    is_random, past = "depletion_median" in rows[0], view.series["depletion"][-PAST_YEARS:]
    for name, figure, pairs in pages(
        f"{view.name}-projections{suffix}", list(policies), MOST_FANS, 3 if len(policies) > 4 else 2
    ):
        for axes, policy in pairs:
            own = policies[policy]
            band(
                axes,
                column(past, "year"),
                view.middle("depletion")[-PAST_YEARS:],
                column(past, "q025"),
                column(past, "q975"),
                GREY,
                "Assessment",
            )
            middle = column(own, "depletion_median" if is_random else "depletion")
            band(
                axes,
                column(own, "year"),
                middle,
                column(own, "depletion_q025"),
                column(own, "depletion_q975"),
                BLUE,
                "Projection",
            )
            thresholds(axes, view.subject)
            label(axes, YEAR, "Depletion (B/B0)", policy, from_zero=True)
            axes.locator_params(axis="x", nbins=3 if len(policies) > 4 else 5)
        top = max(axes.get_ylim()[1] for axes, _ in pairs)
        for axes, _ in pairs:
            axes.set_ylim(0, top)
        legend(figure)
        spread = (
            "Lines are medians, and bands hold 95% of the draws."
            if is_random
            else "The projection is deterministic."
        )
        unit = view.subject.summary["units"]["biomass"]
        yield Chart(
            name,
            figure,
            f"{view.name}: depletion under each policy, with catches in {unit} a year. {spread}",
            f"Projected depletion under {', '.join(policy for _, policy in pairs)}.",
        )
