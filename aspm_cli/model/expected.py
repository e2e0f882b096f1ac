"""Expected proportions, worked out only for the cells that a likelihood asks for."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.operations import segment_sum
from aspm_cli.autodiff.tracer import Array

# Keeps proportions and their derivatives finite in a sample that expects no fish.
LEAST_TOTAL = 1e-100


@dataclass(frozen=True)
class Fish:
    """Fish expected from one stock [sample, class], on a scale that all stocks share."""

    everywhere: Array

    def totals(self) -> Array:
        return np.sum(self.everywhere, axis=1)

    def at(self, sample: np.ndarray, column: np.ndarray) -> Array:
        return self.everywhere[sample, column]


@dataclass(frozen=True)
class KeyedFish(Fish):
    """Fish by age given length, when each age is read into at most one class.

    Most cells of such data are empty, so the others are taken straight from their two factors.
    """

    numbers: Array  # [year, sex, age]
    chance: Array  # [sex, length, age]
    reading: np.ndarray  # [age, class], all 0 or 1
    year: np.ndarray  # [sample]: positions along those axes
    sex: np.ndarray
    length: np.ndarray

    def totals(self) -> Array:
        counted = np.swapaxes(self.numbers * self.reading.sum(axis=1), 0, 1)
        return (counted @ np.swapaxes(self.chance, 1, 2))[self.sex, self.year, self.length]

    def at(self, sample: np.ndarray, column: np.ndarray) -> Array:
        cell, age = self.reading.T[column].nonzero()
        year, sex, length = (each[sample[cell]] for each in (self.year, self.sex, self.length))
        return segment_sum(
            self.numbers[year, sex, age] * self.chance[sex, length, age], cell, len(sample)
        )


@dataclass(frozen=True)
class Expected:
    """Proportions in a mixture of stocks, each with a weight [sample]."""

    parts: Sequence[tuple[Fish, Array]]

    @functools.cached_property
    def _scales(self) -> list[Array]:
        total = sum(fish.totals() * weight for fish, weight in self.parts) + LEAST_TOTAL
        return [weight / total for _, weight in self.parts]

    @functools.cached_property
    def everywhere(self) -> Array:
        """proportions[sample, class]"""
        return sum(
            fish.everywhere * scale[:, None]
            for (fish, _), scale in zip(self.parts, self._scales, strict=True)
        )

    def at(self, wanted: np.ndarray) -> Array:
        """As everywhere[wanted]."""
        if wanted.mean() > 0.5:
            return self.everywhere[wanted]
        sample, column = wanted.nonzero()
        return sum(
            fish.at(sample, column) * scale[sample]
            for (fish, _), scale in zip(self.parts, self._scales, strict=True)
        )
