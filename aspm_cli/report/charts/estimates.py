"""The history and the curves that a fit estimates for one stock."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from aspm_cli.report.charts.panels import YEAR, band, column, label, legend, level, pages, panels
from aspm_cli.report.drawing import (
    BLACK,
    BLUE,
    COLOURS,
    DASHES,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Chart,
    new_figure,
)
from aspm_cli.scenario.errors import year_ranges
from aspm_cli.store.formats import Row
from aspm_cli.studies.portrait import Portrait, portrait_of, yield_curve
from aspm_cli.studies.subject import Subject

AGE = "Age (years)"
MOST_PERIODS = 4
CONTOURS = (0.95, 0.8, 0.5)


@dataclass(frozen=True)
class StockView:
    """`series` holds rows by quantity, from the posterior if there is one and else from the fit."""

    subject: Subject
    name: str
    series: dict[str, list[Row]]
    numbers: dict[str, Any]
    status_draws: np.ndarray | None  # [draw, (B / B_MSY, F / F_MSY)] in the last year

    @property
    def bands(self) -> str:
        if self.status_draws is not None:
            return "Lines are posterior medians, and bands 95% credible intervals."
        return "Bands are 95% intervals from the Hessian, where it gives them."

    def middle(self, quantity: str) -> np.ndarray:
        return column(self.series[quantity], "estimate" if self.status_draws is None else "median")

    def draw(self, axes: Axes, quantity: str, y: str, colour: str = BLUE) -> None:
        rows = self.series[quantity]
        band(
            axes,
            column(rows, "year"),
            self.middle(quantity),
            column(rows, "q025"),
            column(rows, "q975"),
            colour,
        )
        label(axes, YEAR, y, from_zero=True)


def estimate_charts(view: StockView) -> Iterator[Chart]:
    subject = view.subject
    highest = 1.1 * max(
        np.nanmax(view.middle("spawning_biomass")), view.numbers["unfished_biomass"]
    )
    portrait = portrait_of(subject.model, view.name, subject.x, highest)
    yield from (_biomass(view, portrait is not None), _fishing(view), _kobe(view))
    if portrait:
        yield _recruitment(view, portrait)
        yield from _selectivity(view, portrait)
        yield _biology(view, portrait)
    elif "process_multiplier" in view.series:
        figure, (axes,) = panels(1)
        view.draw(axes, "process_multiplier", "Biomass over that expected (ratio)")
        level(axes, 1)
        yield Chart(
            f"{view.name}-process-error",
            figure,
            f"{view.name}: process error. {view.bands}",
            "The yearly multiplier on biomass.",
        )


def thresholds(axes: Axes, subject: Subject) -> None:
    settings = subject.loaded.scenario.projection
    for values, colour, dashes in ((settings.below, RED, ":"), (settings.at_least, GREEN, "-.")):
        for value in values[:1]:
            level(axes, value, f"{value:.0%} of B0", colour, dashes)


def _biomass(view: StockView, spawning: bool) -> Chart:
    figure, (left, right) = panels(2, height=2.9)
    what = "Spawning biomass" if spawning else "Biomass"
    level(left, view.numbers["b_msy"], "At MSY")
    view.draw(left, "spawning_biomass", f"{what} ({view.subject.summary['units']['biomass']})")
    level(right, (view.numbers["b_msy"] or np.nan) / view.numbers["unfished_biomass"], "At MSY")
    thresholds(right, view.subject)
    view.draw(right, "depletion", "Depletion (B/B0)")
    legend(figure)
    first, last = view.middle("depletion")[[0, -1]]
    return Chart(
        f"{view.name}-biomass",
        figure,
        f"{view.name}: {what.lower()} and depletion. {view.bands}",
        f"Biomass by year, from {first:.0%} of unfished to {last:.0%}.",
    )


def _fishing(view: StockView) -> Chart:
    figure, (left, right) = panels(2, height=2.9)
    subject, at_mode = view.subject, view.subject.summary["stocks"][view.name]
    fishing = getattr(subject.loaded.scenario.stocks[view.name], "fishing", None)
    level(left, view.numbers["f_msy"], "At MSY")
    view.draw(
        left,
        "fishing_rate",
        "F (per year)"
        if fishing and fishing.equation == "baranov"
        else "Harvest rate (share a year)",
        RED,
    )
    depletion, catch = yield_curve(subject.model, view.name, subject.x, at_mode["f_msy"] or 0.0)
    right.plot(depletion, catch, "-", color=BLUE)
    right.plot(
        at_mode["depletion_at_msy"], at_mode["msy"], "o", color=BLACK, markersize=6, label="MSY"
    )
    now = at_mode["spawning_biomass"] / at_mode.get(
        "curve_unfished_biomass", at_mode["unfished_biomass"]
    )
    right.axvline(
        now, color=ORANGE, linestyle=":", label=f"Depletion in {subject.summary['last_year']}"
    )
    label(
        right,
        "Depletion (B/B0)",
        f"Equilibrium yield ({subject.summary['units']['biomass']})",
        from_zero=True,
    )
    right.set_xlim(left=0)
    legend(figure)
    caption = (
        f"{view.name}: fishing pressure summed over fleets, and the yield curve at the mode. "
        f"{view.bands}"
    )
    return Chart(
        f"{view.name}-fishing",
        figure,
        caption,
        "The fishing rate by year, and long-term catch against depletion.",
    )


def _kobe(view: StockView) -> Chart:
    figure = new_figure(4.2)
    axes, b, f = figure.add_subplot(), view.middle("b_over_b_msy"), view.middle("f_over_f_msy")
    years, reach = column(view.series["depletion"], "year"), np.array([np.nanmax(b), np.nanmax(f)])
    caption = (
        f"{view.name}: Kobe plot. Above the line F exceeds F_MSY, and left of it biomass is below "
        "B_MSY."
    )
    if view.status_draws is not None:
        reach = np.maximum(reach, np.quantile(view.status_draws, 0.99, axis=0))
        caption += (
            " Contours hold 50%, 80% and 95% of the posterior for the last year."
            * _contours(axes, view.status_draws)
        )
    else:
        last = {key: view.series[key][-1] for key in ("b_over_b_msy", "f_over_f_msy")}
        limits = np.array([[row["q025"], row["q975"]] for row in last.values()], float)
        reach = np.fmax(reach, np.minimum(limits[:, 1], 2 * reach))
        axes.plot(
            limits[0], f[[-1, -1]], "-", b[[-1, -1]], limits[1], "-", color=BLACK, linewidth=0.9
        )
        caption += " The cross gives 95% intervals for the last year." * bool(
            np.isfinite(limits).any()
        )
    right, top = 1.08 * np.fmax(reach, 1.6)
    for x, y, colour in (
        ((0, 1), (1, top), RED),
        ((1, right), (0, 1), GREEN),
        ((0, 1), (0, 1), ORANGE),
        ((1, right), (1, top), ORANGE),
    ):
        axes.fill_between(x, *y, color=colour, alpha=0.13, linewidth=0, zorder=0)
    axes.axvline(1, color=GREY, linewidth=0.8, linestyle="-")
    level(axes, 1, dashes="-")
    axes.plot(b, f, "o-", color=GREY, linewidth=0.9, markersize=2.5)
    axes.plot(
        b[0],
        f[0],
        "s",
        color="white",
        markeredgecolor=BLACK,
        markersize=7,
        label=f"{years[0]:.0f}",
        clip_on=False,
    )
    axes.plot(b[-1], f[-1], "o", color=BLACK, markersize=8, label=f"{years[-1]:.0f}", clip_on=False)
    label(axes, "B / B_MSY (ratio)", "F / F_MSY (ratio)")
    axes.set(xlim=(0, right), ylim=(0, top))
    legend(figure)
    return Chart(
        f"{view.name}-kobe",
        figure,
        caption,
        f"The path of the stock, ending at {b[-1]:.2f} of B_MSY and {f[-1]:.2f} of F_MSY.",
    )


def _contours(axes: Axes, draws: np.ndarray) -> bool:
    """From a smoothed histogram. False if the draws do not spread in both directions."""
    from scipy.ndimage import gaussian_filter

    ends = np.quantile(draws, [0.002, 0.998], axis=0)
    if not (ends[1] > ends[0]).all():
        return False
    margin = 0.15 * (ends[1] - ends[0])
    counts, x, y = np.histogram2d(
        draws[:, 0], draws[:, 1], bins=80, range=np.transpose([ends[0] - margin, ends[1] + margin])
    )
    density = gaussian_filter(counts, 2.2 * (10_000 / len(draws)) ** (1 / 6))
    ranked = np.sort(density, axis=None)[::-1]
    levels = np.unique(
        [
            *ranked[
                np.searchsorted(np.cumsum(ranked) / len(draws), CONTOURS).clip(max=ranked.size - 1)
            ],
            1.01 * ranked[0],
        ]
    )
    axes.contourf(
        (x[1:] + x[:-1]) / 2,
        (y[1:] + y[:-1]) / 2,
        density.T,
        levels,
        colors=[(0, 0.45, 0.7, a) for a in (0.2, 0.4, 0.65)],
    )
    return True


def _millions(count: float) -> tuple[float, str]:
    return next(
        each for each in ((1e6, "millions"), (1e3, "thousands"), (0.0, "fish")) if count >= each[0]
    )


def _recruitment(view: StockView, portrait: Portrait) -> Chart:
    figure, axes = panels(2 + bool(portrait.cohorts.size), height=2.6)
    rows, recruits = view.series["recruits"], view.middle("recruits")
    size, unit = _millions(np.nanmax(recruits))
    size, name = size or 1.0, f"Recruits ({unit})"
    band(
        axes[0],
        column(rows, "year"),
        recruits / size,
        column(rows, "q025") / size,
        column(rows, "q975") / size,
    )
    label(axes[0], YEAR, name, f"At age {portrait.ages[0]:g}", from_zero=True)
    at_mode = view.subject.outcome_at_estimates.yearly[view.name]
    count = max(len(recruits) - portrait.lag, 0)
    axes[1].plot(portrait.curve[0], portrait.curve[1] / size, "-", color=BLUE)
    axes[1].plot(
        at_mode["spawning_biomass"][:count],
        at_mode["recruits"][portrait.lag :] / size,
        "o",
        color=BLACK,
        markersize=3,
    )
    label(
        axes[1],
        f"Spawning biomass ({view.subject.summary['units']['biomass']})",
        name,
        "Stock and recruits",
        from_zero=True,
    )
    axes[1].set_xlim(left=0)
    if portrait.cohorts.size:
        level(axes[2], 0, dashes="-")
        axes[2].bar(
            portrait.cohorts,
            portrait.log_strengths,
            0.7,
            color=np.where(portrait.log_strengths > 0, BLUE, RED),
        )
        label(axes[2], "Year class", "ln(recruits / curve)", "Residuals")
    caption = (
        f"{view.name}: recruitment. {view.bands} The curve, its points and the residuals are at "
        "the mode."
    )
    return Chart(
        f"{view.name}-recruitment",
        figure,
        caption,
        "Recruits by year, against spawning biomass, and their residuals.",
    )


def _selectivity(view: StockView, portrait: Portrait) -> Iterator[Chart]:
    for name, figure, pairs in pages(f"{view.name}-selectivity", list(portrait.selectivities)):
        for axes, key in pairs:
            years, ogive = portrait.selectivities[key]
            by_length = ogive.by_length is not None
            x, curves = (
                (portrait.lengths, ogive.by_length) if by_length else (portrait.ages, ogive.by_age)
            )
            curves = np.broadcast_to(curves, (len(years), *np.shape(curves)[1:]))
            _, first, period = np.unique(
                curves.reshape(len(years), -1), axis=0, return_index=True, return_inverse=True
            )
            longest = sorted(
                np.argsort(-np.bincount(period), kind="stable")[:MOST_PERIODS],
                key=lambda each: first[each],
            )
            for number, each in enumerate(longest):
                sexes = curves[first[each]]
                differ = not np.allclose(sexes, sexes[:1])
                for sex, curve in enumerate(sexes if differ else sexes[:1]):
                    words = [year_ranges(years[period == each])[:20]] * (len(first) > 1) + [
                        portrait.sexes[sex]
                    ] * differ
                    axes.plot(
                        x,
                        curve,
                        color=COLOURS[number],
                        linestyle=DASHES[sex],
                        label=" ".join(words) or None,
                    )
            label(
                axes,
                f"Length ({view.subject.summary['units']['length']})" if by_length else AGE,
                "Selectivity (share)",
                key,
                from_zero=True,
            )
            if count := len(axes.get_legend_handles_labels()[1]):
                axes.set_ylim(top=axes.get_ylim()[1] * (1.05 + 0.15 * np.ceil(count / 2)))
                axes.legend(
                    fontsize=7,
                    ncols=2,
                    loc="upper center",
                    borderpad=0,
                    columnspacing=0.8,
                    handlelength=1.5,
                    labelspacing=0.2,
                )
        caption = (
            f"{view.name}: selectivity at the mode. Where it changes over time, up to "
            f"{MOST_PERIODS} of the longest periods are shown."
        )
        yield Chart(
            name, figure, caption, f"Selectivity curves of {', '.join(key for _, key in pairs)}."
        )


def _biology(view: StockView, portrait: Portrait) -> Chart:
    curves = {
        "Mature (share)": portrait.maturity,
        "Natural mortality (per year)": portrait.mortality,
    }
    if portrait.mean_length is not None:
        curves = {
            f"Length ({view.subject.summary['units']['length']})": portrait.mean_length,
            **curves,
        }
    figure, all_axes = panels(len(curves), 3, height=2.6)
    for axes, (name, values) in zip(all_axes, curves.items(), strict=True):
        for i, sex in enumerate(portrait.sexes):
            axes.plot(portrait.ages, values[i], color=COLOURS[i], linestyle=DASHES[i], label=sex)
            if values is portrait.mean_length and portrait.length_cv is not None:
                spread = 1.96 * portrait.length_cv[i] * values[i]
                axes.fill_between(
                    portrait.ages,
                    values[i] - spread,
                    values[i] + spread,
                    color=COLOURS[i],
                    alpha=0.15,
                    linewidth=0,
                )
        label(axes, AGE, name, from_zero=True)
    legend(figure)
    caption = (
        f"{view.name}: growth, maturity and natural mortality at the mode. Any band holds about "
        "95% of the fish of an age."
    )
    return Chart(
        f"{view.name}-biology",
        figure,
        caption,
        "Length, maturity and natural mortality against age.",
    )
