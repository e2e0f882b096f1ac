"""Emits LLVM code that works on eight floats at once. It runs only while Numba compiles.

Numba calls the C library for each exp, log and erfc, one number at a time, and these dominate an
assessment. The versions here agree with it to about 1e-15.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

WIDTH = 8
FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
INT32 = ir.IntType(32)

# Adding this rounds a float to a whole number, which then stands in the low bits.
ROUNDER = 1.5 * 2.0**52
# ln 2 in two parts, the first with enough zero bits to be multiplied exactly.
LN2_HIGH = math.floor(math.log(2) * 2**32) / 2**32
LN2_LOW = (math.log(2) - LN2_HIGH) + 2.3190468138462996e-17
TAIL_KNEE = 4.5
TAIL_DEGREE = 21


def intrinsic_call(builder: Any, name: str, result: Any, arguments: Sequence[Any]) -> Any:
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def repeated(builder: Any, scalar: Any) -> Any:
    kind = ir.VectorType(scalar.type, WIDTH)
    first = builder.insert_element(kind(ir.Undefined), scalar, INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(INT32, WIDTH)([0] * WIDTH))


def _arithmetic(name: str) -> tuple[Any, Any]:
    def apply(a: "Vector", b: Any) -> "Vector":
        return a.like(getattr(a.builder, name)(a.value, a.like(b).value, flags=("contract",)))

    return apply, lambda a, b: apply(a.like(b), a)


class Vector:
    """An LLVM value with Python's operators, each of which emits an instruction."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder = builder
        if isinstance(value, int | float):
            value = FLOATS([float(value)] * WIDTH)
        self.value = value if isinstance(value.type, ir.VectorType) else repeated(builder, value)

    def like(self, other: Any) -> "Vector":
        return other if isinstance(other, Vector) else Vector(self.builder, other)

    __add__, __radd__ = _arithmetic("fadd")
    __sub__, __rsub__ = _arithmetic("fsub")
    __mul__, __rmul__ = _arithmetic("fmul")
    __truediv__, __rtruediv__ = _arithmetic("fdiv")

    def compare(self, relation: str, other: Any) -> "Vector":
        method = self.builder.fcmp_unordered if relation == "!=" else self.builder.fcmp_ordered
        return self.like(method(relation, self.value, self.like(other).value))

    def choose(self, if_true: Any, if_false: Any) -> "Vector":
        return self.like(
            self.builder.select(self.value, self.like(if_true).value, self.like(if_false).value)
        )

    def bits(self, operation: str, operand: "int | Vector") -> "Vector":
        """An integer operation on the bits of the floats."""
        other = (
            INTEGERS([operand] * WIDTH)
            if isinstance(operand, int)
            else self.builder.bitcast(operand.value, INTEGERS)
        )
        result = getattr(self.builder, operation)(self.builder.bitcast(self.value, INTEGERS), other)
        return self.like(self.builder.bitcast(result, FLOATS))

    def function(self, name: str) -> "Vector":
        return self.like(
            intrinsic_call(self.builder, f"llvm.{name}.v{WIDTH}f64", FLOATS, [self.value])
        )


def polynomial(x: Vector, coefficients: Sequence[Any]) -> Vector:
    """By Estrin's scheme, lowest power first: terms are paired, so few steps wait on others."""
    terms = [x.like(each) for each in coefficients]
    while len(terms) > 1:
        pairs = [terms[i] + terms[i + 1] * x for i in range(0, len(terms) - 1, 2)]
        terms, x = pairs + terms[len(pairs) * 2 :], x * x
    return terms[0]


def exp(x: Vector) -> Vector:
    """2^k exp(r), with |r| at most ln(2) / 2. Results too small for a normal float are 0."""
    rounded = x * (1 / math.log(2)) + ROUNDER
    k = rounded - ROUNDER
    r = x - k * LN2_HIGH - k * LN2_LOW
    series = 1 + (r + r * r * polynomial(r, [1 / math.factorial(n) for n in range(2, 14)]))
    result = series * rounded.bits("add", 1023).bits("shl", 52)
    return x.compare("<", -708).choose(0, x.compare(">", 709.4).choose(math.inf, result))


def log(x: Vector) -> Vector:
    """k ln 2 + 2 atanh((m - 1) / (m + 1)), with x = 2^k m and m within a factor sqrt(2) of 1."""
    tiny = x.compare("<", 1e-300)
    normal = tiny.choose(x * 2.0**100, x)
    exponent = (normal * math.sqrt(0.5)).bits("lshr", 52).bits("add", 1)
    k = exponent.bits("or_", x.like(2.0**52)) - (2.0**52 + 1023) - tiny.choose(100, 0)
    m = normal.bits("sub", exponent.bits("sub", 1023).bits("shl", 52))
    s = (m - 1) / (m + 1)
    squared = s * s
    tail = s * squared * polynomial(squared, [2 / n for n in range(3, 23, 2)])
    result = k * LN2_HIGH + (2 * s + (tail + k * LN2_LOW))
    unusual = x.compare("==", 0).choose(-math.inf, math.nan)
    return x.compare(">", 0).choose(x.compare("<", math.inf).choose(result, x), unusual)


@functools.cache
def _tail_coefficients() -> list[float]:
    import numpy as np
    from numpy.polynomial import chebyshev
    from scipy.special import erfcx

    t = np.cos(np.pi * (np.arange(400) + 0.5) / 400)
    z = TAIL_KNEE * (1 + t) / (1 - t)
    smooth = (z + TAIL_KNEE) * erfcx(z * math.sqrt(0.5)) / 2
    return [float(each) for each in chebyshev.cheb2poly(chebyshev.chebfit(t, smooth, TAIL_DEGREE))]


def normal_cdf(x: Vector) -> Vector:
    """The tail beyond z is exp(-z^2 / 2) / (z + c) times a polynomial in (z - c) / (z + c)."""
    z = x.function("fabs")
    inverse = 1 / (z + TAIL_KNEE)
    tail = (
        exp(-0.5 * z * z) * inverse * polynomial(1 - 2 * TAIL_KNEE * inverse, _tail_coefficients())
    )
    return x.compare("<", 0).choose(tail, 1 - tail)
