"""An array that records what NumPy is asked to do with it.

A tracer holds the address of each of its elements. Slicing, broadcasting, stacking and the like
only rearrange addresses, so they cost nothing in the replay.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from aspm_cli.autodiff.layout import unbroadcast
from aspm_cli.autodiff.tape import Tape

# A float, a NumPy array or a Tracer. Model code need not know which.
Array: TypeAlias = Any

# The NumPy functions and ufuncs that can be traced; `operations` fills this in.
TRACEABLE: dict[Any, Callable[..., Array]] = {}


def _operator(ufunc: np.ufunc) -> tuple[Callable[..., Array], Callable[..., Array]]:
    return (lambda a, b: TRACEABLE[ufunc](a, b)), (lambda a, b: TRACEABLE[ufunc](b, a))


class Tracer:
    __slots__ = ("addresses", "sources", "tape")

    def __init__(self, tape: Tape, addresses: Any, sources: frozenset[int]) -> None:
        self.tape = tape
        self.addresses: np.ndarray = np.asarray(addresses)
        self.sources = sources

    @classmethod
    def inputs(cls, tape: Tape) -> Tracer:
        return cls(tape, np.arange(tape.n_inputs), frozenset())

    @classmethod
    def extra_inputs(cls, tape: Tape, count: int) -> Tracer:
        """More inputs, for the programs that are told of them."""
        return cls(tape, tape.allocate(count) + np.arange(count), frozenset())

    @classmethod
    def output(cls, tape: Tape, position: int) -> Tracer:
        """Everything that the instruction at `position` writes, as a vector."""
        op = tape.instructions[position]
        return cls(tape, np.arange(op.out, op.out + op.size), frozenset((position,)))

    def rearranged(self, addresses: Any) -> Tracer:
        return Tracer(self.tape, addresses, self.sources)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.addresses.shape

    @property
    def ndim(self) -> int:
        return self.addresses.ndim

    @property
    def size(self) -> int:
        return self.addresses.size

    @property
    def T(self) -> Tracer:
        return self.rearranged(self.addresses.T)

    def __len__(self) -> int:
        return len(self.addresses)

    def __iter__(self) -> Iterator[Tracer]:
        return map(self.rearranged, self.addresses)

    def __getitem__(self, index: Any) -> Tracer:
        return self.rearranged(self.addresses[index])

    def reshape(self, *shape: Any) -> Tracer:
        return self.rearranged(self.addresses.reshape(*shape))

    def sum(self, axis: Any = None, keepdims: bool = False) -> Array:
        return TRACEABLE[np.sum](self, axis, keepdims)

    def __neg__(self) -> Array:
        return self * -1.0

    __add__, __radd__ = _operator(np.add)
    __sub__, __rsub__ = _operator(np.subtract)
    __mul__, __rmul__ = _operator(np.multiply)
    __truediv__, __rtruediv__ = _operator(np.divide)
    __pow__, __rpow__ = _operator(np.power)
    __matmul__, __rmatmul__ = _operator(np.matmul)
    __gt__, __lt__ = _operator(np.greater)

    def __bool__(self) -> bool:
        raise TypeError("a traced value has no truth value: it changes with the parameters")

    def __array__(self, *_: Any, **__: Any) -> np.ndarray:
        raise TypeError("a traced value cannot become a NumPy array")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc not in TRACEABLE:
            return NotImplemented
        return TRACEABLE[ufunc](*inputs)

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        if function not in TRACEABLE:
            return NotImplemented
        return TRACEABLE[function](*arguments, **options)


def tape_of(*arrays: Array) -> Tape | None:
    """The tape of the first array that is traced; None if all are constant."""
    for array in arrays:
        if isinstance(array, Tracer):
            return array.tape
    return None


def addresses_of(tape: Tape, array: Array) -> np.ndarray:
    """The addresses of a tracer, or of a constant once it has been stored on the tape."""
    if isinstance(array, Tracer):
        return array.addresses
    values = np.asarray(array, float)
    addresses = tape.constant(unbroadcast(values))
    if addresses.shape == values.shape:
        return addresses
    return np.broadcast_to(addresses, values.shape)


def on_tape(tape: Tape, array: Array) -> Array:
    """A tracer, even of a constant."""
    return Tracer(tape, addresses_of(tape, array), sources_of(array))


def same_rows(a: Array, b: Array) -> np.ndarray:
    """Which rows (first axis) of two arrays are sure to be equal, whatever the inputs."""
    if isinstance(a, Tracer) != isinstance(b, Tracer):
        return np.zeros(len(a), bool)
    equal = a.addresses == b.addresses if isinstance(a, Tracer) else a == b
    return np.asarray(equal.reshape(len(a), -1).all(axis=1))


def sources_of(*arrays: Array) -> frozenset[int]:
    return frozenset().union(*(array.sources for array in arrays if isinstance(array, Tracer)))
