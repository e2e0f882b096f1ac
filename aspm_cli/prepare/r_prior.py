"""A lognormal prior for the intrinsic rate of increase r, from a Leslie matrix.

With f[a] = weight * maturity, and steepness h:

    alpha = 4 h / ((1 - h) SPR0)                          recruits per spawner at low abundance
    sum of alpha f[a] exp(-M (a - 1)) exp(-r a) = 1       so exp(r) is the dominant eigenvalue
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from aspm_cli.model.curves import curve
from aspm_cli.model.growth import mean_length
from aspm_cli.prepare.job import Prepared, summarise
from aspm_cli.prepare.r_prior_file import RPriorFile, Uncertain
from aspm_cli.scenario.curves import Logistic
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.scenario.values import CurveForm, Fixed, ValueNode
from aspm_cli.store.formats import rows_of

REACH = 7.0  # standard deviations that the quadrature covers
NEWTON_STEPS, NEWTON_TOLERANCE = 200, 1e-13
MUCH_LEFT_OUT = 0.05
GROWN = 0.9


@dataclass(frozen=True)
class Leslie:
    """Methods take arrays of M and h of one shape."""

    job: RPriorFile
    ages: np.ndarray
    fecundity: np.ndarray

    def spawners_per_recruit(self, m: np.ndarray) -> np.ndarray:
        years = {
            "from_age_1": self.ages - 1,
            "from_age_0": self.ages,
            "one_year": np.append(np.ones(len(self.ages) - 1), self.ages[-1]),
        }[self.job.survival]
        spawners = self.fecundity * np.exp(-m[..., None] * years)
        if self.job.plus_group != "none":
            spawners[..., -1] /= -np.expm1(-m)
        return spawners.sum(axis=-1)

    def _discounted(self, m: np.ndarray, r: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sum of f[a] exp(-M (a - 1) - r a), and the mean age in that sum."""
        terms = self.fecundity * np.exp(m[..., None] - (m + r)[..., None] * self.ages)
        beyond = np.zeros(m.shape)
        if self.job.plus_group == "both":
            terms[..., -1] /= -np.expm1(-m - r)
            beyond = terms[..., -1] * np.exp(-m - r) / -np.expm1(-m - r)
        total = terms.sum(axis=-1)
        return total, (terms @ self.ages + beyond) / total

    def least_steepness(self, m: np.ndarray) -> np.ndarray:
        """That at which r = 0."""
        return 1 / (1 + 4 * self._discounted(m, 0 * m)[0] / self.spawners_per_recruit(m))

    def rate(self, m: np.ndarray, h: np.ndarray) -> np.ndarray:
        """r, where it is positive. The log of the sum is convex in r, so Newton's steps from 0
        rise to the root and never pass it."""
        alpha = 4 * h / (np.maximum(1 - h, 1e-16) * self.spawners_per_recruit(m))
        r = np.zeros(m.shape)
        for _ in range(NEWTON_STEPS):
            total, mean_age = self._discounted(m, r)
            r = r + (step := np.log(alpha * total) / mean_age)
            if np.abs(step).max() < NEWTON_TOLERANCE:
                return r
        raise ArithmeticError("the rate of increase did not converge")


def r_prior(job: RPriorFile) -> Prepared:
    _check(job)
    ages = np.arange(1.0, job.max_age + 1)
    length = np.maximum(mean_length(job.growth, ages, _fixed), 0)
    weight = _fixed(job.weight.a) * length ** _fixed(job.weight.b)
    assert isinstance(job.maturity, CurveForm)
    maturity = curve(job.maturity, ages if job.maturity.by == "age" else length, _fixed)
    if not 0.5 <= maturity.max() <= 1 or not (weight * maturity).any():
        raise job.maturity.refuse(
            f"the largest share mature up to 'max_age' is {maturity.max():.3g}, and should be "
            "from 0.5 to 1. Check this curve, its units and the growth."
        )
    leslie = Leslie(job, ages, weight * maturity)
    m, h = np.array([job.natural_mortality.mean]), np.array([job.steepness.mean])
    if h <= (least := leslie.least_steepness(m)):
        raise job.steepness.refuse(f"r is positive only above {least[0]:.3g}. Raise this.")

    log_mean, log_sd, too_steep, declining = _moments(leslie)
    prior = f"{{form: lognormal, log_mean: {log_mean:.3f}, log_sd: {max(log_sd, 0.001):.3f}}}"
    results = {
        "log_mean": log_mean,
        "log_sd": log_sd,
        "median": np.exp(log_mean),
        "r_at_means": leslie.rate(m, h)[0],
        "spawners_per_recruit": leslie.spawners_per_recruit(m)[0],
        "length_at_maturity": _length_at_maturity(job),
        "share_steepness_above_one": too_steep,
        "share_r_not_positive": declining,
        "survival": job.survival,
        "plus_group": job.plus_group,
        "line": f"r: {{start: {np.exp(log_mean):.2g}, prior: {prior}}}",
    }
    warnings = [
        f"{share:.0%} of the distribution has {what}, and was left out of the prior."
        for share, what in ((too_steep, "a steepness of 1 or more"), (declining, "r of 0 or less"))
        if share > MUCH_LEFT_OUT
    ]
    if length[0] > GROWN * length[-1]:
        warnings.append(
            f"a fish of age 1 is already {length[0] / length[-1]:.0%} as long as one of age "
            f"{job.max_age}. Check the growth parameters."
        )
    table = rows_of(age=ages.astype(int), length=length, weight=weight, maturity=maturity)
    scalars = [{name: value for name, value in results.items() if name != "line"}]
    return Prepared(
        summarise(job, Reader({}), results, warnings), {"prior.csv": scalars, "at_age.csv": table}
    )


def _check(job: RPriorFile) -> None:
    for node, key in ((job.growth, "cv"), (job.growth, "sd"), (job.weight, "at_age")):
        if node.given(key):
            raise node.refuse("only the mean length is used here, so remove this.", key)
    if not isinstance(job.maturity, CurveForm):
        raise job.maturity.refuse("give a curve, as in {form: logistic, a50: 4, width: 0.5}.")
    if not 0.2 < job.steepness.mean < 1:
        raise job.steepness.refuse("the mean must be above 0.2 and below 1.")
    if not 0.001 <= job.natural_mortality.mean <= 3:
        raise job.natural_mortality.refuse("the mean must be from 0.001 to 3 per year.")
    if max(job.steepness.cv, job.natural_mortality.cv) == 0:
        raise job.steepness.refuse(
            "a prior needs a spread. Give this or natural_mortality a 'mean' and a 'cv'."
        )


def _fixed(value: ValueNode) -> Any:
    if not isinstance(value, Fixed):
        raise value.refuse("give a plain number here.")
    return value.value


def _length_at_maturity(job: RPriorFile) -> float | None:
    if not isinstance(job.maturity, Logistic):
        return None
    half = _fixed(job.maturity.a50 or job.maturity.l50)  # type: ignore[arg-type]
    return float(mean_length(job.growth, np.array(half), _fixed)) if job.maturity.a50 else half


def _log_scale(quantity: Uncertain) -> tuple[float, float]:
    variance = np.log1p(quantity.cv**2)
    return np.log(quantity.mean) - variance / 2, np.sqrt(variance)


def _moments(leslie: Leslie) -> tuple[float, float, float, float]:
    """Mean and sd of ln r given h < 1 and r > 0, the chance of h >= 1, and then that of r <= 0.

    M takes the trapezium rule. For each M, h runs from where r = 0 up to 1; ln r is singular at
    both ends, which the tanh-sinh rule allows for.
    """
    m_centre, m_sd = _log_scale(leslie.job.natural_mortality)
    h_centre, h_sd = _log_scale(leslie.job.steepness)
    z = np.linspace(-REACH, REACH, 141 if h_sd else 14_001)
    # Beyond this M nothing lives to spawn in floating point; the weight there is negligible.
    m = np.minimum(np.exp(m_centre + m_sd * z), 600 / leslie.ages[leslie.fecundity > 1e-30][0])
    weights = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    least = leslie.least_steepness(m)
    if h_sd:
        top = min(-h_centre / h_sd, REACH)
        bottom = np.clip((np.log(np.maximum(least, 1e-300)) - h_centre) / h_sd, -REACH, top)
        t, step = np.linspace(-2.8, 2.8, 113, retstep=True)
        inner = np.pi / 2 * np.sinh(t)
        half = (top - bottom)[:, None] / 2
        z_h = bottom[:, None] + half * (1 + np.tanh(inner))
        widths = half * step * np.pi / 2 * np.cosh(t) / np.cosh(inner) ** 2
        too_steep = float(ndtr(h_centre / h_sd))
        declining = float(weights @ ndtr(bottom)) / (1 - too_steep)
        weights = weights[:, None] * widths * np.exp(-(z_h**2) / 2)
        m, least, h = np.broadcast_arrays(m[:, None], least[:, None], np.exp(h_centre + h_sd * z_h))
    else:
        h = np.full(m.shape, np.exp(h_centre))
        too_steep, declining = 0.0, float(weights[h <= least].sum())
    growing = (h > least * (1 + 1e-12)) & (weights > 0)
    log_r, weights = np.log(leslie.rate(m[growing], h[growing])), weights[growing]
    mean = np.average(log_r, weights=weights)
    return mean, np.sqrt(np.average((log_r - mean) ** 2, weights=weights)), too_steep, declining
