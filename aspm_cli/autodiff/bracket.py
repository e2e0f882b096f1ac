"""The search for a root, one step at a time, so that the replay can evaluate the residual."""

import math
from typing import Any

import numpy as np

from aspm_cli.autodiff.jit import compiled

MAX_STEPS = 200

SEARCH = np.dtype(
    [
        (name, np.float64)
        for name in (
            "x",  # first, because the residual reads its argument from here
            "steps",
            "low",
            "high",
            "x_1",  # the two points before x, and their residuals
            "g_1",
            "x_2",
            "g_2",
            "interior",  # whether x is a root, rather than an end of the interval
            "seed",  # in the reverse sweep: the adjoint of the root, until it has been used
        )
    ]
)


@compiled
def advance(search: Any, g: float, tolerance: float) -> bool:
    """Take the residual at `search.x`. Return True if that is the answer; else move x.

    Inverse quadratic interpolation, with bisection whenever that leaves the bracket or stalls.
    """
    x = search.x
    search.steps += 1
    search.interior = search.steps > 2 or g == 0.0
    if g != g:
        search.x = math.nan
        return True
    if g == 0.0 or (search.steps == 1 and g > 0.0) or (search.steps == 2 and g < 0.0):
        return True
    if g < 0.0:
        search.low = x
    else:
        search.high = x

    x_1, g_1, x_2, g_2 = search.x_1, search.g_1, search.x_2, search.g_2
    if search.steps == 1:
        proposal = search.high
    else:
        slope = (x - x_1) / (g - g_1)
        step = -g * slope
        if search.steps > 2:
            small = tolerance * abs(x)
            if abs(step) <= small or search.high - search.low <= small or search.steps > MAX_STEPS:
                return True
            curved = step + g * g_1 * (slope - (x_1 - x_2) / (g_1 - g_2)) / (g - g_2)
            if search.low < x + curved < search.high:
                step = curved
        proposal = x + step
        stalls = search.steps > 3 and abs(step) > 0.5 * abs(x_1 - x_2)
        if stalls or not search.low < proposal < search.high:
            proposal = 0.5 * (search.low + search.high)
    search.x_2, search.g_2, search.x_1, search.g_1, search.x = x_1, g_1, x, g, proposal
    return False
