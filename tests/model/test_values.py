"""Curves, tables, ties, priors and penalties."""

import numpy as np
import pytest
from scipy import stats

from aspm_cli.scenario.errors import InputError
from tests.gradients import assert_exact_jacobian
from tests.model.test_dynamics import AGES, logistic
from tests.support import evaluated, model_of, small_scenario, terms_of, write_table

KNOTS = {"by_age": {3: 0.4, 5: 1.0, 6: 0.8}, "between": "linear"}


def selectivity(value, **stock):
    """[year, sex, age]"""
    model = model_of(small_scenario(fleet={"selectivity": value}, **stock))
    return evaluated(model, model.stocks["s"].fisheries[0].selectivity)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ({"form": "logistic", "a50": 4, "ato95": 2}, 1 / (1 + 19 ** ((4 - AGES) / 2))),
        (
            {"form": "logistic", "a50": 4, "width": 1, "slope": -0.1, "slope_from": 5},
            logistic(AGES, 4, 1) * np.exp(-0.1 * np.maximum(AGES - 5, 0)),
        ),
        (
            {"form": "double_normal", "peak": 4, "left": 1, "right": 3},
            2 ** -(((AGES - 4) / np.where(AGES <= 4, 1, 3)) ** 2),
        ),
        ({"form": "range", "first": 2, "last": 3}, [0, 1, 1, 0, 0, 0, 0, 0]),
        ({**KNOTS, "below": "zero"}, [0, 0, 0.4, 0.7, 1, 0.8, 0.8, 0.8]),
        (
            {**KNOTS, "below": "exponential", "above": "exponential"},
            [0.4 * (4 / 7) ** 2, 0.4 * 4 / 7, 0.4, 0.7, 1, 0.8, 0.64, 0.512],
        ),
        (
            {
                "by_age": {2: 0.9, 3: 0.5, 6: 0.8},
                "between": "linear",
                "below": "declining",
                "above": "declining",
            },
            [0.9, 0.9, 0.5, 0.6, 0.7, 0.8, 0.8, 0.8],
        ),
    ],
)
def test_curves_and_tables(value, expected):
    np.testing.assert_allclose(selectivity(value)[0, 0], expected, atol=1e-14)


def test_a_table_with_a_gap_or_a_late_start_is_refused():
    with pytest.raises(InputError, match="age 1 needs a value"):
        selectivity(KNOTS)
    with pytest.raises(InputError, match="no value for age 2"):
        selectivity({"by_age": {1: 0, 3: 1}})


def test_values_from_a_file_are_matched_by_label():
    write_table(
        "s.csv",
        sex=[["male"], ["female"]],
        age=AGES[::-1],
        value=[AGES[::-1] / 10, AGES[::-1] / 20],
    )
    np.testing.assert_allclose(selectivity({"file": "s.csv"}, sexes=2)[0], [AGES / 20, AGES / 10])


@pytest.mark.parametrize(
    ("between", "shares"), [("step", [0, 0, 0, 0, 1, 1]), ("linear", [0, 0.25, 0.5, 0.75, 1, 1])]
)
def test_periods_can_hold_curves_or_their_parameters(between, shares):
    shares, early, late = np.array(shares)[:, None], {"start": 2}, {"start": 6}
    curves = {
        year: {"form": "logistic", "a50": a50, "width": 1}
        for year, a50 in ((2001, early), (2005, late))
    }
    np.testing.assert_allclose(
        selectivity({"by_year": curves, "between": between})[:, 0],
        (1 - shares) * logistic(AGES, 2, 1) + shares * logistic(AGES, 6, 1),
    )
    moving = {
        "form": "logistic",
        "a50": {"by_year": {2001: early, 2005: late}, "between": between},
        "width": 1,
    }
    np.testing.assert_allclose(selectivity(moving)[:, 0], logistic(AGES, 2 + 4 * shares, 1))


def test_ties_shift_scale_and_average():
    a50 = {
        "mean_of": ["stocks.s.maturity.a50", "stocks.s.growth.linf"],
        "weights": [19, 1],
        "times": 2,
        "over": 4,
        "plus": 1,
        "minus": 0.5,
    }
    female = {"same_as": "fleets.f.selectivity.male", "times": {"start": 0.5}}
    curve = logistic(AGES, (0.95 * 3.5 + 0.05 * 60) / 2 + 0.5, 1)
    np.testing.assert_allclose(
        selectivity(
            {"male": {"form": "logistic", "a50": a50, "width": 1}, "female": female}, sexes=2
        )[0],
        [curve / 2, curve],
    )


def test_ties_in_a_circle_are_refused():
    with pytest.raises(InputError, match="circle"):
        selectivity({"same_as": "stocks.s.maturity"}, maturity={"same_as": "fleets.f.selectivity"})


@pytest.mark.parametrize(
    ("growth", "length"),
    [
        (
            {
                "form": "von_bertalanffy",
                "reference_age": 5,
                "reference_length": 50,
                "k": 0.2,
                "t0": -1,
            },
            50 * (1 - np.exp(-0.2 * (AGES + 1))) / (1 - np.exp(-1.2)),
        ),
        (
            {"form": "richards", "linf": 80, "k": 0.4, "inflection": 3, "shape": 2},
            80 * (1 + np.exp(-0.4 * (AGES - 3)) / 2) ** -2,
        ),
        (
            {
                "form": "schnute",
                "young_age": 1,
                "old_age": 8,
                "young_length": 20,
                "old_length": 62,
                "k": 0,
                "shape": 1,
            },
            14 + 6 * AGES,
        ),
        (
            {
                "form": "schnute",
                "young_age": 1,
                "old_age": 8,
                "young_length": 20,
                "old_length": 62,
                "k": 0.3,
                "shape": 0,
            },
            20 * 3.1 ** ((1 - np.exp(-0.3 * (AGES - 1))) / (1 - np.exp(-2.1))),
        ),
    ],
)
def test_growth_curves(growth, length):
    biology = model_of(small_scenario(growth=growth)).stocks["s"].biology
    np.testing.assert_allclose(biology.mean_length(0)[0, :, 0], length, rtol=1e-6)


@pytest.mark.parametrize(
    ("prior", "law"),
    [
        ({"form": "normal", "mean": 0.2, "cv": 0.2}, stats.norm(0.2, 0.04)),
        ({"form": "lognormal", "median": 0.2, "log_sd": 0.3}, stats.lognorm(0.3, scale=0.2)),
        (
            {"form": "lognormal", "mean": 0.2, "cv": 0.5},
            stats.lognorm(np.log(1.25) ** 0.5, scale=0.2 / 1.25**0.5),
        ),
        (
            {"form": "flat_normal", "mean": 0.2, "sd": 0.1},
            stats.gennorm(6, 0.2, 0.1 * 2 ** (1 / 6)),
        ),
        ({"form": "gamma", "shape": 3, "rate": 10}, stats.gamma(3, scale=0.1)),
        ({"form": "inverse_gamma", "shape": 3, "scale": 0.5}, stats.invgamma(3, scale=0.5)),
        ("log_uniform", stats.loguniform(0.05, 1)),
        ("uniform", stats.uniform(0.05, 0.95)),
    ],
)
def test_priors_differ_from_their_densities_by_a_constant(prior, law):
    model = model_of(
        small_scenario(natural_mortality={"start": 0.25, "bounds": [0.05, 1], "prior": prior})
    )
    values = np.array([0.12, 0.25, 0.33])
    ours = [
        terms_of(model, np.log([value]))["stocks.s.natural_mortality.prior"] for value in values
    ]
    assert np.ptp(ours + law.logpdf(values)) < 1e-10
    assert_exact_jacobian(model.objective, model.space.start)


DEVIATIONS = {2001: 0.3, 2002: -0.5, 2003: 0.1, 2005: 0.6}


def with_deviations(penalty=None, **options):
    starts = {year: {"start": value} for year, value in DEVIATIONS.items()}
    recruitment = {
        "form": "beverton_holt",
        "steepness": 1,
        "deviations": {"years": "2001-2003, 2005", "sigma": 0.4, **starts, **options},
    }
    model = model_of(
        small_scenario(
            recruitment=recruitment, top={"penalties": {"p": penalty}} if penalty else None
        )
    )
    assert_exact_jacobian(model.objective, model.space.start)
    return model


def test_correlated_deviations_have_the_density_of_a_stationary_autoregression():
    model, years = with_deviations(correlation={"start": 0.6}), np.array(list(DEVIATIONS))
    law = stats.multivariate_normal(cov=0.16 * 0.6 ** np.abs(years - years[:, None]))
    expected = -law.logpdf(list(DEVIATIONS.values())) - 2 * np.log(2 * np.pi)
    assert terms_of(model)["stocks.s.recruitment.deviations"] == pytest.approx(expected)


def test_sigma_by_year_sets_the_penalty_and_the_bias_of_those_years_alone():
    model = with_deviations(
        sigma={"by_year": {2001: 0.45, 2003: 0.45, 2005: 0.1}, "between": "linear"},
        log_sigma_term=False,
    )
    x, sigma, stock = (
        np.array(list(DEVIATIONS.values())),
        np.array([0.45, 0.45, 0.45, 0.1]),
        model.stocks["s"],
    )
    assert terms_of(model)["stocks.s.recruitment.deviations"] == pytest.approx(
        np.sum(x**2 / (2 * sigma**2))
    )
    recruits = evaluated(model, stock.trajectory.recruits / stock.unfished_recruits)
    np.testing.assert_allclose(recruits, np.insert(np.exp(x - sigma**2 / 2), [3, 4], 1))


SERIES = "stocks.s.recruitment.deviations"


@pytest.mark.parametrize(
    ("penalty", "expected"),
    [
        ({"form": "sum", "of": SERIES, "weight": 1e4}, 0.5**2 / 0.01**2),
        (
            {"form": "mean", "of": SERIES, "years": "2001-2005", "target": 1, "weight": 6},
            6 * 0.9**2,
        ),
        ({"form": "smooth", "of": SERIES}, 0.8**2 + 0.6**2 + 0.5**2),
        (
            {"form": "smooth", "of": SERIES, "order": 2, "weight": 3},
            3 * ((0.3 + 1 + 0.1) ** 2 + (-0.5 - 0.2 + 0.6) ** 2),
        ),
        (
            {"form": "rising", "of": [f"{SERIES}.2005", f"{SERIES}.2001"], "weight": 1e4},
            0.3**2 / 0.01**2,
        ),
        ({"form": "rising", "of": [f"{SERIES}.2005", 0.5], "weight": 2500}, 0.1**2 / 0.02**2),
        ({"form": "rising", "of": [f"{SERIES}.2005", 1], "weight": 2500}, 0),
        (
            {
                "form": "log_ratio",
                "of": [f"{SERIES}.2001", f"{SERIES}.2005"],
                "mean": -0.223,
                "sd": 0.141,
            },
            (np.log(0.5) + 0.223) ** 2 / (2 * 0.141**2),
        ),
        (
            {"form": "within", "of": f"{SERIES}.2005", "lower": 0.2, "upper": 2},
            (2 * 0.4 / 1.8 - 1) ** 16,
        ),
        (
            {"form": "within", "of": f"{SERIES}.2002", "lower": 0.2, "upper": 2},
            1.2**16 * (1 + 16 * np.log((1 + 1.4 / 1.8) / 1.2)),
        ),
    ],
)
def test_penalties(penalty, expected):
    assert terms_of(with_deviations(penalty))["penalties.p"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("wall", "expected"),
    [("falling", [12.5, 0.693, 0, 0.693, 12.5]), ("rising", [56.25, 38.193, 25, 0.693, 0])],
)
def test_the_walls_on_a_ratio_have_their_published_heights(wall, expected):
    walls = {
        "form": "ratio_walls",
        "of": [f"{SERIES}.2005", f"{SERIES}.2003"],
        "centre": 4,
        "upper_wall": wall,
    }
    model = with_deviations(walls)
    heights = [
        terms_of(model, np.array([0, 0, 1.0, ratio]))["penalties.p"] for ratio in (1, 2, 4, 8, 10)
    ]
    assert heights == pytest.approx(expected, abs=5e-4)
