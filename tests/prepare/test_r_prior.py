import numpy as np
import pytest
from scipy import stats

from aspm_cli.prepare.job import load_job
from aspm_cli.prepare.r_prior import r_prior
from aspm_cli.prepare.r_prior_file import RPriorFile
from aspm_cli.scenario.document import Change
from aspm_cli.scenario.validation import validate
from aspm_cli.scenario.values import Estimate
from tests.support import CONFIGS, DATA, aspm, changes, refused, rows

FILES = {
    "carpenter": CONFIGS / "linefish" / "priors" / "carpenter.yaml",
    "silver_kob": CONFIGS / "linefish" / "priors" / "kob.yaml",
}
OTHER_GROWTH = {"growth": {"form": "von_bertalanffy", "linf": 1372, "k": 0.115, "t0": -0.815}}
READINGS = {
    "as_stated": {},
    "cv_h_0.11": {"steepness.cv": 0.11},
    "h_fixed": {"steepness": 0.7},
    "survival_from_age_1": {"survival": "from_age_1"},
    "no_plus_group": {"plus_group": "none"},
    "spr0_as_printed": {"survival": "one_year"},
    "t_star_4.5": {"growth.inflection": 4.5},
    "t_star_7.7": {"growth.inflection": 7.7},
    "t_star_7.7_cv_h_0.12": {"growth.inflection": 7.7, "steepness.cv": 0.12},
    "von_bertalanffy": OTHER_GROWTH,
    "von_bertalanffy_cv_h_0.11": OTHER_GROWTH | {"steepness.cv": 0.11},
}
DEFAULTS = {"survival": None, "plus_group": None}


def derived(species, changed):
    return r_prior(load_job(RPriorFile, FILES[species], changes(changed))).summary


@pytest.mark.parametrize(
    "row",
    rows(DATA / "linefish" / "leslie_reference.csv"),
    ids=lambda row: f"{row['species']}-{row['reading']}",
)
def test_every_reading_matches_the_reference(row):
    found = derived(row["species"], READINGS[row["reading"]])
    assert found["length_at_maturity"] == pytest.approx(row["length_at_maturity_mm"], abs=0.5)
    assert found["spawners_per_recruit"] == pytest.approx(row["spr0_g"], abs=0.005)
    assert found["r_at_means"] == pytest.approx(row["r_at_means"], abs=5e-7)
    assert found["log_mean"] == pytest.approx(row["mean_ln_r"], abs=0.001)
    # Where r reaches 0, ln r has a long tail that the reference's sd falls short of by up to
    # 0.003. The next test holds those two rows to an integral that does cover it.
    tolerance = 0.003 if row["share_r_negative"] else 0.001
    assert found["log_sd"] == pytest.approx(row["sd_ln_r"], abs=tolerance)
    assert found["share_r_not_positive"] == pytest.approx(row["share_r_negative"], abs=0.001)


@pytest.mark.parametrize("species", FILES)
def test_moments_with_r_near_zero_equal_an_integral_over_ln_r(species):
    """Steepness is a closed form of r, so the density of ln r needs no root and is smooth."""
    a, s = np.arange(1.0, 31), np.sqrt(np.log(1.04))
    mean_m, weight, a50 = {
        "carpenter": (0.1, (1 - np.exp(-0.06 * (a + 4.5))) ** 2.924, 4),
        "silver_kob": (0.15, (1 + np.exp(-0.65 * (a + 4.5)) / 0.26) ** (-0.26 * 3.07), 2.4),
    }[species]
    fecundity = weight / (1 + np.exp(-(a - a50) / 0.1))
    log_r, density = np.linspace(-40, 3, 4001), 0
    for z, share in zip(*np.polynomial.hermite_e.hermegauss(40), strict=True):
        m = mean_m * np.exp(s * z - s**2 / 2)
        spr = fecundity[:-1].sum() * np.exp(-m) + fecundity[-1] * np.exp(-30 * m) / -np.expm1(-m)
        terms = fecundity * np.exp(-m * (a - 1) - np.exp(log_r)[:, None] * a)
        h = 1 / (1 + 4 * terms.sum(axis=1) / spr)
        slope = (1 - h) * (terms @ a) / terms.sum(axis=1) * np.exp(log_r)  # d ln h / d ln r
        density += share * stats.norm.pdf(np.log(h / 0.7), -(s**2) / 2, s) * slope
    mean = np.average(log_r, weights=density)
    sd = np.sqrt(np.average((log_r - mean) ** 2, weights=density))
    found = derived(species, READINGS["spr0_as_printed"])
    assert (found["log_mean"], found["log_sd"]) == pytest.approx((mean, sd), abs=1e-6)


def test_the_default_is_the_eigenvalue_of_a_matrix_with_a_plus_group():
    ages, survival = np.arange(1, 31), np.exp(-0.1)
    fecundity = (1 - np.exp(-0.06 * (ages + 4.5))) ** 2.924 / (1 + np.exp(-(ages - 4) / 0.1))
    matrix = np.diag(np.full(29, survival), -1)
    matrix[-1, -1] = survival
    per_recruit = fecundity @ np.linalg.inv(np.eye(30) - matrix)[:, 0]
    matrix[0] = fecundity * 4 * 0.7 / (0.3 * per_recruit)
    expected = np.log(np.abs(np.linalg.eigvals(matrix)).max())
    assert derived("carpenter", DEFAULTS)["r_at_means"] == pytest.approx(expected, abs=1e-10)


def test_by_default_a_stock_without_compensation_does_not_grow():
    assert derived("carpenter", DEFAULTS | {"steepness": 0.200001})["r_at_means"] < 1e-6


def test_the_printed_line_is_a_parameter_of_a_scenario():
    line = aspm("r-prior", FILES["carpenter"]).out.strip().splitlines()[-1]
    assert line == "r: {start: 0.17, prior: {form: lognormal, log_mean: -1.794, log_sd: 0.436}}"
    assert validate(Estimate, Change.parse(line.replace(":", "=", 1)).entry).prior.log_sd == 0.436


def test_growth_that_is_over_by_age_one_is_warned_of():
    assert "97%" in aspm("r-prior", FILES["silver_kob"], "--strict", expect=3).err


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (["steepness.mean=1.2"], "below 1"),
        (["steepness=0.7", "natural_mortality=0.1"], "needs a spread"),
        (["survival=one_year", "steepness.mean=0.3"], "r is positive only above"),
        (["growth.k=-1"], "must be above 0"),
        (["growth.k={start: 0.1}"], "plain number"),
        (["growth.cv=0.1"], "remove this"),
        (["maturity=0.5"], "give a curve"),
        (["maturity.a50=40"], "largest share mature"),
        (["natural_mortality.cv=20"], "less than or equal to 1"),
    ],
)
def test_bad_life_history_is_refused(settings, expected):
    options = [word for each in settings for word in ("--set", each)]
    assert expected in refused("r-prior", FILES["carpenter"], *options)
