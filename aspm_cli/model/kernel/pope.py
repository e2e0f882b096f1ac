"""Pope's catch equation: the fleets fish together between two halves of natural mortality.

    exposed = N exp(-m/2)        rate_f = C_f / sum(weight_f exposed)
    pressure = sum_f rate_f S_f  survival = exp(-m) (1 - pressure)

If the pressure on any cell exceeds the cap, every rate is scaled down until it does not.
"""

from typing import Any

from aspm_cli.autodiff.jit import compiled
from aspm_cli.autodiff.lanes import chunks, spread, total, where
from aspm_cli.autodiff.pointers import row
from aspm_cli.model.kernel.cells import LEAST_BIOMASS, add_scaled, dot, fishery, pressure_on
from aspm_cli.model.kernel.layout import NONE


@compiled
def forward(stock: Any, step: Any, fisheries: Any, v: Any) -> None:
    n, cap = stock.n_sexes * stock.n_ages, v[stock.max_rate]
    numbers, half = row(v, step.numbers), row(v, step.half_survival)
    exposed, pressure, survival = row(v, step.exposed), row(v, step.pressure), row(v, step.survival)
    for c in chunks(n):
        exposed[c] = numbers[c] * half[c]
    for f in range(step.n_fisheries):
        fleet = fishery(fisheries, f)
        v[fleet.vulnerable] = dot(row(v, fleet.weight), exposed, n)
        v[fleet.rate] = v[fleet.target]
        if not fleet.given_rate:
            v[fleet.rate] /= max(v[fleet.vulnerable], LEAST_BIOMASS)

    over = spread(0.0)
    for c in chunks(n):
        pressure[c] = here = pressure_on(c, step, fisheries, v)
        survival[c] = half[c] * half[c] * (1.0 - here)
        over += where(here > cap, 1.0, 0.0)
    peak, scale = NONE, 1.0
    if total(over) > 0.0:
        peak = 0
        for cell in range(n):
            if pressure[cell] > pressure[peak]:
                peak = cell
        scale = cap / pressure[peak]
        for c in chunks(n):
            pressure[c] *= scale
            survival[c] = half[c] * half[c] * (1.0 - pressure[c])
    v[step.capped] = peak
    for f in range(step.n_fisheries):
        fleet = fishery(fisheries, f)
        v[fleet.rate] *= scale
        v[fleet.taken] = v[fleet.rate] * v[fleet.vulnerable]


@compiled
def reverse(stock: Any, step: Any, fisheries: Any, v: Any, d: Any) -> None:
    n, cap, peak = stock.n_sexes * stock.n_ages, v[stock.max_rate], int(v[step.capped])
    numbers, half = row(v, step.numbers), row(v, step.half_survival)
    exposed, pressure = row(v, step.exposed), row(v, step.pressure)
    d_numbers, d_half = row(d, step.numbers), row(d, step.half_survival)
    d_exposed, d_pressure = row(d, step.exposed), row(d, step.pressure)
    d_survival = row(d, step.survival)
    for c in chunks(n):
        d_pressure[c] -= d_survival[c] * half[c] * half[c]

    # With the cap reached, rate_f = asked_f cap / sum_g asked_g S_g[peak].
    d_all_rates, asked_pressure = 0.0, 0.0
    for f in range(step.n_fisheries):
        fleet = fishery(fisheries, f)
        d[fleet.rate] += dot(d_pressure, row(v, fleet.selectivity), n)
        d[fleet.rate] += d[fleet.taken] * v[fleet.vulnerable]
        d[fleet.vulnerable] += d[fleet.taken] * v[fleet.rate]
        add_scaled(row(d, fleet.selectivity), v[fleet.rate], d_pressure, n)
        if peak != NONE:
            divisor = 1.0 if fleet.given_rate else max(v[fleet.vulnerable], LEAST_BIOMASS)
            asked_pressure += v[fleet.target] / divisor * v[fleet.selectivity + peak]
            d_all_rates += d[fleet.rate] * v[fleet.rate]
    for f in range(step.n_fisheries):
        fleet = fishery(fisheries, f)
        d_asked = d[fleet.rate]
        if peak != NONE:
            d_asked = (d_asked * cap - d_all_rates * v[fleet.selectivity + peak]) / asked_pressure
            d[fleet.selectivity + peak] -= d_all_rates * v[fleet.rate] / cap
        if fleet.given_rate:
            d[fleet.target] += d_asked
        else:
            vulnerable = max(v[fleet.vulnerable], LEAST_BIOMASS)
            d[fleet.target] += d_asked / vulnerable
            if vulnerable > LEAST_BIOMASS:
                d[fleet.vulnerable] -= d_asked * (v[fleet.target] / vulnerable) / vulnerable
        add_scaled(row(d, fleet.weight), d[fleet.vulnerable], exposed, n)
        add_scaled(d_exposed, d[fleet.vulnerable], row(v, fleet.weight), n)

    for c in chunks(n):
        d_half[c] += 2.0 * d_survival[c] * half[c] * (1.0 - pressure[c]) + d_exposed[c] * numbers[c]
        d_numbers[c] += d_exposed[c] * half[c]
