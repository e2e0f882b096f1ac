"""Refits without the last years: retrospective bias, and skill at predicting the next index."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aspm_cli.model.index_likelihood import IndexFit
from aspm_cli.model.model import build_model
from aspm_cli.scenario.errors import InputError, Problem
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.store.formats import Row
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.fit import fit_model
from aspm_cli.studies.fitted_data import evaluated_fits
from aspm_cli.studies.outcome import Outcome, outcome_of, unconverged
from aspm_cli.studies.peel import peeled
from aspm_cli.studies.record import Record
from aspm_cli.studies.starts import listed
from aspm_cli.studies.subject import Subject

FEWEST_YEARS_LEFT = 3


def mohns_rho(full: np.ndarray, peels: Sequence[np.ndarray]) -> float:
    """The mean relative gap between the last value of each peel and the full fit in that year."""
    with np.errstate(all="ignore"):
        gaps = [peel[-1] / full[len(peel) - 1] - 1 for peel in peels]
    return float(np.mean(gaps)) if gaps else np.nan


@dataclass(frozen=True)
class Retrospective:
    rho: dict[str, dict[str, float]]  # by stock and quantity, over the peels that converged
    peels: list[Outcome]
    tables: dict[str, list[Row]]


def most_peels(loaded: LoadedScenario) -> int:
    return len(loaded.data.years) - FEWEST_YEARS_LEFT


def retrospective(subject: Subject, count: int, executor: Executor) -> Retrospective:
    """Peels start from the scenario's own values, so that later data reach them in no way."""
    if count > most_peels(subject.loaded):
        raise InputError(
            Problem(
                f"this model has years for at most {most_peels(subject.loaded)} peels.", "--peels"
            )
        )
    full, last = subject.outcome, int(subject.loaded.data.years[-1])
    peels = executor.map(_peel, subject.loaded, range(last - 1, last - 1 - count, -1))
    rho = {
        stock: {
            name: mohns_rho(values, [each.yearly[stock][name] for each in peels if each.converged])
            for name, values in series.items()
        }
        for stock, series in full.yearly.items()
    }
    fits = list(enumerate([full, *peels]))
    tables = {
        "retro.csv": [row for peel, each in fits for row in each.timeseries(peel=peel)],
        "peels.csv": [
            {"peel": peel, "last_year": last - peel, **each.row()} for peel, each in fits
        ],
    }
    return Retrospective(rho, peels, tables)


def _peel(loaded: LoadedScenario, last: int) -> Outcome:
    try:
        return outcome_of(None, peeled(loaded, last))
    except InputError as error:
        return Outcome.refused(error)


def retro(subject: Subject, count: int, executor: Executor) -> Record:
    found = retrospective(subject, count, executor)
    warnings = [
        f"{each} They are left out of Mohn's rho." for each in unconverged(found.peels, "peels")
    ]
    converged, usual = not warnings, set(subject.outcome.at_bound)
    bounded = [set(each.at_bound) - usual for each in found.peels if each.converged]
    if names := sorted(set().union(*bounded)):
        warnings.append(
            f"In {sum(map(bool, bounded))} of the peels, but not in the full fit, a bound decides "
            f"{listed(names)}. They count towards Mohn's rho."
        )
    summary = {"peels": count, "mohns_rho": found.rho, "warnings": warnings}
    return subject.analysis("retro", summary, found.tables, converged)


def hindcast(subject: Subject, count: int, executor: Executor) -> list[Row]:
    """Each index value of the last `count` years, predicted from the data before its year."""
    loaded = subject.loaded
    observed = {year for data in loaded.data.indices.values() for year in data.years[1:].tolist()}
    years = [
        year
        for year in loaded.data.years[len(loaded.data.years) - count :].tolist()
        if year in observed
    ]
    return [row for rows in executor.map(_predict, loaded, years) for row in rows]


def _predict(loaded: LoadedScenario, year: int) -> list[Row]:
    try:
        model = build_model(peeled(loaded, year - 1, hindcast=True))
        fit = fit_model(model, model.space.start)
    except InputError:
        return []
    return [
        {
            "observation": name,
            "year": year,
            "observed": each.observed[-1],
            "predicted": each.predicted[-1],
            "previous": each.observed[-2],
            "log_sd": each.log_sd[-1],
        }
        for name, each in evaluated_fits(model, fit.x).items()
        if isinstance(each, IndexFit) and each.years[-1] == year and not fit.failures
    ]


def mase(rows: Sequence[Row]) -> float:
    """The mean absolute log error, over that of guessing the previous value."""
    observed, predicted, previous = (
        np.log([row[key] for row in rows]) for key in ("observed", "predicted", "previous")
    )
    with np.errstate(all="ignore"):
        return float(np.abs(predicted - observed).mean() / np.abs(previous - observed).mean())
