"""Writes the stock's mortality, growth, weight and spawning."""

import math
from typing import Any

import numpy as np

from aspm_cli.prepare.ss3 import control_biology as codes
from aspm_cli.prepare.ss3.source import Source
from aspm_cli.prepare.ss3.values import Shared, by_sex, over_time, product
from aspm_cli.prepare.ss3.weights_file import FECUNDITY, POPULATION

DIRECT, FROM_FEMALE, FROM_YOUNGER = 1, 2, 3
ASYMPTOTE = 999
STRAIGHT_PLUS_GROUP, NO_PLUS_GROUP = -999, -997
FECUNDITY_FORMS = {
    1: ("per_weight", "weight"),
    2: ("power", "length"),
    3: ("power", "weight"),
    4: ("linear", "length"),
    5: ("linear", "weight"),
}


def biology_of(source: Source, needs_growth: bool, needs_classes: bool) -> dict[str, Any]:
    """With empirical weights, growth and length classes are written only if they are needed."""
    stock: dict[str, Any] = {"natural_mortality": _mortality(source)}
    if needs_growth or needs_classes or not source.weights:
        stock["growth"] = _growth(source)
    if needs_classes or not source.weights:
        stock["lengths"] = _lengths(source)
    if source.weights:
        stock["weight"] = source.table_by_age("weight", source.weights.table(POPULATION))
        stock |= _given_output(source, source.weights.table(FECUNDITY))
    else:
        lines = source.control.biology.by_sex
        a, b = (by_sex(lines[0][name], lines[-1][name]) for name in ("Wtlen_1", "Wtlen_2"))
        stock |= {"weight": {"form": "power", "a": a, "b": b, "at_age": "key"}, **_spawning(source)}
    if source.data.females_only:
        share = source.control.biology.female_share
        stock["maturity"] = product(mature=stock["maturity"], female=share)
    return stock


def _offset(base: Any, log_ratio: Any) -> Shared:
    return Shared({"base": base, "times": {"exp": log_ratio}})


def _by_sex(source: Source, names: list[str], chained: bool = False) -> list[list[Any]]:
    """values[sex][name]. Where `chained`, each may be given as an offset from the one before."""
    biology = source.control.biology
    found: list[list[Any]] = []
    for lines in biology.by_sex[: source.data.sexes]:
        own: list[Any] = []
        for i, name in enumerate(names):
            line = lines[name]
            value = over_time(source, line, source.data.years)
            if chained and i and biology.offsets == FROM_YOUNGER:
                value = _offset(own[-1], value)
            elif found and biology.offsets != DIRECT:
                is_zero = line.value == 0 and line.phase <= 0 and not line.varies
                value = found[0][i] if is_zero else _offset(found[0][i], value)
            elif found and line.phase < 0 and (line.value == 0 or (chained and line.value < 0)):
                value = found[0][i]
            own.append(value)
        found.append(own)
    return found


def _mortality(source: Source) -> Any:
    biology = source.control.biology
    if rows := biology.mortality_table:
        table = np.array([[row.values for row in rows[: source.data.sexes]]])
        return source.table_by_age("natural_mortality", table)
    ages = biology.mortality_ages
    values = _by_sex(source, [f"NatM_{i + 1}" for i in range(len(ages) or 1)], chained=True)
    knots = [by_sex(*pair) for pair in zip(values[0], values[-1], strict=True)]
    if len(knots) == 1:
        return knots[0]
    return {"by_age": dict(zip(ages, knots, strict=True)), "between": "linear", "below": "constant"}


def _growth(source: Source) -> dict[str, Any]:
    biology = source.control.biology
    curve, spread = _by_sex(source, [*codes.GROWTH]), _by_sex(source, [*codes.SPREAD], chained=True)
    growth: dict[str, Any] = {"form": "two_lengths", "young_age": biology.young_age}
    if biology.old_age != ASYMPTOTE:
        growth["old_age"] = biology.old_age
    for key, *pair in zip(("young_length", "old_length", "k"), curve[0], curve[-1], strict=True):
        growth[key] = by_sex(*pair)
    if biology.young_age > 0:
        growth["length_at_zero"] = float(source.data.edges[0]) or 0.001
    if biology.plus_decay == STRAIGHT_PLUS_GROUP:
        growth["plus_group"] = {"decay": 0.2, "lengths": "straight"}
    elif biology.plus_decay > NO_PLUS_GROUP:
        growth["plus_group"] = {"decay": biology.plus_decay}
    young, old = (by_sex(*pair) for pair in zip(spread[0], spread[-1], strict=True))
    growth["sd" if biology.spread in (2, 3) else "cv"] = young
    pairs = [[each[name] for name in codes.SPREAD] for each in biology.by_sex]
    if biology.offsets != DIRECT or any(
        a.value != b.value or max(a.phase, b.phase) > 0 for a, b in pairs
    ):
        growth["old_spread"] = old
        if biology.spread in (1, 3, 4):
            growth["spread_along"] = "age"
    if biology.spread == 4:
        growth["distribution"] = "lognormal_mean"
    if biology.extra_sd:
        growth["extra_sd"] = biology.extra_sd
    return growth


def _lengths(source: Source) -> dict[str, Any]:
    edges, widths = source.data.edges.tolist(), source.data.widths
    if not np.allclose(widths, widths[0], rtol=1e-9):
        return {"lower_edges": edges}
    return {"first": edges[0], "last": edges[-1], "width": float(widths[0]), "labels": "lower_edge"}


def _given_output(source: Source, output: np.ndarray) -> dict[str, Any]:
    """Spawning output [year, 1, age] has maturity in it, so every age that gives any is mature."""
    first = int(np.argmax(output.max(axis=(0, 1)) > 0))
    return {
        "maturity": {"form": "range", "first": first},
        "fecundity": source.table_by_age("fecundity", output),
    }


def _spawning(source: Source) -> dict[str, Any]:
    biology = source.control.biology
    table = biology.maturity_table.values
    middle, slope, a, b = (biology.by_sex[0][name] for name in codes.SPAWNING)
    if biology.maturity == codes.FECUNDITY_AT_AGE:
        return _given_output(source, np.array([[table]]))
    curve: dict[str, Any]
    if biology.maturity == codes.MATURITY_AT_AGE:
        curve = source.table_by_age("maturity", np.array([[table]]))
    elif biology.maturity == codes.MATURITY_AT_LENGTH:
        knots = dict(zip(source.data.midpoints.tolist(), table, strict=False))
        curve = {"by_length": knots, "between": "linear", "below": "constant"}
    else:
        if slope.value >= 0:
            source.findings.unsupported(
                slope.spot, "maturity that does not rise", "Make it negative."
            )
        key = "l50" if biology.maturity == codes.LENGTH_LOGISTIC else "a50"
        curve = {"form": "logistic", key: middle, "width": {"base": -1, "over": slope}}
    first = math.floor(biology.first_mature[0])
    ages = {"form": "range", "first": first} if first > 0 else 1
    spawning = {"maturity": product(curve=curve, ages=ages)}
    as_weight = (biology.fecundity, a.value, b.value) in ((1, 1, 0), (3, 1, 1), (5, 0, 1))
    if not as_weight or max(a.phase, b.phase) > 0:
        form, measure = FECUNDITY_FORMS[biology.fecundity]
        spawning["fecundity"] = {"form": form, "of": measure, "a": a, "b": b}
    return spawning
