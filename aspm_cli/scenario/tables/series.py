"""Reads yearly series: catches and indices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aspm_cli.scenario.errors import suggest, year_ranges
from aspm_cli.scenario.fleet import Fleet
from aspm_cli.scenario.observations import IndexKind
from aspm_cli.scenario.schema import Scenario
from aspm_cli.scenario.tables import numerals
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.scenario.tables.table import Table, heading
from aspm_cli.scenario.tables.units import FISH, unit_in

# A CV or log-scale sd above this is much more likely to be a percentage than to be meant.
LARGEST_LIKELY_CV = 3.0
POOLED = ""


@dataclass(frozen=True)
class IndexData:
    years: np.ndarray
    index: np.ndarray
    cv: np.ndarray | None
    log_sd: np.ndarray | None


def open_catch(reader: Reader, fleet: Fleet) -> Table:
    table = reader.open(
        fleet.catch,
        ("year", "catch", "stock"),
        lambda header: header.has("year", "catch"),
        "the columns 'year' and 'catch'",
    )
    table.keep_data_rows(table.required("year"), numerals.year, "a year")
    return table


def read_catch(
    reader: Reader, table: Table, scenario: Scenario, fleet: Fleet, modelled: Sequence[int]
) -> dict[str, np.ndarray]:
    """catch[year] by stock, or under the key POOLED if the scenario splits it."""
    stocks = scenario.stocks_of(fleet)
    column = table.required("catch")
    unit, headed = (
        scenario.units.biomass if fleet.catch_in == "biomass" else FISH,
        table.unit(column),
    )
    if headed not in (None, unit) and FISH in (unit, headed):
        raise table.refuse(
            f"the table is in {headed}, but {fleet.path}.catch_in is {fleet.catch_in}, so it is "
            f"read as {unit}. Convert the table, or change that key."
        )
    table.check_unit(headed, unit, "biomass")
    if headed is None:
        _check_other_mentions(reader, table, unit)
    table.keep(reader.within(table, table.years(), fleet.catch.years, modelled))
    years, amounts = table.years(), table.numbers([column])[:, 0]
    owners = _owners(table, fleet, stocks)
    keys = list(zip(years.tolist(), owners, strict=True))
    table.refuse_repeats(keys, table.rows, lambda key: f"the catch of {key[0]}")
    for row, year, amount in zip(table.rows, years, amounts, strict=True):
        if np.isnan(amount):
            message = f"the catch of {year} is missing. Give it a value, or 0 if none was taken."
            raise table.refuse(message, row)

    needed = set(modelled) & set(fleet.catch.years or modelled)
    catches = {}
    for owner in stocks if fleet.split is None else [POOLED]:
        own = np.array([each == owner for each in owners], bool)
        if absent := needed - set(years[own].tolist()):
            whose = f" of {owner}" if len(stocks) > 1 and owner else ""
            raise table.refuse(
                f"there is no catch{whose} for {year_ranges(absent)}. Add those years, with 0 if "
                f"none was taken, or give the years of fishing as {fleet.catch.path}.years."
            )
        catches[owner] = np.zeros(len(modelled))
        catches[owner][years[own] - modelled[0]] = amounts[own]
    reader.done(
        table, f"catches for {year_ranges(years) or 'no year'}, {amounts.sum():,.6g} {unit} in all"
    )
    return catches


def _check_other_mentions(reader: Reader, table: Table, unit: str) -> None:
    """A unit in a title or a column of its own is less surely that of the catches."""
    named = {heading(cell)[1] for row in table.titles for cell in row.cells}
    for column in table.header.named("unit") + table.header.named("units"):
        named |= {unit_in(numerals.tidy(word)) for word in set(table.words(column))}
    if others := sorted(filter(None, named - {unit, "%", "mm", "cm", "m"})):
        reader.warn(
            table, f"the file mentions {' and '.join(others)}, but catches are read as {unit}"
        )


def _owners(table: Table, fleet: Fleet, stocks: list[str]) -> list[str]:
    if fleet.split is not None or len(stocks) == 1:
        return [POOLED if fleet.split is not None else stocks[0]] * len(table.rows)
    column = table.column("stock")
    if column is None:
        raise fleet.refuse(
            f"this fleet catches {len(stocks)} stocks. Give its catch table a 'stock' column, "
            "give the fleet a 'split', or list its 'stocks'."
        )
    by_name = {name.casefold(): name for name in stocks}
    for row, word in zip(table.rows, table.words(column), strict=True):
        if word.casefold() not in by_name:
            raise table.refuse(f"the fleet catches no stock '{word}'. {suggest(word, stocks)}", row)
    return [by_name[word.casefold()] for word in table.words(column)]


def read_index(reader: Reader, spec: IndexKind, modelled: Sequence[int]) -> IndexData:
    table = reader.open(
        spec,
        ("year", "index", "cv", "log_sd"),
        lambda header: header.has("year", "index"),
        "the columns 'year' and 'index'",
    )
    table.keep_data_rows(table.required("year"), numerals.year, "a year")
    table.refuse_repeats(table.years().tolist(), table.rows, lambda year: f"the year {year}")
    index = table.numbers([table.required("index")])[:, 0]
    present = ~np.isnan(index)
    if not present.all():
        table.remarks.append(f"{year_ranges(table.years()[~present])} marked missing, and skipped")
    table.keep(present)
    used = reader.within(table, table.years(), spec.years, modelled)
    table.keep(used)
    index = index[present][used]
    if not table.rows:
        raise table.refuse(f"no value lies in the model's years. Remove {spec.path}, or add data.")
    if (index == 0).any():
        row = table.rows[int(np.argmin(index))]
        message = "an index of 0 has no logarithm. If it is missing, write NA or leave it blank."
        raise table.refuse(message, row)

    name, errors = _errors(reader, table, spec)
    order = np.argsort(table.years())
    years = table.years()[order]
    reader.done(
        table, f"{len(years)} values in {year_ranges(years)}" + (f", with {name}" if name else "")
    )
    cv, log_sd = (errors[order] if name == each else None for each in ("cv", "log_sd"))
    return IndexData(years, index[order], cv, log_sd)


def _errors(reader: Reader, table: Table, spec: IndexKind) -> tuple[str | None, np.ndarray]:
    """The name of the column that gives the errors, and its values."""
    if not spec.uses_table_errors:
        return None, np.empty(0)
    names = [name for name in ("cv", "log_sd") if table.header.has(name)]
    names = [name for name in names if name in spec.columns] or names
    if len(names) != 1:
        remedy = f"Add one, or give {spec.path} an 'sd'" if not names else "Choose under 'columns'"
        if not names and table.header.width > 2:
            remedy += ". A standard error over its index is a cv"
        raise table.refuse(f"the table needs one column of errors, 'cv' or 'log_sd'. {remedy}.")
    name = names[0]
    if name != "cv" and spec.given("cv_as_log_sd"):
        raise spec.refuse(
            "this has no effect, since the table gives log_sd. Remove it.", "cv_as_log_sd"
        )
    if name != "cv" and spec.extra_adds_to == "squared_cv":
        raise spec.refuse("the table gives log_sd, so it has no CV to add to.", "extra_adds_to")
    errors = table.numbers([table.required(name)], percent=True)[:, 0]
    for row, error in zip(table.rows, errors, strict=True):
        if np.isnan(error) or (error == 0 and not (spec.extra_sd or spec.extra_variance)):
            message = f"this value needs a {name} above 0. Give one, or mark the index as NA."
            raise table.refuse(message, row)
    if errors.max() > LARGEST_LIKELY_CV:
        reader.warn(
            table, f"a {name} of {errors.max():g} looks like a percentage; write 20% as 0.2"
        )
    return name, errors
