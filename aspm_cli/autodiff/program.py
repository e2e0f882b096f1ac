"""The part of a tape that some outputs need, ready to be replayed."""

import dataclasses
import threading
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from aspm_cli.autodiff import codes, matrices  # noqa: F401  (importing it makes NumPy traceable)
from aspm_cli.autodiff.replay import load_replay
from aspm_cli.autodiff.tape import Tape
from aspm_cli.autodiff.tracer import Array, Tracer, addresses_of, sources_of

Tree = TypeVar("Tree")
_NO_JACOBIAN = np.empty((0, 0, 0))


class Program:
    """A function from the tape's inputs, then any `extra` ones, to a vector of outputs.

    Threads can share one.
    """

    def __init__(self, tape: Tape, outputs: Array, extra: Sequence[Tracer] = ()) -> None:
        self._inputs = np.concatenate(
            [np.arange(tape.n_inputs), *(each.addresses.ravel() for each in extra)]
        )
        self.n_inputs = len(self._inputs)
        self._outputs = np.array(addresses_of(tape, outputs), np.int64).ravel()
        self._ops, self._tables = _assemble(tape, sources_of(outputs))
        self._size = tape.size
        self._constants = list(tape.constants.items())
        self._replay = load_replay()
        self._threads = threading.local()

    def __len__(self) -> int:
        return len(self._ops)

    def _workspace(self) -> np.ndarray:
        workspace = np.zeros((2, self._size))
        for content, start in self._constants:
            workspace[0, start : start + len(content) // 8] = np.frombuffer(content)
        return workspace

    def _run(self, points: np.ndarray, jacobians: np.ndarray) -> np.ndarray:
        if points.shape[1] != self.n_inputs:
            raise ValueError(f"expected {self.n_inputs} inputs, not {points.shape[1]}")
        if not hasattr(self._threads, "workspace"):
            self._threads.workspace = self._workspace()
        values = np.empty((len(points), len(self._outputs)))
        self._replay(
            self._ops,
            self._tables,
            self._threads.workspace,
            self._inputs,
            points,
            self._outputs,
            values,
            jacobians,
        )
        return values

    def values(self, x: np.ndarray) -> np.ndarray:
        """values[output] at one point, or values[point, output] at several."""
        values = self._run(np.array(x, float, ndmin=2, order="C"), _NO_JACOBIAN)
        return values if x.ndim == 2 else values[0]

    def jacobians(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """values[point, output] and jacobians[point, output, input]."""
        jacobians = np.empty((len(points), len(self._outputs), self.n_inputs))
        return self._run(np.array(points, float, order="C"), jacobians), jacobians

    def value_and_gradient(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        """Of the first output."""
        try:
            function = self._threads.gradient_function
        except AttributeError:
            function = self._threads.gradient_function = self.gradient_function()
        return function(x)  # type: ignore[no-any-return]

    def gradient_function(self) -> Callable[[np.ndarray], tuple[float, np.ndarray]]:
        """As `value_and_gradient`, for one thread, with the least that Python can do around it."""
        point, value, gradient = (
            np.empty((1, self.n_inputs)),
            np.empty((1, 1)),
            np.empty((1, 1, self.n_inputs)),
        )
        arguments = (
            self._ops,
            self._tables,
            self._workspace(),
            self._inputs,
            point,
            self._outputs[:1],
            value,
            gradient,
        )
        # The types are known to be right, so Numba's dispatch on them is skipped.
        (replay,) = (each.entry_point for each in self._replay.overloads.values())
        inputs, slopes = point[0], gradient[0, 0]

        def value_and_gradient(x: np.ndarray) -> tuple[float, np.ndarray]:
            inputs[:] = x
            replay(*arguments)
            return value.item(), slopes.copy()

        return value_and_gradient


def _assemble(tape: Tape, wanted: frozenset[int]) -> tuple[np.ndarray, np.ndarray]:
    needed = set(wanted)
    for position in range(max(wanted, default=-1), -1, -1):
        if position in needed:
            needed |= tape.instructions[position].sources
    ops: list[list[int]] = []
    tables = [np.empty(0, np.int64)]
    offset, open_loops = 0, []
    for position in sorted(needed):
        op, partner = tape.instructions[position], 0
        if op.code == codes.ROOT_START:
            open_loops.append(len(ops))
        elif op.code == codes.ROOT_END:
            partner = open_loops.pop()
            ops[partner][-1] = len(ops)
        ops.append(
            [
                op.code,
                op.out,
                op.size,
                offset,
                op.rows,
                op.table.shape[-1],
                *op.strides,
                *op.active,
                partner,
            ]
        )
        tables.append(op.table.ravel())
        offset += op.table.size
    return np.array(ops, np.int64).reshape(-1, codes.INSTRUCTION_WIDTH), np.concatenate(tables)


def map_tracers(function: Callable[[Tracer], Any], tree: Any) -> Any:
    """A copy of nested dataclasses, dicts, lists and tuples with each tracer replaced."""
    if isinstance(tree, Tracer):
        return function(tree)
    if isinstance(tree, dict):
        return {key: map_tracers(function, item) for key, item in tree.items()}
    if type(tree) in (list, tuple):
        return type(tree)(map_tracers(function, item) for item in tree)
    if dataclasses.is_dataclass(tree) and not isinstance(tree, type):
        names = [field.name for field in dataclasses.fields(tree)]
        return type(tree)(**{name: map_tracers(function, getattr(tree, name)) for name in names})
    return tree


class TreeProgram(Generic[Tree]):
    """Evaluates every tracer in a nest of containers, and returns the same nest of NumPy arrays."""

    def __init__(self, tape: Tape, tree: Tree, extra: Sequence[Tracer] = ()) -> None:
        self._tree = tree
        leaves: list[Array] = []
        map_tracers(lambda leaf: leaves.append(leaf.reshape(-1)), tree)
        self.program = Program(tape, np.concatenate(leaves) if leaves else np.empty(0), extra)

    def __call__(self, x: np.ndarray) -> Tree:
        """At several points x[point, input], each traced array gains a first axis for the point."""
        return self.unflatten(self.program.values(x))

    def unflatten(self, flat: np.ndarray) -> Tree:
        """Put one number for each output of `program` into the shape of the tree."""
        start = 0

        def take(leaf: Tracer) -> np.ndarray:
            nonlocal start
            start += leaf.size
            return flat[..., start - leaf.size : start].reshape(flat.shape[:-1] + leaf.shape)

        return map_tracers(take, self._tree)  # type: ignore[no-any-return]
