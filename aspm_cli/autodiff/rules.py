"""The value and the two partial derivatives of each element-wise operation z = f(x, y)."""

import math

from aspm_cli.autodiff import codes
from aspm_cli.autodiff.jit import compiled, inlined

SQRT_HALF = math.sqrt(0.5)
NORMAL_PEAK = 1 / math.sqrt(2 * math.pi)


@inlined
def value(code: int, x: float, y: float) -> float:
    if code == codes.ADD:
        return x + y
    if code == codes.SUBTRACT:
        return x - y
    if code == codes.MULTIPLY:
        return x * y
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
        return 0.5 * math.erfc(-x * SQRT_HALF)
    if code == codes.LOG_GAMMA:
        return math.lgamma(x)
    if code == codes.POWER:
        return math.pow(x, y)
    if code == codes.MAXIMUM:
        return y if x < y or y != y else x
    if code == codes.MINIMUM:
        return y if x > y or y != y else x
    if code == codes.SOFT_FLOOR:
        return y / (2.0 - x / y) if x < y else x
    return 1.0 if x > y else 0.0


@inlined
def partial_x(code: int, x: float, y: float, z: float) -> float:
    if code == codes.ADD or code == codes.SUBTRACT:
        return 1.0
    if code == codes.MULTIPLY:
        return y
    if code == codes.DIVIDE:
        return 1.0 / y
    if code == codes.EXP:
        return z
    if code == codes.LOG:
        return 1.0 / x
    if code == codes.SQRT:
        return 0.5 / z
    if code == codes.EXPIT:
        return z * (1.0 - z)
    if code == codes.NORMAL_CDF:
        return NORMAL_PEAK * math.exp(-0.5 * x * x)
    if code == codes.LOG_GAMMA:
        return _digamma(x)
    if code == codes.POWER:
        if x == 0.0:
            return 1.0 if y == 1.0 else 0.0
        return y * z / x
    if code == codes.MAXIMUM or code == codes.MINIMUM:
        return 1.0 if z == x else 0.0
    if code == codes.SOFT_FLOOR:
        return (z / y) * (z / y) if x < y else 1.0
    return 0.0


@inlined
def partial_y(code: int, x: float, y: float, z: float) -> float:
    if code == codes.ADD:
        return 1.0
    if code == codes.SUBTRACT:
        return -1.0
    if code == codes.MULTIPLY:
        return x
    if code == codes.DIVIDE:
        return -z / y
    if code == codes.POWER:
        return 0.0 if x == 0.0 else z * math.log(x)
    if code == codes.MAXIMUM or code == codes.MINIMUM:
        return 0.0 if z == x else 1.0
    if code == codes.SOFT_FLOOR:
        return z / y * (1.0 - z * x / (y * y)) if x < y else 0.0
    return 0.0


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
