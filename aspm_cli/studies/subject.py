"""The fit that a later analysis is about: a stored run, or a scenario that is fitted first."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from aspm_cli.model.model import Model, build_model
from aspm_cli.scenario.document import Change
from aspm_cli.scenario.errors import InputError, Problem
from aspm_cli.scenario.load import LoadedScenario, load_scenario
from aspm_cli.store.directory import PROVENANCE, Destination, write_files
from aspm_cli.store.formats import Row
from aspm_cli.store.run import Stored, damaged
from aspm_cli.studies.fit import CONVERGED, EVALUATED, NOT_CONVERGED, Fit, fit_model, fit_scenario
from aspm_cli.studies.outcome import Outcome
from aspm_cli.studies.record import Record, make_record, new_seed, record_of
from aspm_cli.studies.starts import started_from

# An analysis written away from its run keeps a copy of the run in this folder.
FIT = "fit"
UNTRUSTED = "The fit did not converge, so nothing that follows from it can be trusted."
# Keys that can change without changing the fit.
ADVICE_KEYS = ("projection", "reference_points")
NOT_FITS = dict.fromkeys(
    ("grid", "batch", "compare", "mse"), "Name one of its runs"
) | dict.fromkeys(("cpue", "discards", "r-prior", "import"), "Name a fit or a scenario")
NOT_SEARCHED = (
    "The run was made with --evaluate, so this rests on its starting values, not on estimates."
)


@dataclass(frozen=True)
class Subject:
    """`run` is None if the fit is not yet written. `named` is an analysis given as the run."""

    loaded: LoadedScenario
    record: Record
    run: Stored | None = None
    named: Stored | None = None

    @classmethod
    def open(
        cls, path: Path | None, changes: Sequence[Change] = (), search: bool = True
    ) -> "Subject":
        if path is not None and path.is_file():
            fit = fit_scenario(load_scenario(path, changes), search)
            return cls(fit.model.loaded, record_of(fit))
        named = Stored.find(path)
        run = named if named.kind == "fit" else _fit_behind(named)
        for change in changes:
            if change.path.partition(".")[0] not in ADVICE_KEYS:
                message = (
                    "this would change the fit. Name the scenario file instead of its run, or "
                    "refit it."
                )
                raise InputError(change.entry.problem(message, change.path))
        files = {name: run.read(name) for name in [*run.provenance["sha256"], PROVENANCE]}
        loaded = run.scenario()
        return cls(
            loaded.changed(changes) if changes else loaded,
            Record(run.summary, files),
            run,
            None if named is run else named,
        )

    @property
    def summary(self) -> dict[str, Any]:
        return self.record.summary

    @functools.cached_property
    def model(self) -> Model:
        return build_model(self.loaded)

    @functools.cached_property
    def estimates(self) -> dict[str, float]:
        rows = {row["name"]: row["estimate"] for row in self.record.table("parameters.csv")}
        return {
            name: float(rows[name])
            for name, each in self.loaded.parameters.items()
            if each.estimated
        }

    @functools.cached_property
    def x(self) -> np.ndarray:
        space = self.model.space
        return np.clip(
            space.to_search(np.array(list(self.estimates.values()))), space.lower, space.upper
        )

    @functools.cached_property
    def fit(self) -> Fit:
        """With its Hessian. If the run was only evaluated, the search is made now."""
        return fit_model(self.model, self.x, phased=self.summary["status"] == EVALUATED)

    @functools.cached_property
    def at_estimates(self) -> LoadedScenario:
        """The scenario, starting where the fit ended."""
        return started_from(self.loaded, self.estimates)

    @functools.cached_property
    def outcome(self) -> Outcome:
        return Outcome.of(self.fit)

    @functools.cached_property
    def outcome_at_estimates(self) -> Outcome:
        """With no search, even if the run had none or did not converge."""
        return Outcome.of(fit_model(self.model, self.x, search=False))

    def analysis(
        self,
        kind: str,
        summary: Mapping[str, Any],
        tables: Mapping[str, list[Row]],
        converged: bool = True,
        files: Mapping[str, bytes] | None = None,
        seed: int | None = None,
    ) -> Record:
        """The record of a study. It is no more to be trusted than the fit that it is about."""
        doubt = [UNTRUSTED] * (self.summary["status"] == NOT_CONVERGED)
        head = {
            "status": CONVERGED if converged and not doubt else NOT_CONVERGED,
            "stocks": list(self.summary["stocks"]),
        }
        return make_record(
            kind,
            self.loaded,
            {**head, **summary, "warnings": doubt + summary["warnings"] + self.loaded.warnings},
            tables,
            files,
            seed,
        )

    def seed(self, given: int | None) -> int:
        return new_seed(given, self.loaded.scenario.seed)

    def inherited(self) -> tuple[str, list[str]]:
        """The status and warnings that an analysis takes over from the fit."""
        warnings = [f"In the fit: {each}" for each in self.summary["warnings"]]
        if self.summary["status"] == NOT_CONVERGED:
            warnings.insert(0, UNTRUSTED)
        if self.summary["status"] == EVALUATED and self.estimates:
            warnings.insert(0, NOT_SEARCHED)
        return self.summary["status"], warnings

    def analyses(self, kind: str) -> list[Stored]:
        """Oldest first, except that one which was named comes last."""
        found = self.run.analyses(kind) if self.run else []
        if self.named and self.named.kind == kind:
            found = [each for each in found if each.path.resolve() != self.named.path.resolve()] + [
                self.named
            ]
        return found

    def destination(self, kind: str, out: Path | None, force: bool) -> Destination:
        if self.run:
            return Destination.beside(self.run.path, kind, out, force)
        return Destination(self.loaded.file.stem, out, force)

    def write(self, kind: str, files: Mapping[str, bytes], destination: Destination) -> Path:
        """Returns the directory of the analysis."""
        if destination.out is not None:
            return destination.write(
                {**{f"{FIT}/{name}": each for name, each in self.record.files.items()}, **files}
            )
        if self.run:
            return destination.write(files)
        finish, destination.finish = destination.finish, None
        with destination.staging() as folder:
            write_files(folder, self.record.files)
            inner = Destination(kind, parent=folder, finish=finish).write(files)
        assert destination.path is not None
        return destination.path / inner.name


def _fit_behind(analysis: Stored) -> Stored:
    for folder in (analysis.path / FIT, analysis.path.resolve().parent):
        if (folder / PROVENANCE).is_file() and (run := Stored.open(folder)).kind == "fit":
            return run
    if remedy := NOT_FITS.get(analysis.kind):
        message = f"this holds the results of {analysis.kind}, not one fit. {remedy}."
        raise InputError(Problem(message, str(analysis.path)))
    raise damaged(analysis.path / FIT / PROVENANCE, "is missing")
