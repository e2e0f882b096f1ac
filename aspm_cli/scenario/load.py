"""Loads a scenario: its file, its parameters and its data, checked and ready for a model."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from aspm_cli.scenario import limits
from aspm_cli.scenario.document import Change, apply, read_document
from aspm_cli.scenario.errors import InputError, Problems, year_ranges
from aspm_cli.scenario.nodes import Node, TableFile
from aspm_cli.scenario.observations import AgeingError, IndexKind, MeanSizeKind, ObservationKind
from aspm_cli.scenario.parameters import Parameter, collect_parameters
from aspm_cli.scenario.placing import place_nodes
from aspm_cli.scenario.production import ProductionStock
from aspm_cli.scenario.references import check_references
from aspm_cli.scenario.schema import FORMAT, Scenario
from aspm_cli.scenario.tables.compositions import Composition, CompositionData, read_composition
from aspm_cli.scenario.tables.lookups import Lookup, read_ageing_matrix, read_values
from aspm_cli.scenario.tables.mean_sizes import MeanSizeData, read_mean_sizes
from aspm_cli.scenario.tables.reader import Reader, Reading, file_of
from aspm_cli.scenario.tables.series import IndexData, open_catch, read_catch, read_index
from aspm_cli.scenario.validation import validate
from aspm_cli.scenario.values import FromFile
from aspm_cli.scenario.yaml_tree import Entry

INPUTS = "inputs"

ANY_YEARS = range(10_000)
# A key that marks each other kind of file, with its command.
OTHER_KINDS = {
    "vary": "grid",
    "variants": "grid",
    "procedures": "mse",
    "formula": "cpue",
    "landings": "discards",
}


@dataclass(frozen=True)
class Data:
    """Everything read from tables, by the path of the key that names each."""

    years: np.ndarray
    catches: dict[str, dict[str, np.ndarray]] = field(default_factory=dict)
    indices: dict[str, IndexData] = field(default_factory=dict)
    compositions: dict[str, CompositionData] = field(default_factory=dict)
    lookups: dict[str, Lookup] = field(default_factory=dict)
    mean_sizes: dict[str, MeanSizeData] = field(default_factory=dict)

    def years_of(self, path: str) -> np.ndarray:
        """The year of each value or sample of an observation."""
        return (
            self.indices.get(path) or self.mean_sizes.get(path) or self.compositions[path]
        ).years


@dataclass(frozen=True)
class LoadedScenario:
    name: str
    file: Path
    document: Entry
    scenario: Scenario
    nodes: dict[str, Node]
    parameters: dict[str, Parameter]
    data: Data
    files: dict[Path, bytes]
    readings: list[Reading]
    # None for a user's scenario. In a study's cut-down copy, the observations that are left out.
    dormant: frozenset[str] | None = None

    @property
    def warnings(self) -> list[str]:
        return [
            f"{each.key} ({each.file}): {text}." for each in self.readings for text in each.warnings
        ]

    @property
    def notes(self) -> list[str]:
        return [
            f"{each.key} ({each.file}): {text}." for each in self.readings for text in each.remarks
        ]

    def changed(
        self, changes: Iterable[Change], files: Mapping[Path, bytes] | None = None
    ) -> "LoadedScenario":
        """A variant, which reads no file again. `files` are new ones that it may name."""
        variant = from_document(
            apply(self.document, changes), self.file, {**self.files, **(files or {})}, self.dormant
        )
        given = [each for each in self.readings if each.key not in self.nodes]
        return replace(variant, readings=variant.readings + given)

    def cut_down(self, changes: Iterable[Change], dormant: Iterable[str]) -> "LoadedScenario":
        """A variant without some observations. Whatever only they used is held, not refused."""
        return from_document(
            apply(self.document, changes), self.file, self.files, frozenset(dormant)
        )

    @property
    def observations(self) -> dict[str, ObservationKind]:
        """Those that are fitted."""
        return {
            name: each
            for name, each in self.scenario.observations.items()
            if name not in (self.dormant or ())
        }

    def named(self, name: str) -> "LoadedScenario":
        return replace(self, name=name, document=apply(self.document, [Change.of("name", name)]))

    def standalone(self) -> tuple[dict[str, Any], dict[str, bytes]]:
        """The scenario as one mapping, and the files that it names, by their paths from it."""
        names: dict[Path, str] = {}
        for path in self.files:
            stem, suffix = (re.sub(r"[^\w.-]", "_", part)[:80] for part in (path.stem, path.suffix))
            name, copies = f"{INPUTS}/{stem}{suffix}", 1
            while name.casefold() in map(str.casefold, names.values()):
                copies += 1
                name = f"{INPUTS}/{stem}_{copies}{suffix}"
            names[path] = name
        plain = {"format": FORMAT, "name": self.name, **self.document.plain()}
        for node in self.nodes.values():
            if isinstance(node, TableFile):
                parent = plain
                for key in node.place.path[:-1]:
                    parent = parent[int(key) if isinstance(parent, list) else key]
                key, name = node.place.path[-1], names[file_of(node)]
                parent[key] = (
                    {**parent[key], "file": name} if isinstance(parent[key], dict) else name
                )
        return plain, {names[path]: content for path, content in self.files.items()}


def load_scenario(file: Path, changes: Iterable[Change] = ()) -> LoadedScenario:
    return from_document(apply(read_document(file), changes), file)


def from_document(
    document: Entry,
    file: Path,
    known: Mapping[Path, bytes] | None = None,
    dormant: frozenset[str] | None = None,
) -> LoadedScenario:
    version = document.child("format")
    if version and type(version.value) is int and version.value > FORMAT:
        message = (
            f"this is format {version.value}, and this aspm reads up to {FORMAT}. Upgrade aspm."
        )
        raise InputError(version.problem(message, "format"))
    document = replace(document, line=None)
    for key, command in OTHER_KINDS.items() if not document.child("stocks") else ():
        if document.child(key):
            raise InputError(
                document.problem(f"this is not a scenario. Run `aspm {command}` on it.")
            )
    scenario = validate(Scenario, document)
    nodes = place_nodes(scenario, document)
    problems, asleep = Problems(), {f"observations.{name}" for name in dormant or ()}
    with problems.gathering():
        parameters = collect_parameters(nodes)
    with problems.gathering():
        check_references(scenario, nodes)
        reader = Reader(known or {})
        data = _read_data(
            reader, scenario, {path: node for path, node in nodes.items() if path not in asleep}
        )
    problems.refuse_any()
    if changes := _years_of_process_error(scenario, data):
        return from_document(apply(document, changes), file, reader.files, dormant)
    name = scenario.name or file.stem
    return LoadedScenario(
        name,
        file,
        document,
        scenario,
        nodes,
        parameters,
        data,
        reader.files,
        reader.readings,
        dormant,
    )


def _years_of_process_error(scenario: Scenario, data: Data) -> list[Change]:
    """Its default years are known only once the tables have been read."""
    changes = []
    for name, stock in scenario.stocks.items():
        if (
            isinstance(stock, ProductionStock)
            and stock.process_error
            and not stock.process_error.years
        ):
            exact = scenario.exact_index(name)
            years = np.setdiff1d(data.years, data.indices[exact.path].years if exact else ())
            changes += [Change.of(f"{stock.process_error.path}.years", year_ranges(years))] * bool(
                years.size
            )
    return changes


def _read_data(reader: Reader, scenario: Scenario, nodes: dict[str, Node]) -> Data:
    problems = Problems()
    tables = {}
    for name, fleet in scenario.fleets.items():
        with problems.gathering():
            tables[name] = open_catch(reader, fleet)
    years = scenario.years
    if problems.found:  # the years are unknown, but the other tables can still be checked
        tables, years = {}, years or tuple(ANY_YEARS)
    elif years is None:
        fished = [
            year
            for name, table in tables.items()
            for year in scenario.fleets[name].catch.years or table.years().tolist()
        ]
        if max(fished) - min(fished) >= limits.YEARS:
            message = (
                f"the catches run from {min(fished)} to {max(fished)}, over the limit of "
                f"{limits.YEARS:,} years."
            )
            raise scenario.refuse(message, "fleets")
        years = tuple(range(min(fished), max(fished) + 1))

    data, unit = Data(np.array(years)), scenario.units.length
    for name, table in tables.items():
        with problems.gathering():
            data.catches[name] = read_catch(reader, table, scenario, scenario.fleets[name], years)
    for path, node in nodes.items():
        with problems.gathering():
            if isinstance(node, IndexKind):
                data.indices[path] = read_index(reader, node, years)
            elif isinstance(node, Composition):
                data.compositions[path] = read_composition(reader, node, unit, years)
            elif isinstance(node, MeanSizeKind):
                measured_in = getattr(scenario.units, node.measures)
                data.mean_sizes[path] = read_mean_sizes(reader, node, measured_in, years)
            elif isinstance(node, FromFile):
                data.lookups[path] = read_values(reader, node, unit)
            elif isinstance(node, AgeingError) and node.matrix:
                data.lookups[path] = read_ageing_matrix(reader, node.matrix)
    problems.refuse_any()
    return data
