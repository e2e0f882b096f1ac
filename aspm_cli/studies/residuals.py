"""Statistics of residuals: runs, mean length or age, and one-step-ahead residuals."""

from dataclasses import dataclass
from math import comb

import numpy as np
from scipy import special, stats

from aspm_cli.model.compositions import CompositionFit
from aspm_cli.model.noise import matching_concentration
from aspm_cli.scenario.likelihoods import DirichletMultinomial, Multinomial
from aspm_cli.scenario.observations import CompositionKind

NULL_DRAWS = 20_000


def runs_test(residuals: np.ndarray) -> float:
    """The exact chance of this few runs of one sign, or fewer, were their order random."""
    signs = residuals[residuals != 0] > 0
    above, below, runs = (
        int(signs.sum()),
        int((~signs).sum()),
        1 + int(np.sum(signs[1:] != signs[:-1])),
    )
    if not above or not below:
        return 0.5 ** max(len(signs) - 1, 0)

    def ways(first: int, second: int) -> int:
        return comb(above - 1, first - 1) * comb(below - 1, second - 1)

    return sum(
        ways(r // 2, (r + 1) // 2) + ways((r + 1) // 2, r // 2) for r in range(2, runs + 1)
    ) / comb(above + below, above)


def smoothing_test(estimates: np.ndarray, root: np.ndarray, random: np.random.Generator) -> float:
    """The chance that estimates of independent effects are as correlated, year to year, as these.

    Data that blur neighbouring years make the estimates smoother than the truth. Their covariance
    is that of the effects less that of their errors, which is `root` times its transpose.
    """
    errors = root @ root.T
    variance = np.mean(estimates**2 + errors.diagonal())
    sizes, axes = np.linalg.eigh(variance * np.eye(len(errors)) - errors)
    drawn = (
        random.standard_normal((NULL_DRAWS, len(errors))) @ (axes * np.sqrt(np.maximum(sizes, 0))).T
    )
    series = np.vstack([estimates, drawn])
    series -= series.mean(axis=1, keepdims=True)
    correlation = np.sum(series[:, 1:] * series[:, :-1], axis=1) / np.sum(series**2, axis=1)
    return float(np.mean(correlation >= correlation[0]))


@dataclass(frozen=True)
class YearlyMeans:
    """Mean length or age by year. `error` is NaN if the likelihood has no sample size."""

    years: np.ndarray
    observed: np.ndarray
    predicted: np.ndarray
    error: np.ndarray


def yearly_means(fit: CompositionFit) -> YearlyMeans:
    """Samples of one year, such as its sexes or length classes, are weighted by their size."""
    labels = np.tile(fit.data.labels, 1 + fit.data.joint)
    years, year_of = np.unique(fit.data.years, return_inverse=True)
    sizes = fit.evidence.sizes[:, 0]
    weights = np.nan_to_num(sizes, nan=1.0)
    weights = weights / np.bincount(year_of, weights)[year_of]
    observed, predicted = (
        fit.evidence.observed @ labels / fit.evidence.observed.sum(axis=1),
        fit.predicted @ labels,
    )
    variance = np.maximum(fit.predicted @ labels**2 - predicted**2, 0) / sizes
    means = (np.bincount(year_of, weights * each) for each in (observed, predicted))
    return YearlyMeans(years, *means, np.sqrt(np.bincount(year_of, weights**2 * variance)))  # type: ignore[call-arg]


def one_step_ahead(
    spec: CompositionKind, fit: CompositionFit, random: np.random.Generator
) -> np.ndarray | None:
    """Randomised quantile residuals [sample, class] of each count, given those of earlier classes.

    They are independent standard normals if the model is right. NaN where no fish are left, and in
    the last class. None for a likelihood that is not about counts.
    """
    sizes, multiplier, concentration = fit.evidence.sizes, spec.sample_size_multiplier, None
    if isinstance(spec.likelihood, DirichletMultinomial):
        concentration = fit.score.dispersion
    elif not isinstance(spec.likelihood, Multinomial):
        return None
    elif multiplier < 1:
        sizes, concentration = sizes / multiplier, matching_concentration(sizes / multiplier, sizes)
    shares = fit.evidence.observed / fit.evidence.observed.sum(axis=1, keepdims=True)
    so_far = np.round(np.cumsum(shares, axis=1) * np.maximum(np.round(sizes), 1))
    counts = np.diff(so_far, axis=1, prepend=0)[:, :-1]
    left = so_far[:, -1:] - so_far[:, :-1] + counts
    expected = np.maximum(fit.predicted, spec.likelihood.floor)
    here, later = expected[:, :-1], np.cumsum(expected[:, ::-1], axis=1)[:, -2::-1]
    if concentration is None:
        law = stats.binom(left, here / (here + later))
    else:
        law = stats.betabinom(left, concentration * here, concentration * later)
    chance = law.cdf(counts) - law.pmf(counts) * random.random(counts.shape)
    residuals = np.where(left > 0, special.ndtri(np.clip(chance, 1e-12, 1 - 1e-12)), np.nan)
    if spec.compression:  # a pooled class has no count of its own, and the last one left is known
        kept = fit.predicted > 0
        residuals[~kept[:, :-1] | (np.cumsum(kept[:, ::-1], axis=1)[:, -2::-1] == 0)] = np.nan
    return np.pad(residuals, ((0, 0), (0, 1)), constant_values=np.nan)
