"""Cuts a text file or a workbook into rows of cells."""

import csv
import functools
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from aspm_cli.scenario.errors import InputError, Problem
from aspm_cli.scenario.tables.workbook import WORKBOOK_MARKS, read_sheet
from aspm_cli.scenario.text import decode

WHITESPACE = " "
WORKBOOK = "workbook"
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", WHITESPACE: "spaces"}
# A word, perhaps in quotes, with any unit in brackets that follows it.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]*[)\]])?)')
# What a spreadsheet shows for a formula that failed. It is a cell, not the start of a comment.
_ERROR = r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!)"
_COMMENT_LINE = re.compile(rf"(?m)^[ \t]*(?!{_ERROR})#.*")
# A comment after data. In text such as "Boat #2", a # with no space after it is part of the name.
_COMMENT = re.compile(rf"\s+#(\s.*|$)|(?<=[0-9.])\s+(?!{_ERROR})#(?![0-9]).*")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))

# Text, or a number that a workbook holds as one.
Cell = str | float


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


def readings(content: bytes, source: str, sheet: str | None) -> Iterator[tuple[str, Iterator[Row]]]:
    """Each way in which the file might be cut: its separator, and the rows that are not blank."""
    if content.startswith(WORKBOOK_MARKS):
        rows = enumerate(read_sheet(content, source, sheet), 1)
        yield WORKBOOK, _filled(Row(line, list(map(_cell, cells))) for line, cells in rows)
        return
    if sheet is not None:
        raise InputError(Problem("this is not a workbook, so remove its 'sheet'.", source))
    text = decode(content, source).translate(_INVISIBLE)
    text = _COMMENT_LINE.sub("", text)
    for separator in SEPARATORS:
        if separator == WHITESPACE or separator in text:
            yield separator, _filled(_text_rows(text, separator, source))


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    for row in rows:
        first = str(row[0])
        if row.cells.count("") < len(row.cells) and not _COMMENT_LINE.match(first):
            yield row


def _text_rows(text: str, separator: str, source: str) -> Iterator[Row]:
    if separator == WHITESPACE:
        for number, written in enumerate(io.StringIO(text), 1):
            words = _WORD.findall(_COMMENT.sub("", written.rstrip()))
            yield Row(number, [quoted.strip() or bare for quoted, bare in words])
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    # Long tables repeat their cells, so each different one is trimmed and stored once.
    trimmed = functools.cache(lambda cell: _COMMENT.sub("", cell).strip())
    try:
        for cells in reader:
            if reader.line_num > line and any(
                cell.count("\n") > 1 and separator in cell.partition("\n")[2] for cell in cells
            ):
                raise csv.Error("a quotation mark is not closed")
            yield Row(line, list(map(trimmed, cells)))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(Problem(f"{error}. Check the quotation marks.", source, line)) from None


def _cell(content: object) -> Cell:
    if isinstance(content, int | float) and not isinstance(content, bool):
        return float(content)
    return str(content).translate(_INVISIBLE).strip()
