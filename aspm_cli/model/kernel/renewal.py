"""Spawning, recruitment and ageing.

With x the spawning biomass, plus any that is added, over its unfished level, recruits are

    potential x / (beta + x^gamma)      Beverton-Holt
    potential x exp(-beta x^gamma)      Ricker
"""

import math
from typing import Any

from aspm_cli.autodiff.jit import compiled, inlined
from aspm_cli.autodiff.lanes import chunks, spread, total, where
from aspm_cli.autodiff.pointers import row
from aspm_cli.model.kernel.layout import BEVERTON_HOLT, NONE

LEAST_DEPLETION = 1e-100


@inlined
def _raised(survival: Any, power: float) -> Any:
    if power == 1.0:
        return survival
    return spread(0.0) if power == 0.0 else math.exp(power * math.log(survival))


@compiled
def spawn(stock: Any, step: Any, v: Any) -> None:
    """A power of 0 means that fishing plays no part, and `after` is then 0."""
    numbers, survival, power = row(v, step.numbers), row(v, step.survival), v[stock.spawning_power]
    before, after = row(v, step.spawning_before), row(v, step.spawning_after)
    biomass = spread(0.0)
    for c in chunks(stock.n_sexes * stock.n_ages):
        biomass += numbers[c] * (before[c] + after[c] * _raised(survival[c], power))
    v[step.spawning] = total(biomass)


@compiled
def spawn_reverse(stock: Any, step: Any, v: Any, d: Any) -> None:
    power, seed = v[stock.spawning_power], d[step.spawning]
    numbers, survival = row(v, step.numbers), row(v, step.survival)
    before, after = row(v, step.spawning_before), row(v, step.spawning_after)
    d_numbers, d_survival = row(d, step.numbers), row(d, step.survival)
    d_before, d_after = row(d, step.spawning_before), row(d, step.spawning_after)
    for c in chunks(stock.n_sexes * stock.n_ages):
        alive = _raised(survival[c], power)
        d_numbers[c] += seed * (before[c] + after[c] * alive)
        d_before[c] += seed * numbers[c]
        if power != 0.0:
            d_after[c] += seed * numbers[c] * alive
            slope = (
                spread(1.0)
                if power == 1.0
                else where(alive > 0.0, power * alive / survival[c], 0.0)
            )
            d_survival[c] += seed * numbers[c] * after[c] * slope


@inlined
def _curve(stock: Any, step: Any, v: Any) -> tuple[float, float, float]:
    """x, x^gamma, and recruits over their potential."""
    x = max((v[step.parents] + v[stock.added_biomass]) / v[step.unfished], LEAST_DEPLETION)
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
    if stock.gamma_varies:
        d[stock.gamma] += d_raised * raised * math.log(x)
    if x > LEAST_DEPLETION:
        d_log_x = d_log + d_raised * raised * v[stock.gamma]
        d[step.parents] += d_log_x / (v[step.parents] + v[stock.added_biomass])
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
        for a in chunks(ages - shift):
            row(following, shift)[a] = numbers[a] * survival[a]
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
        for a in chunks(ages - shift):
            d_numbers[a] += row(d_following, shift)[a] * survival[a]
            d_survival[a] += row(d_following, shift)[a] * numbers[a]
        if shift:
            d_numbers[ages - 1] += d_following[ages - 1] * survival[ages - 1]
            d_survival[ages - 1] += d_following[ages - 1] * numbers[ages - 1]
