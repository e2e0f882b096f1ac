"""Tests management procedures on a weighted set of operating models."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from aspm_cli.advice.closed_loop import Trial, run_trials
from aspm_cli.advice.futures import NATURAL
from aspm_cli.advice.projection import Projector
from aspm_cli.model.model import build_model
from aspm_cli.model.stock_history import falls_short
from aspm_cli.scenario.document import Change, apply, local_path, read_document
from aspm_cli.scenario.errors import InputError, Problem
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.mse_file import IndexSlope, IndexTarget, MseFile
from aspm_cli.scenario.placing import place_nodes
from aspm_cli.scenario.validation import validate
from aspm_cli.scenario.yaml_tree import dump
from aspm_cli.store.formats import Row, rows_of
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.fit import CONVERGED, NOT_CONVERGED
from aspm_cli.studies.project import draw_parameters, seeds_of
from aspm_cli.studies.record import Record, make_record, new_seed
from aspm_cli.studies.subject import Subject

OVERALL = "overall"


@dataclass(frozen=True)
class Operating:
    loaded: LoadedScenario
    points: np.ndarray


def run_mse(file: Path, changes: Sequence[Change], seed: int | None, executor: Executor) -> Record:
    document = apply(read_document(file), changes)
    plan = validate(MseFile, document)
    place_nodes(plan, document)
    if OVERALL in plan.operating_models:
        raise plan.refuse(
            f"'{OVERALL}' names the weighted results. Rename that model.", "operating_models"
        )
    if plan.given("index") and not any(
        isinstance(each, IndexSlope | IndexTarget) for each in plan.procedures.values()
    ):
        raise plan.refuse(
            "this has no effect, since no procedure uses the index. Remove it.", "index"
        )
    seed = new_seed(seed, plan.seed)
    settings = [Change.of("projection.years", plan.years), Change.of("projection.report_years", [])]
    if plan.recruitment:
        settings.append(Change("projection.recruitment", plan.recruitment.place.entry))

    models, subjects, warnings, trusted = [], [], [], True
    for name, each in plan.operating_models.items():
        path = local_path(each.place.down("run").entry)
        if not path.exists():
            raise each.refuse(f"there is no run or scenario {path}. Check the path.")
        subjects.append(Subject.open(path, settings))
        drawn = draw_parameters(subjects[-1], each.parameters, plan.replicates, seed)
        models.append(Operating(subjects[-1].loaded, drawn.points))
        warnings += [f"{name}: {warning}" for warning in drawn.warnings]
        trusted &= drawn.status != NOT_CONVERGED
    if (
        len({(each.summary["units"]["biomass"], each.summary["last_year"]) for each in subjects})
        > 1
    ):
        raise InputError(
            Problem(
                "the operating models must end in one year, and share a unit of biomass.", str(file)
            )
        )

    trials = dict(
        zip(plan.operating_models, executor.map(_trials, (plan, seed), models), strict=True)
    )
    weights = np.array([each.weight for each in plan.operating_models.values()])
    years = subjects[0].summary["last_year"] + 1 + np.arange(plan.years)
    performance, yearly = [], []
    for procedure in plan.procedures:
        own = {name: (each[procedure], np.ones(plan.replicates)) for name, each in trials.items()}
        pooled = Trial(
            *(
                np.concatenate(parts)
                for parts in zip(*(vars(each).values() for each, _ in own.values()), strict=True)
            )
        )
        for name, (trial, shares) in {
            OVERALL: (pooled, np.repeat(weights, plan.replicates)),
            **own,
        }.items():
            labels = {"procedure": procedure, "operating_model": name}
            performance.append(labels | _performance(trial, shares, plan.limit))
            spreads = {
                f"{key}_{label}": _quantile(getattr(trial, key), shares, level)
                for key in ("depletion", "catch_taken")
                for label, level in (("q05", 0.05), ("median", 0.5), ("q95", 0.95))
            }
            yearly += rows_of(**labels, year=years, **spreads)
    summary = {
        "scenario": plan.name or file.stem,
        "simulated": next(filter(None, (each.summary["simulated"] for each in subjects)), None),
        "status": CONVERGED if trusted else NOT_CONVERGED,
        "seed": seed,
        "replicates": plan.replicates,
        "first_year": years[0],
        "last_year": years[-1],
        "limit": plan.limit,
        "units": subjects[0].summary["units"],
        "weights": dict(zip(plan.operating_models, weights / weights.sum(), strict=True)),
        "overall": [row for row in performance if row["operating_model"] == OVERALL],
        "warnings": warnings,
    }
    tables = {"performance.csv": performance, "trajectories.csv": yearly}
    return make_record(
        "mse", None, summary, tables, {"mse.yaml": dump(document.plain()).encode()}, seed
    )


def _trials(shared: tuple[MseFile, int], operating: Operating) -> dict[str, Trial]:
    (plan, seed), recruitment = shared, operating.loaded.scenario.projection.recruitment
    _, for_recruits, for_errors = seeds_of(seed)
    projector = Projector(
        build_model(operating.loaded),
        operating.points,
        recruitment.form if recruitment else NATURAL,
        for_recruits,
    )
    return run_trials(projector, plan, for_errors)


def _quantile(draws: np.ndarray, weights: np.ndarray, level: float) -> np.ndarray:
    return np.quantile(draws, level, axis=0, weights=weights, method="inverted_cdf")


def _performance(trial: Trial, weights: np.ndarray, limit: float) -> Row:
    def mean(values: Any) -> float:
        return float(np.average(values, weights=weights))

    caught, final = trial.catch_taken, trial.depletion[:, -1]
    changes = np.abs(np.diff(caught, axis=1)).sum(axis=1) / np.maximum(
        caught[:, 1:].sum(axis=1), 1e-300
    )
    return {
        "risk": mean((trial.depletion < limit).any(axis=1)),
        "final_risk": mean(final < limit),
        "mean_catch": mean(caught.mean(axis=1)),
        "catch_variability": mean(changes),
        "final_depletion": float(_quantile(final, weights, 0.5)),
        "final_depletion_q05": float(_quantile(final, weights, 0.05)),
        "share_short": mean(falls_short(trial.catch_asked, caught).any(axis=1)),
    }
