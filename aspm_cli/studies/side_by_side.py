"""Lays several fits side by side, with a row for each number that tells them apart."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from aspm_cli.store.formats import Row
from aspm_cli.studies.record import Record

STOCK_ROWS = ("unfished_biomass", "depletion", "msy", "f_msy", "b_over_b_msy")


@dataclass(frozen=True)
class SideBySide:
    """sections[title][row][run]. `on_bound` holds (row, run) pairs."""

    names: list[str]
    sections: dict[str, dict[str, list[Any]]]
    on_bound: set[tuple[str, int]]

    def rows(self) -> list[Row]:
        """For a CSV file: one row for each run."""
        merged = {
            key: values for section in self.sections.values() for key, values in section.items()
        }
        return [
            {"run": name, **{key: values[i] for key, values in merged.items()}}
            for i, name in enumerate(self.names)
        ]


def distinct(names: Sequence[str]) -> list[str]:
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        seen[name.casefold()] += 1
        found.append(name if seen[name.casefold()] == 1 else f"{name}-{seen[name.casefold()]}")
    return found


def is_yearly(name: str) -> bool:
    """Whether a parameter is one year of a series, rather than an entry of a table."""
    parent, _, last = name.rpartition(".")
    return last.isdecimal() and not parent.endswith(("by_age", "by_length", "by_year"))


def side_by_side(records: Sequence[Record]) -> SideBySide:
    parameters = [{row["name"]: row for row in each.table("parameters.csv")} for each in records]
    summaries = [each.summary for each in records]

    def section(columns: list[dict[str, Any]]) -> dict[str, list[Any]]:
        keys = dict.fromkeys(key for column in columns for key in column)
        return {key: [column.get(key) for column in columns] for key in keys}

    values = section(
        [
            {name: row["estimate"] for name, row in each.items() if not is_yearly(name)}
            for each in parameters
        ]
    )
    telling = {
        name: row
        for name, row in values.items()
        if len(set(row) - {None}) > 1
        or any(
            each[name]["kind"] in ("estimated", "profiled") for each in parameters if name in each
        )
    }
    stocks = section(
        [
            {
                f"stocks.{stock}.{key}": found[key]
                for stock, found in each["stocks"].items()
                for key in STOCK_ROWS
            }
            for each in summaries
        ]
    )
    for i, record in enumerate(records):
        projected = record.table("projections.csv")
        for row in projected:
            if (row["year"], row["policy"]) == (projected[-1]["year"], projected[0]["policy"]):
                key = f"stocks.{row['stock']}.depletion in {row['year']}, {row['policy']}"
                stocks.setdefault(key, [None] * len(records))[i] = row["depletion"]
    terms = section([each["likelihood"] for each in summaries])
    return SideBySide(
        distinct([each["scenario"] for each in summaries]),
        {
            "Parameters": telling,
            "Stock": {name: row for name, row in stocks.items() if name not in telling},
            "Objective": {
                f"likelihood.{name}": row
                for name, row in terms.items()
                if any(not math.isclose(x or 0, 0, abs_tol=1e-9) for x in row)
            },
            "Fit": section(
                [
                    {key: each[key] for key in ("objective", "n_parameters", "aic", "status")}
                    for each in summaries
                ]
            ),
        },
        {(name, i) for i, each in enumerate(summaries) for name in each["at_bound"]},
    )
