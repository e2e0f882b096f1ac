"""Columns of logbook, observer and landing records, taken from the one table reader."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from aspm_cli.prepare import dates
from aspm_cli.scenario.errors import InputError, suggest
from aspm_cli.scenario.nodes import TableFile
from aspm_cli.scenario.tables import numerals
from aspm_cli.scenario.tables.cells import WORKBOOK
from aspm_cli.scenario.tables.reader import Reader, file_of
from aspm_cli.scenario.tables.table import Header, Table, text_of
from aspm_cli.scenario.text import decode

KILOGRAMS = {"g": 1e-3, "lb": 0.45359237, "kg": 1.0, "t": 1e3, "kt": 1e6}
DAY = "datetime64[D]"
ONE_DAY, ONE_MONTH, ONE_YEAR = (
    np.timedelta64(1, "D"),
    np.timedelta64(1, "M"),
    np.timedelta64(1, "Y"),
)


class RecordFile(TableFile):
    """A table with a row for each record."""

    date_order: dates.Order | None = Field(
        None, description="The order of day, month and year, where the dates do not show it."
    )


class WeighedFile(RecordFile):
    """Records of weights."""

    unit: Literal["g", "lb", "kg", "t", "kt"] | None = Field(
        None, description="Of the weights. Needed unless the header gives it, as in `landed_kg`."
    )


@dataclass(frozen=True)
class Factor:
    """`codes[record]` counts into `levels`, and is -1 where the value is missing."""

    codes: np.ndarray
    levels: list[str]

    @classmethod
    def of_numbers(cls, values: np.ndarray) -> "Factor":
        levels, codes = np.unique(values, return_inverse=True)
        return cls(codes, [str(each) for each in levels])

    def subset(self, kept: np.ndarray) -> "Factor":
        """Without the levels that no longer occur. No kept record may be missing."""
        present, codes = np.unique(self.codes[kept], return_inverse=True)
        return Factor(codes, [self.levels[i] for i in present])

    def find(self, label: str) -> int | None:
        return next((i for i, each in enumerate(self.levels) if key(each) == key(label)), None)


def key(label: str) -> str:
    """Labels are the same if they differ only in case, spacing or a trailing .0."""
    return re.sub(r"(?<=\d)[.,]0+$", "", " ".join(label.casefold().split()))


def _natural_order(label: str) -> list[tuple[int, str]]:
    parts = re.split(r"([0-9]+)", label)
    return [(len(part) if i % 2 else 0, part) for i, part in enumerate(parts)]


def _find(header: Header, name: str) -> list[int]:
    return header.matches(name) or ([] if name in header.renamed else header.named(name))


class Records:
    """A table whose rows are placed in time by the first of the columns `keys` that it has."""

    def __init__(
        self, reader: Reader, spec: RecordFile, names: Collection[str], keys: Sequence[str]
    ) -> None:
        self.reader, self.spec = reader, spec
        self._dates: dict[str, np.ndarray] = {}
        self.table: Table = reader.open(
            spec,
            [*dict.fromkeys((*keys, *names))],
            lambda header: (
                any(header.has(each) for each in keys)
                and len({i for name in (*keys, *names) for i in _find(header, name)}) > 1
            ),
            f"a column {' or '.join(map(repr, keys))}, and the columns of its values",
        )
        first = next(each for each in keys if self.has(each))
        if first == "year":
            if spec.date_order:
                raise spec.refuse("the table has no dates, so remove this.", "date_order")
            self.table.keep_data_rows(self.column(first), numerals.year, "a year")
        else:
            self.table.keep_data_rows(
                self.column(first),
                lambda cell: dates.parts_of(text_of(cell)),
                "a date such as 2013-09-26",
            )
        self._check_rows()
        content = reader.files[file_of(spec)]
        if self.table.separator != WORKBOOK and self.column(first) > 0 and b"#" in content:
            self._warn_of_lost_names(decode(content, self.table.source))

    def __len__(self) -> int:
        return len(self.table.rows)

    def _warn_of_lost_names(self, text: str) -> None:
        """A row that starts with # is a comment, even if "#1" was meant as a vessel."""
        if count := len(re.findall(r"\n[ \t]*#[0-9]", text)):
            message = f"{count:,} rows start with # and a digit, and were skipped"
            self.reader.warn(self.table, f"{message}. If the # is part of a name, remove it")

    def _check_rows(self) -> None:
        table, width = self.table, self.table.header.width
        seen: set[tuple[object, ...]] = set()
        repeats = []
        for row in table.rows:
            if table.separator == "," and any(row.cells[width:]):
                raise table.refuse(
                    f"this row has more cells than the header's {width}. Look for a decimal "
                    "comma, or a name with a comma that needs quotation marks.",
                    row,
                )
            if (cells := tuple(row.cells)) in seen:
                repeats.append(row.line)
            seen.add(cells)
        if repeats:
            self.reader.warn(
                table,
                f"{len(repeats):,} of the rows repeat an earlier one exactly, the first on line "
                f"{repeats[0]}. All were used; remove any that were entered twice",
            )

    def done(self, content: str) -> None:
        for name in self.spec.columns:
            if not self.table.used & set(self.table.header.matches(name)):
                raise self.spec.refuse(f"'{name}' is not used. Remove it.", "columns")
        self.reader.done(self.table, content)

    def has(self, name: str) -> bool:
        return bool(_find(self.table.header, name))

    def column(self, name: str) -> int:
        found = _find(self.table.header, name)
        if len(found) == 1:
            self.table.used.update(found)
            return found[0]
        if not found:
            hint = suggest(name, [text_of(cell) for cell in self.table.header.row.cells if cell])
            raise self.table.refuse(
                f"there is no column '{name}'. Add it, or name it under "
                f"{self.spec.path}.columns. {hint}"
            )
        raise self.table.refuse(f"several columns could be '{name}'. Rename one, or use 'columns'.")

    def refuse(self, message: str, record: int) -> InputError:
        return self.table.refuse(message, self.table.rows[record])

    def refuse_where(self, wrong: np.ndarray, message: str) -> None:
        if wrong.any():
            more = f" {wrong.sum():,} rows are like this." if wrong.sum() > 1 else ""
            raise self.refuse(message + more, int(np.argmax(wrong)))

    def numbers(self, name: str, negatives: bool = False, complete: bool = False) -> np.ndarray:
        values = self.table.numbers([self.column(name)], negatives=negatives)[:, 0]
        if complete:
            message = f"'{name}' is missing. Give it a value (0 for none), or start the row with #."
            self.refuse_where(np.isnan(values), message)
        return values

    def kilograms(self, name: str) -> np.ndarray:
        assert isinstance(self.spec, WeighedFile)
        headed, given = self.table.unit(self.column(name)), self.spec.unit
        if headed and given and headed != given:
            raise self.spec.refuse(f"the header says that '{name}' is in {headed}.", "unit")
        if (unit := headed or given) is None or unit not in KILOGRAMS:
            raise self.spec.refuse(
                f"the unit of '{name}' is not known. Give this table a 'unit', such as kg or t."
            )
        return self.numbers(name, complete=True) * KILOGRAMS[unit]

    def holds_numbers(self, name: str) -> bool:
        """Whether most values are numbers, so that a slip in one does not make a factor."""
        factor = self.factor(name)
        numeric = np.array([bool(re.fullmatch(r"\W?[\d.,' e+-]+", x)) for x in factor.levels], bool)
        present = factor.codes[factor.codes >= 0]
        return bool(2 * numeric[present].sum() > len(present))

    def factor(self, name: str, complete: bool = False) -> Factor:
        words = self.table.words(self.column(name))
        keys = {
            word: key(word)
            for word in dict.fromkeys(words)
            if numerals.tidy(word) not in numerals.MISSING_WORDS and key(word) != "-999"
        }
        spelling = {each: word for word, each in reversed(keys.items())}
        ordered = {each: i for i, each in enumerate(sorted(spelling, key=_natural_order))}
        code = {word: ordered[each] for word, each in keys.items()}
        codes = np.array([code.get(word, -1) for word in words])
        if complete:
            self.refuse_where(codes < 0, f"'{name}' is missing. Fill it in on every row.")
        return Factor(codes, [spelling[each] for each in ordered])

    def dates(self, name: str = "date", optional: bool = False) -> np.ndarray:
        """With `optional`, a missing date is NaT."""
        if name not in self._dates:
            self._dates[name] = self._read_dates(name, optional)
        return self._dates[name]

    def _read_dates(self, name: str, optional: bool) -> np.ndarray:
        words = self.table.words(self.column(name))
        texts = [
            word
            for word in dict.fromkeys(words)
            if not (optional and numerals.tidy(word) in numerals.MISSING_WORDS)
        ]
        try:
            read = dates.read_dates(texts, self.spec.date_order)
        except dates.DateError as error:
            raise self.refuse(str(error), words.index(error.text)) from None
        position = {text: i for i, text in enumerate(read)}
        return np.array([*read.values(), None], DAY)[[position.get(word, -1) for word in words]]

    def years(self) -> np.ndarray:
        """From the column `year`, which may be a fishing year, or else from the date."""
        if not self.has("year"):
            return year_of(self.dates())
        words = self.table.words(self.column("year"))
        read = {word: numerals.year(word) or 0 for word in set(words)}
        years = np.array([read[word] for word in words])
        odd = (years < dates.YEARS.start) | (years >= dates.YEARS.stop)
        self.refuse_where(odd, "expected a year of four digits. Correct it.")
        if self.has("date"):
            apart = np.abs(years - year_of(self.dates())) > 1
            self.refuse_where(apart, "the year and the date disagree. Correct one.")
        return years

    def months(self) -> np.ndarray:
        if self.has("date") and not self.has("month"):
            return self.dates().astype("datetime64[M]").astype(int) % 12 + 1
        factor = self.factor("month", complete=True)
        months = np.array([dates.month_of(each) or 0 for each in factor.levels])[factor.codes]
        self.refuse_where(months == 0, "expected a month, from 1 to 12 or by name. Correct it.")
        return months

    def spans(self) -> tuple[np.ndarray, np.ndarray]:
        """The first and last day that each record may be from: its date, month or year."""
        if self.has("date"):
            days = self.dates()
            return days, days
        start = (self.years() - 1970).astype("datetime64[Y]")
        length = ONE_YEAR
        if self.has("month"):
            start, length = start + (self.months() - 1) * ONE_MONTH, ONE_MONTH
        return start.astype(DAY), (start + length).astype(DAY) - ONE_DAY


def year_of(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[Y]").astype(int) + 1970
