"""Reads numbers as they are written in different countries."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterable

from aspm_cli.scenario.tables.cells import WORKBOOK, Cell

MISSING_WORDS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "-", ".", "\u2014"})
MISSING_NUMBER = -999.0

_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})
# 1.234 and 1,234: a decimal, or a thousand and more.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_LABEL = re.compile(
    r"(?:[<>\u2264\u2265]=?|x|a|l|y|age|len|length|year|yr)?[ _]?"
    r"(\d+(?:[.,]\d+)?) ?(?:- ?(\d+(?:[.,]\d+)?))? ?(mm|cm|m)? ?(?:[-+]|plus)?"
)


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?", re.ASCII)


_WRITTEN_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# Tables repeat their cells, and a grid reads the same tables for every cell.
remembered = functools.lru_cache(maxsize=8192)


@remembered
def tidy(text: str) -> str:
    if not text.isascii():  # a raised footnote mark must not become one more digit
        text = "".join("^" * (unicodedata.category(each) == "No") + each for each in text)
    return unicodedata.normalize("NFKC", text).translate(_SIGNS).strip().lstrip("'").lower()


@remembered
def number(cell: Cell, mark: str, missing: float | None = MISSING_NUMBER) -> float:
    """The cell's number, NaN if it is marked missing. Raises ValueError for anything else."""
    if isinstance(cell, str):
        text = tidy(cell)
        if text in MISSING_WORDS:
            return math.nan
        if not _WRITTEN_WITH[mark].fullmatch(text):
            raise ValueError(cell)
        cell = float(re.sub(r"[, ']" if mark == "." else r"[. ']", "", text).replace(",", "."))
    if not math.isfinite(cell):
        raise ValueError(cell)
    return math.nan if cell == missing else cell


def decimal_mark(cells: Iterable[Cell], separator: str) -> str | None:
    """Whether these cells have a decimal point or comma. None if they can be read both ways."""
    votes = {".": 0, ",": 0}
    undecided, bare = set(), 0
    for text in (tidy(cell).rstrip("% ") for cell in set(cells) if isinstance(cell, str)):
        if text.isdecimal():
            bare += len(text) in (2, 3)
        elif _EITHER.fullmatch(text):
            undecided.add(text[-4])
        else:
            fits = [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(text)]
            if len(fits) == 1:
                votes[fits[0]] += 1
    if any(votes.values()) or not undecided:
        return max(votes, key=votes.__getitem__)
    if undecided == {"."} and separator == ",":
        return "."
    usual = "," if separator == ";" else "."
    # Among whole numbers in the tens and hundreds, 1,234 is a whole number too. Without any, it
    # is a decimal if that is how such files are written.
    if len(undecided) == 1 and bare >= 3 and (usual not in undecided):
        return usual
    return usual if undecided == {usual} and not bare and separator != WORKBOOK else None


@remembered
def label(cell: Cell) -> tuple[float, bool, str | None] | None:
    """A year, age or length such as `55+`, `10-12` or `X1985`: its number, whether it is a range,
    and its unit. None if the cell is no such thing."""
    if not isinstance(cell, str):
        return (cell, False, None) if cell >= 0 else None
    if re.fullmatch(r"\d[.,]\d+e[-+]\d\d", tidy(cell)):
        return float(tidy(cell).replace(",", ".")), False, None
    if match := _LABEL.fullmatch(tidy(cell)):
        return float(match[1].replace(",", ".")), match[2] is not None, match[3]
    return None


@remembered
def is_plus_group(cell: Cell) -> bool:
    """Whether a label, such as `55+` or `>55`, takes in all that lies above it."""
    return isinstance(cell, str) and bool(re.search(r"^[>\u2265]|(\+|plus)$", tidy(cell)))


@remembered
def year(cell: Cell) -> int | None:
    """Also as a spreadsheet may have formatted it: 1985.0, or 1,985."""
    if isinstance(cell, str):
        cell = re.sub(r"^([12])[., '](\d{3})(?:[.,]0+)?$", r"\1\2", tidy(cell))
        if cell.endswith(("+", "-")):
            return None
    found = label(cell)
    plain = found is not None and found[0].is_integer() and not found[1] and found[2] is None
    return int(found[0]) if found and plain and found[0] < 1e6 else None
