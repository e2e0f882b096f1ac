"""The forward and reverse loop of each array instruction.

`v` points to the values, `d` to their adjoints and `table` to the instruction's own rows.
"""

from typing import Any

from aspm_cli.autodiff import codes, rules
from aspm_cli.autodiff.jit import inlined
from aspm_cli.autodiff.lanes import chunks, gather, inside, scatter_add, spread, total, where
from aspm_cli.autodiff.pointers import call, row


@inlined
def _run(table: Any, index: int) -> tuple[int, int, int]:
    run = row(table, codes.RUN * index)
    return run[0], run[1], run[2]


@inlined
def _operand(start: Any, stride: int, c: Any) -> Any:
    return start[c] if stride else spread(start[0])


@inlined
def _forward_runs(code: int, op: Any, table: Any, v: Any) -> None:
    z, stride_a, stride_b = row(v, op.out), op.stride_a, op.stride_b
    for index in range(op.rows):
        length, a, b = _run(table, index)
        x, y = row(v, a), row(v, b)
        for c in chunks(length):
            z[c] = rules.value(code, _operand(x, stride_a, c), _operand(y, stride_b, c))
        z = row(z, length)


@inlined
def _changes(code: int, x: Any, y: Any, z: Any, d_z: Any) -> tuple[Any, Any]:
    """An element that nothing reads is skipped, so that an infinite slope there does no harm."""
    by_x, by_y = rules.partials(code, x, y, z)
    return where(d_z == 0.0, 0.0, d_z * by_x), where(d_z == 0.0, 0.0, d_z * by_y)


@inlined
def _reverse_runs(code: int, op: Any, table: Any, v: Any, d: Any) -> None:
    z, d_z, stride_a, stride_b = row(v, op.out), row(d, op.out), op.stride_a, op.stride_b
    active_a, active_b = op.active_a, op.active_b
    for index in range(op.rows):
        length, a, b = _run(table, index)
        x, y, d_x, d_y = row(v, a), row(v, b), row(d, a), row(d, b)
        sum_x = sum_y = spread(0.0)
        for c in chunks(length):
            to_x, to_y = _changes(
                code, _operand(x, stride_a, c), _operand(y, stride_b, c), z[c], d_z[c]
            )
            sum_x, sum_y = sum_x + to_x, sum_y + to_y
            if active_a and stride_a:
                d_x[c] += to_x
            if active_b and stride_b:
                d_y[c] += to_y
        if active_a and not stride_a:
            d_x[0] += total(sum_x)
        if active_b and not stride_b:
            d_y[0] += total(sum_y)
        z, d_z = row(z, length), row(d_z, length)


@inlined
def elementwise_forward(op: Any, table: Any, v: Any) -> None:
    code, z, b = op.code, row(v, op.out), row(table, op.size)
    if code >= codes.POWER:
        for i in range(op.size):
            z[i] = rules.rare_value(code, v[table[i]], v[b[i]])
    elif op.stride_a == codes.LISTED:
        for c in chunks(op.size):
            z[c] = rules.value(code, gather(v, table, c), gather(v, b, c))
    elif code == codes.MULTIPLY:  # by far the commonest, so it gets a loop with no choice in it
        _forward_runs(codes.MULTIPLY, op, table, v)
    else:
        _forward_runs(code, op, table, v)


@inlined
def elementwise_reverse(op: Any, table: Any, v: Any, d: Any) -> None:
    code, z, d_z, b = op.code, row(v, op.out), row(d, op.out), row(table, op.size)
    if code >= codes.POWER:
        for i in range(op.size):
            if d_z[i] != 0.0:
                by_x, by_y = rules.rare_partials(code, v[table[i]], v[b[i]], z[i])
                d[table[i]] += d_z[i] * by_x
                if op.active_b:
                    d[b[i]] += d_z[i] * by_y
    elif op.stride_a == codes.LISTED:
        for c in chunks(op.size):
            to_x, to_y = _changes(code, gather(v, table, c), gather(v, b, c), z[c], d_z[c])
            if op.active_a:
                scatter_add(d, table, c, to_x)
            if op.active_b:
                scatter_add(d, b, c, to_y)
    elif code == codes.MULTIPLY:
        _reverse_runs(codes.MULTIPLY, op, table, v, d)
    else:
        _reverse_runs(code, op, table, v, d)


@inlined
def clear(buffer: Any, start: int, size: int) -> None:
    cleared = row(buffer, start)
    for c in chunks(size):
        cleared[c] = 0.0


@inlined
def _accumulate(
    target: Any, target_stride: int, source: Any, source_stride: int, length: int
) -> None:
    gathered = spread(0.0)
    for c in chunks(length):
        if target_stride:
            target[c] += _operand(source, source_stride, c)
        else:
            gathered += inside(c, _operand(source, source_stride, c))
    if not target_stride:
        target[0] += total(gathered)


@inlined
def segment_sum(reverse: bool, op: Any, table: Any, v: Any, d: Any) -> None:
    """Operand a gives the terms, and b the place in the output that each is added to."""
    if not reverse:
        clear(v, op.out, op.size)
    z, d_z = row(v, op.out), row(d, op.out)
    if op.stride_a == codes.LISTED:
        for i in range(op.length):
            if reverse:
                d[table[i]] += d_z[table[op.length + i]]
            else:
                z[table[op.length + i]] += v[table[i]]
        return
    for index in range(op.rows):
        length, a, b = _run(table, index)
        if reverse:
            _accumulate(row(d, a), op.stride_a, row(d_z, b), op.stride_b, length)
        else:
            _accumulate(row(z, b), op.stride_b, row(v, a), op.stride_a, length)


@inlined
def cumulative_product(reverse: bool, op: Any, table: Any, v: Any, d: Any) -> None:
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
def matrix_product(reverse: bool, op: Any, table: Any, v: Any, d: Any) -> None:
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
