"""Fits one scenario. Every study comes through here."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.inference.laplace import find_mode, marginal_problem
from aspm_cli.inference.optimiser import Optimum, Point, evaluate
from aspm_cli.inference.problem import Problem
from aspm_cli.inference.uncertainty import Uncertainty
from aspm_cli.model.model import Model, build_model
from aspm_cli.model.penalties import penalised_vector
from aspm_cli.model.stock_history import falls_short
from aspm_cli.model.terms import PROCESS, Term
from aspm_cli.scenario.document import Change, local_path, read_document
from aspm_cli.scenario.errors import InputError, year_ranges
from aspm_cli.scenario.load import LoadedScenario, from_document
from aspm_cli.scenario.penalties import RatioWalls
from aspm_cli.scenario.values import KnotTable
from aspm_cli.scenario.yaml_tree import Entry
from aspm_cli.studies.starts import started_from

CONVERGED, NOT_CONVERGED, EVALUATED = "converged", "not_converged", "evaluated"
# A start at which catches cannot be taken is tried again with the stock this many times larger.
ENLARGEMENT = 2.0
MAX_ENLARGEMENTS = 60

# The estimates of scenarios that others start from, by file.
EarlierFits = dict[Path, dict[str, float]]


@dataclass(frozen=True)
class Fit:
    """`failures` are the reasons, if any, why the result means nothing."""

    model: Model
    optimum: Optimum
    uncertainty: Uncertainty | None  # None if there was no search
    failures: list[str]
    held: np.ndarray  # parameters that a study keeps at their start
    gradient_tolerance: float
    laplace_term: float | None = None  # what integrating out random effects adds to the objective

    @property
    def x(self) -> np.ndarray:
        return self.optimum.x

    @property
    def status(self) -> str:
        if self.uncertainty is None:
            return EVALUATED
        return NOT_CONVERGED if self.failures else CONVERGED

    @property
    def n_parameters(self) -> int:
        """Fixed effects that are searched for."""
        return int(np.sum(~self.model.space.random)) - len(self.model.space.peaks)

    @property
    def terms(self) -> list[Term]:
        """The components of the objective, which add up to it."""
        terms = TreeProgram(self.model.tape, self.model.ledger.terms)(self.x)
        if self.laplace_term is not None:
            terms.append(Term("random_effects.laplace", PROCESS, self.laplace_term))
        return terms

    @property
    def estimates(self) -> dict[str, float]:
        space = self.model.space
        return dict(zip(space.names, space.estimates(self.x).tolist(), strict=True))


def fit_scenario(
    loaded: LoadedScenario, search: bool = True, earlier: EarlierFits | None = None
) -> Fit:
    model = build_model(
        with_penalty_centres(with_chained_start(loaded, {} if earlier is None else earlier))
    )
    return fit_model(model, model.space.start, search)


def fit_model(
    model: Model,
    start: np.ndarray,
    search: bool = True,
    held: np.ndarray | None = None,
    phased: bool = True,
) -> Fit:
    """Parameters marked in `held` stay at their start.

    A start that is near the optimum already is better off without phases.
    """
    space, held = model.space, np.zeros(len(start), bool) if held is None else held
    peaks = [group for group in space.peaks if not (held & (start >= space.upper))[group].any()]
    joint = Problem(model.objective, space.lower, space.upper, peaks).holding(held, start)
    if not search:
        return _evaluated(model, joint, start)
    start = _large_enough(model, joint, start)
    problem = marginal_problem(joint, start, space.random & ~held)
    if not Point.at(problem, start).is_finite:
        raise _cannot_start(model, start)
    mode = find_mode(problem, start, space.phases if phased else None)
    optimum = mode.optimum
    failures = _breaches(model, optimum.x)
    if not optimum.max_gradient <= problem.gradient_tolerance:
        worst = space.names[int(np.argmax(np.abs(optimum.gradient)))]
        failures.append(
            f"The search stopped with a gradient of {optimum.max_gradient:.2g} in {worst}, above "
            f"{problem.gradient_tolerance:g}. Try other starts, phases, or fewer parameters."
        )
    elif not mode.uncertainty.is_minimum:
        failures.append("The search stopped at a point that is not a minimum. Try other starts.")
    return Fit(
        model,
        optimum,
        mode.uncertainty,
        failures,
        held,
        problem.gradient_tolerance,
        mode.laplace_term,
    )


def _evaluated(model: Model, joint: Problem, x: np.ndarray) -> Fit:
    """Random effects stay as given. Only if that is their mode can they be integrated out."""
    found, random = evaluate(joint, x), model.space.random
    if not np.isfinite(found.value):
        raise _cannot_start(model, x)
    fit = Fit(
        model, found, None, _breaches(model, x), np.zeros(len(x), bool), joint.gradient_tolerance
    )
    if random.any() and np.abs(found.gradient[random]).max() < joint.gradient_tolerance:
        marginal = evaluate(marginal_problem(joint, x, random), x)
        if np.isfinite(marginal.value):
            return replace(
                fit,
                optimum=replace(marginal, free=found.free),
                laplace_term=marginal.value - found.value,
            )
    return fit


def with_penalty_centres(loaded: LoadedScenario) -> LoadedScenario:
    """The scenario with each `centre: unpenalised` replaced by the ratio in that fit."""
    open_ones = [
        each
        for each in loaded.scenario.penalties.values()
        if isinstance(each, RatioWalls) and isinstance(each.centre, str)
    ]
    if not open_ones:
        return loaded
    model = build_model(loaded)
    fit = fit_model(model, model.space.start)
    changes = []
    for each in open_ones:
        top, bottom = TreeProgram(model.tape, list(penalised_vector(each, model.values)))(fit.x)
        if fit.failures or not 0 < top / bottom < np.inf:
            raise each.refuse(
                f"the fit without the penalty gives no ratio. {' '.join(fit.failures)} Give a "
                "number.",
                "centre",
            )
        changes.append(Change.of(f"{each.path}.centre", float(top / bottom)))
    return loaded.changed(changes)


def with_chained_start(
    loaded: LoadedScenario, earlier: EarlierFits, chain: tuple[Path, ...] = ()
) -> LoadedScenario:
    """The scenario with its `start_from` replaced by the estimates of that fit."""
    entry = loaded.document.child("start_from")
    if entry is None or entry.value is None:
        return loaded
    usable = {
        name: value
        for name, value in earlier_estimates(entry, earlier, chain).items()
        if (own := loaded.parameters.get(name)) and own.lower <= value <= own.upper
    }
    if earlier[local_path(entry)].keys().isdisjoint(loaded.parameters):
        message = "this has no effect, since that scenario estimates none of these parameters."
        raise InputError(
            entry.problem(f"{message} Remove it, or use the same names.", "start_from")
        )
    for table in loaded.nodes.values():  # a table may have lost the entry that was its peak
        if isinstance(table, KnotTable) and table.peak_at_one:
            names = [knot.path for knot in table.knots.values()]
            starts = np.array([usable.get(name, loaded.parameters[name].start) for name in names])
            usable |= dict(zip(names, (starts / starts.max()).tolist(), strict=True))
    return started_from(loaded, usable)


def earlier_estimates(
    entry: Entry, earlier: EarlierFits, chain: tuple[Path, ...] = ()
) -> dict[str, float]:
    """The estimates of the scenario that a `start_from` names. It is fitted unless it is known."""
    file = local_path(entry)
    if file not in earlier:
        if file.resolve() in map(Path.resolve, chain):
            names = " -> ".join(each.name for each in (*chain, file))
            raise InputError(
                entry.problem(f"the starts go round in a circle: {names}.", "start_from")
            )
        loaded = from_document(read_document(file, named_by=entry), file)
        earlier[file] = fit_scenario(with_chained_start(loaded, earlier, (*chain, file))).estimates
    return earlier[file]


def _large_enough(model: Model, problem: Problem, start: np.ndarray) -> np.ndarray:
    """A stock too small to yield its catches says little about its other parameters, and a search
    from there can wander. So its size is raised first, as far as its bound allows."""
    space, x = model.space, start.copy()
    for _ in range(MAX_ENLARGEMENTS):
        sizes = [
            space.names.index(path)
            for name, (asked, taken) in model.feasibility(x)[1].items()
            for key in ("unfished_biomass", "unfished_recruits")
            for path in (f"stocks.{name}.{key}", f"stocks.{name}.{key}.exp")
            if path in space.names and falls_short(asked, taken).any()
        ]
        sizes = [i for i in sizes if x[i] < problem.upper[i]]
        if not sizes:
            break
        natural = space.to_natural(x)
        for i in sizes:
            is_log = space.names[i].endswith(".exp")
            natural[i] = natural[i] + np.log(ENLARGEMENT) if is_log else natural[i] * ENLARGEMENT
        x[sizes] = np.minimum(space.to_search(natural), problem.upper)[sizes]
    return x


def _breaches(model: Model, x: np.ndarray) -> list[str]:
    conditions, catches = model.feasibility(x)
    found = [each.message for each in conditions if np.any(each.breach > 0)]
    for name, (asked, taken) in catches.items():
        short = falls_short(asked, taken).any(axis=1)
        if short.any():
            found.append(
                f"{name}: the catch could not be taken in "
                f"{year_ranges(model.loaded.data.years[short])}, "
                "because the stock is too small. See fits/catch.csv."
            )
    return list(dict.fromkeys(found))


def _cannot_start(model: Model, x: np.ndarray) -> Exception:
    terms = TreeProgram(model.tape, model.ledger.terms)(x)
    broken = [term.name for term in terms if not np.isfinite(term.value)]
    what = (
        f"the objective is not finite, because of {', '.join(broken)}"
        if broken
        else "the gradient is not finite, or the random effects have no mode"
    )
    causes = [each for each in _breaches(model, x) if "could not be taken" not in each]
    return model.loaded.scenario.refuse(
        f"at the starting values {what}. "
        f"{' '.join(causes) or 'Check the fixed values, and try other starts.'}"
    )
