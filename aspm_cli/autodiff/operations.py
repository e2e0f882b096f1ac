"""How each NumPy function is recorded on the tape."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special

from aspm_cli.autodiff import codes
from aspm_cli.autodiff.layout import distinct_rows, has_contiguous_rows, listed, runs, unbroadcast
from aspm_cli.autodiff.tracer import TRACEABLE, Array, Tracer, addresses_of, sources_of, tape_of

# Whole powers up to this are repeated products, which are faster than pow.
MAX_MULTIPLIED_POWER = 32


def _raw(array: Array) -> np.ndarray:
    return array.addresses if isinstance(array, Tracer) else np.asarray(array, float)


def _spread(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    if array.shape != shape:
        spread = np.empty(shape, array.dtype)
        spread[...] = array
        array = spread
    return array.ravel()


def elementwise(code: int, a: Array, b: Array = None) -> Tracer:
    """Record z = f(a, b), computing once whatever repeats by broadcasting or row after row."""
    unary = b is None
    operands = (a,) if unary else (a, b)
    tape = tape_of(*operands)
    assert tape is not None
    parts = [_raw(operand) for operand in operands]
    shape = np.broadcast(*parts).shape
    if 0 in shape:
        return Tracer(tape, np.empty(shape, np.int64), frozenset())
    ndim = max(len(shape), 1)
    parts = [unbroadcast(part.reshape((1,) * (ndim - part.ndim) + part.shape)) for part in parts]
    repeats = distinct_rows(parts)
    if repeats:
        parts = [part[repeats[0]] if len(part) > 1 else part for part in parts]
    computed = np.broadcast(*parts).shape
    active = [isinstance(operand, Tracer) for operand in operands]
    flat = [
        _spread(part if traced else tape.constant(part), computed)
        for part, traced in zip(parts, active, strict=True)
    ]
    table, strides = (listed if code >= codes.POWER else runs)(flat[0], flat[-1])
    position = tape.record(
        code,
        flat[0].size,
        table,
        sources_of(*operands),
        strides,
        (active[0], not unary and active[1]),
    )
    result = Tracer.output(tape, position)
    addresses = result.addresses.reshape(computed)
    if repeats:
        addresses = addresses[repeats[1]]
    if addresses.shape != shape:
        addresses = np.broadcast_to(addresses, shape) if shape else addresses[0]
    return result.rearranged(addresses)


def _is(array: Array, number: float) -> bool:
    if isinstance(array, Tracer):
        return False
    return bool((array == number).all() if isinstance(array, np.ndarray) else array == number)


def _like_both(kept: Array, other: Array) -> Array:
    shape = np.broadcast(_raw(kept), _raw(other)).shape
    return kept if np.shape(kept) == shape else np.broadcast_to(kept, shape)


def _add(a: Array, b: Array) -> Array:
    if _is(a, 0):
        return _like_both(b, a)
    return _like_both(a, b) if _is(b, 0) else elementwise(codes.ADD, a, b)


def _subtract(a: Array, b: Array) -> Array:
    return _like_both(a, b) if _is(b, 0) else elementwise(codes.SUBTRACT, a, b)


def _multiply(a: Array, b: Array) -> Array:
    for factor, other in ((a, b), (b, a)):
        if _is(factor, 1):
            return _like_both(other, factor)
        if _is(factor, 0):
            return _like_both(np.asarray(factor, float), other)
    return elementwise(codes.MULTIPLY, a, b)


def _divide(a: Array, b: Array) -> Array:
    if isinstance(b, Tracer):
        return elementwise(codes.DIVIDE, a, b)
    return _multiply(a, 1 / np.asarray(b, float))


def _power(base: Array, exponent: Array) -> Array:
    if not isinstance(exponent, Tracer) and np.size(exponent) == 1:
        number = float(np.ravel(exponent)[0])
        if number == 0.5:
            return _like_both(np.sqrt(base), exponent)
        if number.is_integer() and 1 <= number <= MAX_MULTIPLIED_POWER:
            result = base
            for digit in bin(int(number))[3:]:
                result = result * result * (base if digit == "1" else 1.0)
            return _like_both(result, exponent)
    return elementwise(codes.POWER, base, exponent)


def _axes(array: Tracer, axis: Any) -> tuple[int, ...]:
    chosen = range(array.ndim) if axis is None else np.atleast_1d(axis).tolist()
    return tuple(each % array.ndim for each in chosen)


def _sum(array: Tracer, axis: Any = None, keepdims: bool = False) -> Array:
    axes = _axes(array, axis)
    kept = tuple(1 if each in axes else length for each, length in enumerate(array.shape))
    final = kept if keepdims else tuple(n for each, n in enumerate(kept) if each not in axes)
    if array.size == 0:
        return np.zeros(final)
    if kept == array.shape:
        return array.reshape(final)
    terms = array.addresses
    repeats = None if 0 in axes else distinct_rows([terms])
    if repeats:
        terms = terms[repeats[0]]
        kept = (len(terms), *kept[1:])
    places = np.arange(np.prod(kept)).reshape(kept)
    totals = segment_sum(array.rearranged(terms.ravel()), _spread(places, terms.shape), places.size)
    totals = totals.reshape(kept)
    return (totals[repeats[1]] if repeats else totals).reshape(final)


def segment_sum(terms: Array, places: np.ndarray, size: int) -> Array:
    """sums[size], where terms[i] is added to sums[places[i]]."""
    if not isinstance(terms, Tracer):
        return np.bincount(places, terms, size)
    table, strides = runs(terms.addresses, places)
    return Tracer.output(
        terms.tape, terms.tape.record(codes.SUM, size, table, terms.sources, strides)
    )


def _mean(array: Tracer, axis: Any = None, keepdims: bool = False) -> Array:
    count = np.prod([array.shape[each] for each in _axes(array, axis)])
    return _sum(array, axis, keepdims) / count


def _max(array: Array, axis: int | None = None) -> Array:
    rest = array.reshape(-1) if axis is None else np.moveaxis(array, axis, 0)
    while len(rest) > 1:
        half = (len(rest) + 1) // 2
        rest = np.maximum(rest[:half], rest[-half:])
    return rest[0]


def _cumprod(array: Tracer, axis: int) -> Array:
    factors = np.moveaxis(array.addresses, axis, -1)
    table = factors.reshape(-1, factors.shape[-1])
    position = array.tape.record(codes.CUMULATIVE_PRODUCT, table.size, table, array.sources)
    products = Tracer.output(array.tape, position)
    return products.rearranged(np.moveaxis(products.addresses.reshape(factors.shape), -1, axis))


def _cumsum(array: Array, axis: int) -> Array:
    length = array.shape[axis]
    sums = np.moveaxis(array, axis, -1) @ np.triu(np.ones((length, length)))
    return np.moveaxis(sums, -1, axis)


def _joined(function: Callable[..., Any]) -> Callable[..., Tracer]:
    def join(arrays: Sequence[Array], axis: int = 0) -> Tracer:
        tape = tape_of(*arrays)
        assert tape is not None
        addresses = function([addresses_of(tape, array) for array in arrays], axis)
        return Tracer(tape, addresses, sources_of(*arrays))

    return join


def _where(condition: Array, a: Array, b: Array) -> Array:
    """A traced condition weights the two sides by 1 and 0, so both must be finite."""
    if isinstance(condition, Tracer):
        return condition * a + (1.0 - condition) * b
    tape = tape_of(a, b)
    assert tape is not None
    chosen = np.where(condition, addresses_of(tape, a), addresses_of(tape, b))
    return Tracer(tape, chosen, sources_of(a, b))


def _rearranging(function: Callable[..., Any]) -> Callable[..., Tracer]:
    return lambda array, *rest, **options: array.rearranged(
        function(array.addresses, *rest, **options)
    )


def packed(array: Array, whole: bool = False) -> Array:
    """The same array with each row (last axis), or the whole, at consecutive addresses."""
    if not isinstance(array, Tracer):
        return np.ascontiguousarray(array, float)
    addresses = array.addresses.reshape(1 if whole else -1, -1 if whole else array.shape[-1])
    if has_contiguous_rows(addresses):
        return array
    repeats = distinct_rows([addresses])
    distinct = addresses[repeats[0]] if repeats else addresses
    zero = _spread(array.tape.constant(np.zeros(1)), (distinct.size,))
    table, strides = runs(distinct.ravel(), zero)
    position = array.tape.record(codes.ADD, distinct.size, table, array.sources, strides)
    copy = Tracer.output(array.tape, position).reshape(distinct.shape)
    return (copy[repeats[1]] if repeats else copy).reshape(array.shape)


def soft_floor(x: Array, floor: float) -> Array:
    """x, bent smoothly below `floor` so that it stays positive: floor / (2 - x / floor)."""
    if isinstance(x, Tracer):
        return elementwise(codes.SOFT_FLOOR, x, floor)
    return np.where(x < floor, floor / (2 - np.minimum(x, floor) / floor), x)


_ELEMENTWISE = {
    np.maximum: codes.MAXIMUM,
    np.minimum: codes.MINIMUM,
    np.greater: codes.GREATER,
    np.exp: codes.EXP,
    np.log: codes.LOG,
    np.sqrt: codes.SQRT,
    special.expit: codes.EXPIT,
    special.ndtr: codes.NORMAL_CDF,
    special.gammaln: codes.LOG_GAMMA,
}
_REARRANGING = (np.broadcast_to, np.reshape, np.ravel, np.transpose, np.moveaxis, np.swapaxes)

TRACEABLE.update(
    {ufunc: functools.partial(elementwise, code) for ufunc, code in _ELEMENTWISE.items()}
)
TRACEABLE.update({function: _rearranging(function) for function in _REARRANGING})
TRACEABLE.update(
    {
        np.add: _add,
        np.subtract: _subtract,
        np.multiply: _multiply,
        np.divide: _divide,
        np.power: _power,
        np.negative: lambda a: -a,
        np.less: lambda a, b: elementwise(codes.GREATER, b, a),
        np.absolute: lambda a: np.maximum(a, -a),
        np.clip: lambda a, low, high: np.minimum(np.maximum(a, low), high),
        np.where: _where,
        np.sum: _sum,
        np.mean: _mean,
        np.max: _max,
        np.cumprod: _cumprod,
        np.cumsum: _cumsum,
        np.stack: _joined(np.stack),
        np.concatenate: _joined(np.concatenate),
        np.shape: lambda a: a.shape,
        np.ndim: lambda a: a.ndim,
        np.size: lambda a: a.size,
    }
)
