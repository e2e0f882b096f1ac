"""Projects a fit from its mode, from the normal approximation about it, or from its posterior."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.advice.decisions import (
    decision_table,
    largest_catch,
    report_positions,
    shortfall_warnings,
    yearly_table,
)
from aspm_cli.advice.futures import DETERMINISTIC, NATURAL
from aspm_cli.advice.policies import constant_catch, policies_of
from aspm_cli.advice.projection import Projector
from aspm_cli.scenario.errors import InputError, Problem
from aspm_cli.store.run import Stored
from aspm_cli.studies.fit import CONVERGED, NOT_CONVERGED
from aspm_cli.studies.posterior import stored_points, summarise_quantities
from aspm_cli.studies.record import Record, make_record
from aspm_cli.studies.subject import Subject

MODE, NORMAL, POSTERIOR = "mode", "normal", "posterior"
DEFAULT_DRAWS = 3000
REMOVALS = "Projected catches are total removals: no catch_multiplier is applied to them."


def project(
    subject: Subject,
    source: str | None = None,
    draws: int | None = None,
    seed: int | None = None,
    risk: float | None = None,
) -> Record:
    model, settings = subject.model, subject.loaded.scenario.projection
    source = source or default_source(subject)
    recruitment = (
        settings.recruitment.form
        if settings.recruitment
        else DETERMINISTIC
        if source == MODE
        else NATURAL
    )
    is_random = source != MODE or recruitment != DETERMINISTIC
    for option, value in (("--draws", draws), ("--risk", risk)):
        if value is not None and not is_random:
            message = (
                "nothing is random here. Add --from normal or --recruitment lognormal, or run "
                "`aspm mcmc` first."
            )
            raise InputError(Problem(message, option))
    if risk is not None and not settings.below:
        raise settings.refuse("--risk needs a threshold here.", "below")
    seed, count = subject.seed(seed), (draws or DEFAULT_DRAWS) if is_random else 1
    drawn = draw_parameters(subject, source, count, seed)
    points, warnings = drawn.points, drawn.warnings
    projector = Projector(model, points, recruitment, seeds_of(seed)[1])
    report_positions(settings, projector.years)
    policies, safe = policies_of(settings, projector.years[0] - 1), {}
    if risk is not None:
        scale = sum(
            each["msy"] or each["unfished_biomass"] / 10
            for each in subject.summary["stocks"].values()
        )
        catch = largest_catch(projector, risk, scale)
        safe = {"risk": {"allowed": risk, "below": settings.below[0], "largest_catch": catch}}
        policies |= constant_catch(catch or 0, settings.years)
        if catch is None:
            warnings.append(
                f"No catch meets the risk of {risk:g}: it is exceeded even with no fishing."
            )
    projected, fleets = projector.project(policies), subject.loaded.scenario.fleets
    decisions = decision_table(projected, settings)
    tables = {"projections.csv": yearly_table(projected), "decision.csv": decisions}
    tables["reference_points.csv"] = summarise_quantities(
        model, points[:1] if source == MODE else points
    )
    summary = {
        "status": drawn.status,
        "from": source,
        "draws": count,
        "seed": seed if is_random else None,
        "recruitment": {name: each.description for name, each in projector.futures.items()},
        "first_year": projector.years[0],
        "last_year": projector.years[-1],
        "units": subject.summary["units"],
        "decision": decisions,
        **safe,
        "warnings": warnings
        + projector.warnings()
        + shortfall_warnings(projected)
        + _scale_warnings(subject),
        "notes": [REMOVALS] * any(each.catch_multiplier for each in fleets.values()),
    }
    return make_record("project", subject.loaded, summary, tables, seed=seed if is_random else None)


def _scale_warnings(subject: Subject) -> list[str]:
    """Targets follow the stock-recruit curve, which need not lead back to B0."""
    settings = subject.loaded.scenario.projection
    if not (settings.rules or any(str(each).startswith("f_b") for each in settings.rates)):
        return []
    return [
        f"{stock}: without fishing it would now settle at {level / each['unfished_biomass']:.2f} "
        "of B0. Rules and rates such as f_b48 go by shares of that level, while depletion is shown "
        "as a share of B0."
        for stock, each in subject.summary["stocks"].items()
        if (level := each.get("curve_unfished_biomass"))
        and not np.isclose(level, each["unfished_biomass"], rtol=1e-3)
    ]


def default_source(subject: Subject) -> str:
    return POSTERIOR if subject.analyses("mcmc") else MODE


def seeds_of(seed: int) -> list[int]:
    """For the parameters, for recruitment, and for any other errors."""
    return np.random.SeedSequence(seed).generate_state(3).tolist()


@dataclass(frozen=True)
class Drawn:
    """points[draw, parameter], with the status and warnings of what they were drawn from."""

    points: np.ndarray
    status: str
    warnings: list[str]


def draw_parameters(subject: Subject, source: str | None, count: int, seed: int) -> Drawn:
    source, random = source or default_source(subject), np.random.default_rng(seeds_of(seed)[0])
    status, warnings = subject.inherited()
    if source == MODE:
        return Drawn(np.tile(subject.x, (count, 1)), status, warnings)
    if source == NORMAL:
        points, remarks = _from_normal(subject, count, random)
        return Drawn(points, status, warnings + remarks)
    if not (chains := subject.analyses("mcmc")):
        raise InputError(
            Problem("it has no posterior. Run `aspm mcmc` on it first.", subject.loaded.name)
        )
    found = chains[-1].summary
    status = CONVERGED if found["status"] == CONVERGED else NOT_CONVERGED
    return Drawn(
        _from_posterior(subject, chains[-1], count, random),
        status,
        [f"In the posterior: {each}" for each in found["warnings"]],
    )


def _from_posterior(
    subject: Subject, chain: Stored, count: int, random: np.random.Generator
) -> np.ndarray:
    """Each draw is used as evenly as can be."""
    points = stored_points(chain, subject.model)
    return points[np.resize(random.permutation(len(points)), count)]


def _from_normal(
    subject: Subject, count: int, random: np.random.Generator
) -> tuple[np.ndarray, list[str]]:
    fit = subject.fit
    if (
        fit.uncertainty is None
        or not fit.uncertainty.is_minimum
        or subject.summary["status"] != CONVERGED
    ):
        raise InputError(Problem("this needs a fit that has converged.", "--from normal"))
    root = fit.uncertainty.root
    points = fit.x + random.standard_normal((count, root.shape[1])) @ root.T
    inside = np.clip(points, fit.model.space.lower, fit.model.space.upper)
    remarks = []
    if (moved := np.mean((inside != points).any(axis=1))) > 0.01:
        remarks.append(
            f"{moved:.0%} of the normal draws crossed a bound and were put back on it. `aspm "
            "mcmc` is more exact."
        )
    if not (fit.optimum.free | fit.optimum.held).all() or fit.uncertainty.ridges.size:
        remarks.append(
            "Parameters on a bound or unidentified do not vary in these draws, so the risks are "
            "understated."
        )
    return inside, remarks
