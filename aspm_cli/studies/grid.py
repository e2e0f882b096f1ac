"""Fits every cell of a grid. Each is kept as it finishes, so an interrupted grid can go on."""

import contextlib
import csv
import hashlib
import json
import logging
import shutil
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aspm_cli.scenario import limits
from aspm_cli.scenario.document import local_path
from aspm_cli.scenario.errors import InputError
from aspm_cli.scenario.grid_file import FIT_COLUMNS, Grid
from aspm_cli.scenario.load import from_document
from aspm_cli.scenario.text import read_bytes
from aspm_cli.scenario.yaml_tree import Entry
from aspm_cli.store.directory import PARTIAL, Destination, write_files
from aspm_cli.store.formats import Row, csv_cell, to_json
from aspm_cli.store.provenance import RUN_FORMAT
from aspm_cli.store.run import SUMMARY
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.fit import CONVERGED, EarlierFits, earlier_estimates, fit_scenario
from aspm_cli.studies.outcome import FAILED
from aspm_cli.studies.record import make_record, record_of
from aspm_cli.version import __version__

log = logging.getLogger(__name__)

TABLE, CELLS = "grid.csv", "cells"
STOCK_COLUMNS = ("unfished_biomass", "depletion", "msy")


@dataclass(frozen=True)
class Work:
    """All that a worker needs, so that it reads no file."""

    grid: Grid
    files: dict[Path, bytes] = field(default_factory=dict)
    earlier: EarlierFits = field(default_factory=dict)


def run_grid(grid: Grid, destination: Destination, executor: Executor) -> dict[str, Any]:
    """Returns the summary."""
    work = _gather(grid)
    _refuse_if_no_cell_loads(work)
    with destination.staging(resumable_as=_fingerprint(work, destination)) as folder:
        waiting = [
            cell for cell in range(len(grid)) if not cell_folder(folder, grid, cell).exists()
        ]
        if len(waiting) < len(grid):
            log.info(f"Resuming: {len(grid) - len(waiting):,} of {len(grid):,} cells are done.")
        (folder / CELLS).mkdir(exist_ok=True)
        for cell, files in executor.as_completed(
            fit_cell, work, ((each, each) for each in waiting), len(waiting)
        ):
            partial = folder / CELLS / PARTIAL
            shutil.rmtree(partial, ignore_errors=True)
            write_files(partial, files)
            partial.rename(cell_folder(folder, grid, cell))
        record = make_record("grid", None, _write_table(folder, grid), {})
        write_files(folder, record.files)
    return record.summary


def cell_folder(folder: Path, grid: Grid, cell: int) -> Path:
    return folder / CELLS / str(cell + 1).zfill(len(str(len(grid))))


def fit_cell(work: Work, cell: int) -> dict[str, bytes]:
    """The files of the cell's run directory. A cell that cannot be fitted has only a summary."""
    grid = work.grid
    try:
        loaded = from_document(grid.document(cell), grid.file, work.files)
        labels = ", ".join(
            f"{name.rpartition('.')[2]}={label}" for name, label in grid.labels(cell).items()
        )
        name = (
            labels.removeprefix("variant=")
            if labels.startswith("variant=")
            else f"{loaded.name}: {labels}"
        )
        return record_of(fit_scenario(loaded.named(name), earlier=work.earlier)).files
    except InputError as error:
        reasons = [each.without_place() for each in error.problems]
    except (ArithmeticError, ValueError) as error:
        reasons = [f"The fit broke down: {error}."]
    return {SUMMARY: to_json({"format": RUN_FORMAT, "status": FAILED, "warnings": reasons})}


def _texts(entry: Entry, key: str = "") -> Iterator[tuple[str, Entry]]:
    if isinstance(entry.value, str):
        yield key, entry
    elif isinstance(entry.value, dict):
        for name, child in entry.value.items():
            yield from _texts(child, name)


def _gather(grid: Grid) -> Work:
    """Read each file that any cell might name, and fit what any cell starts from."""
    work = Work(grid)
    for level in (*grid.variants, *(level for levels in grid.axes.values() for level in levels)):
        texts = list(_texts(level.document)) if level.document else []
        texts += [found for change in level.changes for found in _texts(change.entry, change.path)]
        for key, entry in texts:
            with contextlib.suppress(OSError, InputError):  # the cells that need it will say so
                if key == "start_from":
                    earlier_estimates(entry, work.earlier)
                elif (path := local_path(entry)) not in work.files and path.is_file():
                    work.files[path] = read_bytes(path, limits.TABLE_BYTES)
    return work


def _refuse_if_no_cell_loads(work: Work) -> None:
    """A fault that spoils every cell, such as a misspelt path, is bad input and not a result."""
    grid, first = work.grid, None
    varied = range(grid.cells_per_variant) if grid.one_at_a_time else ()
    # One at a time, the base always loads, so each axis must have a value that loads too.
    groups = [[cell for cell in varied if grid.levels(cell)[1][name].changes] for name in grid.axes]
    for cells in [range(len(grid)), *filter(None, groups)]:
        for cell in cells:
            try:
                from_document(grid.document(cell), grid.file, work.files)
                break
            except InputError as error:
                first = first or error
        else:
            assert first is not None
            raise first
        first = None


def _fingerprint(work: Work, destination: Destination) -> str:
    """The same only for the same cells of the same data, going to the same place."""
    grid = work.grid
    levels = [
        (
            name,
            level.label,
            level.document and level.document.plain(),
            [(each.path, each.entry.plain()) for each in level.changes],
        )
        for name, levels in {"": grid.variants, **grid.axes}.items()
        for level in levels
    ]
    place = destination.out.name if destination.out else None
    digest = hashlib.sha256(
        repr((__version__, place, grid.one_at_a_time, levels, list(work.earlier.values()))).encode()
    )
    for content in work.files.values():
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()[:16]


def _rows(folder: Path, grid: Grid) -> Iterator[tuple[Row, dict[str, Any]]]:
    for cell in range(len(grid)):
        summary = json.loads((cell_folder(folder, grid, cell) / SUMMARY).read_bytes())
        row = {"cell": cell + 1, **grid.labels(cell)}
        row |= {key: summary.get(key) for key in FIT_COLUMNS}
        for stock, values in summary.get("stocks", {}).items():
            for key in STOCK_COLUMNS:
                row.setdefault(f"stocks.{stock}.{key}", values[key])
        yield row, summary


def _write_table(folder: Path, grid: Grid) -> dict[str, Any]:
    """Two passes over the cells' summaries, so that the rows are never all in memory."""
    columns: dict[str, None] = {}
    statuses: Counter[str] = Counter()
    simulated, warned = None, 0
    for row, summary in _rows(folder, grid):
        columns |= dict.fromkeys(row)
        statuses[row["status"]] += 1
        simulated, warned = (
            simulated or summary.get("simulated"),
            warned + bool(summary["warnings"]),
        )
    names = [*columns, "at_bound", "warnings"] + ["simulated"] * bool(simulated)
    with (folder / TABLE).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(csv_cell, names))
        for row, summary in _rows(folder, grid):
            row |= {key: " ".join(summary.get(key, ())) for key in ("at_bound", "warnings")}
            row["simulated"] = bool(summary.get("simulated")) if row["status"] != FAILED else None
            writer.writerow([csv_cell(row.get(name)) for name in names])
    unconverged = len(grid) - statuses[CONVERGED]
    warnings = [f"{unconverged:,} of {len(grid):,} cells failed or did not converge."] * bool(
        unconverged
    )
    warnings += [f"{warned:,} of {len(grid):,} cells have warnings, which {TABLE} lists."] * (
        warned > unconverged
    )
    return {
        "grid": f"Grid of {grid.file.name}",
        "simulated": simulated,
        "status": "not_converged" if unconverged else CONVERGED,
        "n_cells": len(grid),
        "cells": dict(statuses),
        "varied": list(grid.labels(0)),
        "warnings": warnings,
    }
