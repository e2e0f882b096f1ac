"""The record of a calculation: its constants, and its instructions in order."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, slots=True)
class Instruction:
    """See `codes.INSTRUCTION`. `sources` are the earlier instructions whose outputs it reads."""

    code: int
    out: int
    size: int
    table: np.ndarray
    sources: frozenset[int]
    rows: int = 0
    strides: tuple[int, int] = (0, 0)
    active: tuple[bool, bool] = (True, False)


class Tape:
    """Hands out addresses, the first `n_inputs` of which are the inputs."""

    def __init__(self, n_inputs: int) -> None:
        self.n_inputs = n_inputs
        self.size = n_inputs
        self.instructions: list[Instruction] = []
        self.constants: dict[bytes, int] = {}
        self._recorded: dict[Hashable, int] = {}

    def allocate(self, size: int) -> int:
        self.size += size
        return self.size - size

    def constant(self, values: np.ndarray) -> np.ndarray:
        """The addresses at which these floats will be found."""
        key = values.tobytes()
        if key not in self.constants:
            self.constants[key] = self.allocate(values.size)
        start = self.constants[key]
        return np.arange(start, start + values.size).reshape(values.shape)

    def append(self, instruction: Instruction) -> int:
        self.instructions.append(instruction)
        return len(self.instructions) - 1

    def record(
        self,
        code: int,
        size: int,
        table: np.ndarray,
        sources: frozenset[int],
        strides: tuple[int, int] = (0, 0),
        active: tuple[bool, bool] = (True, False),
    ) -> int:
        """The position of this instruction, which is added unless the tape has it already."""
        key = (code, size, strides, table.shape, table.tobytes())
        if key not in self._recorded:
            out = self.allocate(size)
            new = Instruction(code, out, size, table, sources, len(table), strides, active)
            self._recorded[key] = self.append(new)
        return self._recorded[key]

    @contextmanager
    def loop(self) -> Iterator[None]:
        """Instructions recorded inside are replayed many times, so later ones cannot share them."""
        before = dict(self._recorded)
        yield
        self._recorded = before
