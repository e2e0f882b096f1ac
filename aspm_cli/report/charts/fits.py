"""Observations beside what the model predicts."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from aspm_cli.model.compositions import CompositionFit
from aspm_cli.model.index_likelihood import IndexFit
from aspm_cli.model.mean_sizes import MeanSizeFit
from aspm_cli.report.charts.panels import YEAR, label, legend, level, pages, wrapped
from aspm_cli.report.drawing import BLACK, BLUE, GREY, RED, Chart, new_figure, whole_numbers
from aspm_cli.scenario.observations import AgeAtLength, LengthComposition
from aspm_cli.studies.fitted_data import evaluated_fits
from aspm_cli.studies.residuals import yearly_means
from aspm_cli.studies.subject import Subject

BARS = "#c4c4c4"
AGE = "Age (years)"
MOST_CELLS = 30
BUBBLE_AREA, LARGEST_BUBBLE = 14.0, 5.0


def _points(axes: Axes, x: np.ndarray, y: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
    axes.vlines(x, lower, upper, color=GREY, linewidth=0.9, linestyle="-")
    axes.plot(x, y, "o", color=BLACK, markersize=3, label="Observed")


def fit_charts(subject: Subject) -> Iterator[Chart]:
    fits = evaluated_fits(subject.model, subject.x)
    yield from _indices({name: fit for name, fit in fits.items() if isinstance(fit, IndexFit)})
    compositions = {name: fit for name, fit in fits.items() if isinstance(fit, CompositionFit)}
    length, specs = f"Length ({subject.summary['units']['length']})", subject.loaded.observations
    axis = {
        name: length if isinstance(specs[name], LengthComposition) else AGE for name in compositions
    }
    keyed = {
        name: fit for name, fit in compositions.items() if isinstance(specs[name], AgeAtLength)
    }
    plain = {name: fit for name, fit in compositions.items() if name not in keyed}
    yield from _pooled(plain, axis)
    yield from _means(compositions, axis)
    yield from _ages_at_length(keyed, length)
    sizes = {name: fit for name, fit in fits.items() if isinstance(fit, MeanSizeFit)}
    measures = {name: getattr(specs[name], "measures", "") for name in sizes}
    units = subject.summary["units"]
    yield from _mean_sizes(
        sizes, {name: f"Mean {each} ({units[each]})" for name, each in measures.items()}
    )
    for name, fit in compositions.items():
        if name in plain:
            yield from _by_year(name, fit, axis[name])
        yield _bubbles(name, fit, axis[name], length if name in keyed else None)


def _indices(fits: dict[str, IndexFit]) -> Iterator[Chart]:
    for name, figure, pairs in pages(
        "indices", [(key, part) for key in fits for part in ("fit", "residual")]
    ):
        for axes, (key, part) in pairs:
            fit = fits[key]
            if part == "fit":
                spread = np.exp(1.96 * fit.log_sd)
                _points(axes, fit.years, fit.observed, fit.observed / spread, fit.observed * spread)
                axes.plot(
                    fit.years,
                    fit.predicted,
                    "-" if len(fit.years) > 1 else "s",
                    color=BLUE,
                    label="Predicted",
                )
                label(axes, YEAR, "Index (its own units)", key, from_zero=True)
            else:
                level(axes, 0, dashes="-")
                axes.bar(fit.years, fit.residual, 0.6, color=np.where(fit.residual > 0, BLUE, RED))
                label(axes, YEAR, "Residual (sd)")
        legend(figure)
        shown = ", ".join(dict.fromkeys(key for _, (key, _) in pairs))
        yield Chart(
            name,
            figure,
            "Indices with their 95% intervals, and their log residuals in standard deviations.",
            f"Observed and predicted values and residuals by year, for {shown}.",
        )


def _mean_sizes(fits: dict[str, MeanSizeFit], axis: dict[str, str]) -> Iterator[Chart]:
    items = [(key, sex) for key, fit in fits.items() for sex in np.unique(fit.data.sexes).tolist()]
    for name, figure, pairs in pages("mean-sizes", items):
        for axes, (key, sex) in pairs:
            fit = fits[key]
            own, by_age = fit.data.sexes == sex, len(fit.data.labels) > 1
            x = fit.data.labels[fit.data.age_class] if by_age else fit.years
            lower, upper = (fit.observed + side * 1.96 * fit.se for side in (-1, 1))
            _points(axes, x[own], fit.observed[own], lower[own], upper[own])
            for line in [own & (fit.years == y) for y in np.unique(fit.years)] if by_age else [own]:
                order = np.flatnonzero(line)[np.argsort(x[line])]
                style = "-" if len(order) > 1 else "s"
                axes.plot(x[order], fit.predicted[order], style, color=BLUE, label="Predicted")
            label(axes, AGE if by_age else YEAR, axis[key], _title(key, sex))
        legend(figure)
        shown = ", ".join(dict.fromkeys(key for _, (key, _) in pairs))
        yield Chart(
            name,
            figure,
            "Mean sizes with their 95% intervals. Those by age have a line for each year.",
            f"Observed and predicted mean sizes, for {shown}.",
        )


def _samples(fit: CompositionFit) -> list[tuple[int, str, np.ndarray, np.ndarray, np.ndarray]]:
    """Year, sex, observed, predicted and residuals, with joint samples taken apart by sex."""
    arrays, found = (fit.evidence.observed, fit.predicted, fit.score.residuals), []
    for i, year in enumerate(fit.data.years.tolist()):
        sexes = ("female", "male") if fit.data.joint else (str(fit.data.sexes[i]),)
        parts = zip(*(np.split(each[i], len(sexes)) for each in arrays), strict=True)
        found += [(year, sex, *part) for sex, part in zip(sexes, parts, strict=True)]
    return found  # type: ignore[return-value]


def _title(name: str, sex: str) -> str:
    return name if sex == "both" else f"{name}, {sex}"


def _pooled(fits: dict[str, CompositionFit], axis: dict[str, str]) -> Iterator[Chart]:
    items = [
        (key, sex)
        for key, fit in fits.items()
        for sex in dict.fromkeys(each[1] for each in _samples(fit))
    ]
    for name, figure, pairs in pages("pooled", items):
        for axes, (key, sex) in pairs:
            own, labels = (
                [each for each in _samples(fits[key]) if each[1] == sex],
                fits[key].data.labels,
            )
            axes.bar(
                labels,
                np.mean([each[2] for each in own], axis=0),
                0.9 * np.diff(labels).min(),
                color=BARS,
                label="Observed",
            )
            axes.plot(
                labels, np.mean([each[3] for each in own], axis=0), color=BLUE, label="Predicted"
            )
            label(axes, axis[key], "Proportion", _title(key, sex))
        legend(figure)
        yield Chart(
            name,
            figure,
            "Compositions averaged over their years. An end class may pool the fish beyond it.",
            "Bars of observed and lines of predicted proportions by class.",
        )


def _means(fits: dict[str, CompositionFit], axis: dict[str, str]) -> Iterator[Chart]:
    for name, figure, pairs in pages("means", list(fits)):
        for axes, key in pairs:
            means = yearly_means(fits[key])
            _points(
                axes,
                means.years,
                means.observed,
                means.observed - 1.96 * means.error,
                means.observed + 1.96 * means.error,
            )
            axes.plot(
                means.years, means.predicted, "s-", color=BLUE, markersize=2.5, label="Predicted"
            )
            label(axes, YEAR, f"Mean {axis[key].lower()}", key)
        legend(figure)
        yield Chart(
            name,
            figure,
            "Mean length or age of each year's sample, with the 95% interval that its sample "
            "size implies, if it has one.",
            "Observed and predicted mean length or age by year.",
        )


def _fish_at_length(fit: CompositionFit, sex: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Lengths, and the observed and expected fish of one sex [length, age], over all years."""
    data = fit.data
    own = np.ones(len(data.sexes), bool) if data.joint else data.sexes == sex
    lengths, position = np.unique(data.lengths[own], return_inverse=True)
    pooling = position == np.arange(len(lengths))[:, None]
    sizes = np.nan_to_num(fit.evidence.sizes[own], nan=1.0)
    first = len(data.labels) * (data.joint and sex == "male")
    observed, expected = (
        (pooling @ (sizes * each[own]))[:, first : first + len(data.labels)]
        for each in (fit.evidence.observed, fit.predicted)
    )
    return lengths, observed, expected


def _ages_at_length(fits: dict[str, CompositionFit], length: str) -> Iterator[Chart]:
    items = [
        (key, sex)
        for key, fit in fits.items()
        for sex in sorted({each[1] for each in _samples(fit)})
    ]
    for name, figure, pairs in pages("age-at-length", items):
        for axes, (key, sex) in pairs:
            lengths, *fish = _fish_at_length(fits[key], sex)
            with np.errstate(invalid="ignore"):  # a length may have no fish of this sex
                observed, predicted = (
                    each @ fits[key].data.labels / each.sum(axis=1) for each in fish
                )
            axes.plot(lengths, observed, "o", color=BLACK, markersize=3, label="Observed")
            axes.plot(lengths, predicted, color=BLUE, label="Predicted")
            label(axes, length, "Mean age (years)", _title(key, sex), from_zero=True)
        legend(figure)
        yield Chart(
            name,
            figure,
            "Mean age at each length, over all years.",
            "Observed and predicted mean age against length.",
        )


def _by_year(key: str, fit: CompositionFit, axis: str) -> Iterator[Chart]:
    """All the cells are drawn in one pair of axes, which is many times quicker than a pair each."""
    samples, labels = _samples(fit), fit.data.labels
    step = np.diff(labels).min()
    left, width = labels[0] - step, 1.12 * (labels[-1] - labels[0] + 2 * step)
    top = max(max(each[2].max(), each[3].max()) for each in samples)
    height, mark = 1.2 * top, float(f"{0.75 * top:.1g}")
    ticks = [tick for tick in _ticks(labels[0], labels[-1]) if labels[0] <= tick <= labels[-1]]
    size = math.ceil(len(samples) / math.ceil(len(samples) / MOST_CELLS))
    for start in range(0, len(samples), size):
        own = samples[start : start + size]
        columns = min(len(own), 4 if len(own) <= 16 else 5)
        rows = math.ceil(len(own) / columns)
        figure = new_figure(1.3 + 0.95 * rows)
        axes = figure.add_subplot()
        for i, (year, sex, observed, predicted, _) in enumerate(own):
            x, base = labels + i % columns * width, (rows - 1 - i // columns) * height
            axes.fill_between(
                x, base, base + observed, step="mid", color=BARS, linewidth=0, label="Observed"
            )
            axes.plot(x, base + predicted, "-", color=BLUE, linewidth=1.1, label="Predicted")
            axes.text(
                x[-1],
                base + 0.9 * top,
                str(year) if sex == "both" else f"{year} {sex}",
                ha="right",
                size=8,
            )
        axes.set_xticks(
            [tick + c * width for c in range(columns) for tick in ticks],
            [f"{tick:g}" for tick in ticks] * columns,
            size=8,
        )
        axes.set_yticks(
            [y + r * height for r in range(rows) for y in (0, mark)],
            ["0", f"{mark:g}"] * rows,
            size=8,
        )
        axes.set(
            xlabel=axis,
            ylabel="Proportion",
            xlim=(left, left + columns * width),
            ylim=(0, rows * height),
        )
        axes.set_title(wrapped(key, 60), loc="left")
        legend(figure)
        yield Chart(
            f"{key}-by-year" + f"-{start // size + 1}" * (size < len(samples)),
            figure,
            f"{key}: each year's sample.",
            f"Observed and predicted proportions of {key}, one small panel for each sample.",
        )


def _ticks(low: float, high: float) -> Iterable[float]:
    return MaxNLocator(3, steps=[1, 2, 5, 10], min_n_ticks=2).tick_values(low, high)


def _bubbles(key: str, fit: CompositionFit, axis: str, length: str | None) -> Chart:
    """By year; or, for ages at length, by length with the years pooled."""
    labels, samples = fit.data.labels, _samples(fit)
    sexes = list(dict.fromkeys(each[1] for each in samples))
    figure = new_figure(3.4)
    for number, sex in enumerate(sexes, 1):
        axes = figure.add_subplot(1, len(sexes), number)
        own = np.array([each[1] == sex for each in samples])
        across, residuals = (
            np.array([each[0] for each in samples])[own],
            np.array([each[4] for each in samples])[own],
        )
        if length:
            across, observed, expected = _fish_at_length(fit, sex)
            residuals = np.where(
                observed + expected > 0.05,
                (observed - expected) / np.sqrt(np.maximum(expected, 1e-9)),
                np.nan,
            )
        x, y = np.meshgrid(across, labels, indexing="ij")
        area = (
            BUBBLE_AREA
            * np.minimum(np.abs(residuals), LARGEST_BUBBLE)
            * min(1.0, 30 / len(labels), 50 / len(sexes) / len(across))
        )
        axes.scatter(
            x[residuals > 0],
            y[residuals > 0],
            area[residuals > 0],
            color=BLUE,
            alpha=0.7,
            linewidth=0,
        )
        axes.scatter(
            x[residuals < 0],
            y[residuals < 0],
            area[residuals < 0],
            facecolor="none",
            edgecolor=RED,
            linewidth=0.7,
        )
        label(axes, length or YEAR, axis, _title(key, sex))
        whole_numbers(axes.yaxis)
    largest = np.nanmax(np.abs(fit.score.residuals))
    caption = f"{key}: standardised residuals" + (
        ", pooled over years" if length else f", the largest being {largest:.1f}"
    )
    caption += (
        ". Filled circles are more fish than predicted, and open ones fewer. Area shows size, up "
        f"to {LARGEST_BUBBLE:g}."
    )
    return Chart(f"{key}-residuals", figure, caption, f"Bubbles of the residuals of {key}.")
