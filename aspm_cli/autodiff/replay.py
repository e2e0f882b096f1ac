"""Runs a list of instructions forwards for values, and backwards for gradients."""

from typing import Any

import numpy as np

from aspm_cli.autodiff import codes, loops
from aspm_cli.autodiff.bracket import SEARCH, advance
from aspm_cli.autodiff.jit import compiled, entry_point
from aspm_cli.autodiff.pointers import call, data, record, row

WIDTH = codes.INSTRUCTION_WIDTH
FORWARD, REVERSE = np.False_, np.True_


@compiled
def _forward(ops: Any, count: int, tables: Any, v: Any) -> None:
    position = 0
    while position < count:
        op = record(row(ops, WIDTH * position), codes.INSTRUCTION)
        table = row(tables, op.table)
        if op.code < codes.SUM:
            loops.elementwise_forward(op, table, v)
        elif op.code == codes.SUM:
            loops.segment_sum(FORWARD, op, table, v, v)
        elif op.code == codes.CUMULATIVE_PRODUCT:
            loops.cumulative_product(FORWARD, op, table, v, v)
        elif op.code == codes.MATRIX_PRODUCT:
            loops.matrix_product(FORWARD, op, table, v, v)
        elif op.code == codes.KERNEL:
            call(table[0], (row(table, 1), v, v))
        elif op.code == codes.ROOT_START:  # table: the two ends of the interval
            search = record(row(v, op.out), SEARCH)
            search.steps, search.x, search.high = 0.0, v[table[0]], v[table[1]]
        else:  # table: the search, the residual, the tolerance
            search = record(row(v, table[0]), SEARCH)
            if advance(search, v[table[1]], v[table[2]]):
                v[op.out] = search.x
            else:
                position = op.partner
        position += 1


@compiled
def _reverse(ops: Any, count: int, tables: Any, v: Any, d: Any) -> None:
    """Each instruction clears its own adjoints after use, which leaves `d` ready for reuse.

    A root x of g(x, p) = 0 has dx/dp = -(dg/dp) / (dg/dx). Its loop is swept twice: the first
    sweep finds dg/dx, and the second is seeded so that the two together add the right amount.
    """
    position = count - 1
    while position >= 0:
        op = record(row(ops, WIDTH * position), codes.INSTRUCTION)
        table = row(tables, op.table)
        if op.code < codes.SUM:
            loops.elementwise_reverse(op, table, v, d)
        elif op.code == codes.SUM:
            loops.segment_sum(REVERSE, op, table, v, d)
        elif op.code == codes.CUMULATIVE_PRODUCT:
            loops.cumulative_product(REVERSE, op, table, v, d)
        elif op.code == codes.MATRIX_PRODUCT:
            loops.matrix_product(REVERSE, op, table, v, d)
        elif op.code == codes.KERNEL:
            call(table[0], (row(table, 1), v, d))
        elif op.code == codes.ROOT_END:
            search = record(row(v, table[0]), SEARCH)
            search.seed = d[op.out]
            if search.interior and search.seed != 0.0:
                d[table[1]] += search.seed
            else:
                position = op.partner
        else:
            search = record(row(v, op.out), SEARCH)
            if search.seed != 0.0:
                end = record(row(ops, WIDTH * op.partner), codes.INSTRUCTION)
                slope = d[op.out] / search.seed
                d[tables[end.table + 1]] -= search.seed / slope + search.seed
                search.seed = 0.0
                position = op.partner
        loops.clear(d, op.out, op.size)
        position -= 1


@entry_point(
    "void(i8[:,::1], i8[::1], f8[:,::1], i8[::1], f8[:,::1], i8[::1], f8[:,::1], f8[:,:,::1])"
)
def load_replay(
    ops: Any,
    tables: Any,
    workspace: Any,
    inputs: Any,
    points: Any,
    outputs: Any,
    values: Any,
    jacobians: Any,
) -> None:
    """Fill values[point, output] and, unless it is empty, jacobians[point, output, input]."""
    v = data(workspace)
    d = row(v, workspace.shape[1])
    count = ops.shape[0]
    for point in range(points.shape[0]):
        for i in range(inputs.shape[0]):
            v[inputs[i]] = points[point, i]
        _forward(data(ops), count, data(tables), v)
        for output in range(outputs.shape[0]):
            values[point, output] = v[outputs[output]]
        for output in range(jacobians.shape[1]):
            d[outputs[output]] = 1.0
            _reverse(data(ops), count, data(tables), v, d)
            for i in range(inputs.shape[0]):
                jacobians[point, output, i] = d[inputs[i]]
                d[inputs[i]] = 0.0
