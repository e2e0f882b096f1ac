"""Roots and maxima of one variable, differentiated by the implicit function theorem."""

from collections.abc import Callable

import numpy as np

from aspm_cli.autodiff import codes
from aspm_cli.autodiff.bracket import SEARCH
from aspm_cli.autodiff.program import Program
from aspm_cli.autodiff.tape import Instruction, Tape
from aspm_cli.autodiff.tracer import Array, Tracer, addresses_of, sources_of, tape_of

ROOT_TOLERANCE = 1e-14
# A maximum is the root of a central difference with this relative step. That places it to about
# 1e-10, and the search stops short of the noise.
SLOPE_STEP = 1e-5
MAXIMUM_TOLERANCE = 1e-9


def solve(
    residual: Callable[[Array], Array], low: float, high: float, tolerance: float = ROOT_TOLERANCE
) -> Array:
    """The x in [low, high] at which a scalar residual rises through zero.

    If the residual is positive at `low` the answer is `low`; if negative at `high`, `high`.
    """
    # The trial shows whether any input is involved, and records outside the loop all that does
    # not depend on x.
    tape = tape_of(residual(np.float64(0.5 * (low + high))))
    constant = tape is None
    tape = tape or Tape(0)
    ends = tape.constant(np.array([low, high], float))
    search = tape.allocate(SEARCH.itemsize // 8)
    start = tape.append(
        Instruction(codes.ROOT_START, search, SEARCH.itemsize // 8, ends, frozenset())
    )
    with tape.loop():
        g = residual(Tracer(tape, search, frozenset((start,))))
    table = np.array([search, addresses_of(tape, g).item(), addresses_of(tape, tolerance).item()])
    end = Instruction(codes.ROOT_END, tape.allocate(1), 1, table, sources_of(g) | {start})
    root = Tracer.output(tape, tape.append(end))[0]
    return Program(tape, root).values(np.empty(0))[0] if constant else root


def maximise(function: Callable[[Array], Array], low: float, high: float) -> Array:
    """The x in [low, high], low > 0, at which a function that rises and then falls is largest."""
    return solve(
        lambda x: (function(x * (1 - SLOPE_STEP)) - function(x * (1 + SLOPE_STEP))) / x,
        low,
        high,
        MAXIMUM_TOLERANCE,
    )
