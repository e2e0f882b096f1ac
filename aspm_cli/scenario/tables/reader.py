"""Opens the tables of one scenario, and keeps their bytes and what was noticed in them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from aspm_cli.scenario import limits
from aspm_cli.scenario.document import local_path
from aspm_cli.scenario.errors import InputError, year_ranges
from aspm_cli.scenario.nodes import TableFile
from aspm_cli.scenario.tables.table import Header, Table, open_table
from aspm_cli.scenario.text import read_bytes


@dataclass(frozen=True)
class Reading:
    """What was taken from a table. `remarks` are routine; `warnings` suggest a mistake."""

    key: str
    file: str
    layout: str
    content: str
    remarks: tuple[str, ...]
    warnings: tuple[str, ...]


def file_of(spec: TableFile) -> Path:
    return local_path(spec.place.down("file").entry)


@dataclass
class Reader:
    """`known` holds files that need not be read from disk."""

    known: Mapping[Path, bytes]
    files: dict[Path, bytes] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    _warnings: dict[str, list[str]] = field(default_factory=dict)

    def open(
        self,
        spec: TableFile,
        names: Collection[str],
        is_header: Callable[[Header], bool],
        expected: str,
    ) -> Table:
        path = file_of(spec)
        if path not in self.files:
            try:
                self.files[path] = self.known.get(path) or read_bytes(path, limits.TABLE_BYTES)
            except OSError as error:
                raise InputError(
                    spec.place.down("file").entry.problem(str(error), spec.path)
                ) from None
        source = f"{path} [{spec.sheet}]" if spec.sheet else str(path)
        return open_table(spec, source, self.files[path], names, is_header, expected)

    def warn(self, table: Table, message: str) -> None:
        self._warnings.setdefault(table.spec.path, []).append(message)

    def done(self, table: Table, content: str) -> None:
        key = table.spec.path
        warnings = tuple(self._warnings.get(key, ()))
        name = file_of(table.spec).name
        self.readings.append(
            Reading(key, name, table.describe(), content, tuple(table.remarks), warnings)
        )

    def within(
        self, table: Table, years: np.ndarray, chosen: Sequence[int] | None, modelled: Sequence[int]
    ) -> np.ndarray:
        """Which of a table's years to use. It is a warning to lose one that was not left out."""
        wanted = np.isin(years, chosen) if chosen else np.ones(len(years), bool)
        inside = (modelled[0] <= years) & (years <= modelled[-1])
        if not wanted.all():
            table.remarks.append(f"{year_ranges(years[~wanted])} left out by 'years'")
        if (wanted & ~inside).any():
            self.warn(
                table,
                f"{year_ranges(years[wanted & ~inside])} skipped, being outside the model's years "
                f"({year_ranges(modelled)}). If that is meant, give this table its own 'years'",
            )
        return wanted & inside
