"""Fits one scenario. Every study comes through here."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.inference.optimiser import Optimum, evaluate, minimise
from aspm_cli.inference.problem import Problem
from aspm_cli.inference.uncertainty import Uncertainty, measure_uncertainty
from aspm_cli.model.model import Model, build_model
from aspm_cli.model.stock_history import falls_short
from aspm_cli.scenario.document import local_path, read_document
from aspm_cli.scenario.errors import InputError, year_ranges
from aspm_cli.scenario.load import LoadedScenario, from_document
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
    problem: Problem
    optimum: Optimum
    uncertainty: Uncertainty | None  # None if there was no search
    failures: list[str]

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
        return len(self.x) - len(self.problem.peaks)

    @property
    def estimates(self) -> dict[str, float]:
        space = self.model.space
        return dict(zip(space.names, space.estimates(self.x).tolist(), strict=True))


def problem_of(model: Model) -> Problem:
    return Problem(model.objective, model.space.lower, model.space.upper, model.space.peaks)


def fit_scenario(
    loaded: LoadedScenario, search: bool = True, earlier: EarlierFits | None = None
) -> Fit:
    model = build_model(with_chained_start(loaded, {} if earlier is None else earlier))
    return fit_model(model, model.space.start, search)


def fit_model(
    model: Model,
    start: np.ndarray,
    search: bool = True,
    problem: Problem | None = None,
    phased: bool = True,
) -> Fit:
    """`problem` may hold some parameters that the model would leave free.

    A start that is near the optimum already is better off without phases.
    """
    problem = problem or problem_of(model)
    if search:
        start = _large_enough(model, problem, start)
    optimum = evaluate(problem, start)
    if not np.isfinite(optimum.value) or (search and not np.isfinite(optimum.gradient).all()):
        raise _cannot_start(model, start)
    if not search:
        return Fit(model, problem, optimum, None, _breaches(model, start))
    optimum = minimise(problem, start, model.space.phases if phased else None)
    uncertainty = measure_uncertainty(problem, optimum)
    failures = _breaches(model, optimum.x)
    if not optimum.max_gradient <= problem.gradient_tolerance:
        worst = model.space.names[int(np.argmax(np.abs(optimum.gradient)))]
        failures.append(
            f"The search stopped with a gradient of {optimum.max_gradient:.2g} in {worst}, above "
            f"{problem.gradient_tolerance:g}. Try other starts, phases, or fewer parameters."
        )
    elif not uncertainty.is_minimum:
        failures.append("The search stopped at a point that is not a minimum. Try other starts.")
    return Fit(model, problem, optimum, uncertainty, failures)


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


def _catches(model: Model) -> TreeProgram[dict[str, tuple[np.ndarray, np.ndarray]]]:
    return TreeProgram(
        model.tape, {name: (each.catches, each.taken) for name, each in model.stocks.items()}
    )


def _large_enough(model: Model, problem: Problem, start: np.ndarray) -> np.ndarray:
    """A stock too small to yield its catches says little about its other parameters, and a search
    from there can wander. So its size is raised first, as far as its bound allows."""
    catches, space, x = _catches(model), model.space, start.copy()
    for _ in range(MAX_ENLARGEMENTS):
        sizes = [
            space.names.index(path)
            for name, (asked, taken) in catches(x).items()
            for path in (f"stocks.{name}.unfished_biomass", f"stocks.{name}.unfished_recruits")
            if path in space.names and falls_short(asked, taken).any()
        ]
        sizes = [i for i in sizes if x[i] < problem.upper[i]]
        if not sizes:
            break
        natural = space.to_natural(x)
        natural[sizes] *= ENLARGEMENT
        x[sizes] = np.minimum(space.to_search(natural), problem.upper)[sizes]
    return x


def _breaches(model: Model, x: np.ndarray) -> list[str]:
    conditions = TreeProgram(model.tape, [each for each in model.ledger.conditions if each.fatal])(
        x
    )
    found = [each.message for each in conditions if np.any(each.breach > 0)]
    for name, (asked, taken) in _catches(model)(x).items():
        short = falls_short(asked, taken).any(axis=1)
        if short.any():
            found.append(
                f"{name}: the catch could not be taken in {year_ranges(model.loaded.data.years[short])}, "
                "because the stock is too small. See fits/catch.csv."
            )
    return list(dict.fromkeys(found))


def _cannot_start(model: Model, x: np.ndarray) -> Exception:
    terms = TreeProgram(model.tape, model.ledger.terms)(x)
    broken = [term.name for term in terms if not np.isfinite(term.value)]
    what = (
        f"the objective is not finite, because of {', '.join(broken)}"
        if broken
        else "the gradient is not finite"
    )
    causes = [each for each in _breaches(model, x) if "could not be taken" not in each]
    return model.loaded.scenario.refuse(
        f"at the starting values {what}. {' '.join(causes) or 'Check the fixed values, and try other starts.'}"
    )
