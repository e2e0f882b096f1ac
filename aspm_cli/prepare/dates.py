"""Reads dates as people write them, and never guesses which number is the day."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Literal

from aspm_cli.scenario.tables.numerals import tidy

Order = Literal["day_first", "month_first", "year_first"]

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
YEARS = range(1800, 2200)
_TIME = re.compile(r"(?:t|,? +|:)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|[-+][\d:]+)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_ORDERS = "'date_order: day_first', 'month_first' or 'year_first'"


class DateError(ValueError):
    """`text` is the date that could not be read."""

    def __init__(self, text: str, message: str) -> None:
        super().__init__(f"'{text}' {message}")
        self.text = text


def month_of(text: str) -> int | None:
    """From a number, or an English name of three letters or more."""
    text = tidy(text).rstrip(".")
    if re.fullmatch(r"[0-9]{1,2}(?:[.,]0+)?", text):
        number = int(re.split(r"[.,]", text)[0])
        return number if 1 <= number <= 12 else None
    named = (i for i, name in enumerate(MONTHS, 1) if len(text) >= 3 and name.startswith(text))
    return next(named, None)


def parts_of(text: str) -> tuple[str, ...] | None:
    """The three parts of what looks like a date, in the order written."""
    text = _WEEKDAY.sub("", _TIME.sub("", tidy(text)))
    if compact := re.fullmatch(r"((?:18|19|20|21)[0-9]{2})([0-9]{2})([0-9]{2})", text):
        return compact.groups()
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b(?: of\b)?", "", text)
    if not re.fullmatch(r"[a-z0-9 ,./-]+", text):
        return None
    parts = tuple(re.findall(r"[a-z]+|\d+", text))
    words = [part for part in parts if part.isalpha()]
    if len(parts) != 3 or len(words) > 1 or not all(map(month_of, words)):
        return None
    return parts if all(part.isalpha() or len(part) in (1, 2, 4) for part in parts) else None


def read_dates(texts: Iterable[str], order: Order | None = None) -> dict[str, date]:
    """Each different text of a column as a date. One that can only be read one way, such as
    26/09/2013, settles the order for the column."""
    parts = {}
    for text in texts:
        if (found := parts_of(text)) is None:
            raise DateError(text, "is not a date. Write it as in 2013-09-26 or 26 Sep 2013.")
        parts[text] = found
    open_to_doubt = {
        text: each for text, each in parts.items() if "".join(each).isdigit() and len(each[0]) < 4
    }
    if open_to_doubt:
        _refuse_half_converted(parts, open_to_doubt)
        order = order or _infer_order(open_to_doubt)
    return {text: _date(text, each, order) for text, each in parts.items()}


def _infer_order(parts: dict[str, tuple[str, ...]]) -> Order:
    for text, each in parts.items():
        if len(each[2]) < 4:
            raise DateError(text, f"does not show which number is the year. Give {_ORDERS}.")
    day_first = next((text for text, each in parts.items() if int(each[0]) > 12), None)
    month_first = next((text for text, each in parts.items() if int(each[1]) > 12), None)
    if day_first and month_first:
        message = f"has the month first, but '{day_first}' has the day first. Use one order."
        raise DateError(month_first, message)
    unclear = next((text for text, each in parts.items() if int(each[0]) != int(each[1])), None)
    if unclear and not (day_first or month_first):
        raise DateError(
            unclear,
            "is ambiguous: the day or the month could come first. Give this table "
            "'date_order: day_first' or 'date_order: month_first'.",
        )
    return "month_first" if month_first else "day_first"


def _refuse_half_converted(
    parts: dict[str, tuple[str, ...]], unconverted: dict[str, tuple[str, ...]]
) -> None:
    """A spreadsheet set to the other order swaps the dates that it can, and leaves the rest."""
    converted = {
        text: each for text, each in parts.items() if len(each[0]) == 4 and "".join(each).isdigit()
    }
    swappable = [text for text, each in converted.items() if int(each[1]) != int(each[2])]
    if (
        len(swappable) >= 3
        and all(int(each[2]) <= 12 for each in converted.values())
        and all(max(int(each[0]), int(each[1])) > 12 for each in unconverted.values())
    ):
        raise DateError(
            swappable[0],
            "may have had its day and month swapped by a spreadsheet: only days up to the 12th "
            f"are written this way, and the rest as '{next(iter(unconverted))}'. Export the "
            "dates again, all in one form.",
        )


def _date(text: str, parts: tuple[str, ...], order: Order | None) -> date:
    first, second, third = parts
    if first.isalpha():
        month, day, year = parts
    elif len(first) == 4 or (order == "year_first" and len(third) < 4):
        year, month, day = parts
    elif second.isalpha() or order == "day_first":
        day, month, year = parts
    elif order == "month_first":
        month, day, year = parts
    else:
        raise DateError(text, "does not have the year first. Correct it, or 'date_order'.")
    try:
        number = int(year)
        if len(year) == 2:  # the latest such year that is not in the future
            number = date.today().year - (date.today().year - number) % 100
        if number in YEARS:
            return date(number, month_of(month) or 0, int(day))
    except ValueError:
        pass
    read_as = f" when read {order.replace('_', ' ')}" if order and len(first) < 4 else ""
    raise DateError(text, f"is not a day of the calendar{read_as}. Correct it.")
