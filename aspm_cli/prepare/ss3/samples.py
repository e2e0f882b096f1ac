"""Sorts the rows of the data file into series, each of which one observation can describe."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from aspm_cli.prepare.ss3.data_file import Rules
from aspm_cli.prepare.ss3.source import Source
from aspm_cli.prepare.ss3.tokens import Row

UNSEXED, FEMALES, MALES, JOINT = range(4)
DISCARDED = 1
EXPLICIT_MONTH = 1000


@dataclass(frozen=True)
class Series:
    kind: str  # as in a scenario
    fleet: int
    month: float | None  # None for a sample of the whole year's catch
    joint: bool = False
    rules: Rules | None = None
    width: float = 0  # of the length classes that ages are conditional on
    measures: str = ""
    repeat: int = 0  # sets apart rows of one year that a single table cannot hold


@dataclass(frozen=True)
class Sample:
    row: Row
    sex: int = UNSEXED
    length: float = 0
    ageing: int = 0

    @property
    def year(self) -> int:
        return self.row.whole(0)


class Sorter:
    def __init__(self, source: Source) -> None:
        self.data, self.refuse = source.data, source.findings.unsupported
        self.series: dict[Series, list[Sample]] = defaultdict(list)
        self.unfitted = 0
        self._months: dict[tuple[int, int, int], float | None] = {}
        self._by_year: dict[tuple[Series, int], list[Sample]] = defaultdict(list)
        data = self.data
        for row, series in self._fitted("index", data.indices):
            self._add(series, Sample(row))
        for row, series in self._fitted("mean_size", data.mean_sizes, partition=3):
            if row[4] not in (1, 2):
                raise row.spot.error("the type of a mean size must be 1 or 2. Correct it.")
            self._add(replace(series, measures="length" if row[4] == 1 else "weight"), Sample(row))
        for row, series in self._fitted("length_composition", data.lengths, partition=4):
            rules = data.length_rules.get((series.fleet, row.whole(4)))
            if rules is None:
                self.refuse(row.spot, "lengths with no settings for their partition", "Add those.")
            else:
                self._add_counts(replace(series, rules=rules), row, 5)
        for row, series in self._fitted("age_composition", data.ages, partition=4):
            series = replace(series, rules=data.age_rules[series.fleet])
            low, high = self._length_range(row)
            if (low, high) == (0, len(data.edges) - 1):
                self._add_counts(series, row, 8)
            else:
                width = round(float(data.widths[low : high + 1].sum()), 9)
                series = replace(series, kind="age_at_length", width=width)
                self._add_counts(series, row, 8, float(data.edges[low]))
        for row, series in self._fitted("mean_size_at_age", data.sizes_at_age, partition=4):
            measures = "length" if row[5] > 0 else "weight"
            series = replace(series, measures=measures)
            self._add(series, Sample(row, ageing=self._ageing(row)))

    def _fitted(
        self, kind: str, rows: list[Row], partition: int = 0
    ) -> Iterator[tuple[Row, Series]]:
        for row in rows:
            fleet, year = self.data.fleet_of(row), row.whole(0)
            if year in self.data.years:
                month = self._month(row, fleet)
                if row[1] < 0:
                    self.refuse(row.spot, "super-periods", "Give each sample its own year.")
                elif row[2] > 0 and partition and row[partition] == DISCARDED:
                    self.refuse(row.spot, "samples of discards")
                elif row[2] > 0:
                    yield row, Series(kind, fleet, month)
                    continue
            self.unfitted += 1

    def _month(self, row: Row, fleet: int) -> float | None:
        """A fleet's data of one subseason all take the month of the first of them to be read."""
        month, subseasons = abs(row[1]), self.data.subseasons
        whole_year = self.data.fleets[fleet].whole_year and month < EXPLICIT_MONTH
        month = month - EXPLICIT_MONTH * (month >= EXPLICIT_MONTH)
        if month >= 13:
            raise row.spot.error("a month must be below 13. Correct it.")
        month = max(month, 1)
        subseason = subseasons // 2 if whole_year else subseason_of(month, subseasons)
        key = fleet, row.whole(0), subseason
        return self._months.setdefault(key, None if whole_year else month)

    def _ageing(self, row: Row) -> int:
        if abs(row[5]) not in range(1, len(self.data.ageing) + 1):
            raise row.spot.error(f"there is no ageing error {row[5]:g}. Correct it.")
        return abs(row.whole(5))

    def _length_range(self, row: Row) -> tuple[int, int]:
        """The positions of the first and last population bins that an age sample is taken from."""
        edges, method = self.data.edges.tolist(), self.data.length_range_method
        low, high = row.whole(6), row.whole(7)
        if method == 3:
            first = edges[0] if low <= 0 else low
            last = high if 0 < high <= edges[-1] else edges[-1]
        else:
            bins = edges if method == 1 else self.data.length_bins or edges
            first = bins[max(low, 1) - 1] if low <= len(bins) else np.inf
            last = bins[high - 1] if 0 < high <= len(bins) else bins[-1]
        if first not in edges or last not in edges or first > last:
            raise row.spot.error("Lbin_lo and Lbin_hi must name population bins, in order.")
        return edges.index(first), edges.index(last)

    def _add_counts(self, series: Series, row: Row, size: int, length: float = 0) -> None:
        if row[3] not in range(4):
            raise row.spot.error("the sex code must be 0 to 3. Correct it.")
        sex = row.whole(3) if self.data.sexes == 2 else UNSEXED
        counts = counts_of(row, size + 1, sex, self.data.sexes).values()
        if row[size] <= 0 or min(map(min, counts)) < 0 or not sum(map(sum, counts)):
            raise row.spot.error("a sample needs fish, and a sample size above 0. Correct it.")
        ageing = 0 if series.kind == "length_composition" else self._ageing(row)
        self._add(replace(series, joint=sex == JOINT), Sample(row, sex, length, ageing))

    def _add(self, series: Series, sample: Sample) -> None:
        while any(
            each.ageing != sample.ageing or (each.sex, each.length) == (sample.sex, sample.length)
            for each in self._by_year[series, sample.year]
        ):
            series = replace(series, repeat=series.repeat + 1)
        self._by_year[series, sample.year].append(sample)
        self.series[series].append(sample)


def subseason_of(month: float, subseasons: int) -> int:
    return int((month - 1) / 12 * subseasons + 1e-8)


def counts_of(row: Row, start: int, sex: int, sexes: int) -> dict[str, tuple[float, ...]]:
    """The parts of a row's vector that its sex code uses."""
    values = row.values[start:]
    first, second = values[: len(values) // sexes], values[len(values) // sexes :]
    parts = {"both": first, "female": first, "male": second}
    names = {UNSEXED: ["both"], FEMALES: ["female"], MALES: ["male"], JOINT: ["female", "male"]}
    return {name: parts[name] for name in names[sex]}
