"""Penalties on a vector x of the scenario's numbers."""

import functools

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.priors import bowl
from aspm_cli.model.terms import PENALTY, Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.penalties import (
    LogRatio,
    LogSum,
    Mean,
    PenaltyForm,
    RatioWalls,
    Rising,
    Smooth,
    SoftBounds,
    Total,
    Within,
)
from aspm_cli.scenario.recruitment import Strengths
from aspm_cli.scenario.values import EachYear, Estimate, Fixed, KnotTable, Profiled, Series

# Beyond this distance a high power would overwhelm the search, so it continues as a logarithm.
WALL_BEND = 1.2


@functools.singledispatch
def penalty(form: object, x: Array) -> Array:
    raise NotImplementedError(f"no function is registered for {type(form).__name__}")


@penalty.register
def mean(form: Mean, x: Array) -> Array:
    return (np.mean(x) - form.target) ** 2


@penalty.register
def total(form: Total, x: Array) -> Array:
    return (np.sum(x) - form.target) ** 2


@penalty.register
def smooth(form: Smooth, x: Array) -> Array:
    if len(x) <= form.order:
        raise form.refuse(f"this needs at least {form.order + 1} numbers.", "of")
    for _ in range(form.order):
        x = x[1:] - x[:-1]
    return np.sum(x**2)


@penalty.register
def rising(form: Rising, x: Array) -> Array:
    if len(x) < 2:
        raise form.refuse("this needs at least 2 numbers.", "of")
    return np.sum(np.maximum(x[:-1] - x[1:], 0) ** 2)


@penalty.register
def log_ratio(form: LogRatio, x: Array) -> Array:
    if len(x) != 2:
        raise form.refuse("this needs exactly 2 numbers.", "of")
    return 0.5 * ((np.log(x[0] / x[1]) - form.mean) / form.sd) ** 2


@penalty.register
def within(form: Within, x: Array) -> Array:
    u = np.abs(2 * (x - form.lower) / (form.upper - form.lower) - 1)
    beyond = 1 + form.power * np.log(np.maximum(u, WALL_BEND) / WALL_BEND)
    return np.sum(np.minimum(u, WALL_BEND) ** form.power * beyond)


@penalty.register
def ratio_walls(form: RatioWalls, x: Array) -> Array:
    if isinstance(form.centre, str):  # this is the fit that finds the centre
        return 0.0
    ratio, side = x[0] / x[1] / form.centre, 1 if form.upper_wall == "falling" else -1
    z = np.stack([(0.5 - ratio) / 0.02, side * (ratio - 2) / 0.04])
    top = np.maximum(z, 0)
    return np.sum(top + np.log(np.exp(-top) + np.exp(z - top)))


@penalty.register
def log_sum(form: LogSum, x: Array) -> Array:
    return np.sum(np.log(x))


def _soft_bounds(form: SoftBounds, values: Values) -> Array:
    bounds = {}
    for path in map(str, form.of):
        node = values.loaded.nodes.get(path)
        if isinstance(node, Estimate) and node.bounds and np.isfinite(node.bounds).all():
            bounds[path] = node.bounds
        elif not isinstance(node, Fixed):
            raise form.refuse(f"{path} must be a parameter with both 'bounds'.", "of")
    if not bounds:
        return 0.0
    lower, upper = np.array(list(bounds.values())).T
    return np.sum(bowl(values.parameters(list(bounds)), lower, upper, form.margin))


def add_penalties(values: Values, ledger: Ledger) -> None:
    for form in values.loaded.scenario.penalties.values():
        if isinstance(form, SoftBounds):
            ledger.add(form.path, PENALTY, form.weight * _soft_bounds(form, values))
            continue
        # A catchability that belongs to a dormant observation was never solved for.
        profiled = [
            each for each in form.of if isinstance(values.loaded.nodes.get(str(each)), Profiled)
        ]
        if all(each in values.solved for each in profiled):
            ledger.add(
                form.path, PENALTY, form.weight * penalty(form, penalised_vector(form, values))
            )


def penalised_vector(form: PenaltyForm, values: Values) -> Array:
    return np.concatenate([_vector(form, item, values) for item in form.of])


def _vector(form: PenaltyForm, item: float | str, values: Values) -> Array:
    if not isinstance(item, str):
        return np.array([item])
    node = values.loaded.nodes[item]
    if isinstance(node, EachYear):
        return values.yearly(node, np.array(form.years or node.years))
    if isinstance(node, Series):
        return values.series(node, form.years or node.years, float(isinstance(node, Strengths)))
    if isinstance(node, KnotTable):
        return np.stack([values.scalar(knot) for knot in node.knots.values()])
    return np.reshape(values.solved[item] if isinstance(node, Profiled) else values.scalar(node), 1)
