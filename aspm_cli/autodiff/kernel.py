"""Puts a compiled function with a hand-written adjoint on the tape, as one instruction."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types

from aspm_cli.autodiff import codes
from aspm_cli.autodiff.operations import packed
from aspm_cli.autodiff.program import Program
from aspm_cli.autodiff.tape import Instruction, Tape
from aspm_cli.autodiff.tracer import Array, Tracer, addresses_of, sources_of, tape_of

# kernel(table, values, adjoints). The forward call passes the values twice.
SIGNATURE = types.void(
    types.CPointer(types.int64), types.CPointer(types.float64), types.CPointer(types.float64)
)


class KernelCall:
    """Turns a kernel's arguments into addresses, from which its caller builds the table.

    Ask for every input, then for the outputs, then `run`. In the reverse call the kernel adds to
    the adjoints of its inputs, and may overwrite those of its outputs.
    """

    def __init__(self, *inputs: Array) -> None:
        tape = tape_of(*inputs)
        self._constant = tape is None
        self._tape = tape or Tape(0)
        self._sources: frozenset[int] = frozenset()
        self._out: int | None = None

    def numbers(self, array: Array) -> np.ndarray:
        """The address of each element of an input."""
        assert self._out is None, "inputs come before outputs"
        self._sources |= sources_of(array)
        return addresses_of(self._tape, array)

    def rows(self, array: Array) -> np.ndarray:
        """The first address of each row (last axis) of an input; the rest follow it."""
        assert self._out is None, "inputs come before outputs"
        if isinstance(array, Tracer):
            return self.numbers(packed(array))[..., 0]
        return self._tape.constant(np.asarray(array, float))[..., 0]

    def output(self, *shape: int) -> np.ndarray:
        """Consecutive addresses for the kernel to fill."""
        size = int(np.prod(shape))
        start = self._tape.allocate(size)
        if self._out is None:
            self._out = start
        return np.arange(start, start + size).reshape(shape)

    def run(self, kernel: Any, table: np.ndarray) -> Callable[[np.ndarray], Array]:
        """Record the call. The result turns addresses of outputs into arrays."""
        tape, out = self._tape, self._out
        assert out is not None
        table = np.concatenate([[kernel.address], table])
        position = tape.append(
            Instruction(codes.KERNEL, out, tape.size - out, table, self._sources)
        )
        written = Tracer.output(tape, position)
        if not self._constant:
            return written.rearranged
        values = Program(tape, written).values(np.empty(0))
        return lambda addresses: values[addresses - out]
