"""Likelihood profiles: the best objective at each value of one parameter."""

from collections.abc import Sequence

import numpy as np

from aspm_cli.scenario.document import Change
from aspm_cli.scenario.errors import InputError, Problem, suggest
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.parameters import Parameter
from aspm_cli.scenario.values import Estimate, Profiled, Tie
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.outcome import Attempt, Outcome, attempt, unconverged
from aspm_cli.studies.record import Record
from aspm_cli.studies.subject import Subject

# The 95% interval holds the values whose objective is within this of the least.
CUTOFF = 1.920729410347062
DEFAULT_POINTS = 11
# The default range: this many standard errors each way, or else this share of the value.
STANDARD_ERRORS, SHARE = 3.0, 0.5
REFINEMENTS = 3
# Objectives that differ by less are the same.
SAME = 1e-3


def profile(
    subject: Subject,
    name: str | None,
    values: Sequence[float],
    span: Sequence[float],
    points: int | None,
    executor: Executor,
) -> Record:
    """At `values`, or at `points` across `span`."""
    name = name or _size_of_first_stock(subject.loaded)
    loaded, estimate, error = _with_free(subject, name)
    own = loaded.parameters[name]
    values = sorted(set(values)) or _spaced(own, estimate, error, span, points or DEFAULT_POINTS)
    for value in values:
        if not (own.lower <= value <= own.upper and loaded.nodes[name].place.domain.holds(value)):
            message = (
                f"{value:g} is outside its bounds, [{own.lower:g}, {own.upper:g}]. Widen them in "
                "the scenario, or leave it out."
            )
            raise InputError(Problem(message, "the profile", key=name))

    def fitted(wanted: Sequence[float], near: Sequence[Outcome]) -> list[Outcome]:
        asked = [
            Attempt({**each.estimates, name: value}, name)
            for value, each in zip(wanted, near, strict=True)
        ]
        return executor.map(attempt, loaded, asked)

    centre = attempt(loaded, Attempt({name: estimate}, name))
    found = dict(zip(values, fitted(values, [centre] * len(values)), strict=True))
    # A point far from the estimate may stick on the way. Its inner neighbour is a better start.
    for side in (
        [each for each in values if each > estimate],
        [each for each in reversed(values) if each < estimate],
    ):
        for inner, value, outer in zip(side, side[1:], [*side[2:], None], strict=False):
            if not found[value].converged or (
                outer is not None and found[outer].objective < found[value].objective
            ):
                again = attempt(loaded, Attempt({**found[inner].estimates, name: value}, name))
                found[value] = min(
                    found[value], again, key=lambda each: (not each.converged, each.objective)
                )

    known = {value: each for value, each in ({estimate: centre} | found).items() if each.converged}
    if known:  # the least may lie between the points, above all for a parameter that was fixed
        lowest = min(known.values(), key=lambda each: each.objective)
        free = attempt(loaded, Attempt(lowest.estimates))
        spanned = free.converged and min(known) <= free.estimates[name] <= max(known)
        if spanned and free.objective < lowest.objective - SAME:
            known[free.estimates[name]] = free
    for _ in range(REFINEMENTS):
        guesses = [
            (end, near) for end, near in _ends(known) if near is not None and end not in known
        ]
        refined = fitted([end for end, _ in guesses], [near for _, near in guesses])
        known |= {
            end: each for (end, _), each in zip(guesses, refined, strict=True) if each.converged
        }
    best = min(known, key=lambda value: known[value].objective, default=np.nan)
    least = known[best].objective if known else np.nan
    lower, upper = (
        end if near is not None or end in (own.lower, own.upper) else None
        for end, near in _ends(known)
    )

    warnings = unconverged(list(found.values()), "points")
    if subject.loaded.parameters.get(name, own).estimated and least < centre.objective - SAME:
        warnings.append(
            f"The objective is {centre.objective - least:.3g} lower at {best:.6g} than at the "
            "estimate, so the fit missed the optimum."
        )
    open_sides = [side for side, end in (("lower", lower), ("upper", upper)) if end is None]
    if open_sides:
        warnings.append(
            f"The profile does not rise enough to give the {' or '.join(open_sides)} end of the "
            "interval. Widen --range."
        )
    if bounded := [f"{end:g}" for end in (lower, upper) if end in (own.lower, own.upper)]:
        warnings.append(
            f"The interval ends at the bound of {' and '.join(bounded)}, and not where the data "
            "would end it."
        )
    rows = [
        {
            "value": value,
            **each.row(),
            "change": each.objective - least,
            **{f"likelihood.{key}": term for key, term in each.likelihood.items()},
        }
        for value, each in found.items()
    ]
    summary = {
        "parameter": name,
        "estimate": estimate,
        "best": best,
        "least_objective": least,
        "lower": lower,
        "upper": upper,
        "warnings": warnings,
    }
    return subject.analysis(
        "profile", summary, {"profile.csv": rows}, all(each.converged for each in found.values())
    )


def _size_of_first_stock(loaded: LoadedScenario) -> str:
    """B0, or the logarithm of R0 where that is the parameter."""
    stock = f"stocks.{next(iter(loaded.scenario.stocks))}"
    log_recruits = f"{stock}.unfished_recruits.exp"
    return log_recruits if log_recruits in loaded.parameters else f"{stock}.unfished_biomass"


def _with_free(subject: Subject, name: str) -> tuple[LoadedScenario, float, float]:
    """A scenario in which the parameter is estimated, with its value and any standard error."""
    loaded, recruits = subject.at_estimates, name.removesuffix("biomass") + "recruits"
    node = loaded.nodes.get(name)
    if node is None and name.endswith(".unfished_biomass") and recruits in loaded.parameters:
        if loaded.parameters[recruits].prior:
            raise InputError(
                Problem(
                    f"B0 follows from {recruits}, which has a prior. Profile that instead.",
                    "--parameter",
                )
            )
        stock = ".".join(loaded.nodes[recruits].place.path[1:-1])
        row = next(
            each
            for each in subject.record.table("derived.csv")
            if (each["stock"], each["quantity"]) == (stock, "unfished_biomass")
        )
        return (
            loaded.changed(
                [Change.of(recruits, None), Change.of(name, {"start": row["estimate"]})]
            ),
            row["estimate"],
            row["se"],
        )
    if isinstance(node, Tie):
        raise node.refuse("this is tied to other numbers. Profile one of those.")
    if name not in loaded.parameters and not isinstance(node, Profiled):
        hint = suggest(name, loaded.parameters)
        raise InputError(
            Problem(
                f"there is no parameter '{name}'. "
                f"{hint if len(hint) < 200 else '`aspm check` lists them.'}",
                "--parameter",
            )
        )
    assert node is not None
    row = next(each for each in subject.record.table("parameters.csv") if each["name"] == name)
    if not loaded.parameters.get(name, Parameter(name, 0)).estimated:
        given = (
            node.place.entry.plain()
            if isinstance(node, Estimate | Profiled) and node.place.written
            else {}
        )
        kept = {
            key: given[key]
            for key in ("bounds", "prior")
            if isinstance(given, dict) and key in given
        }
        changes = [
            Change.of(name, {**kept, "start": row["estimate"], "estimate": True}, "--parameter")
        ]
        parent = (
            loaded.nodes[".".join(node.place.path[:-1])] if isinstance(node, Profiled) else None
        )
        if parent and node.place.path[-1] == "q" and parent.given("q_average"):
            changes.append(Change.of(f"{parent.path}.q_average", None))
        loaded = loaded.changed(changes)
    return loaded, float(row["estimate"]), row["se"]


def _spaced(
    own: Parameter, estimate: float, error: float, span: Sequence[float], points: int
) -> list[float]:
    is_log = own.scale == "log"
    if span:
        low, high = sorted(span)
    else:
        reach = (
            STANDARD_ERRORS * error
            if error > 0
            else SHARE * (abs(estimate) or min(1.0, own.upper - own.lower))
        )
        factor = np.exp(min(reach / estimate, np.log(10))) if is_log else 1.0
        low, high = (
            (estimate / factor, estimate * factor)
            if is_log
            else (estimate - reach, estimate + reach)
        )
        low, high = max(low, own.lower), min(high, own.upper)
    spaced = (
        np.geomspace(low, high, points) if is_log and not span else np.linspace(low, high, points)
    )
    return sorted({float(np.clip(float(f"{each:.6g}"), low, high)) for each in spaced})


def _ends(known: dict[float, Outcome]) -> list[tuple[float, Outcome | None]]:
    """For each side, where the profile crosses the cutoff and a fit near there; or, if it does
    not, the outermost value and None. The root of the rise is nearly linear, so that is used."""
    if not known:
        return [(np.nan, None)] * 2
    least = min(each.objective for each in known.values())
    ends: list[tuple[float, Outcome | None]] = []
    for values in (sorted(known), sorted(known, reverse=True)):
        rises = np.sqrt([known[value].objective - least for value in values])
        inside = int(np.argmax(rises**2 <= CUTOFF))
        if inside == 0:
            ends.append((values[0], None))
        else:
            pair = [inside, inside - 1]
            ends.append(
                (
                    float(np.interp(np.sqrt(CUTOFF), rises[pair], np.array(values)[pair])),
                    known[values[inside]],
                )
            )
    return ends
