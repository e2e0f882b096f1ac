"""The two formats of our results: CSV tables and strict JSON."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

Row = dict[str, Any]
# A spreadsheet would run text that starts with one of these, so an apostrophe is put before it.
_ACTIVE = ("=", "+", "-", "@", "\t", "\r", "'")


def rows_of(**columns: Any) -> list[Row]:
    """Rows from columns, which are broadcast together and then flattened."""
    arrays = np.broadcast_arrays(
        *(np.array(each, object) if isinstance(each, str) else each for each in columns.values())
    )
    return [
        dict(zip(columns, row, strict=True))
        for row in zip(*(each.ravel().tolist() for each in arrays), strict=True)
    ]


def csv_cell(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str):
        return "'" + value if value.startswith(_ACTIVE) else value
    return str(value).lower() if isinstance(value, bool | np.bool_) else value


def to_csv(rows: Iterable[Mapping[str, Any]], constant: Mapping[str, Any] | None = None) -> bytes:
    """What is absent or not finite is left empty. `constant` adds columns, alike in every row."""
    rows = list(rows)
    names: dict[str, None] = {}
    for row in rows:
        if not row.keys() <= names.keys():
            names.update(dict.fromkeys(row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    constant = {name: value for name, value in (constant or {}).items() if name not in names}
    ending = [csv_cell(value) for value in constant.values()]
    writer.writerow(map(csv_cell, [*names, *constant]))
    writer.writerows([*map(csv_cell, map(row.get, names)), *ending] for row in rows)
    return text.getvalue().encode()


# Columns of our tables that hold text, even when it looks like a number.
TEXT_COLUMNS = frozenset(
    {
        "name",
        "stock",
        "fleet",
        "observation",
        "policy",
        "scenario",
        "run",
        "variant",
        "subject",
        "procedure",
        "operating_model",
    }
)


def from_csv(content: bytes) -> list[Row]:
    return list(read_rows(io.StringIO(content.decode("utf-8-sig"), newline="")))


def read_rows(file: Iterable[str]) -> Iterator[Row]:
    """The rows of a table that `to_csv` wrote. An empty cell is NaN, unless its column is text."""

    def value(name: str, text: str) -> Any:
        if name in TEXT_COLUMNS or text.startswith("'"):
            return text.removeprefix("'")
        if text in ("true", "false"):
            return text == "true"
        try:
            return int(text) if text.lstrip("-").isdecimal() else float(text or "nan")
        except ValueError:
            return text

    lines = csv.reader(file)
    names = [name.removeprefix("'") for name in next(lines, [])]
    for line in lines:
        yield {name: value(name, text) for name, text in zip(names, line, strict=True)}


def plain(item: Any) -> Any:
    """Nested containers of JSON's own types, with None for what is not finite."""
    if isinstance(item, np.ndarray | np.generic):
        item = item.tolist()
    if isinstance(item, Mapping):
        return {str(key): plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [plain(value) for value in item]
    return None if isinstance(item, float) and not math.isfinite(item) else item


def to_json(item: Any) -> bytes:
    return (json.dumps(plain(item), indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()
