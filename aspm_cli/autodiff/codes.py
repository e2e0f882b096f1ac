"""The instruction set that the tape writes and the replay reads.

All numbers live in one buffer, and an address is a position in it. Each instruction fills `size`
consecutive addresses from `out`, and finds its operands through its rows of an integer table.
"""

from typing import Any

import numpy as np


def _numbered(*span: int) -> Any:
    """NumPy integers, since Numba would compile a function again for each Python integer."""
    return np.array(range(*span))


ADD, SUBTRACT, MULTIPLY, DIVIDE, MAXIMUM, MINIMUM, GREATER, SOFT_FLOOR = _numbered(8)
EXP, LOG, SQRT, EXPIT, NORMAL_CDF = _numbered(8, 13)
POWER, LOG_GAMMA = _numbered(13, 15)
SUM, CUMULATIVE_PRODUCT, MATRIX_PRODUCT, KERNEL, ROOT_START, ROOT_END = _numbered(15, 21)

INSTRUCTION = np.dtype(
    [
        (name, np.int64)
        for name in (
            "code",
            "out",
            "size",
            "table",  # where its rows start in the table
            "rows",
            "length",  # of each row, for a table that is LISTED
            "stride_a",
            "stride_b",
            "active_a",  # whether the operand depends on an input, and so needs an adjoint
            "active_b",
            "partner",  # the position of the other end of a root's loop
        )
    ]
)
INSTRUCTION_WIDTH = INSTRUCTION.itemsize // 8

# A row of an element-wise instruction or a sum is a run: (length, first of a, first of b).
# Within a run each operand has a stride of 0 or 1. Where runs would be very short, the strides
# are LISTED instead, and the table has two rows: every address of a, then every address of b.
RUN = 3
LISTED = -1
# A row of a matrix product is one call of BLAS dgemm, whose arguments are all passed by pointer:
# (function, transpose x, transpose y, m, n, k, the float 1.0), then for each of x, y and z its
# (step, address, buffer).
GEMM = 16
# Buffers. An address in OWN counts from the instruction's output, or in reverse from its adjoint.
VALUES, ADJOINTS, OWN = range(3)
