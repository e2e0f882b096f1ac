"""The forward and reverse loop of each array instruction.

`v` points to the values, `d` to their adjoints and `table` to the instruction's own rows.
Arithmetic is compiled once for each common pair of strides, so that it vectorises.
"""

from typing import Any

import numpy as np

from aspm_cli.autodiff import codes
from aspm_cli.autodiff.jit import inlined
from aspm_cli.autodiff.pointers import call, row
from aspm_cli.autodiff.rules import partial_x, partial_y, value

ZERO, ONE = np.arange(2)


@inlined
def _run(table: Any, index: int) -> tuple[int, int, int]:
    run = row(table, codes.RUN * index)
    return run[0], run[1], run[2]


@inlined
def map_forward(code: int, stride_a: int, stride_b: int, op: Any, table: Any, v: Any) -> None:
    z = row(v, op.out)
    for index in range(op.rows):
        length, a, b = _run(table, index)
        x, y = row(v, a), row(v, b)
        for i in range(length):
            z[i] = value(code, x[i * stride_a], y[i * stride_b])
        z = row(z, length)


@inlined
def map_reverse(op: Any, table: Any, v: Any, d: Any) -> None:
    """An element that nothing reads is skipped, so that an infinite slope there does no harm."""
    code, stride_a, stride_b, out = op.code, op.stride_a, op.stride_b, op.out
    active_a, active_b = op.active_a, op.active_b
    for index in range(op.rows):
        length, a, b = _run(table, index)
        for _ in range(length):
            if d[out] != 0.0:
                if active_a:
                    d[a] += d[out] * partial_x(code, v[a], v[b], v[out])
                if active_b:
                    d[b] += d[out] * partial_y(code, v[a], v[b], v[out])
            a, b, out = a + stride_a, b + stride_b, out + 1


@inlined
def _pull(
    code: int, side: int, stride_a: int, stride_b: int, op: Any, table: Any, v: Any, d: Any
) -> None:
    """Add to the adjoint of one operand (side 0 or 1), for strides that are 0 or 1."""
    z, d_z = row(v, op.out), row(d, op.out)
    stride = stride_b if side else stride_a
    for index in range(op.rows):
        length, a, b = _run(table, index)
        x, y, target = row(v, a), row(v, b), row(d, b if side else a)
        total = 0.0
        for i in range(length):
            if side:
                change = d_z[i] * partial_y(code, x[i * stride_a], y[i * stride_b], z[i])
            else:
                change = d_z[i] * partial_x(code, x[i * stride_a], y[i * stride_b], z[i])
            if stride:
                target[i] += change
            else:
                total += change
        if not stride:
            target[0] += total
        z, d_z = row(z, length), row(d_z, length)


@inlined
def _strided(
    code: int, stride_a: int, stride_b: int, reverse: int, op: Any, table: Any, v: Any, d: Any
) -> None:
    if not reverse:
        map_forward(code, stride_a, stride_b, op, table, v)
        return
    if op.active_a:
        _pull(code, ZERO, stride_a, stride_b, op, table, v, d)
    if op.active_b:
        _pull(code, ONE, stride_a, stride_b, op, table, v, d)


@inlined
def _arithmetic(code: int, reverse: int, op: Any, table: Any, v: Any, d: Any) -> None:
    if op.stride_b == 0:
        _strided(code, ONE, ZERO, reverse, op, table, v, d)
    elif op.stride_a == 0:
        _strided(code, ZERO, ONE, reverse, op, table, v, d)
    else:
        _strided(code, ONE, ONE, reverse, op, table, v, d)


@inlined
def elementwise(reverse: int, op: Any, table: Any, v: Any, d: Any) -> None:
    vectorises = (op.stride_a | op.stride_b) == 1 and op.size > 2 * op.rows
    if vectorises and op.code == codes.MULTIPLY:
        _arithmetic(codes.MULTIPLY, reverse, op, table, v, d)
    elif vectorises and op.code == codes.ADD:
        _arithmetic(codes.ADD, reverse, op, table, v, d)
    elif vectorises and op.code == codes.SUBTRACT:
        _arithmetic(codes.SUBTRACT, reverse, op, table, v, d)
    elif vectorises and op.code == codes.DIVIDE:
        _arithmetic(codes.DIVIDE, reverse, op, table, v, d)
    elif reverse:
        map_reverse(op, table, v, d)
    else:
        map_forward(op.code, op.stride_a, op.stride_b, op, table, v)


@inlined
def clear(buffer: Any, start: int, size: int) -> None:
    for i in range(size):
        buffer[start + i] = 0.0


@inlined
def _accumulate(
    target: Any, target_stride: int, source: Any, source_stride: int, length: int
) -> None:
    if target_stride == 0:
        total = 0.0
        for i in range(length):
            total += source[i * source_stride]
        target[0] += total
    elif source_stride == 0:
        same = source[0]
        for i in range(length):
            target[i * target_stride] += same
    else:
        for i in range(length):
            target[i * target_stride] += source[i * source_stride]


@inlined
def segment_sum(reverse: int, op: Any, table: Any, v: Any, d: Any) -> None:
    """Operand a gives the terms, and b the place in the output that each is added to."""
    if not reverse:
        clear(v, op.out, op.size)
    for index in range(op.rows):
        length, a, b = _run(table, index)
        if reverse:
            _accumulate(row(d, a), op.stride_a, row(d, op.out + b), op.stride_b, length)
        else:
            _accumulate(row(v, op.out + b), op.stride_b, row(v, a), op.stride_a, length)


@inlined
def cumulative_product(reverse: int, op: Any, table: Any, v: Any, d: Any) -> None:
    """Along each of `rows` rows; the table lists the address of every factor."""
    length = op.size // op.rows
    for index in range(op.rows):
        factor, z = row(table, index * length), row(v, op.out + index * length)
        if reverse:
            d_z, carried = row(d, op.out + index * length), 0.0
            for i in range(length - 1, -1, -1):
                carried += d_z[i]
                d[factor[i]] += carried * (z[i - 1] if i else 1.0)
                carried *= v[factor[i]]
        else:
            product = 1.0
            for i in range(length):
                product *= v[factor[i]]
                z[i] = product


@inlined
def _matrix(operand: Any, v: Any, d: Any, own: Any) -> Any:
    buffer = v if operand[2] == codes.VALUES else d if operand[2] == codes.ADJOINTS else own
    return row(buffer, operand[1]), operand


@inlined
def matrix_product(reverse: int, op: Any, table: Any, v: Any, d: Any) -> None:
    """Each pair of matrices has three rows: the product, the adjoint of a, the adjoint of b."""
    if not reverse:
        clear(v, op.out, op.size)
    own = row(d if reverse else v, op.out)
    for index in range(3 * op.rows):
        part = index % 3
        if (part == 1 and op.active_a) or (part == 2 and op.active_b) if reverse else part == 0:
            r = row(table, codes.GEMM * index)
            shape, one = (row(r, 1), row(r, 2), row(r, 3), row(r, 4), row(r, 5)), (row(r, 6),)
            factors = _matrix(row(r, 7), v, d, own) + _matrix(row(r, 10), v, d, own)
            call(r[0], shape + one + factors + one + _matrix(row(r, 13), v, d, own))
