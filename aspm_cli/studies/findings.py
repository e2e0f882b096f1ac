"""The table of parameters, and the warnings that it gives rise to."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.model.audit import drawn_on, uninformed_selectivity
from aspm_cli.model.profiling import profiled_bounds
from aspm_cli.scenario.values import Profiled, Series
from aspm_cli.store.formats import Row
from aspm_cli.studies.fit import Fit
from aspm_cli.studies.results import Results
from aspm_cli.studies.starts import listed

COLUMNS = ("name", "estimate", "se", "lower", "upper", "estimated", "at_bound", "kind")
# More parameters than this on bounds are named in one warning, not one each.
MOST_SINGLE_WARNINGS = 4


@dataclass(frozen=True)
class Findings:
    parameters: list[Row]
    at_bound: list[str]
    unidentified: list[str]
    warnings: list[str]


def findings_of(fit: Fit, results: Results) -> Findings:
    loaded, space, optimum = fit.model.loaded, fit.model.space, fit.optimum
    unidentified, warnings = _unidentified(fit)
    errors = np.full(len(space), np.nan)
    if fit.uncertainty is not None:
        with np.errstate(all="ignore"):
            errors = fit.uncertainty.standard_errors(np.eye(len(space))) * np.exp(
                space.log_slopes(fit.x)
            )
    estimates, position = fit.estimates, {name: i for i, name in enumerate(space.names)}
    rows = []
    for name, node in loaded.nodes.items():
        row: Row = {"name": name, "estimated": False, "at_bound": False}
        if name in position:
            i, own = position[name], loaded.parameters[name]
            known = optimum.free[i] and name not in unidentified
            row |= {
                "estimate": estimates[name],
                "se": errors[i] if known else None,
                "lower": own.lower,
                "upper": own.upper,
            }
            counted = not optimum.held[i]
            kind = "random" if own.random else "estimated" if counted else "peak"
            row |= {"estimated": counted, "at_bound": counted and not optimum.free[i], "kind": kind}
        elif name in loaded.parameters:
            row |= {"estimate": loaded.parameters[name].start, "kind": "fixed"}
        elif name in results.estimates.solved:
            value, error = float(results.estimates.solved[name]), float(results.errors.solved[name])
            row |= {"estimate": value, "se": error or None, "kind": "tied"}
            if isinstance(node, Profiled):
                lower, upper = profiled_bounds(node)
                at_bound = not lower * (1 + 1e-12) < value < upper * (1 - 1e-12)
                row |= {"lower": lower, "upper": upper, "at_bound": at_bound, "kind": "profiled"}
                row["se"] = None  # the delta method would miss its own sampling error
        else:
            continue
        rows.append(row)
    bounded = [row for row in rows if row["at_bound"]]
    warnings = (
        _bound_warnings(bounded) + warnings + _variance_warnings(fit)
        if fit.uncertainty is not None
        else []
    )
    return Findings(rows, [row["name"] for row in bounded], unidentified, warnings)


def _bound_warnings(rows: list[Row]) -> list[str]:
    caveat = "The bound, not the data, decides it, and all standard errors take it as known."
    if len(rows) > MOST_SINGLE_WARNINGS:
        names = listed([row["name"] for row in rows], 3)
        return [
            f"{len(rows)} parameters are on a bound: {names}. The bounds, not the data, decide "
            "them, and all standard errors take them as known."
        ]
    sides = [
        "upper" if row["upper"] - row["estimate"] < row["estimate"] - row["lower"] else "lower"
        for row in rows
    ]
    return [
        f"{row['name']} is on its {side} bound, {row['estimate']:.6g}. {caveat}"
        for row, side in zip(rows, sides, strict=True)
    ]


def _variance_warnings(fit: Fit) -> list[str]:
    loaded, estimated = fit.model.loaded, set(fit.model.space.names)
    warnings = [
        f"{name} is estimated, but its yearly values are not random effects, which drives it "
        f"towards 0. Give {series.path} 'random: true'."
        for series in loaded.nodes.values()
        if isinstance(series, Series) and series.has_density and not series.random
        for name in (f"{series.path}.sigma", f"{series.path}.variance")
        if drawn_on(loaded, name) & estimated and _has_free_years(series, estimated)
    ]
    profiled = [
        path
        for path, node in loaded.nodes.items()
        if isinstance(node, Profiled) and node.place.path[-1] != "q" and path in fit.model.solved
    ]
    if profiled and fit.model.space.random.any():
        warnings.append(
            f"A profiled error is solved before the random effects are integrated out, which makes "
            f"it too small. Give a 'start' to {listed(profiled)}."
        )
    return warnings


def _has_free_years(series: Series, estimated: set[str]) -> bool:
    return any(each.path in estimated for each in series.single_years.values())


def _unidentified(fit: Fit) -> tuple[list[str], list[str]]:
    """Their names, and a warning for each reason."""
    uncertainty, names = fit.uncertainty, np.array(fit.model.space.names)
    if uncertainty is None:
        return [], []
    reasons = [
        (
            uninformed_selectivity(fit.model.loaded),
            "no observation samples with that selectivity. Fix it, tie it to another, or add data",
        ),
        (
            names[uncertainty.flat].tolist(),
            "no effect on the objective here. Fix or remove what the data cannot see",
        ),
        *(
            (
                names[group].tolist(),
                "these are confounded, so that other values fit equally well. Fix one of them",
            )
            for group in uncertainty.confounded
        ),
        (
            names[uncertainty.vague].tolist(),
            "the data allow any value between the bounds. Consider a fixed value or a prior",
        ),
    ]
    found: list[str] = []
    warnings = []
    for group, reason in reasons:
        if new := [name for name in group if name not in found]:
            found += new
            warnings.append(
                f"Unidentified, and given no standard error: {listed(new, 6)}: {reason}."
            )
    return found, warnings
