"""Tunes the sample sizes of compositions until they match the scatter about the fit."""

from collections.abc import Callable, Sequence

import numpy as np

from aspm_cli.model.compositions import CompositionFit
from aspm_cli.scenario.document import Change
from aspm_cli.scenario.errors import InputError, Problem, suggest
from aspm_cli.scenario.likelihoods import Multinomial
from aspm_cli.scenario.observations import CompositionKind
from aspm_cli.store.formats import Row
from aspm_cli.studies.execution import Progress
from aspm_cli.studies.fit import fit_scenario
from aspm_cli.studies.fitted_data import evaluated_fits
from aspm_cli.studies.record import Record, scenario_files
from aspm_cli.studies.residuals import yearly_means
from aspm_cli.studies.starts import listed, started_from
from aspm_cli.studies.subject import Subject

SETTLED = 0.01
# A weight from fewer years than this is itself very uncertain.
FEW_YEARS = 5


def francis(fit: CompositionFit) -> float:
    """Method TA1.8 of Francis (2011): one over the variance of the standardised yearly means."""
    means = yearly_means(fit)
    return float(1 / np.var((means.observed - means.predicted) / means.error, ddof=1))


def mcallister_ianelli(fit: CompositionFit) -> float:
    """The harmonic mean of the effective sample sizes, over the mean of those given."""
    expected = fit.predicted
    inverse = np.sum((fit.evidence.observed - expected) ** 2, axis=1) / np.sum(
        expected * (1 - expected), axis=1
    )
    return float(1 / inverse.mean() / fit.evidence.sizes.mean())


METHODS: dict[str, Callable[[CompositionFit], float]] = {
    "francis": francis,
    "mcallister-ianelli": mcallister_ianelli,
}


def reweight(
    subject: Subject, method: str, only: Sequence[str], iterations: int, progress: Progress
) -> Record:
    loaded, data = subject.loaded, subject.loaded.data.compositions
    possible = {
        name: spec
        for name, spec in loaded.observations.items()
        if isinstance(spec, CompositionKind) and isinstance(spec.likelihood, Multinomial)
    }
    for name in only:
        if name not in possible:
            raise InputError(
                Problem(
                    f"there is no multinomial composition '{name}'. {suggest(name, possible)}",
                    "--only",
                )
            )
    years = {
        name: len(np.unique(data[spec.path].years))
        for name, spec in possible.items()
        if name in only or not only
    }
    tuned = {
        name: possible[name] for name, count in years.items() if count > 1 or method != "francis"
    }
    if not tuned:
        raise loaded.scenario.refuse(
            "there is nothing to weight. That needs a multinomial composition, for Francis's "
            "method with two or more years."
        )
    warnings = (
        [f"{listed(single)} kept its weight, having one year."]
        if (single := [name for name in years if name not in tuned])
        else []
    )
    if method == "francis" and (few := [name for name in tuned if years[name] < FEW_YEARS]):
        warnings.append(
            f"The weight of {listed(few)} rests on fewer than {FEW_YEARS} years, and is very "
            "uncertain."
        )
    if scaled := [name for name in tuned if (subject.model.fits[name].evidence.weights != 1).any()]:  # type: ignore[union-attr]
        warnings.append(
            f"The 'weight' of {listed(scaled)} still multiplies the tuned sample sizes."
        )

    multipliers = {name: spec.sample_size_multiplier for name, spec in tuned.items()}
    fit, settled = subject.fit, False
    rows: list[Row] = []
    for iteration in range(iterations + 1):
        progress(iteration, iterations)
        fits = evaluated_fits(fit.model, fit.x)
        factors = {name: METHODS[method](fits[name]) for name in tuned}  # type: ignore[arg-type]
        rows += [
            {
                "iteration": iteration,
                "observation": name,
                "multiplier": multipliers[name],
                "next_factor": factors[name],
            }
            for name in tuned
        ]
        settled = all(abs(each - 1) < SETTLED for each in factors.values())
        if (
            settled
            or fit.failures
            or iteration == iterations
            or not np.isfinite(list(factors.values())).all()
        ):
            break
        multipliers = {name: float(f"{multipliers[name] * factors[name]:.4g}") for name in tuned}
        loaded = subject.loaded.changed(
            Change.of(f"{spec.path}.sample_size_multiplier", multipliers[name])
            for name, spec in tuned.items()
        )
        fit = fit_scenario(started_from(loaded, fit.estimates))
    if not settled:
        warnings.append(
            "The weights had not settled. Try more --iterations, or tune fewer series with --only."
        )
    summary = {
        "method": method,
        "iterations": iteration,
        "multipliers": multipliers,
        "objective": fit.optimum.value,
        "warnings": fit.failures + warnings,
    }
    kept = scenario_files(loaded.named(f"{subject.loaded.name}, reweighted"))
    return subject.analysis(
        "reweight", summary, {"weights.csv": rows}, settled and not fit.failures, kept
    )
