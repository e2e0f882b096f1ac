"""Reads tables of fixed values: a quantity by year, sex, age or length, and an ageing matrix."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.scenario.nodes import TableFile
from aspm_cli.scenario.tables import numerals
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.scenario.tables.table import Table
from aspm_cli.scenario.tables.tallies import BOTH, read_labels, read_sexes
from aspm_cli.scenario.values import FromFile

AXES = ("year", "sex", "age", "length")
# Probabilities printed to two decimals may sum this far from 1.
ROUNDING = 0.03


@dataclass(frozen=True)
class Lookup:
    """Values by their labels along `axes`."""

    axes: tuple[str, ...]
    values: dict[tuple[object, ...], float]


def _lookup(table: Table, keys: dict[str, np.ndarray], name: str) -> Lookup:
    values = table.numbers([table.required(name)])[:, 0]
    if np.isnan(values).any():
        row = table.rows[int(np.argmax(np.isnan(values)))]
        raise table.refuse(f"the {name} is missing. Give one.", row)
    labels = list(zip(*(each.tolist() for each in keys.values()), strict=True))
    table.refuse_repeats(
        labels, table.rows, lambda key: f"the {name} for {', '.join(map(str, key))}"
    )
    return Lookup(tuple(keys), dict(zip(labels, values.tolist(), strict=True)))


def _labels(table: Table, name: str, unit: str | None = None) -> np.ndarray:
    column = table.required(name)
    return read_labels(table, [row[column] for row in table.rows], table.rows, unit, False)


def read_values(reader: Reader, spec: FromFile, length_unit: str) -> Lookup:
    numbered = ("age", "length", "year")
    table = reader.open(
        spec,
        (*AXES, "value"),
        lambda header: header.has("value") and any(map(header.has, numbered)),
        "a column 'value', and 'age', 'length' or 'year'",
    )
    first = next(name for name in numbered if table.header.has(name))
    table.keep_data_rows(table.required(first), numerals.label, f"a number for the {first}")
    keys = {}
    for axis in filter(table.header.has, AXES):
        labels = (
            read_sexes(table)
            if axis == "sex"
            else _labels(table, axis, length_unit if axis == "length" else None)
        )
        if axis != "sex" or set(labels) != {BOTH}:
            keys[axis] = labels
    domain = spec.place.domain
    if extra := [axis for axis in keys if axis not in domain.by]:
        raise spec.refuse(
            f"this cannot vary by {extra[0]}, but {table.source} does. Choose rows with 'where'."
        )
    lookup = _lookup(table, keys, "value")
    for row, value in zip(table.rows, lookup.values.values(), strict=True):
        if not domain.holds(value):
            raise table.refuse(
                f"{value:g} is not allowed for {spec.path}: it must be {domain}.", row
            )
    reader.done(table, f"{len(lookup.values)} values by {' and '.join(keys)}")
    return lookup


def read_ageing_matrix(reader: Reader, spec: TableFile) -> Lookup:
    names = ("age", "read_age", "probability")
    table = reader.open(
        spec,
        names,
        lambda header: header.has(*names),
        "the columns 'age', 'read_age' and 'probability'",
    )
    table.keep_data_rows(table.required("age"), numerals.label, "an age")
    keys = {name: _labels(table, name) for name in names[:2]}
    lookup = _lookup(table, keys, "probability")
    probabilities = np.array(list(lookup.values.values()))
    for age in np.unique(keys["age"]):
        total = probabilities[keys["age"] == age].sum()
        if abs(total - 1) > ROUNDING:
            row = table.rows[int(np.argmax(keys["age"] == age))]
            raise table.refuse(f"the probabilities for age {age:g} sum to {total:.3g}, not 1.", row)
    reader.done(table, f"ageing errors for {len(np.unique(keys['age']))} ages")
    return lookup
