"""Baranov's catch equation: fishing and natural mortality act together all through the step.

    Z = m + sum_f F_f S_f        survival = exp(-Z)
    exposed = N (1 - exp(-Z))/Z  taken_f = F_f sum(weight_f exposed)

Newton's method finds the F that take the catches, each held below the cap. The solution is
unique, and the adjoint differentiates it by the implicit function theorem.
"""

import math
from typing import Any

import numpy as np

from aspm_cli.autodiff.jit import compiled, inlined
from aspm_cli.autodiff.lanes import chunks, spread, total, where
from aspm_cli.autodiff.pointers import row
from aspm_cli.model.kernel.cells import LEAST_BIOMASS, add_scaled, dot, fishery, pressure_on

CATCH_TOLERANCE = 1e-13
NEWTON_STEPS = 25
# After those, F = catch / vulnerable biomass is repeated, which is slow but cannot fail.
MAX_STEPS = 2000
# A Newton step costs fleets squared. With more fleets than this, the cheap steps are tried first.
FEW_FLEETS = 8
# Below this Z, (1 - exp(-Z)) / Z loses digits, and its series is used.
SMALL_Z = 0.02


@inlined
def _mean_alive(z: Any, survival: Any) -> tuple[Any, Any]:
    """(1 - exp(-Z)) / Z, and its derivative."""
    inverse = 1.0 / z
    mean = (1.0 - survival) * inverse
    series = 1.0 - z * (
        1 / 2 - z * (1 / 6 - z * (1 / 24 - z * (1 / 120 - z * (1 / 720 - z * (1 / 5040)))))
    )
    series_slope = -1 / 2 + z * (1 / 3 - z * (1 / 8 - z * (1 / 30 - z * (1 / 144 - z * (1 / 840)))))
    return where(z < SMALL_Z, series, mean), where(
        z < SMALL_Z, series_slope, (survival - mean) * inverse
    )


@inlined
def _is_solved(fleet: Any, cap: float, v: Any) -> bool:
    """Whether this fleet's F answers to its catch, rather than being given or at the cap."""
    short = v[fleet.rate] >= cap and v[fleet.taken] < v[fleet.target]
    return not fleet.given_rate and not short and v[fleet.vulnerable] > LEAST_BIOMASS


@compiled
def _solve_linear(stock: Any, step: Any, fisheries: Any, v: Any, transposed: bool) -> None:
    """Solve J x = b or J' x = b in place, where J = d taken / d F among the solved fleets.

    Scratch holds a spare row, b [fleet], then J. J is diagonally dominant once its columns are
    scaled by F, so elimination needs no pivots.
    """
    n, count, cap = stock.n_sexes * stock.n_ages, step.n_fisheries, v[stock.max_rate]
    b, matrix = row(v, stock.scratch + n), row(v, stock.scratch + n + count)
    slope = row(v, step.exposed_slope)
    for f in range(count):
        fleet = fishery(fisheries, f)
        weight, solved = row(v, fleet.weight), _is_solved(fleet, cap, v)
        for g in range(count):
            other, effect = fishery(fisheries, g), spread(0.0)
            if solved and _is_solved(other, cap, v):
                for c in chunks(n):
                    effect += weight[c] * slope[c] * row(v, other.selectivity)[c]
            matrix[g * count + f if transposed else f * count + g] = v[fleet.rate] * total(effect)
        matrix[f * count + f] += v[fleet.vulnerable] if solved else 1.0
        if not solved:
            b[f] = 0.0
    for f in range(count):
        for g in range(count):
            if g != f:
                factor = matrix[g * count + f] / matrix[f * count + f]
                b[g] -= factor * b[f]
                for h in range(f, count):
                    matrix[g * count + h] -= factor * matrix[f * count + h]
    for f in range(count):
        b[f] /= matrix[f * count + f]


@compiled
def forward(stock: Any, step: Any, fisheries: Any, v: Any) -> None:
    n, count, cap = stock.n_sexes * stock.n_ages, step.n_fisheries, v[stock.max_rate]
    numbers, mortality, half = (
        row(v, step.numbers),
        row(v, step.mortality),
        row(v, step.half_survival),
    )
    exposed, pressure, survival = row(v, step.exposed), row(v, step.pressure), row(v, step.survival)
    slope, change = row(v, step.exposed_slope), row(v, stock.scratch + n)

    # Pope's rates are close, and never above the answer by much.
    for c in chunks(n):
        exposed[c] = numbers[c] * half[c]
    for f in range(count):
        fleet = fishery(fisheries, f)
        vulnerable = max(dot(row(v, fleet.weight), exposed, n), LEAST_BIOMASS)
        v[fleet.rate] = min(v[fleet.target] / (1.0 if fleet.given_rate else vulnerable), cap)

    for iteration in range(MAX_STEPS + 1):
        for c in chunks(n):
            pressure[c] = fishing = pressure_on(c, step, fisheries, v)
            z = mortality[c] + fishing
            survival[c] = alive = math.exp(-z)
            mean, mean_slope = _mean_alive(z, alive)
            exposed[c], slope[c] = numbers[c] * mean, numbers[c] * mean_slope
        unsettled = False
        for f in range(count):
            fleet = fishery(fisheries, f)
            v[fleet.vulnerable] = dot(row(v, fleet.weight), exposed, n)
            v[fleet.taken] = v[fleet.rate] * v[fleet.vulnerable]
            change[f] = v[fleet.target] - v[fleet.taken]
            if _is_solved(fleet, cap, v) and abs(change[f]) > CATCH_TOLERANCE * v[fleet.target]:
                unsettled = True
        if not unsettled or iteration == MAX_STEPS:
            return
        by_newton = 0 <= iteration - (count if count > FEW_FLEETS else 0) < NEWTON_STEPS
        if by_newton:
            _solve_linear(stock, step, fisheries, v, np.False_)
        for f in range(count):
            fleet = fishery(fisheries, f)
            if _is_solved(fleet, cap, v):
                if by_newton:
                    rate = max(v[fleet.rate] + change[f], 0.1 * v[fleet.rate])
                else:
                    rate = v[fleet.target] / v[fleet.vulnerable]
                v[fleet.rate] = min(rate, cap)


@compiled
def reverse(stock: Any, step: Any, fisheries: Any, v: Any, d: Any) -> None:
    """Two passes. The first finds the adjoint of each F, and from it that of each catch.

    Since taken = catch holds for a solved fleet, the second takes that adjoint from `taken`.
    """
    n, count, cap = stock.n_sexes * stock.n_ages, step.n_fisheries, v[stock.max_rate]
    mortality = row(v, step.mortality)
    exposed, pressure, survival = row(v, step.exposed), row(v, step.pressure), row(v, step.survival)
    d_exposed, d_pressure, d_survival = (
        row(d, step.exposed),
        row(d, step.pressure),
        row(d, step.survival),
    )
    d_z, d_catch = row(v, stock.scratch), row(v, stock.scratch + n)

    for f in range(count):
        d_catch[f] = -d[fishery(fisheries, f).taken]
    for second in range(2):
        for f in range(count):
            fleet = fishery(fisheries, f)
            add_scaled(d_exposed, -d_catch[f] * v[fleet.rate], row(v, fleet.weight), n)
            if second:
                d[fleet.target] += d_catch[f]
                d[fleet.taken] -= d_catch[f]
        for c in chunks(n):
            d_z[c] = (
                d_exposed[c] * row(v, step.exposed_slope)[c]
                - d_survival[c] * survival[c]
                + d_pressure[c]
            )
        for f in range(count):
            fleet = fishery(fisheries, f)
            d_rate = d[fleet.rate] + d[fleet.taken] * v[fleet.vulnerable]
            d_catch[f] = d_rate + dot(d_z, row(v, fleet.selectivity), n)
        if not second:
            _solve_linear(stock, step, fisheries, v, np.True_)

    for f in range(count):
        fleet = fishery(fisheries, f)
        if fleet.given_rate and v[fleet.target] <= cap:
            d[fleet.target] += d_catch[f]
        add_scaled(row(d, fleet.selectivity), v[fleet.rate], d_z, n)
        add_scaled(row(d, fleet.weight), d[fleet.taken] * v[fleet.rate], exposed, n)
    d_numbers, d_mortality = row(d, step.numbers), row(d, step.mortality)
    for c in chunks(n):
        d_mortality[c] += d_z[c] - d_pressure[c]
        d_numbers[c] += d_exposed[c] * _mean_alive(mortality[c] + pressure[c], survival[c])[0]
