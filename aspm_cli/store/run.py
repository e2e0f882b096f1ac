"""A directory of results, opened for reading."""

import csv
import hashlib
import json
import logging
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from aspm_cli.scenario.errors import InputError, Problem
from aspm_cli.scenario.load import LoadedScenario, load_scenario
from aspm_cli.store.directory import PROVENANCE, RUNS
from aspm_cli.store.formats import Row, from_csv
from aspm_cli.store.provenance import RUN_FORMAT

log = logging.getLogger(__name__)

SUMMARY, SCENARIO, PARAMETERS = "summary.json", "scenario.yaml", "parameters.csv"


@dataclass(frozen=True)
class Stored:
    """The results of one command."""

    path: Path
    provenance: dict[str, Any]
    summary: dict[str, Any]

    @classmethod
    def open(cls, path: Path) -> "Stored":
        if not path.is_dir() or not any((path / name).exists() for name in (SUMMARY, PROVENANCE)):
            what = (
                "this is not a run directory"
                if path.exists()
                else "there is no such file or directory"
            )
            raise InputError(
                Problem(
                    f"{what}. Name a directory that `aspm fit` wrote, or a scenario.", str(path)
                )
            )
        summary, record = _json(path / SUMMARY), _json(path / PROVENANCE)
        if not isinstance(record.get("kind"), str) or not isinstance(record.get("sha256"), dict):
            raise damaged(path / PROVENANCE, "lacks some of its keys")
        if any(Path(name).is_absolute() or ".." in Path(name).parts for name in record["sha256"]):
            raise damaged(path / PROVENANCE, "lists a file outside the run")
        stored = cls(path, record, summary)
        stored.read(SUMMARY)
        return stored

    @classmethod
    def find(cls, path: Path | None) -> "Stored":
        """The named directory, or else the latest fit."""
        if path is None:
            fits = _by_age(RUNS, "fit")
            if not fits:
                raise InputError(
                    Problem(
                        f"there is no fit in {RUNS}/ here. Run `aspm fit SCENARIO` first, or name "
                        "a run directory or a scenario."
                    )
                )
            log.info(f"Using the latest fit, {fits[-1]}")
            return cls.open(fits[-1])
        return cls.open(path)

    @property
    def kind(self) -> str:
        return str(self.provenance["kind"])

    def has(self, name: str) -> bool:
        return (self.path / name).is_file()

    def read(self, name: str) -> bytes:
        """A file, which must be as it was written if its hash was recorded."""
        file = self.path / name
        try:
            content = file.read_bytes()
        except OSError as error:
            raise damaged(file, f"cannot be read ({error.strerror})") from None
        self.verify(name, content)
        return content

    def verify(self, name: str, content: bytes) -> None:
        recorded = self.provenance["sha256"].get(name)
        # Version control may have changed the line endings, which changes no meaning.
        unix = content.replace(b"\r\n", b"\n")
        forms = (content, unix, unix.replace(b"\n", b"\r\n"))
        if recorded and all(hashlib.sha256(form).hexdigest() != recorded for form in forms):
            raise damaged(self.path / name, "has changed since it was written")

    def table(self, name: str) -> list[Row]:
        try:
            return from_csv(self.read(name))
        except (ValueError, csv.Error):
            raise damaged(self.path / name, "is not a table as aspm writes them") from None

    def scenario(self) -> LoadedScenario:
        self.read(SCENARIO)
        loaded = load_scenario(self.path / SCENARIO)
        for file, content in loaded.files.items():
            self.verify(f"{file.parent.name}/{file.name}", content)
        return loaded

    def analyses(self, kind: str) -> list["Stored"]:
        """Later analyses of this run, oldest first."""
        return _listed(self.path, kind)


def damaged(file: Path, how: str) -> InputError:
    return InputError(
        Problem(
            f"this file {how}, so the run is damaged. Restore it, or fit the scenario again.",
            str(file),
        )
    )


def _json(file: Path) -> dict[str, Any]:
    try:
        record = json.loads(file.read_bytes())
        version = record["format"]
    except OSError as error:
        raise damaged(file, f"cannot be read ({error.strerror})") from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise damaged(file, "is not JSON as aspm writes it") from None
    if not isinstance(version, int) or version > RUN_FORMAT:
        message = (
            f"this run has format {version}, and this aspm reads up to {RUN_FORMAT}. Upgrade aspm."
        )
        raise InputError(Problem(message, str(file)))
    return dict(record)


def _listed(folder: Path, kind: str) -> list[Stored]:
    found = [Stored.open(path) for path in _by_age(folder, kind)]
    return [each for each in found if each.kind == kind]


def _by_age(folder: Path, kind: str) -> list[Path]:
    """Directories of this kind, and any that are too damaged to say what they are."""
    dated = []
    for file in folder.glob(f"[!.]*/{PROVENANCE}"):
        try:
            record = json.loads(file.read_bytes())
            if record["kind"] == kind:
                dated.append((datetime.fromisoformat(record["created"]).timestamp(), file.parent))
        except (OSError, ValueError, TypeError, KeyError, RecursionError):
            dated.append((file.stat().st_mtime, file.parent))
    return [path for _, path in sorted(dated)]
