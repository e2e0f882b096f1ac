"""Puts the scenario together."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aspm_cli.model.model import Model
from aspm_cli.prepare.ss3.benchmarks import reference_points_of
from aspm_cli.prepare.ss3.biology import biology_of
from aspm_cli.prepare.ss3.checks import check_spawning, model_of, narrow_bounds, traced_back
from aspm_cli.prepare.ss3.control_file import POPE
from aspm_cli.prepare.ss3.layout import to_yaml
from aspm_cli.prepare.ss3.observations import Observations
from aspm_cli.prepare.ss3.recruitment import forecast_sigma_terms, initial_of, recruitment_of
from aspm_cli.prepare.ss3.samples import Sorter
from aspm_cli.prepare.ss3.selectivity import Selectivities
from aspm_cli.prepare.ss3.source import BALLPARK, THOUSAND, Source, read_source, tidy
from aspm_cli.prepare.ss3.values import Writer
from aspm_cli.scenario import limits
from aspm_cli.scenario.errors import InputError, year_ranges
from aspm_cli.scenario.schema import FORMAT
from aspm_cli.store.formats import to_csv
from aspm_cli.store.run import SCENARIO

STOCK = "stock"
SOFT_BOUND_WEIGHT = 0.001
LARGEST_RATE = 20


@dataclass(frozen=True)
class Conversion:
    files: dict[str, bytes]
    model: Model
    warnings: list[str]
    notes: list[str]


def convert(folder: Path, from_parameters: bool = False) -> Conversion:
    source = read_source(folder, from_parameters)
    findings, writer = source.findings, Writer(source)
    try:
        scenario = writer.write({"format": FORMAT, "name": folder.resolve().name, **_parts(source)})
        scenario |= _additions(source, writer)
    except InputError as error:
        raise InputError(*findings.problems, *error.problems) from None
    findings.refuse_any()
    tables = {name: to_csv(rows) for name, rows in source.tables.items()}
    try:
        narrow_bounds(scenario, writer)
        model = model_of(scenario, tables)
    except InputError as error:
        raise traced_back(error, writer, source.control.recruitment.spot.file) from None
    check_spawning(source, model)
    findings.refuse_any()
    if any(
        line.phase > source.starter.last_phase for line in source.control.lines if line.phase > 0
    ):
        findings.warnings.append(
            f"The starter file stops at phase {source.starter.last_phase}, so the parameters of "
            "later phases are fixed."
        )
    skipped = f"Starter and forecast settings not carried over: {'; '.join(findings.not_carried)}."
    files = {SCENARIO: to_yaml(scenario), **tables}
    return Conversion(files, model, [*findings.warnings, skipped], findings.notes)


def _parts(source: Source) -> dict[str, Any]:
    data, control, sorter = source.data, source.control, Sorter(source)
    if control.ballpark and source.weight(BALLPARK):
        source.findings.unsupported(control.ballpark, "a ballpark F", "Make its year negative.")
    if sorter.unfitted:
        source.findings.notes.append(
            f"Rows of data that SS3 does not fit were left out: {sorter.unfitted}."
        )
    sampled: dict[int, set[int]] = {}
    for series, samples in sorter.series.items():
        sampled.setdefault(series.fleet, set()).update(each.year for each in samples)
    selectivities = Selectivities(source, sampled)
    kinds = {each.kind for each in sorter.series} - {"index", "age_composition"}
    needs_classes = selectivities.need_lengths or bool(kinds - {"length_composition"})
    stock = {
        "ages": f"0-{data.oldest}",
        "sexes": data.sexes,
        "unfished_recruits": {"exp": control.recruitment.log_r0, "times": THOUSAND},
        **biology_of(source, bool(kinds), needs_classes),
        "recruitment": recruitment_of(source),
        "fishing": {
            "equation": "pope" if control.method == POPE else "baranov",
            "max_rate": min(control.max_rate, LARGEST_RATE),
        },
        "initial": initial_of(source),
    }
    parts = {
        "description": "Imported from Stock Synthesis",
        "years": year_ranges(data.years),
        "stocks": {STOCK: {key: value for key, value in stock.items() if value is not None}},
        "fleets": _fleets(source, selectivities),
        "observations": Observations(source, sorter, selectivities).write(),
        "reference_points": reference_points_of(source),
        "projection": {"years": min(source.forecast.horizon, limits.YEARS)}
        if source.forecast.horizon > 1
        else None,
    }
    return {key: value for key, value in parts.items() if value}


def _fleets(source: Source, selectivities: Selectivities) -> dict[str, Any]:
    fleets: dict[str, Any] = {}
    for number, fleet in source.data.fisheries.items():
        scale, file = THOUSAND if fleet.in_numbers else 1, f"{fleet.name}_catch.csv"
        source.tables[file] = [
            {"year": year, "catch": tidy(scale * fleet.catches.get(year, 0.0))}
            for year in source.data.years
        ]
        own = fleets[fleet.name] = {"catch": file, "selectivity": selectivities.of(number)}
        if fleet.in_numbers:
            own["catch_in"] = "numbers"
        if source.weights:
            table = source.weights.table(number)
            own["body_weight"] = source.table_by_age(f"{fleet.name}_weight", table)
    return fleets


def _additions(source: Source, writer: Writer) -> dict[str, Any]:
    """The sections that refer to what has been written."""
    parameters, penalties = writer.left_over(), {}
    if softened := [path for path, (line, _) in writer.written.items() if line in writer.softened]:
        penalties["soft_bounds"] = {
            "form": "soft_bounds",
            "weight": SOFT_BOUND_WEIGHT,
            "of": softened,
        }
    if count := forecast_sigma_terms(source):
        sigma = source.control.recruitment.sigma
        of = writer.paths.get(sigma, sigma.value)
        penalties["forecast_years"] = {"form": "log_sum", "weight": tidy(count), "of": of}
    return {
        key: each for key, each in (("parameters", parameters), ("penalties", penalties)) if each
    }
