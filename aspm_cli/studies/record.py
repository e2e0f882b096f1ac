"""Turns a fit into the files of a run directory, and a run directory back into a model."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from aspm_cli.advice.decisions import shortfall_warnings, yearly_table
from aspm_cli.advice.projection import Projector
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.yaml_tree import dump
from aspm_cli.store.formats import Row, from_csv, plain, rows_of, to_csv, to_json
from aspm_cli.store.provenance import RUN_FORMAT, provenance
from aspm_cli.store.run import PARAMETERS, SCENARIO, SUMMARY
from aspm_cli.studies.findings import COLUMNS, findings_of
from aspm_cli.studies.fit import Fit
from aspm_cli.studies.fitted_data import fit_tables
from aspm_cli.studies.results import Results, log_interval, results_of


@dataclass(frozen=True)
class Record:
    """The results of one command: its summary, and every file of its directory."""

    summary: dict[str, Any]
    files: dict[str, bytes]

    def table(self, name: str) -> list[Row]:
        return from_csv(self.files[name])


def make_record(
    kind: str,
    loaded: LoadedScenario | None,
    summary: Mapping[str, Any],
    tables: Mapping[str, list[Row]],
    files: Mapping[str, bytes] | None = None,
    seed: int | None = None,
) -> Record:
    """Results from simulated data say so in the summary, and in a column of every table."""
    head: dict[str, Any] = {"format": RUN_FORMAT}
    if loaded is not None:
        head |= {"scenario": loaded.name, "simulated": loaded.scenario.simulated}
    whole = plain({**head, **summary})
    whole.setdefault("warnings", [])
    label = {"simulated": True} if whole.get("simulated") else {}
    written = {name: to_csv(rows, constant=label) for name, rows in tables.items()}
    written |= {**(files or {}), SUMMARY: to_json(whole)}
    return Record(whole, written | provenance(kind, written, seed))


def new_seed(*given: int | None) -> int:
    """The first that is given, or else a fresh one."""
    return next((each for each in given if each is not None), secrets.randbelow(2**31))


def scenario_files(loaded: LoadedScenario) -> dict[str, bytes]:
    document, inputs = loaded.standalone()
    return {SCENARIO: dump(document).encode(), **inputs}


def record_of(fit: Fit) -> Record:
    model, loaded = fit.model, fit.model.loaded
    results = results_of(fit)
    findings = findings_of(fit, results)
    terms, notes = fit.terms, loaded.notes
    if fit.laplace_term is None and model.space.random.any():
        notes.append(
            "The random effects are as given and not at their mode, so the objective is the "
            "joint one."
        )
    projected = Projector(model, fit.x[None]).project()
    objective, years = fit.optimum.value, loaded.data.years
    warnings = fit.failures + findings.warnings + results.cautions + loaded.warnings
    summary = {
        "description": loaded.scenario.description,
        "status": fit.status,
        "objective": objective,
        "aic": 2 * objective + 2 * fit.n_parameters,
        "n_parameters": fit.n_parameters,
        "max_gradient": fit.optimum.max_gradient,
        "likelihood": {term.name: float(term.value) for term in terms},
        "first_year": years[0],
        "last_year": years[-1],
        "units": loaded.scenario.units.model_dump(),
        "stocks": results.estimates.stocks,
        "at_bound": findings.at_bound,
        "unidentified": findings.unidentified,
        "warnings": warnings,
        "notes": notes + shortfall_warnings(projected),
    }
    tables = {
        PARAMETERS: [
            {column: row.get(column) for column in COLUMNS} for row in findings.parameters
        ],
        "likelihood.csv": [
            {"component": term.name, "value": float(term.value), "kind": term.kind}
            for term in terms
        ],
        **_quantity_tables(results, years),
        "projections.csv": yearly_table(projected),
        **{f"fits/{kind}.csv": rows for kind, rows in fit_tables(model, fit.x).items()},
    }
    return make_record("fit", loaded, summary, tables, scenario_files(loaded))


def _quantity_tables(results: Results, years: np.ndarray) -> dict[str, list[Row]]:
    def rows(estimate: np.ndarray, error: np.ndarray, **labels: Any) -> list[Row]:
        lower, upper = log_interval(estimate, error)
        return rows_of(**labels, estimate=estimate, se=error, q025=lower, q975=upper)

    estimates, errors = results.estimates, results.errors
    derived, yearly = [], []
    for stock in estimates.stocks:
        for name, estimate in estimates.stocks[stock].items():
            derived += rows(estimate, errors.stocks[stock][name], stock=stock, quantity=name)
        for name, estimate in estimates.yearly[stock].items():
            yearly += rows(
                estimate, errors.yearly[stock][name], stock=stock, year=years, quantity=name
            )
    return {"derived.csv": derived, "timeseries.csv": yearly}
