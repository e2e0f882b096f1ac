"""Draws data sets from a model, each with a scenario that fits it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.model.compositions import CompositionFit
from aspm_cli.model.index_likelihood import IndexFit
from aspm_cli.model.mean_sizes import MeanSizeFit
from aspm_cli.model.model import Model, build_model
from aspm_cli.model.noise import draw_composition
from aspm_cli.scenario.document import Change
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.observations import AgeAtLength, IndexKind, LengthComposition, MeanSizeAtAge
from aspm_cli.scenario.tables.compositions import Composition
from aspm_cli.scenario.values import Profiled
from aspm_cli.store.directory import slug
from aspm_cli.store.formats import Row, rows_of, to_csv
from aspm_cli.studies.fit import fit_model
from aspm_cli.studies.fitted_data import class_columns, datum_columns
from aspm_cli.studies.record import Record, make_record, record_of, scenario_files
from aspm_cli.studies.redraw import redraw_processes
from aspm_cli.studies.side_by_side import distinct

# Drawn tables are named as if they lay in this folder. Nothing is read from it.
FOLDER = Path("simulated")
READING_KEYS = ("sheet", "decimal", "columns", "where")
TRUTH_TABLES = ("parameters.csv", "derived.csv", "timeseries.csv")
DIGITS = 8
UNCHANGED = "An exact index has no error, so it is unchanged. Add --new-recruitment to draw it."


class Simulator:
    """The data's years, classes, sample sizes and errors are those of the scenario."""

    def __init__(self, model: Model, x: np.ndarray) -> None:
        self.loaded, self.x = model.loaded, x
        # What the fit solves from the real data is part of the truth, so it must now stand still.
        solved = TreeProgram(model.tape, model.solved)(x)
        changes = [
            Change.of(path, float(value))
            for path, value in solved.items()
            if isinstance(model.loaded.nodes[path], Profiled)
        ]
        changes += [
            Change.of(f"{each.path}.q_average", None)
            for each in model.loaded.scenario.observations.values()
            if each.given("q_average")
        ]
        self.truth = build_model(model.loaded.changed(changes)) if changes else model

    def draw(
        self,
        random: np.random.Generator,
        label: str,
        new_processes: bool = False,
        noise: bool = True,
    ) -> tuple[LoadedScenario, np.ndarray]:
        """A scenario with new data, and the true parameters behind them."""
        x, exact = redraw_processes(self.truth, self.x, random) if new_processes else (self.x, {})
        if exact:
            self._take_as_true(exact)
        observations = self.loaded.scenario.observations
        fits = TreeProgram(self.truth.tape, self.truth.fits)(x)
        changes, files = [Change.of("simulated", label)], {}
        for (name, spec), stem in zip(
            observations.items(), distinct([slug(each) for each in observations]), strict=True
        ):
            fit = fits[name]
            if isinstance(spec, IndexKind) and isinstance(fit, IndexFit):
                rows = self._index(spec, fit, random if noise else None)
            elif isinstance(fit, MeanSizeFit):
                rows = _mean_sizes(spec, fit, random if noise else None)
            else:
                assert isinstance(spec, Composition)
                assert isinstance(fit, CompositionFit)
                rows = _composition(spec, fit, random if noise else None)
            if isinstance(spec, Composition | MeanSizeAtAge) and not spec.bins.given("starts"):
                assert not isinstance(fit, IndexFit)
                ends = zip(("first", "last"), fit.data.labels[[0, -1]].tolist(), strict=True)
                changes += [Change.of(f"{spec.path}.bins.{end}", value) for end, value in ends]
            path = FOLDER / f"{stem}.csv"
            files[path] = (
                b"# SIMULATED by aspm simulate. These are not real observations.\n" + to_csv(rows)
            )
            changes += [
                Change.of(f"{spec.path}.{key}", None) for key in READING_KEYS if spec.given(key)
            ]
            changes.append(Change.of(f"{spec.path}.file", path))
        return self.loaded.changed(changes, files), x

    def _take_as_true(self, indices: dict[str, np.ndarray]) -> None:
        loaded = self.truth.loaded
        drawn = {
            path: replace(loaded.data.indices[path], index=_rounded(index))
            for path, index in indices.items()
        }
        data = replace(loaded.data, indices=loaded.data.indices | drawn)
        self.truth = build_model(replace(loaded, data=data))

    def _index(
        self, spec: IndexKind, fit: IndexFit, random: np.random.Generator | None
    ) -> list[Row]:
        error = -0.5 * fit.log_sd**2 * (spec.predicts == "mean")
        if random is not None:
            error = error + fit.log_sd * random.standard_normal(len(fit.years))
        data = self.loaded.data.indices[spec.path]
        errors = {
            name: each
            for name, each in (("cv", data.cv), ("log_sd", data.log_sd))
            if each is not None
        }
        return rows_of(year=fit.years, index=_rounded(fit.predicted * np.exp(error)), **errors)


def has_exact_index(model: Model) -> bool:
    return any(map(model.loaded.scenario.exact_index, model.stocks))


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.array([float(f"{each:.{DIGITS}g}") for each in values.ravel()]).reshape(values.shape)


def _mean_sizes(spec: object, fit: MeanSizeFit, random: np.random.Generator | None) -> list[Row]:
    """A mean that is not above 0 is drawn again. Each keeps its standard error."""
    means, freedom = fit.predicted.copy(), getattr(spec, "degrees_of_freedom", None)
    waiting = np.ones(len(means), bool)
    while random is not None and waiting.any():
        count = int(waiting.sum())
        z = random.standard_t(freedom, count) if freedom else random.standard_normal(count)
        means[waiting] = fit.predicted[waiting] + fit.se[waiting] * z
        waiting = means <= 0
    if isinstance(spec, MeanSizeAtAge):
        precision = {"sample_size": fit.data.precision}
    else:
        precision = {"cv": _rounded(fit.se / means)}
    return rows_of(**datum_columns(spec, fit), mean=_rounded(means), **precision)


def _composition(
    spec: Composition, fit: CompositionFit, random: np.random.Generator | None
) -> list[Row]:
    multiplier, fit = spec.sample_size_multiplier, replace(fit, predicted=fit.uncompressed)
    amounts = (
        fit.predicted
        if random is None
        else draw_composition(spec.likelihood, fit, multiplier, random)
    )
    totals, sizes = amounts.sum(axis=1, keepdims=True), _rounded(fit.evidence.sizes / multiplier)
    are_counts = amounts.dtype.kind == "i" and getattr(spec.likelihood, "rescale_observed", True)
    columns: dict[str, Any] = (
        {"count": amounts}
        if are_counts
        else {"proportion": _rounded(amounts / np.maximum(totals, 1e-300))}
    )
    if fit.data.sample_sizes is not None and not (are_counts and (totals == sizes).all()):
        columns["sample_size"] = sizes
    labels = class_columns(spec, fit.data)
    if (labels["sex"] == "both").all():
        del labels["sex"]
    rows = rows_of(**labels, **columns)
    # The rows of zeros mark where each class starts, and that a joint sample has both sexes.
    if isinstance(spec, LengthComposition) or fit.data.joint:
        return rows
    return [
        row for row in rows if row[next(iter(columns))] > 0 or not isinstance(spec, AgeAtLength)
    ]


def simulate(model: Model, x: np.ndarray, seed: int, new_processes: bool, noise: bool) -> Record:
    if not model.fits:
        raise model.loaded.scenario.refuse(
            "there is nothing to simulate. Add 'observations', with tables that give their years "
            "and classes."
        )
    label = f"every observation is drawn from {model.loaded.name}, " + (
        f"with seed {seed}" if noise or new_processes else "without noise"
    )
    simulator = Simulator(model, x)
    drawn, true_x = simulator.draw(np.random.default_rng(seed), label, new_processes, noise)
    drawn = drawn.named(f"{model.loaded.name} (simulated)")
    fit = fit_model(simulator.truth, true_x, search=False)
    truth = record_of(fit)
    unchanged = noise and not new_processes and has_exact_index(model)
    summary = {
        "status": "not_converged" if fit.failures else "simulated",
        "seed": seed,
        "observations": list(model.fits),
        "truth": truth.summary["stocks"],
        "warnings": fit.failures + [UNCHANGED] * unchanged,
    }
    tables = {f"truth/{name}": truth.table(name) for name in TRUTH_TABLES}
    return make_record("simulate", drawn, summary, tables, scenario_files(drawn), seed)
