"""Changes the values of a scenario's parameters, in the scenario itself."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from aspm_cli.scenario import limits
from aspm_cli.scenario.document import Change
from aspm_cli.scenario.errors import InputError, Problem, Problems
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.nodes import TableFile
from aspm_cli.scenario.tables import numerals
from aspm_cli.scenario.tables.reader import Reading
from aspm_cli.scenario.tables.table import open_table
from aspm_cli.scenario.text import read_bytes

# A value read from a file may lie outside a bound by this share, from rounding.
ROUNDING = 1e-9


def started_from(loaded: LoadedScenario, values: Mapping[str, float]) -> LoadedScenario:
    """With these starts for its estimated parameters, and no `start_from`."""
    changes = [
        Change.of(f"{name}.start", value)
        for name, value in values.items()
        if name in loaded.parameters and loaded.parameters[name].estimated
    ]
    if loaded.scenario.start_from:
        changes.append(Change.of("start_from", None))
    return loaded.changed(changes)


def started_from_file(loaded: LoadedScenario, file: Path) -> LoadedScenario:
    """From a table with the columns `name` and `estimate`, or a run directory that holds one."""
    file = file / "parameters.csv" if file.is_dir() else file
    try:
        content = read_bytes(file, limits.TABLE_BYTES)
    except OSError as error:
        raise InputError(Problem(str(error), "--start")) from None
    table = open_table(
        TableFile.model_validate(str(file)),
        str(file),
        content,
        (),
        lambda header: header.has("name") and (header.has("estimate") or header.has("value")),
        "the columns 'name' and 'estimate'",
    )
    names, flag = table.words(table.required("name")), table.column("estimated")
    table.refuse_repeats(names, table.rows, str)
    column = table.required("estimate" if table.header.has("estimate") else "value")
    mark = numerals.decimal_mark([row[column] for row in table.rows], table.separator) or "."
    problems, starts, unused = Problems(), {}, []
    for name, row in zip(names, table.rows, strict=True):
        own = loaded.parameters.get(name)
        try:
            value = numerals.number(row[column], mark, missing=None)
        except ValueError:
            value = np.nan
        if own is None or not own.estimated:
            meant = flag is None or str(row[flag]).lower() != "false"
            unused += [name] * (
                meant and (own is None or not np.isclose(value, own.start, rtol=ROUNDING))
            )
        elif own.lower - ROUNDING * abs(value) <= value <= own.upper + ROUNDING * abs(value):
            starts[name] = min(max(value, own.lower), own.upper)
        else:
            message = (
                f"'{row[column]}' is not a number within the bounds [{own.lower:g}, "
                f"{own.upper:g}]. Correct it."
            )
            problems.add(Problem(message, str(file), row.line, name))
    problems.refuse_any()
    missing = [
        name for name, each in loaded.parameters.items() if each.estimated and name not in starts
    ]
    if missing and not starts:
        raise table.refuse(
            f"no row names an estimated parameter, such as {missing[0]}. `aspm check` lists them."
        )
    remarks = (
        (f"no value for {listed(missing)}, so the scenario's start is kept",) if missing else ()
    )
    warnings = (
        (f"{listed(unused)} not used, since the scenario does not estimate them",) if unused else ()
    )
    reading = Reading(
        "--start", file.name, table.describe(), f"{len(starts)} starts", remarks, warnings
    )
    started = started_from(loaded, starts)
    return replace(started, readings=[*started.readings, reading])


def listed(names: list[str], most: int = 4) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
