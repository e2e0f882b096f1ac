"""Finds the structure in arrays of addresses: evenly spaced runs, and rows that repeat."""

from collections.abc import Sequence

import numpy as np


def runs(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, int, int]:
    """Cut two flat lists of addresses into runs (length, first of a, first of b).

    Within every run a advances by one stride and b by another; these are returned too.
    """
    if a.size == 1:
        return np.array([[1, a[0], b[0]]]), 0, 0
    step_a, step_b = a[1:] - a[:-1], b[1:] - b[:-1]
    best = None
    for sample in (0, step_a.size // 2, step_a.size - 1):
        stride_a, stride_b = int(step_a[sample]), int(step_b[sample])
        (breaks,) = ((step_a != stride_a) | (step_b != stride_b)).nonzero()
        if best is None or breaks.size < best[0].size:
            best = breaks, stride_a, stride_b
        if 4 * breaks.size < a.size:
            break
    assert best is not None
    breaks, stride_a, stride_b = best
    edges = np.empty(breaks.size + 2, np.int64)
    edges[0], edges[1:-1], edges[-1] = 0, breaks + 1, a.size
    starts = edges[:-1]
    table = np.empty((starts.size, 3), np.int64)
    table[:, 0], table[:, 1], table[:, 2] = edges[1:] - starts, a[starts], b[starts]
    return table, stride_a, stride_b


def unbroadcast(array: np.ndarray) -> np.ndarray:
    """Shrink to length 1 each axis along which the array is only a broadcast."""
    if 0 not in array.strides:
        return array
    return array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]


def distinct_rows(arrays: Sequence[np.ndarray]) -> tuple[list[int], list[int]] | None:
    """Which rows (first axis) of the arrays, taken together, are new, and which each row equals.

    None if no row repeats. An array with a single row is taken to be broadcast.
    """
    tall = [array for array in arrays if len(array) > 1]
    if not tall:
        return None
    count = len(tall[0])
    for array in tall:
        leading = array[(slice(None),) + (0,) * (array.ndim - 1)]
        if len(set(leading.tolist())) == count:
            return None
    seen: dict[tuple[bytes, ...], int] = {}
    kept: list[int] = []
    equals = []
    for index, key in enumerate(zip(*map(_row_bytes, tall), strict=True)):
        equals.append(seen.setdefault(key, len(kept)))
        if len(seen) > len(kept):
            kept.append(index)
    return (kept, equals) if len(kept) < count else None


def _row_bytes(array: np.ndarray) -> list[bytes]:
    whole = array.tobytes()
    width = len(whole) // len(array)
    return [whole[start : start + width] for start in range(0, len(whole), width)]


def has_contiguous_rows(addresses: np.ndarray) -> bool:
    return bool((addresses[..., 1:] - addresses[..., :-1] == 1).all())
