"""Tests of whether chains have converged. Each takes draws[chain, draw, quantity]."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

LEVEL = 0.05
GEWEKE_FIRST, GEWEKE_LAST = 0.1, 0.5
CRAMER_VON_MISES_5_PERCENT = 0.461
# The share of stationary chains that Heidelberger and Welch's test fails at all five of its tries,
# measured on 30,000 simulated chains.
HEIDELBERGER_BY_CHANCE = 0.0066
HALF_WIDTH = 0.1
MEDIAN_BAND = 0.2
FEWEST_DRAWS = 50


def mixing(draws: np.ndarray, threads: int = 1) -> dict[str, np.ndarray]:
    """ArviZ's rank-normalised R-hat, and bulk and tail effective sizes. NaN for a constant."""
    half = draws.shape[1] // 2

    def of_quantity(i: int) -> list[float]:
        x = np.ascontiguousarray(draws[..., i])
        if half < 4 or not np.ptp(x) > 0:
            return [np.nan] * 3
        # R-hat splits each chain in two, but needs two to begin with.
        paired = x if len(x) > 1 else x[0, : 2 * half].reshape(2, half)
        with np.errstate(all="ignore"):
            return [
                float(arviz.rhat(paired)),
                float(arviz.ess(x, method="bulk")),
                float(arviz.ess(x, method="tail", prob=(0.05, 0.95))),
            ]

    with warnings.catch_warnings(), ThreadPoolExecutor(threads) as pool:
        warnings.simplefilter("ignore")
        import arviz

        found = np.array(list(pool.map(of_quantity, range(draws.shape[2]))))
    return dict(zip(("rhat", "ess_bulk", "ess_tail"), found.T, strict=True))


def spectrum_at_zero(draws: np.ndarray) -> np.ndarray:
    """S[chain, quantity], from the Yule-Walker autoregression whose order has the least AIC."""
    n = draws.shape[1]
    centred = draws - draws.mean(axis=1, keepdims=True)
    orders = min(n - 2, int(10 * np.log10(n)))
    covariances = np.array(
        [
            np.einsum("cdq,cdq->cq", centred[:, : n - lag], centred[:, lag:]) / n
            for lag in range(orders + 1)
        ]
    )
    coefficients, variance = np.zeros((0, *covariances.shape[1:])), covariances[0]
    best, least_aic = variance * n / (n - 1), n * np.log(variance)
    for order in range(1, orders + 1):  # the Levinson-Durbin recursion
        partial = (
            covariances[order] - np.sum(coefficients * covariances[order - 1 : 0 : -1], axis=0)
        ) / variance
        coefficients = np.concatenate([coefficients - partial * coefficients[::-1], partial[None]])
        variance = variance * (1 - partial**2)
        aic = n * np.log(variance) + 2 * order
        spectrum = variance * n / (n - order - 1) / (1 - coefficients.sum(axis=0)) ** 2
        best, least_aic = np.where(aic < least_aic, spectrum, best), np.fmin(aic, least_aic)
    return best


def geweke(draws: np.ndarray) -> np.ndarray:
    """p[chain, quantity] that the start and the end of a chain have the same mean."""
    n = draws.shape[1]
    first, last = draws[:, : int(GEWEKE_FIRST * n)], draws[:, n - int(GEWEKE_LAST * n) :]
    variance = sum(spectrum_at_zero(part) / part.shape[1] for part in (first, last))
    return 2 * ndtr(-np.abs(first.mean(axis=1) - last.mean(axis=1)) / np.sqrt(variance))


def heidelberger_welch(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whether each [chain, quantity] is stationary once up to 40% is dropped from its start, and
    the half-width of the mean of what is kept, over that mean."""
    n = draws.shape[1]
    late = spectrum_at_zero(draws[:, n // 2 :])
    stationary, half_width = np.zeros(late.shape, bool), np.full(late.shape, np.nan)
    for tenths in range(5):
        kept = draws[:, n * tenths // 10 :]
        m, mean = kept.shape[1], kept.mean(axis=1)
        statistic = np.sum(np.cumsum(kept - mean[:, None], axis=1) ** 2, axis=1) / (m * m * late)
        passes = ~stationary & (statistic < CRAMER_VON_MISES_5_PERCENT)
        if passes.any():
            half_width[passes] = (1.96 * np.sqrt(spectrum_at_zero(kept) / m) / np.abs(mean))[passes]
        stationary |= passes
    return stationary, half_width


def half_chain_medians(draws: np.ndarray) -> np.ndarray:
    """[half, quantity]: the median of the pooled first or second halves, over that of all."""
    half = draws.shape[1] // 2
    return np.array(
        [np.median(part, axis=(0, 1)) for part in (draws[:, :half], draws[:, half:])]
    ) / np.median(draws, axis=(0, 1))


@dataclass(frozen=True)
class Tally:
    test: str
    made: int
    failed: int
    by_chance: float


def older_tests(draws: np.ndarray, ess: np.ndarray) -> tuple[dict[str, np.ndarray], list[Tally]]:
    """Each test's worst figure for each quantity, and how many failed beside how many should.

    The two tests that divide by a mean or median count only quantities that keep one sign.
    """
    if draws.shape[1] < FEWEST_DRAWS:
        return {}, []
    chains, varies = len(draws), np.ptp(draws, axis=1).min(axis=0) > 0
    signed = varies & ((draws > 0).all(axis=(0, 1)) | (draws < 0).all(axis=(0, 1)))
    with np.errstate(all="ignore"):
        p, (stationary, half_width), medians = (
            geweke(draws),
            heidelberger_welch(draws),
            half_chain_medians(draws),
        )
        error = np.std(draws, axis=(0, 1)) / np.sqrt(ess)
        too_wide = 1.96 * error * np.sqrt(chains) > HALF_WIDTH * np.abs(draws.mean(axis=(0, 1)))
        low, middle, high = np.quantile(draws, [0.25, 0.5, 0.75], axis=(0, 1))
        # A half's median differs from the whole's by as much as the whole's does from the truth.
        stray = 2 * ndtr(-MEDIAN_BAND * np.abs(middle) * np.sqrt(ess) / (0.929 * (high - low)))
    made = chains * int(varies.sum())
    tallies = [
        Tally("Geweke", made, int(np.sum(p[:, varies] < LEVEL)), LEVEL * made),
        Tally(
            "Heidelberger-Welch, stationarity",
            made,
            int(np.sum(~stationary[:, varies])),
            HEIDELBERGER_BY_CHANCE * made,
        ),
        Tally(
            "Heidelberger-Welch, half-width",
            chains * int(signed.sum()),
            int(np.sum(half_width[:, signed] > HALF_WIDTH)),
            float(chains * too_wide[signed].sum()),
        ),
        Tally(
            "Half-chain medians",
            int(signed.sum()),
            int(np.sum(np.abs(medians[:, signed] - 1).max(axis=0) > MEDIAN_BAND)),
            float(np.nansum(stray[signed])),
        ),
    ]
    figures = {
        "geweke_least_p": np.where(varies, p.min(axis=0), np.nan),
        "stationary_chains": np.where(varies, stationary.sum(axis=0), np.nan),
        "half_width": np.where(signed, np.fmax.reduce(half_width), np.nan),
        "first_half_median": np.where(signed, medians[0], np.nan),
        "second_half_median": np.where(signed, medians[1], np.nan),
    }
    return figures, tallies
