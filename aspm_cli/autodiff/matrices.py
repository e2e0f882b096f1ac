"""Records a matrix product as calls of BLAS."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
from numba.extending import get_cython_function_address

from aspm_cli.autodiff import codes
from aspm_cli.autodiff.layout import distinct_rows, has_contiguous_rows
from aspm_cli.autodiff.operations import packed
from aspm_cli.autodiff.tape import Tape
from aspm_cli.autodiff.tracer import TRACEABLE, Array, Tracer, sources_of, tape_of

# BLAS reads a character or a 32-bit integer from the start of each little-endian table entry.
PLAIN, TRANSPOSED = ord("N"), ord("T")
UNIT = int(np.float64(1.0).view(np.int64))


@functools.cache
def _dgemm() -> int:
    return int(get_cython_function_address("scipy.linalg.cython_blas", "dgemm"))


@dataclass(frozen=True)
class _Matrices:
    """A stack of matrices stored by row, `step` apart; or, if `transposed`, by column."""

    starts: np.ndarray
    shape: tuple[int, int]
    step: int
    transposed: bool = False
    buffer: int = codes.VALUES

    @property
    def T(self) -> "_Matrices":
        return replace(self, shape=self.shape[::-1], transposed=not self.transposed)


def _stored(tape: Tape, array: Array) -> tuple[Array, _Matrices]:
    """The array, copied if BLAS could not read it as it lies, and its layout."""
    rows, columns = array.shape[-2:]
    if not isinstance(array, Tracer):
        starts = tape.constant(np.asarray(array, float))[..., 0, 0]
        return array, _Matrices(starts, (rows, columns), columns)
    for transposed in (False, True):
        addresses = np.swapaxes(array.addresses, -1, -2) if transposed else array.addresses
        steps = (addresses[..., 1:, 0] - addresses[..., :-1, 0]).ravel()
        step = int(steps[0]) if steps.size else addresses.shape[-1]
        if step >= addresses.shape[-1] and (steps == step).all() and has_contiguous_rows(addresses):
            return array, _Matrices(addresses[..., 0, 0], (rows, columns), step, transposed)
    return _stored(tape, packed(array, whole=True))


def _write_call(rows: np.ndarray, x: _Matrices, y: _Matrices, z: _Matrices) -> None:
    """z += x y. BLAS stores matrices by column, so it is asked for z' += y' x'."""
    if z.transposed:
        x, y, z = y.T, x.T, z.T
    flags = [TRANSPOSED if each.transposed else PLAIN for each in (y, x)]
    rows[..., :7] = _dgemm(), *flags, z.shape[1], z.shape[0], x.shape[1], UNIT
    for column, each in ((7, y), (10, x), (13, z)):
        rows[..., column], rows[..., column + 2] = each.step, each.buffer
        rows[..., column + 1] = each.starts


def matmul(a: Array, b: Array) -> Array:
    if b.ndim == 1:
        return matmul(a, b[:, None])[..., 0]
    if a.ndim == 1:
        return matmul(a[None], b)[..., 0, :]
    if a.shape[-1] != b.shape[-2]:
        raise ValueError(f"cannot multiply matrices of shapes {a.shape} and {b.shape}")
    if a.ndim > 2 and b.ndim == 2:
        return matmul(a.reshape(-1, a.shape[-1]), b).reshape(*a.shape[:-1], -1)
    tape = tape_of(a, b)
    assert tape is not None
    repeats = distinct_rows([np.moveaxis(a.addresses if isinstance(a, Tracer) else a, -2, 0)])
    if repeats:
        return matmul(a[..., repeats[0], :], b)[..., repeats[1], :]

    stack = np.broadcast_shapes(a.shape[:-2], b.shape[:-2])
    m, n, count = a.shape[-2], b.shape[-1], math.prod(stack)
    (a, left), (b, right) = _stored(tape, a), _stored(tape, b)
    own = _Matrices(np.arange(count).reshape(stack) * m * n, (m, n), n, buffer=codes.OWN)
    table = np.empty((*stack, 3, codes.GEMM), np.int64)
    _write_call(table[..., 0, :], left, right, own)
    _write_call(table[..., 1, :], own, right.T, replace(left, buffer=codes.ADJOINTS))
    _write_call(table[..., 2, :], left.T, own, replace(right, buffer=codes.ADJOINTS))
    active = isinstance(a, Tracer), isinstance(b, Tracer)
    position = tape.record(
        codes.MATRIX_PRODUCT,
        count * m * n,
        table.reshape(count, -1),
        sources_of(a, b),
        active=active,
    )
    return Tracer.output(tape, position).reshape(*stack, m, n)


TRACEABLE[np.matmul] = matmul
