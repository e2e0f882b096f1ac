"""Spawning, recruitment and ageing.

With x the spawning biomass over its unfished level, recruits are

    potential x / (beta + x^gamma)      Beverton-Holt
    potential x exp(-beta x^gamma)      Ricker
"""

import math
from typing import Any

from aspm_cli.autodiff.jit import compiled, inlined
from aspm_cli.autodiff.pointers import row
from aspm_cli.model.kernel.layout import BEVERTON_HOLT, NONE

LEAST_DEPLETION = 1e-100


@compiled
def spawn(stock: Any, step: Any, v: Any) -> None:
    numbers, survival, power = row(v, step.numbers), row(v, step.survival), v[stock.spawning_power]
    before, after = row(v, step.spawning_before), row(v, step.spawning_after)
    total = 0.0
    if power == 0.0:
        for c in range(stock.n_sexes * stock.n_ages):
            total += numbers[c] * before[c]
    elif power == 1.0:
        for c in range(stock.n_sexes * stock.n_ages):
            total += numbers[c] * (before[c] + after[c] * survival[c])
    else:
        for c in range(stock.n_sexes * stock.n_ages):
            total += numbers[c] * (before[c] + after[c] * math.pow(survival[c], power))
    v[step.spawning] = total


@compiled
def spawn_reverse(stock: Any, step: Any, v: Any, d: Any) -> None:
    n, power, seed = stock.n_sexes * stock.n_ages, v[stock.spawning_power], d[step.spawning]
    numbers, survival = row(v, step.numbers), row(v, step.survival)
    before, after = row(v, step.spawning_before), row(v, step.spawning_after)
    d_numbers, d_survival = row(d, step.numbers), row(d, step.survival)
    d_before, d_after = row(d, step.spawning_before), row(d, step.spawning_after)
    for c in range(n):
        d_numbers[c] += seed * before[c]
        d_before[c] += seed * numbers[c]
    if power == 1.0:
        for c in range(n):
            d_numbers[c] += seed * after[c] * survival[c]
            d_after[c] += seed * numbers[c] * survival[c]
        for c in range(n):
            d_survival[c] += seed * numbers[c] * after[c]
    elif power != 0.0:
        for c in range(n):
            alive = math.pow(survival[c], power)
            d_numbers[c] += seed * after[c] * alive
            d_after[c] += seed * numbers[c] * alive
            if alive > 0.0:
                d_survival[c] += seed * numbers[c] * after[c] * power * alive / survival[c]


@inlined
def _curve(stock: Any, step: Any, v: Any) -> tuple[float, float, float]:
    """x, x^gamma, and recruits over their potential."""
    x = max(v[step.parents] / v[step.unfished], LEAST_DEPLETION)
    beta, gamma = v[stock.beta], v[stock.gamma]
    raised = x if gamma == 1.0 else math.pow(x, gamma)
    if stock.curve == BEVERTON_HOLT:
        return x, raised, x / (beta + raised)
    return x, raised, x * math.exp(-beta * raised)


@compiled
def recruit(stock: Any, step: Any, v: Any) -> None:
    v[step.recruits] = v[step.potential]
    if step.parents != NONE:
        v[step.recruits] *= _curve(stock, step, v)[2]
    for sex in range(stock.n_sexes):
        v[step.numbers + sex * stock.n_ages] += v[step.recruits] * v[stock.sex_share + sex]


@compiled
def recruit_reverse(stock: Any, step: Any, v: Any, d: Any) -> None:
    for sex in range(stock.n_sexes):
        d_youngest = d[step.numbers + sex * stock.n_ages]
        d[step.recruits] += d_youngest * v[stock.sex_share + sex]
        d[stock.sex_share + sex] += d_youngest * v[step.recruits]
    if step.parents == NONE:
        d[step.potential] += d[step.recruits]
        return
    x, raised, share = _curve(stock, step, v)
    d[step.potential] += d[step.recruits] * share
    d_log = d[step.recruits] * v[step.recruits]  # the adjoint of ln(recruits)
    if stock.curve == BEVERTON_HOLT:
        d_beta = d_raised = -d_log / (v[stock.beta] + raised)
    else:
        d_beta, d_raised = -d_log * raised, -d_log * v[stock.beta]
    d[stock.beta] += d_beta
    d[stock.gamma] += d_raised * raised * math.log(x)
    if x > LEAST_DEPLETION:
        d_log_x = d_log + d_raised * raised * v[stock.gamma]
        d[step.parents] += d_log_x / v[step.parents]
        d[step.unfished] -= d_log_x / v[step.unfished]


@compiled
def survive(stock: Any, step: Any, v: Any) -> None:
    """Carry the survivors into the next step. If they age, the plus group keeps its own."""
    ages, shift = stock.n_ages, step.ages_after
    for sex in range(stock.n_sexes):
        first = sex * ages
        numbers, survival = row(v, step.numbers + first), row(v, step.survival + first)
        following = row(v, step.next + first)
        following[0] = 0.0
        for a in range(ages - shift):
            following[a + shift] = numbers[a] * survival[a]
        if shift:
            following[ages - 1] += numbers[ages - 1] * survival[ages - 1]


@compiled
def survive_reverse(stock: Any, step: Any, v: Any, d: Any) -> None:
    ages, shift = stock.n_ages, step.ages_after
    for sex in range(stock.n_sexes):
        first = sex * ages
        numbers, survival = row(v, step.numbers + first), row(v, step.survival + first)
        d_numbers, d_survival = row(d, step.numbers + first), row(d, step.survival + first)
        d_following = row(d, step.next + first)
        for a in range(ages - shift):
            d_numbers[a] += d_following[a + shift] * survival[a]
            d_survival[a] += d_following[a + shift] * numbers[a]
        if shift:
            d_numbers[ages - 1] += d_following[ages - 1] * survival[ages - 1]
            d_survival[ages - 1] += d_following[ages - 1] * numbers[ages - 1]
