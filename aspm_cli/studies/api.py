"""The Python interface."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from aspm_cli.scenario.document import Change
from aspm_cli.scenario.load import load_scenario
from aspm_cli.store.directory import Destination
from aspm_cli.store.formats import from_csv
from aspm_cli.studies.fit import fit_scenario
from aspm_cli.studies.record import Record, record_of
from aspm_cli.studies.starts import started_from_file
from aspm_cli.studies.subject import Subject

PathLike = str | os.PathLike[str]


class Result:
    """A fit, with the same content as its run directory."""

    def __init__(self, record: Record) -> None:
        self._record = record

    @property
    def summary(self) -> dict[str, Any]:
        """As in `summary.json`."""
        return self._record.summary

    @property
    def estimates(self) -> dict[str, float]:
        """The value of every parameter, by its path."""
        return {row["name"]: row["estimate"] for row in self.table("parameters")}

    def table(self, name: str) -> list[dict[str, Any]]:
        """The rows of a table such as `timeseries` or `fits/index`, as dictionaries."""
        known = [
            each.removesuffix(".csv")
            for each in self._record.files
            if each.endswith(".csv") and not each.startswith("inputs/")
        ]
        if name not in known:
            raise KeyError(f"there is no table '{name}'. Choose from: {', '.join(known)}.")
        return from_csv(self._record.files[f"{name}.csv"])

    def save(self, directory: PathLike, *, force: bool = False) -> Path:
        """Write the run directory."""
        return Destination("fit", Path(directory), force).write(self._record.files)


def fit(
    scenario: PathLike,
    changes: Mapping[str, Any] | None = None,
    *,
    start: PathLike | None = None,
    evaluate: bool = False,
) -> Result:
    """As `aspm fit`, but nothing is written. `changes` maps paths to values, as `--set` does.

    Raises `InputError` for bad input. Check `summary["status"]` and `summary["warnings"]`.
    """
    loaded = load_scenario(Path(scenario), [Change.of(*each) for each in (changes or {}).items()])
    if start is not None:
        loaded = started_from_file(loaded, Path(start))
    return Result(record_of(fit_scenario(loaded, search=not evaluate)))


def load_run(directory: PathLike) -> Result:
    """Open a run directory."""
    if Path(directory).is_file():
        raise NotADirectoryError(f"{directory} is a file. Use fit() for a scenario.")
    return Result(Subject.open(Path(directory)).record)
