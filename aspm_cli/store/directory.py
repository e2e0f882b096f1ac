"""Writes a directory so that it appears whole or not at all."""

import itertools
import json
import logging
import os
import re
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aspm_cli.scenario.errors import InputError, Problem
from aspm_cli.store.formats import to_json

log = logging.getLogger(__name__)

RUNS = Path("runs")
PROVENANCE = "provenance.json"
# Work in progress lies in a hidden folder with this prefix, beside where it will end up.
PARTIAL = ".partial-"
LOCK = ".lock"
LITTER = (PARTIAL, ".DS_Store", "Thumbs.db", "desktop.ini")


def slug(name: str) -> str:
    """A name that is safe as part of a path."""
    return re.sub(r"[^\w.-]+", "_", name).strip("._-")[:60] or "run"


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    for parent in {(folder / name).parent for name in files}:
        parent.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def _provenance_of(folder: Path) -> dict[str, Any]:
    """Empty unless aspm wrote the folder."""
    try:
        record = json.loads((folder / PROVENANCE).read_bytes())
        return record if "aspm" in record["versions"] else {}
    except (OSError, ValueError, LookupError, TypeError):
        return {}


def _list_contents(folder: Path) -> None:
    if record := _provenance_of(folder):
        record["contents"] = sorted(each.name for each in folder.iterdir())
        (folder / PROVENANCE).write_bytes(to_json(record))


def _not_ours(folder: Path) -> list[Path]:
    """What lies at the top of a folder, or of an analysis in it, that aspm did not put there."""
    entries, record = sorted(folder.iterdir()), _provenance_of(folder)
    if not record:
        return [folder] if entries else []
    ours = record.get("contents", [each.name for each in entries])
    added = [each for each in entries if each.name not in ours and not each.name.startswith(LITTER)]
    return [found for each in added for found in (_not_ours(each) if each.is_dir() else [each])]


def _discard(old: Path, target: Path) -> None:
    """Delete replaced results, but keep beside `target` whatever the user had put among them."""
    if added := _not_ours(old):
        kept = Path(tempfile.mkdtemp(prefix=f"{target.name}-kept-", dir=target.parent))
        for each in added:
            (kept / each.relative_to(old)).parent.mkdir(parents=True, exist_ok=True)
            each.rename(kept / each.relative_to(old))
        log.warning(f"{target.name} held files that aspm did not write. They are now in {kept}")
    shutil.rmtree(old, ignore_errors=True)


def _claim(folder: Path, locks: ExitStack) -> bool:
    """Make a folder this process's own until `locks` closes. False if another has it."""
    folder.mkdir(exist_ok=True)
    file = locks.enter_context((folder / LOCK).open("ab"))
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def refuse_out_around(run: Path, out: Path | None) -> None:
    if out is not None and run.resolve().is_relative_to(out.resolve()):
        message = "this holds the results being analysed. Give --out another directory."
        raise InputError(Problem(message, str(out)))


@dataclass
class Destination:
    """Exactly `out`, or else a new directory in `parent` named after `stem` and the time.

    `finish` makes more files from the folder once it is filled. `path` is where it ended up.
    """

    stem: str
    out: Path | None = None
    force: bool = False
    parent: Path = RUNS
    finish: Callable[[Path], Mapping[str, bytes]] | None = None
    path: Path | None = None

    @classmethod
    def beside(cls, run: Path, kind: str, out: Path | None, force: bool) -> "Destination":
        """For an analysis of the results in `run`: a new folder in it, or else `out`."""
        refuse_out_around(run, out)
        return cls(kind, out, force, run if out is None else RUNS)

    def __post_init__(self) -> None:
        """Refuse before any work is done, if the results could not be kept."""
        if self.out is not None:
            self._check_replaceable(self.out)
        folder = self.folder
        while not os.path.lexists(folder):
            folder = folder.parent
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise self._refuse(f"cannot write in {folder}. Choose another place with --out.")

    @property
    def folder(self) -> Path:
        """The directory in which the results' own directory is made."""
        return self.parent if self.out is None else Path(os.path.realpath(self.out)).parent

    def _refuse(self, message: str) -> InputError:
        return InputError(Problem(message, str(self.out or self.parent)))

    def _check_replaceable(self, out: Path) -> None:
        if not out.exists():
            return
        if not out.is_dir():
            raise self._refuse("this is a file. Give --out a directory.")
        if Path.cwd().is_relative_to(out.resolve()):
            raise self._refuse("this holds the current directory. Give --out a new directory.")
        if any(out.iterdir()):
            if not _provenance_of(out):
                raise self._refuse(
                    "this directory holds files that aspm did not write. Give --out a new one."
                )
            if not self.force:
                raise self._refuse(
                    "this directory holds results. Choose another, or add --force to replace them."
                )

    @contextmanager
    def staging(self, resumable_as: str | None = None) -> Iterator[Path]:
        """A folder to fill, which is moved into place at the end.

        With `resumable_as`, an interrupted folder is kept, and given again for the same name.
        """
        partial, kept = self.folder / (PARTIAL + secrets.token_hex(8)), False
        with ExitStack() as locks:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                if resumable_as and _claim(self.folder / (PARTIAL + resumable_as), locks):
                    partial, kept = self.folder / (PARTIAL + resumable_as), True
                partial.mkdir(exist_ok=True)
                yield partial
                locks.close()
                (partial / LOCK).unlink(missing_ok=True)
                try:
                    write_files(partial, self.finish(partial) if self.finish else {})
                except OSError:
                    raise
                except BaseException:  # the results are whole without their report
                    self.path = self._publish(partial)
                    raise
                self.path = self._publish(partial)
            except OSError as error:
                raise self._refuse(
                    f"could not write the results: {error.strerror or error}."
                ) from None
            finally:
                if not kept:
                    shutil.rmtree(partial, ignore_errors=True)

    def write(self, files: Mapping[str, bytes]) -> Path:
        with self.staging() as folder:
            write_files(folder, files)
        assert self.path is not None
        return self.path

    def _publish(self, partial: Path) -> Path:
        _list_contents(partial)
        if self.out is not None:
            self._check_replaceable(self.out)
            target, old = Path(os.path.realpath(self.out)), partial.with_name(partial.name + "-old")
            if target.exists() and self.force:
                target.rename(old)
            elif target.exists():
                target.rmdir()
            try:
                partial.rename(target)
            except BaseException:
                if old.exists() and not target.exists():
                    old.rename(target)
                raise
            if old.exists():
                _discard(old, target)
            return self.out
        name = f"{slug(self.stem)}-{time.strftime('%Y%m%d-%H%M%S')}"
        for copy in itertools.count(1):
            target = self.parent / (name if copy == 1 else f"{name}-{copy}")
            try:
                partial.rename(target)
                return target
            except OSError:
                if not target.exists():
                    raise
        raise AssertionError("unreachable")
