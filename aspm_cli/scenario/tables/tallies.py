"""Reads a composition, long or wide, into one list of cells."""

import re
from dataclasses import dataclass

import numpy as np

from aspm_cli.scenario.observations import CompositionKind
from aspm_cli.scenario.tables import numerals
from aspm_cli.scenario.tables.cells import Cell, Row
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.scenario.tables.table import OTHER_NAMES, Header, Table, heading, text_of

BOTH, FEMALE, MALE = "both", "female", "male"
_SEXES = {
    **dict.fromkeys(("f", "female", "females"), FEMALE),
    **dict.fromkeys(("m", "male", "males"), MALE),
    **dict.fromkeys(("both", "all", "u", "unsexed", "combined"), BOTH),
}
# A number in the header of a table with an empty corner is a year from here on, and else a class.
EARLIEST_YEAR = 1800
# A header that we cannot read, but that surely stands for a year or a class.
_LIKE_A_LABEL = re.compile(
    r"^\W*\d|^[+<>]|\+$|\b(over|under|above|below|plus|plusgroup|older|younger|more|less)\b"
)


@dataclass(frozen=True)
class Tallies:
    """Arrays with an entry for each cell. `length` is what ages are conditional on."""

    is_proportion: bool
    year: np.ndarray
    sex: np.ndarray
    length: np.ndarray
    label: np.ndarray
    is_plus_group: np.ndarray
    amount: np.ndarray
    sample_size: np.ndarray
    row: np.ndarray  # position in the table's rows


def read_sexes(table: Table) -> np.ndarray:
    column = table.column("sex")
    if column is None:
        return np.full(len(table.rows), BOTH)
    for row, word in zip(table.rows, table.words(column), strict=True):
        if word.lower() not in _SEXES:
            raise table.refuse(f"the sex '{word}' is not known. Write female, male or both.", row)
    return np.array([_SEXES[word.lower()] for word in table.words(column)])


def read_labels(
    table: Table, cells: list[Cell], rows: list[Row], unit: str | None, ranges: bool
) -> np.ndarray:
    """Ages, or lengths if their `unit` is given. A range such as 10-12 gives its lower end."""
    labels = []
    for cell, row in zip(cells, rows, strict=True):
        found = numerals.label(cell)
        if found is None or (unit is None and (not found[0].is_integer() or found[2])):
            what = "a length" if unit else "a whole age"
            raise table.refuse(f"expected {what}, but found '{text_of(cell)}'. Correct it.", row)
        if found[1] and not ranges:
            remedy = "Give its lengths 'labels: lower_edge'" if unit else "Give one age to a class"
            raise table.refuse(f"'{cell}' is a range. {remedy}.", row)
        if unit:
            table.check_unit(found[2], unit, "length")
        labels.append(found[0])
    return np.array(labels)


def _labelled(header: Header) -> list[int]:
    return [i for i, cell in enumerate(header.row.cells) if numerals.label(cell) is not None]


def _corner(header: Header) -> bool:
    """A wide table whose first cell is empty, or names both directions."""
    first = heading(header.row[0])[0].split("_")
    unnamed = first == [""] or (len(first) > 1 and "year" in first)
    return unnamed and _labelled(header) == list(range(1, len(header.row.cells))) != []


def read_tallies(
    reader: Reader, spec: CompositionKind, axis: str, unit: str, ranges: bool, conditional: bool
) -> tuple[Table, Tallies]:
    """`axis` is 'age' or 'length'; `unit` and `ranges` are as for `read_labels`, for lengths."""

    def is_header(header: Header) -> bool:
        if conditional:
            return header.has("year", "length")
        wide = len(_labelled(header)) > 0 and (header.has("year") or header.has(axis))
        return header.has("year", axis) or wide or _corner(header)

    names = ["year", "sex", axis, "count", "proportion", "sample_size"] + ["length"] * conditional
    expected = (
        "the columns 'year', 'length', 'age' and 'count'"
        if conditional
        else (
            f"the columns 'year', '{axis}' and 'count'; or '{axis}' and years; or 'year' and "
            f"{axis}s"
        )
    )
    table = reader.open(spec, names, is_header, expected)
    header, labelled = table.header, _labelled(table.header)

    def labels(cells: list[Cell], rows: list[Row], of: str) -> np.ndarray:
        return read_labels(
            table, cells, rows, *((unit, ranges) if of == "length" else (None, False))
        )

    def column_of_labels(column: int, of: str) -> np.ndarray:
        if of == "length":
            table.check_unit(table.unit(column), unit, "length")
        return labels([row[column] for row in table.rows], table.rows, of)

    is_long = header.has("year", axis) and not labelled
    if _corner(header):
        years_across = (numerals.year(header.row[1]) or 0) >= EARLIEST_YEAR
        key = 0
    else:
        years_across = not header.has("year")
        key = table.required(axis if years_across else "year")
    table.used.add(key)
    size_row = _take_size_row(table, key) if years_across else None
    table.keep_data_rows(
        key,
        *((numerals.label, f"a class of {axis}") if years_across else (numerals.year, "a year")),
    )

    amount_name = next((name for name in ("count", "proportion") if header.has(name)), None)
    if is_long:
        columns = [table.required(amount_name or ("sample_size" if header.named("n") else "count"))]
    else:
        columns = _wide_columns(table, labelled, axis)
    amount = table.numbers(columns, percent=amount_name == "proportion")
    titles = [header.row[j] for j in columns]
    sizes = np.full((1, 1), np.nan)
    if is_long or years_across:
        classes = key if years_across else table.required(axis)
        written = [[row[classes]] for row in table.rows]
    else:
        written = [titles]
    plus = np.array([[numerals.is_plus_group(cell) for cell in cells] for cells in written])
    plus &= not plus.all()  # some write every age so: 0+, 1+, 2+
    if years_across:
        year = _years_in_header(table, titles)[None]
        label = column_of_labels(key, axis)[:, None]
        if size_row:
            sizes = Table(spec, table.source, table.separator, header, [size_row]).numbers(columns)
    else:
        year = np.array([numerals.year(row[key]) for row in table.rows])[:, None]
        if is_long:
            label = column_of_labels(table.required(axis), axis)[:, None]
        else:
            label = labels(titles, [header.row] * len(titles), axis)[None]
        size_column = table.column("sample_size") if spec.likelihood.uses_sample_size else None
        if size_column is not None and size_column not in columns:
            sizes = table.numbers([size_column])
    length = column_of_labels(table.required("length"), "length") if conditional else np.zeros(1)
    position = np.arange(len(table.rows))[:, None]
    parts = (
        year,
        read_sexes(table)[:, None],
        length[:, None],
        label,
        plus,
        amount,
        sizes,
        position,
    )
    if not is_long:
        _remark_on_neighbours(table, columns)
    flat = [part.ravel() for part in np.broadcast_arrays(*parts)]
    return table, Tallies(is_long and amount_name == "proportion", *flat)


def _remark_on_neighbours(table: Table, columns: list[int]) -> None:
    """A column of numbers beside the classes may be one more class."""
    known = {"total", "sum", "sample_size", *OTHER_NAMES["sample_size"]}
    for j in {columns[0] - 1, columns[-1] + 1} - table.used - {-1}:
        title = table.header.row[j]
        if heading(title)[0] not in known and all(
            text_of(row[j])[:1].isdigit() for row in table.rows
        ):
            table.remarks.append(f"the numbers in column '{text_of(title)}' were not read")


def _take_size_row(table: Table, key: int) -> Row | None:
    names = ("sample_size", *OTHER_NAMES["sample_size"])
    found = [row for row in table.rows if heading(row[key])[0] in names]
    table.refuse_repeats(["sample_size"] * len(found), found, lambda _: "the sample size")
    table.keep([row not in found for row in table.rows])
    return found[0] if found else None


def _wide_columns(table: Table, labelled: list[int], axis: str) -> list[int]:
    header = table.header.row
    if not labelled:
        raise table.refuse(f"expected a column '{axis}', or a column for each {axis}.")
    for j, cell in enumerate(header.cells):
        inside = labelled[0] < j < labelled[-1]
        filled = any(row[j] != "" for row in table.rows)
        if j not in labelled and filled and (inside or _is_lost_label(table, j)):
            raise table.refuse(
                f"column {j + 1} is headed '{text_of(cell)}', which is no year or {axis}. Give it "
                "a plain number, or one such as 10+; or remove it."
            )
    for row in table.rows:
        if len(row.cells) <= labelled[-1]:
            message = (
                f"this row has {len(row.cells)} cells, but the header has {len(header.cells)}. "
                "Complete it."
            )
            raise table.refuse(message, row)
    return labelled


def _is_lost_label(table: Table, column: int) -> bool:
    title = numerals.tidy(text_of(table.header.row[column])).replace("_", " ")
    holds_numbers = any(text_of(row[column])[:1].isdigit() for row in table.rows)
    worded = column not in table.used and holds_numbers and bool(_LIKE_A_LABEL.search(title))
    return worded or title[:1].isdigit()


def _years_in_header(table: Table, titles: list[Cell]) -> np.ndarray:
    years = [numerals.year(cell) for cell in titles]
    for cell, year in zip(titles, years, strict=True):
        if year is None or years.count(year) > 1:
            raise table.refuse(
                f"expected a different year over each column, but found '{text_of(cell)}'."
            )
    return np.array(years)
