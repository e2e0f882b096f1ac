"""Sets runs side by side, and says where their AIC can be compared."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.model.compositions import CompositionFit
from aspm_cli.model.index_likelihood import IndexFit
from aspm_cli.model.terms import DATA
from aspm_cli.scenario.values import Series
from aspm_cli.store.formats import Row
from aspm_cli.studies.fit import CONVERGED, NOT_CONVERGED
from aspm_cli.studies.record import Record, make_record
from aspm_cli.studies.side_by_side import SideBySide, side_by_side
from aspm_cli.studies.subject import Subject

OVERLAID = ("spawning_biomass", "depletion")


@dataclass(frozen=True)
class Footing:
    """What must be the same for two objectives to be on one scale."""

    data: list[str]
    weights: list[str]
    penalties: list[str]

    def differs_from(self, other: "Footing") -> str | None:
        words = {
            "data": "data",
            "weights": "weights or likelihoods",
            "penalties": "priors, penalties or penalised deviations",
        }
        return next(
            (text for key, text in words.items() if getattr(self, key) != getattr(other, key)), None
        )


def _digest(*parts: object) -> str:
    texts = (
        np.round(each, 10).tobytes() if isinstance(each, np.ndarray) else repr(each).encode()
        for each in parts
    )
    return hashlib.sha256(b"|".join(texts)).hexdigest()


def footing_of(subject: Subject) -> Footing:
    model, loaded = subject.model, subject.loaded
    data, weights = (
        [_digest(catch) for fleet in loaded.data.catches.values() for catch in fleet.values()],
        [],
    )
    data += [
        _digest(name, each.start)
        for name, each in loaded.parameters.items()
        if "catch_multiplier" in name.split(".") and not each.estimated and each.start != 1
    ]
    for name, fit in model.fits.items():
        spec = loaded.observations[name]
        if isinstance(fit, CompositionFit):
            form = spec.likelihood  # type: ignore[attr-defined]
            family = "counts" if form.uses_sample_size else form.form
            data.append(_digest(fit.data.years, fit.evidence.observed))
            weights.append(
                _digest(
                    fit.evidence.sizes,
                    fit.evidence.weights,
                    family,
                    getattr(form, "constant", "full"),
                    getattr(form, "weighting", None),
                )
            )
        else:
            data.append(_digest(fit.years, fit.observed))
            keys = ("log_sd_term", "degrees_of_freedom", "sample_size_multiplier")
            settings = [getattr(spec, key, None) for key in keys]
            yearly = np.array(model.values.known_yearly(spec.weight, fit.years))
            if getattr(spec, "log_sd_term", True) is False:  # then a wider error costs nothing
                errors = fit.log_sd if isinstance(fit, IndexFit) else fit.se
                settings.append(_digest(TreeProgram(model.tape, errors)(subject.x)))
            weights.append(_digest(yearly, *settings))

    penalties = []
    for term in model.ledger.terms:
        path = term.name.removesuffix(".prior")
        node = loaded.nodes.get(path)
        if term.kind == DATA or node is None or getattr(node, "random", False):  # integrated out
            continue
        if path != term.name:
            prior = getattr(node, "prior", None)
            penalties += [_digest(path, prior and prior.model_dump())] * (
                getattr(prior, "form", None) != "uniform"
            )
        elif isinstance(node, Series):
            own = {
                name: each.start
                for name, each in loaded.parameters.items()
                if name.startswith(path + ".") and not each.estimated
            }
            penalties.append(
                _digest(
                    path,
                    node.years,
                    own,
                    getattr(node, "log_sigma_term", None),
                    isinstance(sigma := getattr(node, "sigma", None), float) and sigma,
                )
            )
        else:
            penalties.append(_digest(node.model_dump()))
    return Footing(sorted(data), sorted(weights), sorted(penalties))


def delta_aic(
    subjects: Sequence[Subject], names: Sequence[str]
) -> tuple[list[float | None], list[str]]:
    """Each AIC less the lowest of those it can be compared with, and the reason for each gap.

    The runs compared are the largest set that share a footing.
    """
    footings = [footing_of(each) for each in subjects]
    converged = [i for i, each in enumerate(subjects) if each.summary["status"] == CONVERGED]
    group = max(
        ([j for j in converged if footings[j] == footings[i]] for i in converged),
        key=len,
        default=[],
    )
    least = min((subjects[i].summary["aic"] for i in group), default=0.0)
    deltas = [
        each.summary["aic"] - least if i in group and len(group) > 1 else None
        for i, each in enumerate(subjects)
    ]
    reasons = [
        f"No delta-AIC for {name}: "
        + (
            f"its {footings[i].differs_from(footings[group[0]])} are not those of "
            f"{names[group[0]]}."
            if i in converged
            else "it is not a converged fit."
        )
        for i, name in enumerate(names)
        if i not in group
    ]
    return deltas, reasons


def compare(subjects: Sequence[Subject]) -> tuple[Record, SideBySide]:
    """Each run brings its latest posterior and its latest projection, if it has them."""
    compared = side_by_side([each.record for each in subjects])
    deltas, notes = delta_aic(subjects, compared.names)
    compared.sections["Fit"]["delta_aic"] = list(deltas)
    tables: dict[str, list[Row]] = {"timeseries.csv": [], "posterior.csv": [], "decision.csv": []}
    warnings, horizons, trusted = [], {}, True
    for name, subject in zip(compared.names, subjects, strict=True):
        tables["timeseries.csv"] += [
            {"run": name, **row}
            for row in subject.record.table("timeseries.csv")
            if row["quantity"] in OVERLAID
        ]
        used = {"fit": subject.summary}
        warnings += [f"{name}: {each}" for each in subject.loaded.warnings]
        for chain in subject.analyses("mcmc")[-1:]:
            used["posterior"], chances = chain.summary, chain.summary["chances"]
            wanted = [
                f"stocks.{stock}.{key}"
                for stock in chances
                for key in ("natural_mortality", "unfished_biomass", "depletion")
            ]
            tables["posterior.csv"] += [
                {"run": name, **row}
                for row in chain.table("posterior.csv")
                if row["name"] in wanted
            ]
        for projection in subject.analyses("project")[-1:]:
            used["projection"], horizons[name] = projection.summary, projection.summary["last_year"]
            labels = {
                "run": name,
                "from": projection.summary["from"],
                "draws": projection.summary["draws"],
            }
            tables["decision.csv"] += [
                {**labels, **row} for row in projection.table("decision.csv")
            ]
        for what, summary in used.items():
            if summary["status"] in (NOT_CONVERGED, "incomplete"):
                warnings.append(f"The {what} of {name} cannot be trusted: {summary['warnings'][0]}")
                trusted = False
    if horizons and (lacking := [name for name in compared.names if name not in horizons]):
        notes.append(f"No decision table for {', '.join(lacking)}. Run `aspm project` on each.")
    summary = {
        "simulated": next(filter(None, (each.summary["simulated"] for each in subjects)), None),
        "status": CONVERGED if trusted else NOT_CONVERGED,
        "runs": compared.rows(),
        "stocks": list(dict.fromkeys(name for each in subjects for name in each.summary["stocks"])),
        "units": subjects[0].summary["units"],
        "last_projected_year": min(horizons.values(), default=None),
        "notes": notes,
        "warnings": warnings
        + ["The runs are in different units of biomass."]
        * (len({each.summary["units"]["biomass"] for each in subjects}) > 1),
    }
    tables = {
        "comparison.csv": compared.rows(),
        **{name: rows for name, rows in tables.items() if rows},
    }
    return make_record("compare", None, summary, tables), compared
