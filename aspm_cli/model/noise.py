"""Draws compositions with the error that each likelihood assumes."""

import functools

import numpy as np

from aspm_cli.model.compositions import CompositionFit
from aspm_cli.scenario.likelihoods import (
    DirichletMultinomial,
    LognormalProportions,
    Multinomial,
    SquareRoot,
)

# The smallest Dirichlet parameters drawn from. At this, all the fish of a sample are alike.
LEAST_CONCENTRATION = 1e-3


@functools.singledispatch
def draw_composition(
    form: object, fit: CompositionFit, multiplier: float, random: np.random.Generator
) -> np.ndarray:
    """Counts or proportions [sample, class]. `multiplier` is the one in `fit`'s sample sizes."""
    raise NotImplementedError(f"no function is registered for {type(form).__name__}")


def matching_concentration(n: np.ndarray, effective: np.ndarray) -> np.ndarray:
    """Of the Dirichlet-multinomial in which n fish vary as much as fewer independent ones."""
    return np.maximum(n * (effective - 1) / (n - effective), LEAST_CONCENTRATION)


def _fish(sizes: np.ndarray, proportions: np.ndarray, random: np.random.Generator) -> np.ndarray:
    counts = np.maximum(np.round(sizes[:, 0]), 1).astype(int)
    proportions = np.maximum(proportions, 1e-300)
    return random.multinomial(counts, proportions / proportions.sum(axis=1, keepdims=True))


def _dirichlet(
    expected: np.ndarray, concentration: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    return np.array([random.dirichlet(row) for row in np.maximum(expected * concentration, 1e-300)])


@draw_composition.register
def multinomial(
    form: Multinomial, fit: CompositionFit, multiplier: float, random: np.random.Generator
) -> np.ndarray:
    """A sample that is weighted down keeps its fish, but they are made alike enough to match."""
    effective = fit.evidence.sizes
    if multiplier >= 1:
        return _fish(effective, fit.predicted, random)
    n = effective / multiplier
    return _fish(n, _dirichlet(fit.predicted, matching_concentration(n, effective), random), random)


@draw_composition.register
def dirichlet_multinomial(
    form: DirichletMultinomial, fit: CompositionFit, multiplier: float, random: np.random.Generator
) -> np.ndarray:
    return _fish(
        fit.evidence.sizes, _dirichlet(fit.predicted, fit.score.dispersion, random), random
    )


@draw_composition.register
def lognormal(
    form: LognormalProportions, fit: CompositionFit, multiplier: float, random: np.random.Generator
) -> np.ndarray:
    """A weighted lognormal explodes in small classes. The Dirichlet with its variance does not."""
    sigma = fit.score.dispersion
    if form.weighting != "none":
        return _dirichlet(fit.predicted, sigma**-2.0, random)
    return fit.predicted * np.exp(sigma * random.standard_normal(fit.predicted.shape))


@draw_composition.register
def square_root(
    form: SquareRoot, fit: CompositionFit, multiplier: float, random: np.random.Generator
) -> np.ndarray:
    noise = fit.score.dispersion * random.standard_normal(fit.predicted.shape)
    return np.maximum(np.sqrt(fit.predicted) + noise, 0) ** 2
