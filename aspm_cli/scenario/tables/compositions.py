"""Pools the cells of a composition into the samples and classes that are fitted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aspm_cli.scenario import limits
from aspm_cli.scenario.errors import year_ranges
from aspm_cli.scenario.observations import (
    AgeAtLength,
    AgeBins,
    AgeComposition,
    Bins,
    LengthBins,
    LengthComposition,
)
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.scenario.tables.table import Table
from aspm_cli.scenario.tables.tallies import BOTH, FEMALE, MALE, Tallies, read_tallies

Composition = LengthComposition | AgeComposition | AgeAtLength
JOINT = "joint"
CLOSE = 1e-6


@dataclass(frozen=True)
class CompositionData:
    """A sample is a year, a sex and, for ages at length, a length.

    The sex of a sample is female, male or both; or else all are JOINT, and each row of `amounts`
    holds the classes of females and then those of males.
    """

    years: np.ndarray  # [sample]
    sexes: np.ndarray  # [sample]
    lengths: np.ndarray  # [sample]
    amounts: np.ndarray  # [sample, class]
    sample_sizes: np.ndarray | None  # [sample]; None if the scenario gives them or none are used
    labels: np.ndarray  # [class]
    edges: np.ndarray  # [class + 1], infinite at an end that pools

    @property
    def joint(self) -> bool:
        return bool(self.sexes[0] == JOINT)


def read_composition(
    reader: Reader, spec: Composition, length_unit: str, modelled: Sequence[int]
) -> CompositionData:
    conditional = isinstance(spec, AgeAtLength)
    axis = "length" if isinstance(spec, LengthComposition) else "age"
    marked = getattr(spec.lengths if isinstance(spec, AgeAtLength) else spec.bins, "labels", None)
    table, cells = read_tallies(
        reader, spec, axis, length_unit, marked == "lower_edge", conditional
    )
    keys = zip(
        cells.year.tolist(),
        cells.sex.tolist(),
        cells.length.tolist(),
        cells.label.tolist(),
        strict=True,
    )
    rows = [table.rows[i] for i in cells.row]
    table.refuse_repeats(keys, rows, lambda key: f"{axis} {key[3]:g} of {key[0]}")

    labels, edges = classes(table, spec.bins, np.unique(cells.label))
    column = np.searchsorted(edges, cells.label + CLOSE) - 1
    counted = (column >= 0) & (column < len(labels))
    amount = np.nan_to_num(cells.amount)
    if (early := cells.is_plus_group & (column < len(labels) - 1) & (amount > 0)).any():
        label = cells.label[early].min()
        raise table.refuse(
            f"{label:g}+ takes in all larger {axis}s, but the classes go on to {labels[-1]:g}. End "
            f"them with {spec.path}.bins.last: {label:g}, or read those years as an observation "
            "of their own.",
            rows[int(np.argmax(early))],
        )
    _remark_on_tails(table, spec.bins, cells.label, amount, labels, edges)

    sexes = set(cells.sex.tolist())
    joint = spec.sexes == JOINT and {FEMALE, MALE} <= sexes
    if joint and BOTH in sexes:
        raise table.refuse(
            "the table mixes sexed and unsexed samples. Give it 'sexes: separate', or read each "
            "part as its own observation with 'where'."
        )
    if spec.given("sexes") and not {FEMALE, MALE} <= sexes:
        raise spec.refuse("this has no effect unless the table has both sexes. Remove it.", "sexes")
    sex_names, sex_code = np.unique(
        np.full(len(column), JOINT) if joint else cells.sex, return_inverse=True
    )
    samples, sample = np.unique(
        np.column_stack([cells.year, sex_code, cells.length]), axis=0, return_inverse=True
    )
    amounts = np.zeros((len(samples), len(labels) * (1 + joint)))
    column = column + len(labels) * (joint & (cells.sex == MALE))
    np.add.at(amounts, (sample[counted], column[counted]), amount[counted])

    years = samples[:, 0].astype(int)
    used = amounts.sum(axis=1) > 0
    if empty := set(years[~used].tolist()) - set(years[used].tolist()):
        table.remarks.append(f"{year_ranges(empty)} skipped, having no fish")
    used[used] = reader.within(table, years[used], spec.years, modelled)
    if not used.any():
        raise table.refuse(f"no sample lies in the model's years. Remove {spec.path}, or add data.")
    sizes = _sample_sizes(table, spec, cells, sample, amounts, used)
    reader.done(
        table,
        f"{used.sum()} {'sexed ' * (sexes != {BOTH})}samples in {year_ranges(years[used])}, "
        f"{len(labels)} {axis} classes from {labels[0]:g} to {labels[-1]:g}",
    )
    sample_sexes = sex_names[samples[used, 1].astype(int)]
    return CompositionData(
        years[used], sample_sexes, samples[used, 2], amounts[used], sizes, labels, edges
    )


def classes(table: Table, bins: Bins, found: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The label of each fitted class, and the edges of the classes."""
    first = found[0] if bins.first is None else bins.first
    last = found[-1] if bins.last is None else bins.last
    starts = bins.starts if isinstance(bins, AgeBins) else None
    if last <= first and not starts:
        raise bins.refuse(
            f"there must be at least two classes, but they run from {first:g} to {last:g}."
        )
    if starts:
        labels = np.array(starts, float)
        edges = np.append(labels, labels[-1] + 1) - 0.5
    elif not isinstance(bins, LengthBins):
        if not (float(first).is_integer() and float(last).is_integer()):
            raise bins.refuse("'first' and 'last' must be whole ages.")
        labels, edges = _even_classes(bins, first, last, 1.0, 0.5)
    elif bins.labels == "lower_edge" and bins.width is None:
        # Each class runs to the next length listed, so classes need not be equally wide.
        for end in (first, last):
            if found[0] < end < found[-1] and np.abs(found - end).min() > CLOSE:
                raise bins.refuse(
                    f"{end:g} is not a length that {table.source} lists. Give a 'width' too."
                )
        labels = np.array([first, *found[(found > first + CLOSE) & (found < last - CLOSE)], last])
        beyond = found[found > last + CLOSE]
        edges = np.append(labels, beyond[0] if beyond.size else 2 * labels[-1] - labels[-2])
    else:
        spacing = _spacing(found) if len(found) > 1 else bins.width or last - first
        labels, edges = _even_classes(
            bins, first, last, bins.width or spacing, 0.5 * (bins.labels == "centre")
        )
        table_edges = found - 0.5 * spacing * (bins.labels == "centre")
        if not _on_grid(np.concatenate([table_edges, edges]), spacing):
            raise bins.refuse(
                f"the classes of {table.source} (from {found[0]:g}, by {spacing:g}) must be evenly "
                f"spaced and fit inside these, whose edges are {edges[0]:g}, {edges[1]:g} and so "
                "on."
            )
    if bins.below == "pool":
        edges[0] = -np.inf
    if bins.above == "pool":
        edges[-1] = np.inf
    return labels, edges


def _even_classes(
    bins: Bins, first: float, last: float, width: float, lead: float
) -> tuple[np.ndarray, np.ndarray]:
    """`lead` is the share of a class that lies below its label."""
    count = (last - first) / width
    if count >= limits.BINS or abs(count - round(count)) > CLOSE:
        raise bins.refuse(
            f"the last class ({last:g}) must be a whole number of widths ({width:g}) above the "
            f"first ({first:g}), and at most {limits.BINS - 1}. Check the table, or give 'first' "
            "and 'last'."
        )
    steps = np.arange(round(count) + 2)
    return first + width * steps[:-1], first + width * (steps - lead)


def _spacing(labels: np.ndarray) -> float:
    return float(np.diff(labels).min()) if len(labels) > 1 else 1.0


def _on_grid(points: np.ndarray, spacing: float) -> bool:
    steps = (points - points[0]) / spacing
    return bool(np.abs(steps - np.round(steps)).max() < CLOSE)


def _remark_on_tails(
    table: Table,
    bins: Bins,
    label: np.ndarray,
    amount: np.ndarray,
    labels: np.ndarray,
    edges: np.ndarray,
) -> None:
    half = 0.5 * (labels[1] - labels[0])
    low = label < (labels[0] - half if edges[1] < labels[1] - CLOSE else labels[0] - CLOSE)
    high = label >= edges[-2] + (labels[-1] - labels[-2]) - CLOSE
    for outside, side, end, rule in (
        (low, "below", 0, bins.below),
        (high, "above", -1, bins.above),
    ):
        if share := amount[outside].sum() / max(amount.sum(), CLOSE):
            fate = "pooled into that class" if rule == "pool" else "dropped"
            table.remarks.append(
                f"{share:.1%} of the fish lie {side} {labels[end]:g}, and were {fate}"
            )


def _sample_sizes(
    table: Table,
    spec: Composition,
    cells: Tallies,
    sample: np.ndarray,
    amounts: np.ndarray,
    used: np.ndarray,
) -> np.ndarray | None:
    if not spec.likelihood.uses_sample_size or spec.sample_size is not None:
        return None
    given = ~np.isnan(cells.sample_size)
    if not given.any():
        if cells.is_proportion or (amounts != np.round(amounts)).any():
            raise table.refuse(
                "these are not counts of fish, so the likelihood needs their sample sizes. Add a "
                f"column 'sample_size', or give {spec.path} a 'sample_size'."
            )
        return amounts[used].sum(axis=1)
    sizes = np.full(len(amounts), np.nan)
    sizes[sample[given]] = cells.sample_size[given]
    wrong = used[sample] & ((given & (sizes[sample] != cells.sample_size)) | ~(sizes[sample] > 0))
    if wrong.any():
        first = int(np.argmax(wrong))
        message = f"the sample of {cells.year[first]} needs one sample size, above 0. Correct it."
        raise table.refuse(message, table.rows[cells.row[first]])
    return sizes[used]
