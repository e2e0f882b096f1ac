"""Each likelihood against a small calculation written out here."""

import numpy as np
import pytest
from scipy import optimize, stats

from tests.gradients import assert_exact_jacobian
from tests.model.test_dynamics import AGES, logistic, weight
from tests.support import evaluated, model_of, small_scenario, terms_of, write_table

YEARS = np.array([2002, 2004, 2005, 2006])
INDEX, CV = np.array([1.3, 0.7, 1.1, 0.5]), np.array([0.1, 0.2, 0.15, 0.3])
COUNTS = np.array([[5.0, 20, 9, 3], [0, 12, 30, 8]])
SURVEY = {"selectivity": {"form": "logistic", "a50": 2, "width": 1}, "timing": 0}
LENGTHS = 60 * (1 - np.exp(-0.3 * (AGES + 0.5)))


def observing(observation, **stock):
    """The model, its terms, and numbers[year, sex, age] in YEARS. The gradient is checked too."""
    stock = {"unfished_biomass": {"start": 1000}, "natural_mortality": {"start": 0.25}, **stock}
    model = model_of(small_scenario(top={"observations": {"o": observation}}, **stock))
    assert_exact_jacobian(model.objective, model.space.start)
    return (
        model,
        terms_of(model),
        evaluated(model, model.stocks["s"].trajectory).numbers[YEARS - 2001, 0],
    )


def index(**options):
    write_table("index.csv", year=YEARS, index=INDEX, cv=CV)
    model, terms, numbers = observing({"kind": "index", "file": "index.csv", **SURVEY, **options})
    return (
        terms,
        numbers[:, 0] @ (logistic(AGES, 2, 1) * weight(AGES)),
        evaluated(model, model.solved),
    )


def normal(residual, variance):
    return np.sum(0.5 * np.log(variance) + residual**2 / (2 * variance))


@pytest.mark.parametrize(
    ("options", "variance"),
    [
        ({}, np.log(1 + CV**2)),
        ({"cv_as_log_sd": True}, CV**2),
        ({"sd": 0.4}, np.full(4, 0.16)),
        ({"variance": 0.16}, np.full(4, 0.16)),
        ({"extra_sd": 0.2}, np.log(1 + CV**2) + 0.04),
        ({"extra_variance": 0.04}, np.log(1 + CV**2) + 0.04),
        ({"extra_sd": 0.2, "extra_adds_to": "squared_cv"}, np.log(1 + CV**2 + 0.04)),
        ({"extra_sd": 0.2, "extra_adds_to": "sd", "cv_as_log_sd": True}, (CV + 0.2) ** 2),
    ],
)
def test_index_variances(options, variance):
    terms, biomass, _ = index(q=0.001, **options)
    assert terms["observations.o"] == pytest.approx(
        normal(np.log(INDEX / biomass / 0.001), variance)
    )


@pytest.mark.parametrize("predicts", ["median", "mean"])
@pytest.mark.parametrize("adds_to", ["variance", "squared_cv", "sd"])
@pytest.mark.parametrize(
    "prior", [None, "log_uniform", {"form": "lognormal", "median": 0.002, "log_sd": 0.3}]
)
def test_profiled_numbers_are_those_that_minimise_the_objective(predicts, adds_to, prior):
    q = {"profiled": True, "prior": prior}
    terms, biomass, solved = index(
        q=q, extra_sd="profiled", extra_adds_to=adds_to, predicts=predicts
    )

    def objective(p):
        known = np.log(1 + CV**2)
        variance = {
            "variance": known + p[1] ** 2,
            "squared_cv": np.log(1 + CV**2 + p[1] ** 2),
            "sd": (known**0.5 + p[1]) ** 2,
        }[adds_to]
        on_q = (
            0
            if prior is None
            else p[0] + (prior != "log_uniform") * 0.5 * ((p[0] - np.log(0.002)) / 0.3) ** 2
        )
        return (
            normal(np.log(INDEX / biomass) - p[0] + variance / 2 * (predicts == "mean"), variance)
            + on_q
        )

    best = optimize.minimize(
        objective, [-6.5, 0.3], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-13}
    )
    assert sum(terms.values()) == pytest.approx(best.fun, abs=1e-9)
    assert (np.log(solved["observations.o.q"]), solved["observations.o.extra_sd"]) == pytest.approx(
        np.abs(best.x) * [-1, 1], rel=1e-5
    )


@pytest.mark.parametrize("floor", [0.01, 0.6])
def test_a_profiled_sd_is_the_root_mean_square_but_no_less_than_its_floor(floor):
    terms, biomass, _ = index(sd={"profiled": True, "bounds": [floor, 1]})
    residual = np.log(INDEX / biomass) - np.log(INDEX / biomass).mean()
    assert terms["observations.o"] == pytest.approx(
        normal(residual, np.full(4, max(residual.std(), floor) ** 2))
    )


@pytest.mark.parametrize(
    ("interpolation", "alive"),
    [
        ("exponential", lambda p: (np.exp(-0.25) * (1 - p)) ** 0.5),
        ("linear", lambda p: 0.5 + 0.5 * np.exp(-0.25) * (1 - p)),
        ("pulse", lambda p: np.exp(-0.125) * (1 - p / 2)),
        ("natural", lambda p: np.exp(-0.125) + 0 * p),
    ],
)
def test_numbers_part_way_through_a_step(interpolation, alive):
    write_table("index.csv", year=YEARS, index=INDEX, cv=CV)
    timing = {"fraction": 0.5, "interpolation": interpolation}
    observation = {
        "kind": "index",
        "file": "index.csv",
        "selectivity": 1,
        "timing": timing,
        "measures": "numbers",
        "q": 1,
    }
    model, _, numbers = observing(observation, fishing={"equation": "pope"})
    pressure = evaluated(model, model.stocks["s"].rates)[YEARS - 2001] * logistic(AGES, 3, 0.7)
    np.testing.assert_allclose(
        evaluated(model, model.fits["o"].predicted), np.sum(numbers[:, 0] * alive(pressure), axis=1)
    )


def lengths(likelihood, **options):
    write_table("lengths.csv", year=YEARS[:2, None], length=[20, 30, 40, 50], count=COUNTS)
    observation = {
        "kind": "length_composition",
        "file": "lengths.csv",
        "bins": {"labels": "centre"},
        "likelihood": likelihood,
    }
    _, terms, numbers = observing({**observation, **SURVEY, **options})
    key = np.diff(
        stats.norm.cdf([-np.inf, 25, 35, 45, np.inf], LENGTHS[:, None], 0.1 * LENGTHS[:, None])
    )
    fish = numbers[:2, 0] * logistic(AGES, 2, 1) @ key
    return (
        terms["observations.o"],
        fish / fish.sum(axis=1, keepdims=True),
        COUNTS / COUNTS.sum(axis=1, keepdims=True),
    )


def test_multinomial():
    value, expected, _ = lengths("multinomial")
    assert value == pytest.approx(
        -stats.multinomial.logpmf(COUNTS, COUNTS.sum(axis=1), expected).sum()
    )


def test_multinomial_less_its_perfect_fit_with_a_weight_and_a_sample_size():
    value, expected, observed = lengths(
        {"form": "multinomial", "constant": "perfect_fit"},
        weight=0.01,
        sample_size=40,
        sample_size_multiplier=0.5,
    )
    assert value == pytest.approx(0.01 * 20 * stats.entropy(observed, expected, axis=1).sum())


@pytest.mark.parametrize(
    ("option", "total"),
    [
        ({"theta": {"start": 0.3}}, 0.3 * COUNTS.sum(axis=1)),
        ({"concentration": {"start": 9}}, np.full(2, 9)),
    ],
)
def test_dirichlet_multinomial(option, total):
    value, expected, _ = lengths({"form": "dirichlet_multinomial", **option})
    assert value == pytest.approx(
        -stats.dirichlet_multinomial.logpmf(
            COUNTS, total[:, None] * expected, COUNTS.sum(axis=1)
        ).sum()
    )


@pytest.mark.parametrize("weighting", ["none", "observed", "predicted"])
def test_lognormal_proportions_leave_out_empty_cells(weighting):
    value, expected, observed = lengths({"form": "lognormal", "weighting": weighting}, weight=0.1)
    p, e = observed[observed > 0], expected[observed > 0]
    w = {"none": np.ones(7), "observed": p, "predicted": e}[weighting]
    assert value == pytest.approx(0.1 * normal(np.log(p / e), np.mean(w * np.log(p / e) ** 2) / w))


def test_square_root_proportions_keep_empty_cells():
    value, expected, observed = lengths("square_root")
    assert value == pytest.approx(
        8 * (0.5 * np.log(np.mean((observed**0.5 - expected**0.5) ** 2)) + 0.5)
    )


def test_empty_classes_where_nothing_is_selected_do_no_harm():
    write_table(
        "ages.csv", year=YEARS[:2, None], age=[1, 2, 3, 4], count=[[0, 0, 9, 3], [0, 1, 30, 8]]
    )
    for likelihood in (
        "multinomial",
        "lognormal",
        "square_root",
        {"form": "dirichlet_multinomial", "theta": 1},
    ):
        observation = {
            "kind": "age_composition",
            "file": "ages.csv",
            "timing": 0,
            "likelihood": likelihood,
        }
        _, terms, _ = observing({**observation, "selectivity": {"form": "range", "first": 3}})
        assert np.isfinite(terms["observations.o"])


TWO_SEXES = {
    "sexes": 2,
    "growth": {
        "form": "von_bertalanffy",
        "linf": {"female": {"start": 60}, "male": 50},
        "k": 0.3,
        "t0": -0.5,
        "cv": {"start": 0.1},
    },
}
SEX_LENGTHS = np.array([LENGTHS, LENGTHS * 50 / 60])
# Year, sex, length, read age and number of fish.
AGED = [
    (2002, 0, 30, 2, 4),
    (2002, 0, 30, 3, 1),
    (2002, 1, 30, 3, 2),
    (2004, 1, 42, 5, 3),
    (2004, 1, 42, 8, 1),
    (2004, 2, 36, 4, 2),
]


@pytest.mark.parametrize("marks", ["exact", "lower_edge", "centre"])
@pytest.mark.parametrize("error", [None, {"cv": 0.15}, {"matrix": "reader.csv"}])
@pytest.mark.parametrize("fish", [AGED, AGED[:-1]], ids=["some unsexed", "all sexed"])
def test_age_given_length(marks, error, fish):
    reading = np.eye(8)
    if error:
        reading = np.diff(
            stats.norm.cdf(
                [-np.inf, *(AGES[:-1] + 0.5), np.inf], AGES[:, None], 0.15 * AGES[:, None]
            )
        )
        write_table("reader.csv", age=AGES[:, None], read_age=AGES, probability=reading)
    year, sex, length, age, count = np.array(fish).T
    write_table(
        "aged.csv",
        year=year,
        sex=np.array(["female", "male", "both"])[sex],
        length=length,
        age=age,
        count=count,
    )
    observation = {
        "kind": "age_at_length",
        "file": "aged.csv",
        "lengths": {"labels": marks} | ({} if marks == "exact" else {"width": 2}),
        "bins": {"first": 1, "last": 8},
        "ageing_error": error,
        "likelihood": {"form": "multinomial", "constant": "none"},
        "sample_size_multiplier": 0.25,
    }
    _, terms, numbers = observing({**observation, **SURVEY}, **TWO_SEXES)

    total, sizes = 0, stats.norm(SEX_LENGTHS, 0.1 * SEX_LENGTHS)
    for year, sex, length, age, count in fish:
        low = length - (marks == "centre")
        chance = sizes.pdf(length) if marks == "exact" else sizes.cdf(low + 2) - sizes.cdf(low)
        both = numbers[list(YEARS).index(year)] * logistic(AGES, 2, 1) * chance
        ages = both.sum(axis=0) if sex == 2 else both[sex]
        total -= 0.25 * count * np.log(ages @ reading[:, age - 1] / ages.sum())
    assert terms["observations.o"] == pytest.approx(total, rel=1e-7)


@pytest.mark.parametrize("sexes", ["joint", "separate"])
def test_sexed_ages_sum_to_one_together_or_apart_and_young_fish_can_be_dropped(sexes):
    write_table("ages.csv", year=2002, sex=[["f"], ["m"]], age=[2, 3, 4, 5], count=COUNTS)
    observation = {
        "kind": "age_composition",
        "file": "ages.csv",
        "sexes": sexes,
        "bins": {"below": "drop"},
        **SURVEY,
    }
    model, _, numbers = observing(observation, **TWO_SEXES)
    selected = numbers[0] * logistic(AGES, 2, 1)
    fish = np.column_stack([selected[:, 1:4], selected[:, 4:].sum(axis=1)])
    expected = fish / (fish.sum() if sexes == "joint" else fish.sum(axis=1, keepdims=True))
    np.testing.assert_allclose(evaluated(model, model.fits["o"].predicted).reshape(2, 4), expected)


def test_a_length_far_above_the_mean_keeps_its_precision():
    model = model_of(small_scenario())
    biology, edges = model.stocks["s"].biology, np.array([-np.inf, 30, 100, 110, np.inf])
    key = evaluated(model, biology.key(biology.stock, 0.0, edges))[0]
    above = stats.norm.sf(edges, LENGTHS[:, None], 0.1 * LENGTHS[:, None])
    assert 0 < above[-1, 3] < 1e-20
    np.testing.assert_allclose(key[:, 2:], -np.diff(above)[:, 2:], rtol=1e-9, atol=1e-300)
    np.testing.assert_allclose(key.sum(axis=1), 1, rtol=1e-14)
