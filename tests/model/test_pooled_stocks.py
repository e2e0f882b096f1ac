"""Two stocks of two sexes with selectivity by length, against calculations written out here."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import aspm_cli
from tests.gradients import assert_exact_jacobian
from tests.model.test_dynamics import logistic
from tests.support import evaluated, model_of, terms_of, write_scenario, write_table

AGES, LENGTHS, YEARS = np.arange(7), np.arange(5, 71) + 0.5, np.arange(2001, 2005)
CATCH = {"a": np.array([40.0, 70, 55, 30]), "b": np.array([20.0, 25, 50, 45])}
L5 = {"a": np.array([50, 44]), "b": np.array([54, 47])}
SELECTIVITY = np.where(
    LENGTHS <= 40, logistic(LENGTHS, 33, 4), logistic(40, 33, 4) * np.exp(-0.03 * (LENGTHS - 40))
)
FEMALE_M = np.array(
    [0.6, 0.6, 0.6, *(2 * 0.3 - 0.6 + 6 * (0.6 - 0.3) / (np.array([3, 4]) + 1)), 0.3, 0.3]
)
M = np.array([FEMALE_M, 1.2 * FEMALE_M])
MID_YEAR = {"fraction": 0.5, "interpolation": "pulse"}


def scenario(observations=None, fleet=None, **top):
    def stock(name):
        return {
            "ages": "0-6",
            "sexes": 2,
            "lengths": {"first": 5, "last": 70, "labels": "lower_edge"},
            "unfished_biomass": {"start": 500},
            "natural_mortality": {
                "female": {
                    "form": "hyperbolic",
                    "first": 2,
                    "last": 5,
                    "at_first": {"start": 0.6},
                    "at_last": 0.3,
                },
                "male": {"same_as": f"stocks.{name}.natural_mortality.female", "times": 1.2},
            },
            "growth": {
                "form": "von_bertalanffy",
                "distribution": "lognormal",
                "reference_age": 5,
                "reference_length": {"female": {"start": L5[name][0]}, "male": L5[name][1]},
                "k": 0.1,
                "t0": -1,
                "sd": {"by_age": {0: 2, 1: {"start": 3}, 14: 9}, "between": "linear"},
            },
            "weight": {"form": "power", "a": 0.006, "b": 3.05, "at_age": "key"},
            "maturity": {"form": "logistic", "l50": 40, "width": 5},
            "spawning": {"averaging": "separate"},
            "fishing": {"equation": "pope"},
            "recruitment": {"form": "ricker", "steepness": 0.8, "gamma": 0.6},
        }

    write_table("catch.csv", year=YEARS, stock=[["a"], ["b"]], catch=list(CATCH.values()))
    curve = {
        "form": "logistic",
        "l50": {"start": 33},
        "width": 4,
        "slope": -0.03,
        "slope_from": 40,
        "stop_rising": True,
    }
    fleets = {"f": {"catch": "catch.csv", "selectivity": curve, **(fleet or {})}}
    return write_scenario(
        {
            "units": {"weight": "g"},
            "stocks": {name: stock(name) for name in "ab"},
            "fleets": fleets,
            "observations": observations or {},
            **top,
        }
    )


@dataclass
class ByHand:
    """The equations of de Moor and Rademeyer (2010), II.1 to II.13."""

    name: str
    by_weight: bool = False

    def key(self, offset):
        t = AGES + offset
        mean = L5[self.name][:, None] * (1 - np.exp(-0.1 * (t + 1))) / (1 - np.exp(-0.6))
        spread = np.interp(t, [0, 1, 14], [2, 3, 9]) / mean
        below = stats.norm.cdf(
            np.log(LENGTHS[1:] - 0.5), np.log(mean)[..., None], spread[..., None]
        )
        return np.diff(below, prepend=0, append=1)

    def __post_init__(self):
        w = 0.006e-6 * LENGTHS**3.05
        self.s, self.w = self.key(0.5) @ SELECTIVITY, self.key(0.5) @ w
        self.s_by_weight = self.key(0.5) @ (SELECTIVITY * w) / self.w
        self.fecundity = (self.key(0) @ logistic(LENGTHS, 40, 5) * (self.key(0) @ w))[0] * (
            AGES > 0
        )
        n = self.per_recruit(0)
        self.r0 = 500 / (n[0] @ self.fecundity)
        self.beta = np.log(5 * 0.8) / (500**0.6 * (1 - 5**-0.6))
        self.alpha = self.r0 * np.exp(self.beta * 500**0.6) / 500
        n, self.biomass, self.f, self.start, self.mid = n * self.r0, [], [], [], []
        for catch in CATCH[self.name]:
            self.biomass.append(n[0] @ self.fecundity)
            n[:, 0] = self.alpha * self.biomass[-1] * np.exp(-self.beta * self.biomass[-1] ** 0.6)
            f = catch / np.sum(self.w * self.s_by_weight * n * np.exp(-M / 2))
            self.f.append(f)
            self.start.append(n)
            self.mid.append(n * np.exp(-M / 2) * (1 - self.s * f / 2))
            left = n * np.exp(-M) * (1 - f * (self.s_by_weight if self.by_weight else self.s))
            n = np.column_stack([np.zeros(2), left[:, :-2], left[:, -2:].sum(axis=1)])
        self.exploitable = np.sum(self.w * self.s_by_weight * self.mid, axis=(1, 2))

    def per_recruit(self, pressure):
        survival = np.exp(-M) * (1 - pressure)
        n = np.cumprod(np.column_stack([np.ones(2), survival[:, :-1]]), axis=1)
        n[:, -1] /= 1 - survival[:, -1]
        return n


def checked(file):
    model = model_of(file)
    assert_exact_jacobian(model.objective, model.space.start)
    return model


@pytest.mark.parametrize("removes_by", ["number", "weight"])
def test_dynamics_and_a_mid_year_index(removes_by):
    write_table("index.csv", year=YEARS, index=1, cv=0.2)
    observation = {
        "kind": "index",
        "file": "index.csv",
        "fleet": "f",
        "stocks": ["b"],
        "timing": MID_YEAR,
        "q": 1,
    }
    model, hand = (
        checked(scenario({"o": observation}, {"removes_by": removes_by})),
        ByHand("b", removes_by == "weight"),
    )
    np.testing.assert_allclose(evaluated(model, model.stocks["b"].biomass), hand.biomass)
    np.testing.assert_allclose(evaluated(model, model.fits["o"].predicted), hand.exploitable)


def test_a_catch_rate_that_mixes_two_stocks_over_two_zones():
    write_table("index.csv", year=YEARS, index=1, cv=0.2)
    zones = {
        "lone_stock": "b",
        "q_alone": {"start": 0.02},
        "q_mixed": 0.015,
        "q_other": {"start": 0.01},
        "mixed_share": 0.2,
    }
    model = checked(
        scenario(
            {
                "o": {
                    "kind": "two_zone_index",
                    "file": "index.csv",
                    "fleet": "f",
                    "timing": MID_YEAR,
                    **zones,
                }
            }
        )
    )
    other, lone = ByHand("a").exploitable, ByHand("b").exploitable
    x = CATCH["b"] * other * 0.01 / (CATCH["a"] * lone)
    psi = 0.02 * 0.8 / (x - 0.015 * 0.2 + 0.02 * 0.8)
    np.testing.assert_allclose(
        evaluated(model, model.fits["o"].predicted),
        (CATCH["a"] + CATCH["b"]) * other * 0.01 * psi / CATCH["a"],
    )


@pytest.mark.parametrize("pool_by", ["catch", "abundance"])
def test_lengths_pool_stocks_and_sexes_into_wider_classes(pool_by):
    write_table("lengths.csv", year=2003, length=np.arange(10, 60), count=3)
    bins = {"labels": "lower_edge", "first": 23, "last": 45, "width": 2}
    model = checked(
        scenario(
            {
                "o": {
                    "kind": "length_composition",
                    "file": "lengths.csv",
                    "fleet": "f",
                    "timing": MID_YEAR,
                    "bins": bins,
                    "pool_by": pool_by,
                }
            }
        )
    )
    fish = sum(
        (each.f[2] if pool_by == "catch" else 1)
        * SELECTIVITY
        * np.einsum("sa,sal->l", each.mid[2], each.key(0.5))
        for each in map(ByHand, "ab")
    )
    pooled = np.bincount(np.clip((LENGTHS - 23) // 2, 0, 11).astype(int), fish)
    fit = evaluated(model, model.fits["o"])
    np.testing.assert_allclose(fit.predicted[0], pooled / pooled.sum())
    np.testing.assert_allclose(fit.evidence.observed[0] * 50, [15, *[2] * 10, 15])


def test_a_sample_of_two_fleets_is_weighted_by_their_catches():
    write_table("ages.csv", year=2002, age=AGES, count=3)
    observation = {
        "kind": "age_composition",
        "file": "ages.csv",
        "fleet": "f",
        "with_fleets": ["g"],
        "stocks": ["a"],
    }
    model = model_of(
        scenario({"o": observation}),
        {"fleets.g": {"catch": "catch.csv", "selectivity": {"form": "range", "first": 4}}},
    )
    trajectory = evaluated(model, model.stocks["a"].trajectory)
    caught = np.sum(trajectory.exposed[1, 0] * trajectory.pressure[1, 0], axis=0)
    np.testing.assert_allclose(
        evaluated(model, model.fits["o"].predicted)[0], caught / caught.sum()
    )


def test_an_age_length_key_with_a_readers_errors():
    reader = 0.8 * np.eye(7) + 0.2 * np.roll(np.eye(7), 1, axis=1)
    write_table("reader.csv", age=AGES[:, None], read_age=AGES, probability=reader)
    read = np.array([0, 0, 3, 5, 1, 0, 0])
    write_table("key.csv", year=2002, sex="male", length=31, age=AGES, count=read)
    observation = {
        "kind": "age_at_length",
        "file": "key.csv",
        "fleet": "f",
        "stocks": ["a"],
        "timing": MID_YEAR,
        "lengths": {"labels": "lower_edge", "width": 1},
        "ageing_error": {"matrix": "reader.csv"},
        "likelihood": {"form": "multinomial", "constant": "perfect_fit"},
        "weight": 0.01,
    }
    hand = ByHand("a")
    ages = hand.key(0.5)[1, :, 31 - 5] * hand.mid[1][1]
    fitted = read.sum() * (ages @ reader) / ages.sum()
    expected = -0.01 * np.sum(read[read > 0] * np.log(fitted[read > 0] / read[read > 0]))
    assert terms_of(checked(scenario({"o": observation})))["observations.o"] == pytest.approx(
        expected
    )


@pytest.mark.parametrize("formula", ["dynamics", "discounted"])
def test_msy_at_the_recent_selectivity(formula):
    file = scenario(reference_points={"years": "2002-2004", "yield_formula": formula})
    hand, yields = ByHand("a"), []
    s = hand.s / hand.s.max()
    s_by_weight = hand.s_by_weight / (
        hand.s_by_weight.max() if formula == "discounted" else hand.s.max()
    )
    for f in np.linspace(0.01, 0.9, 4000):
        n = hand.per_recruit(s * f)
        phi = n[0] @ hand.fecundity
        recruits = (max(np.log(hand.alpha * phi), 0) / hand.beta) ** (1 / 0.6) / phi
        yields.append(
            recruits
            * np.sum(
                hand.w * s_by_weight * f * n * np.exp(-(M + s * f * (formula == "discounted")) / 2)
            )
        )
    assert aspm_cli.fit(file, evaluate=True).summary["stocks"]["a"]["msy"] == pytest.approx(
        max(yields), rel=1e-6
    )
