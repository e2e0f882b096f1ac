"""Small loops over cells, and access to the records of the table."""

from typing import Any

from aspm_cli.autodiff.jit import inlined
from aspm_cli.autodiff.lanes import chunks, spread, total
from aspm_cli.autodiff.pointers import record, row
from aspm_cli.model.kernel.layout import FISHERY, FISHERY_WIDTH

# Stands in for a vulnerable biomass of zero, which a catch is divided by.
LEAST_BIOMASS = 1e-40


@inlined
def fishery(fisheries: Any, index: int) -> Any:
    return record(row(fisheries, FISHERY_WIDTH * index), FISHERY)


@inlined
def dot(x: Any, y: Any, n: int) -> float:
    products = spread(0.0)
    for c in chunks(n):
        products += x[c] * y[c]
    return total(products)


@inlined
def add_scaled(target: Any, scale: float, x: Any, n: int) -> None:
    for c in chunks(n):
        target[c] += scale * x[c]


@inlined
def pressure_on(c: Any, step: Any, fisheries: Any, v: Any) -> Any:
    """The sum over fleets of rate times selectivity."""
    pressure = spread(0.0)
    for f in range(step.n_fisheries):
        fleet = fishery(fisheries, f)
        pressure += v[fleet.rate] * row(v, fleet.selectivity)[c]
    return pressure
