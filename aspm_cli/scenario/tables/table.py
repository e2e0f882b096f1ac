"""A table whose header has been found, read column by column."""

import functools
import itertools
import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from aspm_cli.scenario.errors import InputError, Problem, Problems, suggest
from aspm_cli.scenario.nodes import TableFile
from aspm_cli.scenario.tables import numerals
from aspm_cli.scenario.tables.cells import SEPARATORS, WHITESPACE, Cell, Row, readings
from aspm_cli.scenario.tables.units import UNITS, unit_in

HEADER_SEARCH_ROWS = 60
MAX_PROBLEMS = 8
# A number, perhaps with a footnote mark.
_MARKED = re.compile(r"\W?\d[\d.,]* ?\S{0,3}")

OTHER_NAMES = {
    "year": ("yr", "years"),
    "catch": ("catches",),
    "index": ("cpue",),
    "log_sd": ("sd_log", "log_se", "se_log"),
    "length": ("lengths", "len", "length_class"),
    "age": ("ages",),
    "count": ("counts", "number", "numbers", "frequency"),
    "proportion": ("proportions", "percent", "percentage"),
    "sample_size": ("n",),
}


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@numerals.remembered
def heading(cell: Cell) -> tuple[str, str | None]:
    """The name in a header cell, in lower case with underscores, and any unit that we know."""
    text = numerals.tidy(text_of(cell))
    bracket = re.search(r"[(\[]([^)\]]*)[)\]]", text)
    words = re.findall(r"[^\W_]+|%", re.sub(r"[(\[][^)\]]*[)\]]|\^\d", " ", text))
    unit = unit_in(bracket[1]) if bracket else None
    if len(words) > 1 and words[-1] in UNITS:
        unit = UNITS[words.pop()]
    return "_".join(words), unit


@dataclass(frozen=True)
class Header:
    """Finds our columns among the user's."""

    row: Row
    renamed: dict[str, str]

    @functools.cached_property
    def width(self) -> int:
        return max(i for i, cell in enumerate(self.row.cells) if cell != "") + 1

    def named(self, theirs: str) -> list[int]:
        cells = self.row.cells
        exact = [i for i, cell in enumerate(cells) if text_of(cell).casefold() == theirs.casefold()]
        name = heading(theirs)[0]
        return exact or [i for i, cell in enumerate(cells) if name and heading(cell)[0] == name]

    def matches(self, name: str) -> list[int]:
        if name in self.renamed:
            return self.named(self.renamed[name])
        taken = {i for theirs in self.renamed.values() for i in self.named(theirs)}
        for group in ((name,), OTHER_NAMES.get(name, ())):
            cells = enumerate(self.row.cells)
            if found := [i for i, cell in cells if heading(cell)[0] in group and i not in taken]:
                return found
        return []

    def has(self, *names: str) -> bool:
        return all(self.matches(name) for name in names)


@dataclass
class Table:
    """`remarks` gathers what was skipped on the way, for the user to see. `titles` are the rows
    above the header, and `subtitles` those between it and the data."""

    spec: TableFile
    source: str
    separator: str
    header: Header
    rows: list[Row]
    remarks: list[str] = field(default_factory=list)
    used: set[int] = field(default_factory=set)
    titles: list[Row] = field(default_factory=list)
    subtitles: list[Row] = field(default_factory=list)

    def refuse(self, message: str, row: Row | None = None) -> InputError:
        return InputError(Problem(message, self.source, (row or self.header.row).line))

    def column(self, name: str) -> int | None:
        found = self.header.matches(name)
        if len(found) > 1:
            titles = " and ".join(f"'{text_of(self.header.row[i])}'" for i in found)
            raise self.refuse(f"{titles} could each be '{name}'. Rename one, or use 'columns'.")
        self.used.update(found)
        return found[0] if found else None

    def required(self, name: str) -> int:
        column = self.column(name)
        if column is None:
            raise self.refuse(f"there is no column '{name}'. Add it, or name it under 'columns'.")
        return column

    def check_unit(self, unit: str | None, expected: str, key: str) -> None:
        if unit not in (None, expected):
            raise self.refuse(
                f"the table is in {unit}, but the scenario's units.{key} is {expected}. "
                "Convert the table, or change that key."
            )

    def unit(self, column: int) -> str | None:
        below = (numerals.tidy(text_of(row[column])).strip("()[]") for row in self.subtitles)
        return heading(self.header.row[column])[1] or next(filter(None, map(unit_in, below)), None)

    def keep(self, wanted: Iterable[bool]) -> None:
        self.rows = list(itertools.compress(self.rows, wanted))

    def keep_data_rows(self, key: int, parse: Callable[[Cell], object], what: str) -> None:
        """Skip rows of words, and notes or totals below the data. Refuse any other odd `key`."""
        parsed = functools.cache(parse)
        is_data = [parsed(row[key]) is not None for row in self.rows]
        last = max((i for i, data in enumerate(is_data) if data), default=-1)
        first = is_data.index(True) if last >= 0 else 0
        for i, row in enumerate(self.rows):
            if is_data[i]:
                self._check_width(row)
            elif row.cells != self.header.row.cells:
                if first < i < last:
                    self._check_same_columns(row, key)
                self._skip(row, key, what, is_below=i > last)
        self.subtitles = self.rows[:first]
        self.keep(is_data)
        if not self.rows:
            raise self.refuse("there are no rows of data below this header.")

    def _check_same_columns(self, row: Row, key: int) -> None:
        ours, theirs = ([*map(heading, each.cells)] for each in (self.header.row, row))
        width = self.header.width
        if (
            len(theirs) > 1
            and ours[key][0]
            and ours[key] in theirs
            and ours[:width] != theirs[:width]
        ):
            message = "this is a second header, unlike the first. Give the table one header."
            raise self.refuse(message, row)

    def _skip(self, row: Row, key: int, what: str, is_below: bool) -> None:
        text = text_of(row[key])
        others = [cell for j, cell in enumerate(row.cells) if j != key]
        footnoted = _MARKED.fullmatch(text) and any(_MARKED.match(text_of(x)) for x in others)
        figures = footnoted or any(map(_is_figure, others))
        is_total = bool(re.match(r"(grand )?total|sum|mean|average", text.lower()))
        if not (is_below and is_total) if figures else not is_below and text[:1].isdigit():
            remedy = (
                "Fill it in on every row, also where cells are merged"
                if not text
                else "Write a fishing year or a date as one number"
                if re.match(r"\d{2,4}[-/]\d", text) and "year" in what
                else "Correct it"
            )
            message = f"expected {what}, but found '{text}'. {remedy}, or start the row with #."
            raise self.refuse(message, row)
        words = " ".join(filter(None, map(text_of, row.cells)))
        if re.fullmatch(r"[\d\s.,;|+-]+", words) and re.search(r"\d", words):
            raise self.refuse("this row's separator is not the header's. Correct it.", row)
        self.remarks.append(f"line {row.line} is not data, and was skipped: {words[:50]}")

    def _check_width(self, row: Row) -> None:
        width = self.header.width
        if len(row.cells) == width:
            return
        if _is_figure(row[width]) or (self.separator == WHITESPACE and len(row.cells) < width):
            raise self.refuse(
                f"this row has {len(row.cells)} cells, but the header has {width}. Look for a "
                "decimal comma, a thousands separator, or a blank that should be NA.",
                row,
            )

    def years(self) -> np.ndarray:
        column = self.required("year")
        return np.array([numerals.year(row[column]) for row in self.rows], int)

    def words(self, column: int) -> list[str]:
        return [text_of(row[column]) for row in self.rows]

    def numbers(
        self, columns: Sequence[int], percent: bool = False, negatives: bool = False
    ) -> np.ndarray:
        """numbers[row, column], with NaN where a cell is marked missing."""
        self.used.update(columns)
        mark = self._decimal_mark(columns)
        problems = Problems()
        numbers = np.empty((len(self.rows), len(columns)))
        for j, column in enumerate(columns):
            scale = 100 if percent and self.unit(column) == "%" else 1
            cells = [row[column] for row in self.rows]
            values, faults = {}, {}
            for cell in set(cells):
                marked = percent and isinstance(cell, str) and cell.endswith("%")
                try:
                    found = numerals.number(str(cell)[:-1] if marked else cell, mark)
                except ValueError:
                    found, faults[cell] = math.nan, "is not a number"
                if found < 0 and not negatives:
                    faults[cell] = "is negative"
                values[cell] = found / (100 if marked else scale)
            numbers[:, j] = [values[cell] for cell in cells]
            faulty = (row for row in self.rows if row[column] in faults) if faults else ()
            for row in itertools.islice(faulty, MAX_PROBLEMS - len(problems.found)):
                message = (
                    f"'{text_of(row[column])}' in column '{text_of(self.header.row[column])}' "
                    f"{faults[row[column]]}. Correct it, or write NA if it is missing."
                )
                problems.add(Problem(message, self.source, row.line))
        problems.refuse_any()
        return numbers

    def _decimal_mark(self, columns: Sequence[int]) -> str:
        if self.spec.decimal:
            return {"point": ".", "comma": ","}[self.spec.decimal]
        cells = [row[column] for row in self.rows for column in columns]
        mark = numerals.decimal_mark(cells, self.separator)
        if mark is None:  # other columns of the file may settle it
            everything = [cell for row in self.rows for cell in row.cells]
            mark = numerals.decimal_mark(everything, self.separator)
        if mark is None:
            row, cell = next(
                (row, row[j])
                for row in self.rows
                for j in columns
                if re.search(r"\d[.,]\d", str(row[j]))
            )
            raise self.refuse(
                f"'{cell}' could hold a decimal mark or a thousands separator. Give this table "
                "'decimal: point' or 'decimal: comma' in the scenario.",
                row,
            )
        return mark

    def refuse_repeats(
        self, keys: Iterable[object], rows: Iterable[Row], name: Callable[..., str]
    ) -> None:
        seen: dict[object, Row] = {}
        for key, row in zip(keys, rows, strict=True):
            if seen.get(key) is row:
                raise self.refuse(
                    f"{name(key)} is in two columns. Give each class its own number, since '<36' "
                    "and '>36' are read as 36; and put the sexes in rows, with a column 'sex'."
                )
            if key in seen:
                raise self.refuse(
                    f"{name(key)} is here and on line {seen[key].line}. Keep one, or choose rows "
                    "with 'where' if the table holds several series.",
                    row,
                )
            seen[key] = row

    def describe(self) -> str:
        cut = (
            f"separated by {SEPARATORS[self.separator]}"
            if self.separator in SEPARATORS
            else self.separator
        )
        unread = [
            text_of(cell)
            for i, cell in enumerate(self.header.row.cells)
            if i not in self.used and cell != ""
        ]
        ignored = f"; columns not read: {', '.join(unread)}" if unread else ""
        return f"{cut}, header on line {self.header.row.line}{ignored}"


def _is_figure(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(
        re.fullmatch(r"[-+]?[\d.,' ]*\d(e[-+]?\d+)?", numerals.tidy(cell))
    )


def open_table(
    spec: TableFile,
    source: str,
    content: bytes,
    names: Collection[str],
    is_header: Callable[[Header], bool],
    expected: str,
) -> Table:
    """Find the first row that `is_header`. `names` are the columns that this kind of table has."""
    for name in spec.columns:
        if name not in names:
            raise spec.refuse(
                f"this table has no use for '{name}'. {suggest(name, names)}", "columns"
            )
    closest: list[Row] = []
    for separator, rows in readings(content, source, spec.sheet):
        above: list[Row] = []
        for row in itertools.islice(rows, HEADER_SEARCH_ROWS):
            header = Header(row, spec.columns)
            if is_header(header):
                table = Table(spec, source, separator, header, list(rows), titles=above)
                _check_names(table)
                _select_rows(table)
                return table
            above.append(row)
        closest += sorted(above[:5], key=lambda each: -len(each.cells))[:1]
    if not closest:
        raise InputError(Problem(f"the table is empty. It needs {expected}.", source))
    row = closest[0]
    found = ", ".join(text_of(cell) for cell in row.cells[:12])
    renamed = "".join(f", with '{theirs}' for {ours}" for ours, theirs in spec.columns.items())
    raise InputError(
        Problem(
            f"expected a header with {expected}{renamed}, but found: {found[:120]}. Lay the table "
            "out so, or give your names for the columns under 'columns' in the scenario.",
            source,
            row.line,
        )
    )


def _check_names(table: Table) -> None:
    for ours, theirs in table.spec.columns.items():
        if not table.header.matches(ours):
            hint = suggest(theirs, map(text_of, table.header.row.cells))
            raise table.spec.refuse(f"{table.source} has no column '{theirs}'. {hint}", "columns")
    for row in table.titles:
        if len(row.cells) > 1 and all(_is_figure(cell) for cell in row.cells if cell != ""):
            raise table.refuse(
                "there are numbers above the header. Move the header to the top.", row
            )


def _select_rows(table: Table) -> None:
    for name, wanted in table.spec.where.items():
        found = table.header.named(name)
        if len(found) != 1:
            hint = suggest(name, map(text_of, table.header.row.cells))
            raise table.spec.refuse(
                f"{table.source} must have one column '{name}'. {hint}", "where"
            )
        table.used.update(found)
        words = table.words(found[0])
        for row, word in zip(table.rows, words, strict=True):
            if not word and sum(map(_is_figure, row.cells)) > 1:
                raise table.refuse(f"'{name}' is blank in this row. Fill it in on every row.", row)
        same = {word for word in set(words) if _same(word, wanted)}
        table.keep(word in same for word in words)
        if not table.rows:
            hint = suggest(wanted, list(dict.fromkeys(words))[:20])
            raise table.spec.refuse(
                f"no row of {table.source} has {name} '{wanted}'. {hint}", "where"
            )


def _same(word: str, wanted: str) -> bool:
    return re.sub(r"[.,]0+$", "", word.casefold()) == re.sub(r"[.,]0+$", "", wanted.casefold())
