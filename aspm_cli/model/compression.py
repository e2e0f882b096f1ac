"""Pools the sparse classes of each sample of a composition, and adds a constant to the rest."""

import functools
from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.operations import segment_sum
from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.expected import Expected
from aspm_cli.scenario.observations import Compression


@dataclass(frozen=True)
class Compressor:
    targets: np.ndarray  # [sample, class]: the class in which each is counted
    constant: float

    @classmethod
    def of(cls, form: Compression, observed: np.ndarray, joint: bool) -> "Compressor":
        """From the observed proportions [sample, class]."""
        if form.unsexed_classes and not joint:
            raise form.refuse(
                "this has no effect unless the sexes are joint. Remove it.", "unsexed_classes"
            )
        width = observed.shape[1] // (1 + joint)
        unsexed = min(form.unsexed_classes, width)
        targets = np.tile(np.arange(observed.shape[1]), (len(observed), 1))
        targets[:, width : width + unsexed] -= width
        sexes = [(0, width - 1)] + [(width + unsexed, 2 * width - 1)] * joint
        for row, shares in zip(targets, observed, strict=True):
            pooled = np.bincount(row, shares, len(row))
            for first, last in sexes:
                if np.count_nonzero(pooled[first : last + 1]) > 1:
                    low, high = _ends(form, pooled[first : last + 1])
                    own = (row >= first) & (row <= last)
                    row[own] = np.clip(row[own], first + low, first + high)
        return cls(targets, form.constant)

    @property
    def kept(self) -> np.ndarray:
        return self.targets == np.arange(self.targets.shape[1])

    def __call__(self, shares: Array) -> Array:
        """Classes that are pooled into others are left with 0."""
        kept = self.kept
        if not kept.all():
            places = self.targets + kept.shape[1] * np.arange(len(kept))[:, None]
            shares = segment_sum(np.ravel(shares), places.ravel(), kept.size).reshape(kept.shape)
        added = self.constant * kept
        return (shares + added) / (1 + added.sum(axis=1, keepdims=True))


def _ends(form: Compression, shares: np.ndarray) -> tuple[int, int]:
    """The first and last classes that are kept."""
    limit, last = -1 if form.tails is None else form.tails, len(shares) - 1
    low = min(int(np.sum(np.cumsum(shares) <= limit)), last)
    from_top = max(int(np.sum(np.cumsum(shares[::-1]) <= limit)), form.last_classes)
    return low, max(last - from_top, low)


@dataclass(frozen=True)
class Compressed(Expected):
    compressor: Compressor

    @functools.cached_property
    def everywhere(self) -> Array:
        return self.compressor(Expected(self.parts).everywhere)

    def at(self, wanted: np.ndarray) -> Array:
        return self.everywhere[wanted]
