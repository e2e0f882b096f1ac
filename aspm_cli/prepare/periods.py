"""Management periods, and the period in which each record falls."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from aspm_cli.prepare import dates
from aspm_cli.prepare.records import DAY, ONE_DAY, ONE_YEAR, Records
from aspm_cli.scenario.nodes import Node

FOREVER = np.datetime64("9999-12-31")


def _date(data: Any) -> date:
    text = str(data)
    try:
        return dates.read_dates([text])[text]
    except dates.DateError:
        raise ValueError(
            f"'{text}' is not a date, or is ambiguous. Write it as in 2013-09-26 or 26 Sep 2013."
        ) from None


Date = Annotated[date, PlainValidator(_date)]


class Period(Node):
    """A run of days. A bare date is short for `{start: DATE}`."""

    start: Date = Field(description="Its first day.")
    end: Date | None = Field(
        None, description="Its last day. By default it lasts until the next period, or for ever."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"start": data}


@dataclass(frozen=True)
class Calendar:
    """Periods that do not overlap, in order. `ends` are their last days."""

    names: list[str]
    starts: np.ndarray
    ends: np.ndarray

    @classmethod
    def of(cls, periods: Mapping[str, Period]) -> "Calendar":
        names = sorted(periods, key=lambda name: periods[name].start)
        starts = np.array([periods[name].start for name in names], DAY)
        ends = np.append(starts[1:] - ONE_DAY, FOREVER)
        for i, name in enumerate(names):
            period = periods[name]
            end = np.datetime64(period.end) if period.end else ends[i]
            if end > ends[i] or ends[i] < starts[i]:
                raise period.refuse(f"this overlaps '{names[i + 1]}'. Correct the dates.")
            if end < starts[i]:
                raise period.refuse("this ends before it starts. Correct the dates.")
            ends[i] = end
        return cls(names, starts, ends)

    @classmethod
    def yearly(cls, years: Iterable[int]) -> "Calendar":
        names = [str(year) for year in years]
        starts = np.array(names, "datetime64[Y]")
        return cls(names, starts.astype(DAY), (starts + ONE_YEAR).astype(DAY) - ONE_DAY)

    def containing(self, days: np.ndarray) -> np.ndarray:
        """The period of each day, or -1."""
        latest = np.searchsorted(self.starts, days, side="right") - 1
        return np.where(days <= self.ends[latest], latest, -1)

    def straddled(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        """Whether a period starts or ends within each span of days."""
        breaks = np.union1d(self.starts, self.ends + ONE_DAY)
        return np.searchsorted(breaks, first, "right") != np.searchsorted(breaks, last, "right")

    def place(self, records: Records, among: np.ndarray) -> np.ndarray:
        """The period of each record, or -1. Those `among` must not lie across a break."""
        first, last = records.spans()
        records.refuse_where(
            self.straddled(first, last) & among,
            "a period starts or ends within this row's year or month. Give the table a 'date'.",
        )
        return self.containing(first)

    def shares(self, first: np.ndarray, last: np.ndarray, period: int) -> np.ndarray:
        """The share of each span's days that lie in one period."""
        inside = np.minimum(last, self.ends[period]) - np.maximum(first, self.starts[period])
        return np.maximum(inside.astype(int) + 1, 0) / ((last - first).astype(int) + 1)
