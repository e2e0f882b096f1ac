"""Reads one sheet of a workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from aspm_cli.scenario import limits
from aspm_cli.scenario.errors import InputError, Problem, suggest

ZIPPED = b"PK\x03\x04"
WORKBOOK_MARKS = (ZIPPED, b"\xd0\xcf\x11\xe0")


def read_sheet(content: bytes, source: str, sheet: str | None) -> list[list[Any]]:
    from python_calamine import CalamineError, CalamineWorkbook

    def refuse(message: str) -> InputError:
        return InputError(Problem(message, source))

    try:
        if content.startswith(ZIPPED):
            unpacked = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).filelist)
            if unpacked > limits.TABLE_BYTES:
                raise refuse(f"unpacks to more than {limits.TABLE_BYTES // 1_000_000} MB.")
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if sheet is None:
            filled = [
                each for each in names if _has_figures(book.get_sheet_by_name(each).to_python())
            ]
            if len(filled) > 1:
                raise refuse(
                    f"the workbook has several sheets. Name a 'sheet': {', '.join(filled)}."
                )
            sheet = (filled or names)[0]
        name = next((each for each in names if each.strip().casefold() == sheet.casefold()), None)
        if name is None:
            raise refuse(f"there is no sheet '{sheet}'. {suggest(sheet, names)}")
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        failed = list(_failed_formulas(content, name)) if content.startswith(ZIPPED) else []
    except (CalamineError, zipfile.BadZipFile, SyntaxError, KeyError) as error:
        raise refuse(f"cannot read this workbook ({error}). Save it again, or as CSV.") from None
    for row, column, text in failed:
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    return rows


def _failed_formulas(content: bytes, sheet: str) -> Iterator[tuple[int, int, str]]:
    """Row, column and text of each error or uncalculated formula. Calamine leaves them blank."""
    from xml.etree import ElementTree

    archive = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.xml" not in archive.namelist():
        return
    listed = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    keys = next(each.attrib for each in listed if each.get("name") == sheet)
    link = next(value for key, value in keys.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.get("Id"): each.attrib["Target"] for each in links}[link]
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if not re.search(rb"""t=["']e["']|<(\w+:)?f[ >/]""", xml):
        return
    for _, cell in ElementTree.iterparse(io.BytesIO(xml)):
        tag = cell.tag.rpartition("}")[2]
        if tag == "row":
            cell.clear()
        elif tag == "c" and (place := re.fullmatch(r"([A-Z]{1,3})(\d{1,7})", cell.get("r", ""))):
            value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
            if cell.get("t") == "e" or (
                formula is not None and not value and cell.get("t") != "str"
            ):
                column = sum(26**i * (ord(each) - 64) for i, each in enumerate(place[1][::-1]))
                yield int(place[2]) - 1, column - 1, value or f"={formula}"


def _has_figures(rows: list[list[Any]]) -> bool:
    """Whether a sheet could be a table, and is not empty or only notes."""
    figure = re.compile(r"[-+\d.,\s]*\d")
    return any(sum(bool(figure.fullmatch(str(cell))) for cell in row) > 1 for row in rows)
