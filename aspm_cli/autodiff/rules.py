"""The value and the two partial derivatives of each element-wise operation z = f(x, y).

Most work on lanes. The few that are rare enough to be left to the C library work on floats.
"""

import math
from typing import Any

from aspm_cli.autodiff import codes
from aspm_cli.autodiff.jit import compiled, inlined
from aspm_cli.autodiff.lanes import normal_cdf, spread, where

NORMAL_PEAK = 1 / math.sqrt(2 * math.pi)


@inlined
def value(code: int, x: Any, y: Any) -> Any:
    if code == codes.MULTIPLY:
        return x * y
    if code == codes.ADD:
        return x + y
    if code == codes.SUBTRACT:
        return x - y
    if code == codes.DIVIDE:
        return x / y
    if code == codes.EXP:
        return math.exp(x)
    if code == codes.LOG:
        return math.log(x)
    if code == codes.SQRT:
        return math.sqrt(x)
    if code == codes.EXPIT:
        return 1.0 / (1.0 + math.exp(-x))
    if code == codes.NORMAL_CDF:
        return normal_cdf(x)
    if code == codes.MAXIMUM:
        return where(x < y, y, where(y != y, y, x))
    if code == codes.MINIMUM:
        return where(x > y, y, where(y != y, y, x))
    if code == codes.SOFT_FLOOR:
        return where(x < y, y * y / (2.0 * y - x), x)
    return where(x > y, 1.0, 0.0)


@inlined
def partials(code: int, x: Any, y: Any, z: Any) -> tuple[Any, Any]:
    zero, one = spread(0.0), spread(1.0)
    if code == codes.MULTIPLY:
        return y, x
    if code == codes.ADD:
        return one, one
    if code == codes.SUBTRACT:
        return one, -one
    if code == codes.DIVIDE:
        inverse = 1.0 / y
        return inverse, -z * inverse
    if code == codes.EXP:
        return z, zero
    if code == codes.LOG:
        return 1.0 / x, zero
    if code == codes.SQRT:
        return 0.5 / z, zero
    if code == codes.EXPIT:
        return z * (1.0 - z), zero
    if code == codes.NORMAL_CDF:
        return NORMAL_PEAK * math.exp(-0.5 * x * x), zero
    if code == codes.MAXIMUM or code == codes.MINIMUM:
        return where(z == x, 1.0, 0.0), where(z == x, 0.0, 1.0)
    if code == codes.SOFT_FLOOR:  # the floor is a constant
        ratio = z / y
        return where(x < y, ratio * ratio, 1.0), zero
    return zero, zero


@inlined
def rare_value(code: int, x: float, y: float) -> float:
    return math.pow(x, y) if code == codes.POWER else math.lgamma(x)


@inlined
def rare_partials(code: int, x: float, y: float, z: float) -> tuple[float, float]:
    if code == codes.LOG_GAMMA:
        return _digamma(x), 0.0
    if x == 0.0:
        return 1.0 if y == 1.0 else 0.0, 0.0
    return y * z / x, z * math.log(x)


@compiled
def _digamma(x: float) -> float:
    """For x > 0: step up to 10, then the asymptotic series (Abramowitz and Stegun 6.3.18)."""
    if not x > 0.0:
        return math.nan
    total = 0.0
    while x < 10.0:
        total -= 1.0 / x
        x += 1.0
    s = 1.0 / (x * x)
    tail = s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))))
    return total + math.log(x) - 0.5 / x - tail
