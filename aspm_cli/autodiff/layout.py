"""Finds the structure in arrays of addresses: evenly spaced runs, and rows that repeat."""

from collections.abc import Sequence

import numpy as np

from aspm_cli.autodiff.codes import LISTED

# Runs are worth having if they are this long on average.
SHORTEST_RUN = 4


def listed(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, tuple[int, int]]:
    return np.array([a, b]), (LISTED, LISTED)


def runs(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, tuple[int, int]]:
    """The table and strides, as `codes` describes them, for two flat lists of addresses."""
    if a.size == 1:
        return np.array([[1, a[0], b[0]]]), (0, 0)
    step_a, step_b = a[1:] - a[:-1], b[1:] - b[:-1]
    strides = _commoner(step_a), _commoner(step_b)
    (breaks,) = ((step_a != strides[0]) | (step_b != strides[1])).nonzero()
    if not breaks.size:
        return np.array([[a.size, a[0], b[0]]]), strides
    if SHORTEST_RUN * (breaks.size + 1) > a.size:
        return listed(a, b)
    starts = np.concatenate([[0], breaks + 1])
    table = np.empty((starts.size, 3), np.int64)
    table[:-1, 0], table[-1, 0] = starts[1:] - starts[:-1], a.size - starts[-1]
    table[:, 1], table[:, 2] = a[starts], b[starts]
    return table, strides


def _commoner(steps: np.ndarray) -> int:
    return int(2 * np.count_nonzero(steps) > steps.size)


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
