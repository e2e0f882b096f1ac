"""Reads mean lengths or weights, by year and perhaps by age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aspm_cli.scenario.errors import year_ranges
from aspm_cli.scenario.observations import MeanSizeAtAge, MeanSizeKind
from aspm_cli.scenario.tables import numerals
from aspm_cli.scenario.tables.compositions import classes
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.scenario.tables.tallies import read_labels, read_sexes


@dataclass(frozen=True)
class MeanSizeData:
    """Arrays by datum. Without ages there is one age class, which holds every fish."""

    years: np.ndarray
    sexes: np.ndarray
    age_class: np.ndarray  # position among `labels`
    means: np.ndarray
    precision: np.ndarray  # the sample size if by age, and else the CV
    labels: np.ndarray  # [class]
    edges: np.ndarray  # [class + 1]


def read_mean_sizes(
    reader: Reader, spec: MeanSizeKind, unit: str, modelled: Sequence[int]
) -> MeanSizeData:
    by_age = isinstance(spec, MeanSizeAtAge)
    needed = ("year", "age", "mean", "sample_size") if by_age else ("year", "mean", "cv")
    expected = "the columns " + ", ".join(map(repr, needed))
    table = reader.open(spec, (*needed, "sex"), lambda header: header.has(*needed), expected)
    table.keep_data_rows(table.required("year"), numerals.year, "a year")
    table.check_unit(table.unit(table.required("mean")), unit, spec.measures)
    ages, labels, edges = np.zeros(len(table.rows)), np.zeros(1), np.array([-np.inf, np.inf])
    if isinstance(spec, MeanSizeAtAge):
        cells = [row[table.required("age")] for row in table.rows]
        ages = read_labels(table, cells, table.rows, None, False)
        labels, edges = classes(table, spec.bins, np.unique(ages))
    years, sexes = table.years(), read_sexes(table)
    keys = zip(years.tolist(), sexes.tolist(), ages.tolist(), strict=True)
    table.refuse_repeats(keys, table.rows, lambda key: f"this mean of {key[0]}")
    means = table.numbers([table.required("mean")])[:, 0]
    precision = table.numbers([table.required(needed[-1])], percent=not by_age)[:, 0]
    for row, age, mean, each in zip(table.rows, ages, means, precision, strict=True):
        if not (mean > 0 and each > 0):
            raise table.refuse(f"give a mean and a {needed[-1]} above 0, or remove the row.", row)
        if age not in labels:
            raise table.refuse(f"no class of {spec.path}.bins starts at age {age:g}. Add it.", row)
    used = reader.within(table, years, spec.years, modelled)
    if not used.any():
        raise table.refuse(f"no value lies in the model's years. Remove {spec.path}, or add data.")
    reader.done(table, f"{used.sum()} mean {spec.measures}s in {year_ranges(years[used])}")
    order = np.flatnonzero(used)[np.argsort(years[used], kind="stable")]
    columns = (years, sexes, np.searchsorted(labels, ages), means, precision)
    years, sexes, age_class, means, precision = (each[order] for each in columns)
    return MeanSizeData(years, sexes, age_class, means, precision, labels, edges)
