"""Reads a grid: which keys to vary, over which values, from which scenario."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from aspm_cli.scenario import limits
from aspm_cli.scenario.document import (
    Change,
    apply,
    changes_in,
    local_path,
    read_document,
    read_yaml,
)
from aspm_cli.scenario.errors import InputError, Problem
from aspm_cli.scenario.nodes import Node
from aspm_cli.scenario.validation import validate
from aspm_cli.scenario.yaml_tree import Entry, Origin, dump, parse

VARIANT, BASE = "variant", "base"
# Columns of the grid's table, after its axes.
FIT_COLUMNS = ("status", "objective", "aic", "n_parameters", "max_gradient")
TAKEN_NAMES = ("cell", VARIANT, *FIT_COLUMNS, "at_bound", "warnings", "simulated")


class GridFile(Node):
    """A file for `aspm grid`. Every variant is crossed with every cell of `vary`."""

    format: Literal[1] = Field(1, description="Version of the format.")
    scenario: str | None = Field(None, description="The scenario that is varied.")
    vary: dict[str, list[Any] | dict[str, dict[str, Any]]] = Field(
        {},
        description="`PATH: [values]`; or a name, with named levels that are each `{PATH: value}`.",
    )
    design: Literal["factorial", "one_at_a_time"] = Field(
        "factorial", description="Every combination, or the scenario and then each value alone."
    )
    variants: dict[str, str | dict[str, Any]] = Field(
        {}, description="Named runs after the scenario: `{PATH: value}`, or another scenario file."
    )
    cumulative: bool = Field(
        False,
        description="Each variant keeps the changes before it. One that is a file starts afresh.",
    )


@dataclass(frozen=True)
class Level:
    """One value of an axis. It may start from a scenario of its own."""

    label: Any
    changes: tuple[Change, ...] = ()
    document: Entry | None = None


@dataclass(frozen=True)
class Grid:
    file: Path
    variants: list[Level]  # each with its document
    axes: dict[str, list[Level]]
    one_at_a_time: bool

    def __len__(self) -> int:
        return len(self.variants) * self.cells_per_variant

    @property
    def cells_per_variant(self) -> int:
        sizes = [len(levels) for levels in self.axes.values()]
        return 1 + sum(sizes) if self.one_at_a_time else math.prod(sizes)

    def levels(self, cell: int) -> tuple[Level, dict[str, Level]]:
        """The variant of a cell, and its level on each axis. The last axis changes fastest."""
        variant, rest = divmod(cell, self.cells_per_variant)
        chosen: dict[str, Level] = {}
        if self.one_at_a_time:
            for name, levels in self.axes.items():
                chosen[name] = levels[rest - 1] if 0 < rest <= len(levels) else Level(BASE)
                rest -= len(levels)
        else:
            for name, levels in reversed(self.axes.items()):
                rest, position = divmod(rest, len(levels))
                chosen = {name: levels[position], **chosen}
        return self.variants[variant], chosen

    def labels(self, cell: int) -> dict[str, Any]:
        variant, chosen = self.levels(cell)
        named = {VARIANT: variant.label} if variant.label is not None else {}
        return named | {name: level.label for name, level in chosen.items()}

    def document(self, cell: int) -> Entry:
        variant, chosen = self.levels(cell)
        assert variant.document is not None
        changes = [change for level in (variant, *chosen.values()) for change in level.changes]
        return apply(variant.document, changes)


def read_grid(
    file: Path,
    vary: Sequence[str] = (),
    changes: Sequence[Change] = (),
    one_at_a_time: bool = False,
) -> Grid:
    """`file` is a grid file or a scenario. `vary` holds texts of the form PATH=A,B,C."""
    root = read_yaml(file)
    if any(root.child(key) for key in ("scenario", "vary", "variants")):
        spec = validate(GridFile, root)
        variants = _variants(root, spec)
        given = root.child("vary")
        axes = {
            name: _levels(name, entry) for name, entry in (given.value if given else {}).items()
        }
        one_at_a_time |= spec.design == "one_at_a_time"
    else:
        variants, axes = [Level(None, (), read_document(file))], {}
    for text in vary:
        path, equals, values = (part.strip() for part in text.partition("="))
        source = f"--vary {text}"
        if not (equals and path) or path in axes:
            raise InputError(Problem("write PATH=A,B,C, and each path once.", source))
        axes[path] = _levels(path, parse(f"[{values}]", Origin(source, Path()), numbered=False))
    variants = [replace(each, changes=(*changes, *each.changes)) for each in variants]
    grid = Grid(file, variants, axes, one_at_a_time)
    if not axes and variants[0].label is None:
        raise InputError(
            Problem(
                "nothing varies. Add --vary PATH=A,B,C, or 'vary' or 'variants' in a grid file.",
                str(file),
            )
        )
    if len(variants) * grid.cells_per_variant > limits.GRID_CELLS:
        raise InputError(
            Problem(f"the grid has more than the limit of {limits.GRID_CELLS:,} cells.", str(file))
        )
    _refuse_clashes(grid)
    return grid


def _refuse_clashes(grid: Grid) -> None:
    """If an axis undid an earlier change, a cell would be labelled with a value that it lacks."""
    earlier = {change.path for variant in grid.variants for change in variant.changes}
    for name, levels in grid.axes.items():
        if name in TAKEN_NAMES:
            raise InputError(
                Problem("a column has this name. Choose another.", str(grid.file), key=name)
            )
        own = {change.path: change for level in levels for change in level.changes}
        for path, change in own.items() if not grid.one_at_a_time else ():
            if undone := sorted(each for each in earlier if f"{each}.".startswith(f"{path}.")):
                message = (
                    f"varying this would undo the change to {undone[0]} by --set, a variant or an "
                    "earlier axis. Change it in one place, or vary the larger part first."
                )
                raise InputError(change.entry.problem(message, path))
        earlier |= set(own)


def _levels(name: str, entry: Entry) -> list[Level]:
    if not entry.value:
        raise InputError(entry.problem("give at least one value.", name))
    if isinstance(entry.value, dict):
        return [
            Level(label, tuple(changes_in(block, name))) for label, block in entry.value.items()
        ]
    return [Level(_label(each.plain()), (Change(name, each),)) for each in entry.value]


def _label(value: Any) -> Any:
    if value is None or isinstance(value, dict | list):
        return " ".join(dump([value], flow=True).split())[1:-1]
    return value


def _variants(root: Entry, spec: GridFile) -> list[Level]:
    named, given = root.child("scenario"), root.child("variants")
    base = read_document(local_path(named), named_by=named) if named and spec.scenario else None
    if spec.given("cumulative") and not spec.variants:
        raise InputError(
            root.value["cumulative"].problem("this has no effect without 'variants'.", "cumulative")
        )
    if spec.given("design") and not spec.vary:
        raise InputError(
            root.value["design"].problem("this has no effect without 'vary'.", "design")
        )
    found = [Level(BASE if spec.variants else None, (), base)] if base else []
    for name, entry in given.value.items() if given else ():
        if isinstance(entry.value, str):
            found.append(Level(name, (), read_document(local_path(entry), named_by=entry)))
        else:
            start = found[-1] if spec.cumulative and found else Level(None, (), base)
            found.append(Level(name, (*start.changes, *changes_in(entry, name)), start.document))
    if not found or any(each.document is None for each in found):
        raise InputError(root.problem("name the scenario to vary.", "scenario"))
    return found
