import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, fsolve

import aspm_cli
from aspm_cli.advice.equilibria import equilibria_of
from aspm_cli.autodiff.program import Program
from aspm_cli.model.dynamics import Inflow, run
from aspm_cli.model.equilibrium import per_recruit
from aspm_cli.model.model import build_model
from aspm_cli.scenario.load import load_scenario
from tests.gradients import assert_exact_jacobian
from tests.support import aspm, evaluated, model_of, refused, rows, small_scenario, write_table

AGES = np.arange(1, 9)
CURVES = [
    {"form": "beverton_holt", "steepness": 0.6},
    {"form": "beverton_holt", "steepness": 1},
    {"form": "beverton_holt", "steepness": 0.7, "gamma": 1.4},
    {"form": "ricker", "steepness": 0.9},
    {"form": "ricker", "steepness": 0.7, "gamma": 0.5},
]


def logistic(x, middle, width):
    return 1 / (1 + np.exp(-(x - middle) / width))


def weight(age):
    return 1e-8 * (60 * (1 - np.exp(-0.3 * (age + 0.5)))) ** 3 * 1.01**3


def history(file, changed=None):
    return model_of(file, changed).stocks["s"]


def cycle(ageing, recruitment):
    shares = (0.2, 0.5, 0.3)
    return {
        f"s{i}": {"mortality_share": share, "ageing": i == ageing, "recruitment": i == recruitment}
        for i, share in enumerate(shares)
    }


def two_fleets(second):
    write_table("second.csv", year=2001 + np.arange(len(second)), catch=second)
    return {
        "fleets.g": {
            "catch": "second.csv",
            "selectivity": {"form": "logistic", "a50": 5, "width": 1},
        }
    }


def test_an_unfished_stock_holds_the_numbers_of_a_geometric_series():
    stock = history(
        small_scenario(
            (0,) * 5, ages="0-10", natural_mortality=0.2, unfished_biomass=None, unfished_recruits=1
        )
    )
    for numbers in (
        stock.trajectory.numbers[-1, 0, 0],
        per_recruit(stock.life).year.numbers[0, 0, 0],
    ):
        assert (numbers[10], numbers.sum()) == pytest.approx((0.746598, 5.516656), abs=1e-6)


@pytest.mark.parametrize(
    ("ageing", "recruitment", "spawning"), list(itertools.product(range(3), repeat=3))
)
def test_an_unfished_stock_stays_unfished_in_every_cycle(ageing, recruitment, spawning):
    options = itertools.product((0, 0.4, 1), ("exponential", "linear", "pulse", "natural"))
    for i, (fraction, interpolation) in enumerate(options):
        file = small_scenario(
            (0,) * 100,
            fleet={"step": "s1"},
            sexes=2,
            natural_mortality={
                "female": 0.2,
                "male": {"by_age": {1: 0.5, 8: 0.2}, "between": "linear"},
            },
            steps=cycle(ageing, recruitment),
            fishing={"equation": ("pope", "baranov")[i % 2]},
            spawning={
                "timing": {
                    "step": f"s{spawning}",
                    "fraction": fraction,
                    "interpolation": interpolation,
                }
            },
        )
        np.testing.assert_allclose(history(file).depletion, 1, rtol=0, atol=1e-10)


@pytest.mark.parametrize("equation", ["pope", "baranov"])
def test_two_fleets_agree_with_a_plain_loop(equation):
    catches = np.array([[30, 60, 0, 90, 120, 80], [10, 0, 0, 50, 70, 100]]).T
    stock = history(
        small_scenario(catches[:, 0], fishing={"equation": equation}), two_fleets(catches[:, 1])
    )

    selectivity, m = np.array([logistic(AGES, 3, 0.7), logistic(AGES, 5, 1)]), 0.25
    fecundity, n = logistic(AGES, 3.5, 0.6) * weight(AGES), np.exp(-m * (AGES - 1))
    n[-1] /= 1 - np.exp(-m)
    r0 = 1000 / (n @ fecundity)
    n, biomass, rates = n * r0, [], []
    for catch in catches:
        biomass.append(n @ fecundity)
        if equation == "pope":
            f = catch / (selectivity @ (weight(AGES + 0.5) * n * np.exp(-m / 2)))
            left = n * np.exp(-m) * (1 - f @ selectivity)
        else:

            def gap(f, n=n, catch=catch):
                z = m + f @ selectivity
                return f * (selectivity @ (weight(AGES + 0.5) * n * (1 - np.exp(-z)) / z)) - catch

            f = fsolve(gap, [0.1, 0.1], xtol=1e-12)
            left = n * np.exp(-m - f @ selectivity)
        rates.append(f)
        recruits = 4 * 0.7 * r0 * biomass[-1] / (1000 * 0.3 + 2.5 * biomass[-1])
        n = np.array([recruits, *left[:-2], left[-2:].sum()])
    np.testing.assert_allclose(stock.biomass, biomass, rtol=1e-10)
    np.testing.assert_allclose(stock.rates, rates, rtol=1e-9, atol=1e-14)
    np.testing.assert_allclose(stock.taken, catches, rtol=1e-12)


def test_the_cap_scales_all_fleets_and_the_shortfall_is_penalised():
    model = model_of(
        small_scenario((3000,), fishing={"equation": "pope", "max_rate": 0.6}), two_fleets((1000,))
    )
    stock = model.stocks["s"]
    assert stock.trajectory.pressure.max() == pytest.approx(0.6)
    share = stock.taken[0, 0] / 3000
    assert stock.taken[0, 1] / 1000 == pytest.approx(share)
    assert model.objective.values(np.empty(0))[0] == pytest.approx(1000 * 2 * np.log(share) ** 2)


@given(st.lists(st.floats(-3, 4), min_size=12, max_size=12))
def test_baranov_takes_every_catch_that_its_cap_allows(logs):
    catches = 10 ** np.reshape(logs, (6, 2))
    stock = history(small_scenario(catches[:, 0]), two_fleets(catches[:, 1]))
    capped = stock.rates >= 5
    np.testing.assert_allclose(stock.taken[~capped], catches[~capped], rtol=1e-10)
    assert (stock.taken[capped] <= catches[capped]).all()
    assert (stock.trajectory.numbers >= 0).all()


def test_a_dozen_like_fleets_fish_as_one():
    catches = np.array([30, 200, 0, 400, 500, 80])
    alone = history(small_scenario(catches))
    fleet = {"catch": "catch.csv", "selectivity": {"same_as": "fleets.f.selectivity"}}
    many = history(small_scenario(catches / 12), {f"fleets.g{i}": fleet for i in range(11)})
    np.testing.assert_allclose(many.rates.sum(axis=1), alone.rates[:, 0], rtol=1e-10)


@pytest.mark.parametrize("equation", ["pope", "baranov"])
@pytest.mark.parametrize("curve", CURVES[2:4])
@pytest.mark.parametrize(
    "catches", [(30, 60, 0, 90, 120, 80), (300, 900, 0, 900, 20, 800)], ids=["taken", "capped"]
)
@pytest.mark.parametrize("interpolation", ["exponential", "linear"])
def test_every_output_of_the_kernel_has_an_exact_gradient(equation, curve, catches, interpolation):
    file = small_scenario(
        catches,
        fleet={
            "step": "s1",
            "catch_multiplier": {"start": 1.1},
            "selectivity": {
                "form": "double_normal",
                "peak": {"start": 4.2},
                "left": {"start": 2},
                "right": 6,
            },
        },
        sexes=2,
        unfished_biomass={"start": 1000},
        natural_mortality={"female": {"start": 0.25}, "male": {"start": 0.3}},
        steps=cycle(2, 0),
        fishing={"equation": equation, "max_rate": 0.7},
        spawning={"timing": {"step": "s1", "fraction": 0.3, "interpolation": interpolation}},
        initial={"depletion": {"start": 0.6}, "fleet": "f"},
        recruitment={
            **curve,
            "steepness": {"start": curve["steepness"]},
            "gamma": {"start": curve.get("gamma", 1)},
            "female_share": {"start": 0.45},
            "lag": 2,
            "deviations": {"years": "1998-2005", "sigma": 0.5, "start": 0.1},
            "capacity_walk": {"years": "2003-2004", "sigma": 0.3, "start": 0.1},
        },
    )
    model = model_of(
        file,
        two_fleets((10, 0, 0, 50, 70, 100))
        | {"fleets.g.step": "s1", "stocks.s.growth.k": {"start": 0.3}},
    )
    outputs = np.concatenate(
        [np.ravel(each) for each in vars(model.stocks["s"].trajectory).values()]
    )
    assert_exact_jacobian(Program(model.tape, outputs), model.space.start, step=1e-5)


@pytest.mark.parametrize("equation", ["pope", "baranov"])
@pytest.mark.parametrize("curve", CURVES)
def test_fishing_at_f_msy_holds_msy_and_leads_to_it(equation, curve):
    file = small_scenario(
        recruitment=curve, fishing={"equation": equation}, spawning={"timing": 0.5}
    )
    reported, stock = aspm_cli.fit(file).summary["stocks"]["s"], history(file)
    rates, state = (
        np.full((300, 1), reported["f_msy"]),
        per_recruit(stock.life, stock.fisheries, [reported["f_msy"]]),
    )
    settled = state.numbers * reported["b_msy"] / state.spawning_biomass

    def fished(numbers, biomass):
        inflow = Inflow(
            stock.unfished_recruits, stock.recruitment.curve, 1000.0, np.array([biomass])
        )
        years = run(stock.life, stock.fisheries, numbers, inflow, rates, as_rates=True)
        return np.array(
            [years.taken[:, 0] / reported["msy"], years.spawning_biomass / reported["b_msy"]]
        )

    np.testing.assert_allclose(fished(settled, reported["b_msy"]), 1, rtol=1e-6)
    np.testing.assert_allclose(
        fished(stock.unfished_recruits * per_recruit(stock.life).numbers, 1000.0)[:, -1],
        1,
        rtol=1e-6,
    )
    equilibria = equilibria_of(stock)
    assert max(
        equilibria.at(rate).catch for rate in np.linspace(0, equilibria.highest, 60)
    ) <= reported["msy"] * (1 + 1e-6)


@pytest.mark.parametrize("curve", CURVES)
def test_steepness_is_the_recruitment_at_a_fifth_of_unfished(curve):
    shape = history(small_scenario(recruitment=curve)).recruitment.curve
    assert (shape.recruits(0.2), shape.recruits(1.0)) == pytest.approx((curve["steepness"], 1))


def test_a_depleted_start_solves_for_the_fishing_rate_that_holds_it():
    stock = history(small_scenario(initial={"depletion": 0.35}))

    def spawning(f):
        survival = np.exp(-0.25 - f * logistic(AGES, 3, 0.7))
        n = np.cumprod([1, *survival[:-1]])
        n[-1] /= 1 - survival[-1]
        return n @ (logistic(AGES, 3.5, 0.6) * weight(AGES))

    recruits = 4 * 0.7 * 0.35 / (0.3 + 2.5 * 0.35)
    expected = brentq(lambda f: recruits * spawning(f) / spawning(0) - 0.35, 0, 2, xtol=1e-14)
    assert (stock.start.fishing_rate, stock.depletion[0]) == pytest.approx(
        (expected, 0.35), rel=1e-10
    )
    assert history(small_scenario(initial={"fishing_rate": expected})).depletion[
        0
    ] == pytest.approx(0.35)


def test_a_start_at_a_fraction_takes_its_age_structure_from_the_given_rate():
    stock = history(
        small_scenario(initial={"depletion": 0.5, "fishing_rate": 0.1, "selectivity": 1})
    )
    numbers = stock.trajectory.numbers[0, 0, 0]
    assert stock.depletion[0] == pytest.approx(0.5)
    np.testing.assert_allclose(numbers[1:-1] / numbers[:-2], np.exp(-0.35))


def test_a_depletion_that_no_fishing_can_cause_is_not_called_converged():
    file = small_scenario(
        fleet={"selectivity": {"form": "range", "first": 8}}, initial={"depletion": 0.1}
    )
    assert "no fishing rate holds the stock" in aspm("fit", file, expect=3).err


def test_a_cohort_spawned_in_2005_appears_at_age_1_in_2006():
    strengths = {"years": 2005, "labelled_by": "spawning", 2005: 50}
    write_table("ages.csv", year=np.array([[2005], [2006], [2007]]), age=np.arange(1, 11), count=5)
    observations = {
        "ages": {"kind": "age_composition", "file": "ages.csv", "selectivity": 1, "timing": 0}
    }
    file = small_scenario(
        (0,) * 8,
        top={"observations": observations},
        ages="1-10",
        recruitment={**CURVES[0], "strengths": strengths},
    )
    aspm("fit", file, "--out", "run")
    recruits = {
        row["year"]: row["estimate"]
        for row in rows("run/timeseries.csv")
        if row["quantity"] == "recruits"
    }
    assert max(recruits, key=recruits.get) == 2006
    strong = [
        (row["year"], row["age"])
        for row in rows("run/fits/age_composition.csv")
        if row["predicted"] > 0.5
    ]
    assert strong == [(2006, 1), (2007, 2)]


def test_strengths_are_divided_by_their_mean_only_within_their_range():
    strengths = {
        "years": "2002-2005",
        "standardise": "2002-2004",
        2002: 1,
        2003: 2,
        2004: 6,
        2005: 4,
    }
    stock = history(small_scenario(recruitment={**CURVES[1], "strengths": strengths}))
    np.testing.assert_allclose(
        stock.trajectory.recruits / stock.unfished_recruits, [1, 1 / 3, 2 / 3, 2, 4, 1]
    )


def test_a_catch_in_numbers_takes_that_many_fish():
    stock = history(
        small_scenario((1000,), fleet={"catch_in": "numbers"}, fishing={"equation": "pope"})
    )
    assert np.sum(stock.trajectory.pressure * stock.trajectory.exposed) == pytest.approx(1000)


def test_fish_cannot_recruit_before_they_are_spawned():
    assert "must spawn before they recruit" in refused(
        "fit", small_scenario(ages="0-8", spawning={"timing": 0.5})
    )


def test_work_and_memory_grow_in_proportion_to_the_model():
    def size(years, fleets, observations):
        file = small_scenario(
            (5,) * years, unfished_biomass={"start": 1e5}, fishing={"equation": "baranov"}
        )
        write_table(
            "index.csv", year=2001 + np.arange(years), index=1 + np.arange(years) % 3, cv=0.2
        )
        curve = {"form": "logistic", "a50": {"start": 3}, "width": 1}
        changed = {
            f"fleets.g{i}": {"catch": "catch.csv", "selectivity": curve} for i in range(fleets)
        }
        changed["observations"] = {
            f"o{i}": {"kind": "index", "file": "index.csv", "selectivity": curve, "timing": 0.5}
            for i in range(observations)
        }
        model = model_of(file, changed)
        return np.array(
            [model.tape.size, sum(op.size + op.table.size for op in model.tape.instructions)]
        )

    small = size(20, 2, 2)
    for larger in ((200, 2, 2), (20, 29, 2), (20, 2, 20)):
        assert (size(*larger) <= 10 * small).all()


def test_a_new_scenario_uses_the_one_compiled_kernel():
    model = build_model(load_scenario(small_scenario(unfished_biomass={"start": 900})))
    assert evaluated(model, model.stocks["s"].biomass)[0] == pytest.approx(900)
    assert len(model.objective._replay.overloads) == 1
