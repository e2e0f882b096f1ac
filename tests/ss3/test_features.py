"""Features that the reference models lack, in edited copies of `Simple`.

Each is compared with SS3's equation written out, or with another way of giving the same model.
"""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import CubicSpline
from scipy.special import expit, gammaln

from tests.gradients import assert_exact_jacobian
from tests.ss3.models import CASES, Copy, expected, line, lines
from tests.support import aspm, evaluated, refused, rows, summary_of, terms_of

YEARS, AGES, MIDPOINTS = np.arange(1971, 2002), np.arange(41.0), np.arange(11.0, 96, 2)
FISHERY, AGE_PATTERN = "1 0 0 0 # 1 FISHERY", "11 0 0 0 # 1 FISHERY"
SIMPLE_TOTAL = 1306.377739


def of_stock(model, pick):
    return evaluated(model, pick(model.stocks["stock"]))


def with_length_curve(pattern, parameters):
    copy = Copy().swap("control", f" {FISHERY}", f" {pattern} # length pattern")
    return copy.set("control", "Size_inflection_FISHERY", parameters, count=2)


def with_age_curve(pattern, parameters):
    copy = Copy().swap("control", AGE_PATTERN, f"{pattern} # age pattern")
    return copy.set("control", "minage@sel=1_FISHERY", parameters, count=2)


def curve(copy, axis):
    model = copy.model()
    assert_exact_jacobian(model.objective, model.space.start + 0.001, step=2e-5)
    return of_stock(model, lambda stock: getattr(stock.ogives["FISHERY"], f"by_{axis}"))


def logistic(x, middle, to95):
    return expit(np.log(19) * (x - middle) / to95)


def double_normal(x, p, width, first=0, height=1.0, last=None):
    """As in the manual, from the class at `first` to the last."""
    top = p[0] + width + (0.99 * x[-1] - p[0] - width) * expit(p[1])
    up, down = np.exp(-((x - p[0]) ** 2) / np.exp(p[2])), np.exp(-((x - top) ** 2) / np.exp(p[3]))
    if p[4] > -999:
        up = expit(p[4]) + (height - expit(p[4])) * (up - up[first]) / (1 - up[first])
    else:
        up = height * up
    if p[5] > -999:
        down = height + ((last or expit(p[5])) - height) * (down - 1) / (down[-1] - 1)
    else:
        down = height * down
    j1, j2 = (expit(20 * t / (1 + abs(t))) for t in (x - p[0], x - top))
    return up * (1 - j1) + j1 * (height * (1 - j2) + down * j2)


def test_double_normal_by_length_with_male_parameters():
    p = [50, -2, 5, 5.5, -3, 0.5]
    found = curve(with_length_curve("24 0 3 0", lines(*p, 4, 0.3, -0.2, -1, 0.8)), "length")[0]
    male = double_normal(MIDPOINTS, [54, -2, 5.3, 5.3, -3, 0], 2, 8, 0.8, 0.8 * expit(-0.5))
    for own, other in zip(found, (double_normal(MIDPOINTS, p, 2, 8), male), strict=True):
        other[:8] = other[8] * (MIDPOINTS[:8] / 27) ** 2
        np.testing.assert_allclose(own, other, rtol=1e-9)


def test_double_normal_by_age_with_codes_for_its_ends():
    p = [6, -2, 2, 4, -1002, -1020]
    found = curve(with_age_curve("20 0 0 0", lines(*p)), "age")[0, 0]
    inside = double_normal(AGES[:21], p, 1)
    np.testing.assert_allclose(found, [1e-6, 1e-6, *inside[2:], *[inside[-1]] * 20], rtol=1e-9)


def test_logistic_with_female_parameters():
    copy = with_length_curve("1 0 4 0", lines(50, 15, 3, -2, 0.7))
    found = curve(copy, "length")[0] * curve(copy, "age")[0, :, :1]
    np.testing.assert_allclose(
        found, [0.7 * logistic(MIDPOINTS, 53, 13), logistic(MIDPOINTS, 50, 15)]
    )


def test_males_offset_by_a_dogleg():
    offsets = "\n".join([line(45), line(0.1, 2), line(0.4, 2), line(-0.5, 2)])
    found = curve(with_length_curve("1 0 1 0", lines(40, 10) + "\n" + offsets), "length")[0]
    female = logistic(MIDPOINTS, 40, 10)
    both = np.array([female, female * np.exp(np.interp(MIDPOINTS, [11, 45, 95], [0.1, 0.4, -0.5]))])
    np.testing.assert_allclose(found, both / both.max())


def test_random_walk_over_age():
    steps = "\n".join([lines(-1000, 0), line(1.2, 2), line(-999), line(-0.3, 2)])
    found = curve(with_age_curve("17 0 0 4", steps), "age")[0, 0]
    np.testing.assert_allclose(found, [0, *np.exp([-2.4, -1.2, 0]), *[np.exp(-0.3)] * 37])


def test_random_walk_scaled_by_its_mean_and_cut_off():
    found = curve(with_age_curve("41 0 0 -3", lines(2, 3, 0, 1, 0.5, 0.2)), "age")[0, 0]
    np.testing.assert_allclose(found, [*np.exp(np.array([0, 1, 1.5, 1.7]) - 1.6), *[0] * 37])


def test_a_logit_for_each_age():
    found = curve(with_age_curve("14 0 0 0", lines(-9, -7, 1, 2, *[-999] * 37)), "age")[0, 0]
    np.testing.assert_allclose(found, expit([-2, 0, 8, *[9] * 38]))


@pytest.mark.parametrize(("slope", "end"), [(-0.01, (1, -0.01)), (1e30, (2, 0))])
def test_spline_over_age(slope, end):
    parameters = lines(0, 0.8, slope, 1, 4, 9, 15.5, -3, -0.5) + f"\n{line(0.2, 2)}\n{line(-0.4)}"
    found = curve(with_age_curve("27 0 0 4", parameters), "age")[0, 0]
    spline = CubicSpline([1, 4, 9, 15.5], [-3, -0.5, 0.2, -0.4], bc_type=((1, 0.8), end))
    logs = spline(np.minimum(AGES, 16))
    np.testing.assert_allclose(found, np.exp(logs - logs.max()))


def test_age_curves_with_a_youngest_age():
    found = curve(with_age_curve("212 0 0 0", lines(3, 2)), "age")[0, 0]
    np.testing.assert_allclose(found, logistic(AGES, 3, 2) * (AGES >= 2))
    found = curve(with_age_curve("26 0 0 0", lines(0.5, 0.2, 0.1)), "age")[0, 0]
    np.testing.assert_allclose(
        found, np.exp(0.05 * (8 - AGES)) / (0.9 + 0.1 * np.exp(4 - AGES / 2))
    )


def test_a_mirror_over_some_length_bins():
    copy = Copy().swap("control", " 1 0 0 0 # 2 SURVEY1", "5 0 0 1")
    model = copy.set("control", "Size_inflection_SURVEY1", lines(10, 30), count=2).model()
    node = model.loaded.scenario.observations["SURVEY1_ages"].selectivity
    found = of_stock(model, lambda stock: stock.biology.ogive(node).by_length)[0, 0]
    inside = (np.arange(1, 44) >= 10) & (np.arange(1, 44) <= 30)
    np.testing.assert_allclose(found, logistic(MIDPOINTS, 53.6629, 18.9332) * inside)


def varying(timing, short_lines):
    copy = with_length_curve("1 0 0 0", f"{line(50, 2, (19, 80), timing=timing)}\n{line(15)}")
    copy.set("control", "blocks_per_pattern", "2 1980 1984 1990 -2", count=3)
    copy.set("control", "autogen: 1st", "1 1 1 1 1")
    return copy.add("control", "no timevary selex", "\n".join(short_lines))


@pytest.mark.parametrize(
    ("link", "values", "levels"),
    [
        (0, (0.1, -0.1), (50 * np.exp(0.1), 50 * np.exp(-0.1))),
        (1, (3, -4), (53, 46)),
        (2, (45, 55), (45, 55)),
        (3, (3, -4), (53, 49)),
    ],
)
def test_blocks(link, values, levels):
    copy = varying(f"0 0 0 0 0 1 {link}", [line(each, 3, (-60, 60), timing="") for each in values])
    middle = np.select([(YEARS >= 1980) & (YEARS <= 1984), YEARS >= 1990], levels, 50)
    np.testing.assert_allclose(
        curve(copy, "length")[:, 0], logistic(MIDPOINTS, middle[:, None], 15)
    )


@pytest.mark.parametrize("link", [1, 2, 3, 23])
def test_yearly_deviations(link):
    model = varying(f"0 {link} 1990 1992 4 0 0", [line(x, timing="") for x in (0.1, 0)]).model()
    x, z = model.space.start.copy(), np.array([1.0, -2.0, 0.5])
    x[[i for i, name in enumerate(model.space.names) if ".l50." in name and name[-1].isdigit()]] = z
    change = np.zeros(31)
    change[19:22] = 0.1 * (np.cumsum(z) if link in (3, 23) else z)
    change[22:] = change[21] * (link == 23)
    middle = 50 * np.exp(change) if link == 1 else 50 + change
    found = evaluated(model, model.stocks["stock"].ogives["FISHERY"].by_length, x)[:, 0]
    np.testing.assert_allclose(found, logistic(MIDPOINTS, middle[:, None], 15))
    (prior,) = [
        value
        for name, value in terms_of(model, x).items()
        if ".l50.plus" in name or ".l50.times" in name
    ]
    assert prior == pytest.approx(z @ z / 2)


def test_blocks_on_catchability_and_mortality():
    copy = Copy().set("control", "blocks_per_pattern", "1 1990 2001", count=3)
    copy.set("control", "autogen: 1st", "1 1 1 1 1")
    before = evaluated(model := copy.model(), model.fits["SURVEY1_index"])
    copy.set("control", "LnQ_base_SURVEY1", line(0.516916, 1, timing="0 0 0 0 0 1 1"))
    copy.add("control", "no timevary Q", line(0.2, 2, timing=""))
    after = evaluated(model := copy.model(), model.fits["SURVEY1_index"])
    np.testing.assert_allclose(
        after.predicted / before.predicted, np.exp(0.2 * (after.years >= 1990))
    )
    copy.set("control", "NatM_uniform_Fem", line(0.1, timing="0 0 0 0 0 1 2"))
    copy.add("control", "no timevary MG", line(0.15, timing=""))
    found = of_stock(copy.model(), lambda stock: stock.life.mortality)[:, :, 0]
    np.testing.assert_allclose(found.T, [np.where(YEARS >= 1990, 0.15, 0.1), [0.1] * 31])


@pytest.mark.parametrize("approach", [2, 3])
def test_male_parameters_as_offsets(approach):
    copy = Copy().set("control", "CV_old_Fem", line(0.07)).set("control", "CV_old_Mal", line(0.06))
    copy.set("control", "CV_young_Mal", line(0.12)).set("control", "NatM_uniform_Mal", line(0.13))
    direct = of_stock(copy.model(), lambda stock: (stock.biomass, stock.biology.length_cv(0.5)))
    copy.set("control", "parameter_offset_approach", approach)
    ratios = {
        "NatM_uniform_Mal": 1.3,
        "L_at_Amax_Mal": 69.5399 / 71.654,
        "VonBert_K_Mal": 0.163476 / 0.14724,
        "CV_young_Mal": 1.2,
        **({"CV_old_Mal": 6 / 7} if approach == 2 else {"CV_old_Mal": 0.5, "CV_old_Fem": 0.7}),
    }
    for marker, ratio in ratios.items():
        copy.set("control", marker, line(np.log(ratio), 4, (-3, 3)))
    found = of_stock(copy.model(), lambda stock: (stock.biomass, stock.biology.length_cv(0.5)))
    for own, other in zip(found, direct, strict=True):
        np.testing.assert_allclose(own, other, rtol=1e-10)


@pytest.mark.parametrize("option", [1, 2, 3, 4])
def test_the_spread_of_length_at_age(option):
    young, old = (3, 6) if option in (2, 3) else (0.12, 0.08)
    copy = Copy().set("control", "CV_Growth_Pattern", option).set("control", "(aka Amin)", 2)
    copy.set("control", "CV_young_Fem", line(young)).set("control", "CV_old_Fem", line(old))
    copy.set("control", "(aka Amax)", 999).set("control", "exponential decay", 0.15)
    copy.set("control", "SD_add_to_LAA", extra := 0.1 * (option < 4))
    found = of_stock(copy.model(), lambda stock: stock.biology.key(None, 0.5))[0]

    def length(t):
        return 71.654 + (21.6591 - 71.654) * np.exp(-0.14724 * (t - 2))

    t, later = AGES + 0.5, np.arange(81)
    mean = np.where(t < 2, 10 + (21.6591 - 10) * t / 2, length(t))
    mean[-1] = np.average(length(40.5 + later), weights=np.exp(-0.15 * later))
    share = (mean - 21.6591) / (71.654 - 21.6591) if option == 2 else (t - 2) / 38
    spread = young + (old - young) * np.where(t < 2, 0, np.where(t >= 40, 1, share))
    if option == 4:
        law = stats.lognorm(spread, scale=mean * np.exp(-(spread**2) / 2))
    else:
        law = stats.norm(mean, extra + spread * (mean if option == 1 else 1))
    below = law.cdf(MIDPOINTS[1:, None] - 1).T
    np.testing.assert_allclose(found, np.diff(below, prepend=0, append=1), atol=1e-9)


def test_mortality_at_breakpoints():
    copy = Copy().set("control", "natM_type", "1 2 2 6")
    copy.set("control", "NatM_uniform_Fem", lines(0.3, 0.1))
    copy.set("control", "NatM_uniform_Mal", lines(0, 0.2))
    found = of_stock(copy.model(), lambda stock: stock.life.mortality)[0]
    np.testing.assert_allclose(found, [np.interp(AGES, [2, 6], [0.3, old]) for old in (0.1, 0.2)])


WEIGHTS = 2.44e-6 * MIDPOINTS**3.34694


@pytest.mark.parametrize(
    ("option", "a", "b", "eggs"),
    [
        (1, 2, 0.5, WEIGHTS * (2 + 0.5 * WEIGHTS)),
        (2, 1e-4, 2.5, 1e-4 * MIDPOINTS**2.5),
        (3, 2, 1.2, 2 * WEIGHTS**1.2),
        (4, -3, 0.1, np.maximum(0.1 * MIDPOINTS - 3, 0)),
        (5, -1, 2, np.maximum(2 * WEIGHTS - 1, 0)),
    ],
)
def test_fecundity(option, a, b, eggs):
    copy = Copy().set("control", "fecundity_at_length", option)
    copy.set("control", "Eggs/kg_inter", lines(a, b), count=2)
    key, found = of_stock(copy.model(), lambda s: (s.biology.key(None, 0.0), s.life.fecundity))
    mature = expit(0.25 * (MIDPOINTS - 55))
    np.testing.assert_allclose(1000 * found[0, 0], key[0] @ (mature * eggs) * (AGES > 0))


@pytest.mark.parametrize("option", [2, 3, 4, 6])
def test_maturity(option):
    table = {2: [], 6: MIDPOINTS / 100}.get(option, AGES / 40)
    copy = Copy().set("control", "maturity_option", " ".join(map(str, [option, *table])))
    copy.set("control", "First_Mature_Age", 3).set("control", "Mat50%", line(6))
    key, found = of_stock(copy.model(), lambda s: (s.biology.key(None, 0.0), s.life.fecundity))
    weight = key[0] @ WEIGHTS * (AGES >= 3)
    outputs = {
        2: expit(0.25 * (AGES - 6)) * weight,
        3: AGES / 40 * weight,
        4: AGES / 40,
        6: key[0] @ (WEIGHTS * MIDPOINTS / 100) * (AGES >= 3),
    }
    np.testing.assert_allclose(1000 * found[0, 0], outputs[option])


def with_empirical_weights():
    """Each column is a multiple of age, and doubles from 1990."""
    copy, text = with_length_curve("0 0 0 0", ""), ["40"]
    copy.set("control", "0 means do not read wtatage", 1)
    for year, scale in ((-1971, 1), (-1990, 2)):
        for sex in (1, 2):
            for fleet in range(-2, 4):
                weights = scale * (0.3 + 0.01 * fleet + 0.1 * sex) * AGES
                text.append(" ".join(map(str, [year, 1, sex, 1, 1, fleet, *weights])))
    (copy.folder / "wtatage.ss").write_text("\n".join([*text, "-9999" + " 0" * 46]))
    return copy


def test_empirical_weights():
    copy = with_empirical_weights().swap("control", " 1 0 0 0 # 2 SURVEY1", "0 0 0 0")
    model = copy.set("control", "Size_inflection_SURVEY1", "", count=2).model()
    path, selectivity = of_stock(model, lambda s: (s.trajectory, s.fisheries[0].selectivity))
    fit = evaluated(model, model.fits["SURVEY1_index"])

    def tonnes(fleet):
        by_sex = 0.3 + 0.01 * fleet + 0.1 * np.array([[1], [2]])
        return (1 + (YEARS >= 1990))[:, None, None] * by_sex * AGES / 1000

    numbers, z = path.numbers[:, 0], 0.1 + path.rates[:, :, None] * selectivity
    np.testing.assert_allclose(path.spawning_biomass, np.sum((numbers * tonnes(-2))[:, 0], axis=1))
    catch = np.sum(numbers * (z - 0.1) / z * (1 - np.exp(-z)) * tonnes(1), axis=(1, 2))
    np.testing.assert_allclose(
        catch, [row["catch"] for row in rows("imported/FISHERY_catch.csv")], atol=1e-6
    )
    surveyed = np.sum(numbers * np.exp(-z / 2) * tonnes(2), axis=(1, 2))[fit.years - 1971]
    np.testing.assert_allclose(fit.predicted, np.exp(0.516916) * surveyed)


def test_empirical_weights_need_length_classes_only_for_some_data():
    copy = with_empirical_weights().swap("control", " 1 0 0 0 # 2 SURVEY1", "0 0 0 0")
    copy.set("control", "Size_inflection_SURVEY1", "", count=2)
    stock = copy.set("data", "Use_MeanSize", 0, count=11).model().loaded.scenario.stocks["stock"]
    assert stock.growth
    assert not stock.lengths


@pytest.mark.slow
def test_reference_points_use_the_biology_of_the_benchmark_years():
    copy, found = with_empirical_weights(), []
    for years in ("1971 1980", "1990 2001", "1989 1990"):
        copy.set("forecast", "2001 2001 2001 2001 2001 2001 1971", f"{years} 0 0 0 0 0 0 0 0")
        found.append(aspm("fit", copy.imported(), "--evaluate", "--json").json["stocks"]["stock"])
        copy.swap(
            "forecast", f"{years} 0 0 0 0 0 0 0 0 #", "2001 2001 2001 2001 2001 2001 1971 0 0 0 #"
        )
    # With steepness applied anew, yield is in proportion to the weights.
    assert [each["msy"] / found[0]["msy"] for each in found] == pytest.approx([1, 2, 1.5])


def parents_and_recruits(model):
    """Spawning output as SS3 gives it to the curve, over its unfished level; and recruits."""
    return of_stock(
        model, lambda s: (s.depletion + 0.1 / s.unfished_biomass, s.trajectory.recruits)
    )


def test_ricker():
    copy = Copy().set("control", "Spawner-Recruitment; Options", 2)
    copy.set("control", "SR_BH_steep", line(1.3, 4, (0.1, 3)))
    x, recruits = parents_and_recruits(copy.model())
    on_curve = 1000 * np.exp(8.81206) * x * np.exp(1.3 * (1 - x))
    np.testing.assert_allclose(recruits, on_curve * np.exp(-0.18))


def test_a_tenth_is_added_to_spawning_output_however_small_that_is():
    model, h = Copy().set("control", "Eggs/kg_inter", line(1e-4)).model(), 0.573835
    x, recruits = parents_and_recruits(model)
    assert x[0] > 1.01
    on_curve = 1000 * np.exp(8.81206) * 4 * h * x / (1 - h + (5 * h - 1) * x)
    np.testing.assert_allclose(recruits, on_curve * np.exp(-0.18))
    assert_exact_jacobian(model.objective, model.space.start + 0.001, step=2e-5)


def test_reference_points_may_lie_beyond_the_largest_f():
    scenario = Copy().set("control", "max F (methods", 0.05).imported("--par")
    stock = aspm("fit", scenario, "--evaluate", "--json").json["stocks"]["stock"]
    points = {row["label"]: row["value"] for row in expected("Simple", "reference_points")}
    assert stock["f_msy"] > 0.05
    assert stock["msy"] == pytest.approx(points["Dead_Catch_MSY"], rel=1e-5)
    assert stock["yield_spr40"] == pytest.approx(points["Dead_Catch_SPR"], rel=1e-5)


def test_reference_points_cannot_take_more_than_every_fish():
    scenario = Copy("Simple_CAAL_Pope").imported()
    message = refused("fit", scenario, "--evaluate", "--set", "reference_points.max_rate=2")
    assert "must be below 1" in message


@pytest.mark.parametrize(
    "change",
    [
        lambda copy: copy.set("control", "TG_custom", 1),
        lambda copy: copy.swap("control", "-9999 0 0 0 0 0", "-1 0 0 0 0 0"),
        lambda copy: copy.set("control", "SR_sigmaR", line(0.6, prior="0.8 0.8 -6")),
        lambda copy: copy.add("control", "#like_comp fleet", "10 99 1 0 1"),
        lambda copy: copy.set("forecast", "# Buffer:", "-1 2002 0.9 -2003 0.8"),
    ],
    ids=["no tags", "end of Q", "negative prior type", "lambda of no fleet", "end of buffers"],
)
def test_what_ss3_reads_past_changes_nothing(change):
    copy = Copy()
    before = copy.imported().read_text()
    assert change(copy).imported().read_text() == before


def test_main_deviations_sum_to_zero_and_late_ones_are_free():
    copy = Copy().set("control", "do_recdev", 1).set("control", "last year of main", 1997)
    copy.set("control", "lambda for Fcast_recr_like", 3)
    aspm("fit", copy.imported(), "--out", "run")
    found = [
        row["estimate"]
        for row in rows("run/parameters.csv")
        if "deviations.1" in row["name"] or "deviations.2" in row["name"]
    ]
    main, late = np.split(np.array(found), [27])
    assert main.sum() == pytest.approx(0, abs=1e-5)
    assert abs(late.sum()) > 0.01
    term = summary_of("run")["likelihood"]["stocks.stock.recruitment.deviations"]
    assert term == pytest.approx((main @ main + 3 * late @ late) / 0.72 + 31 * np.log(0.6))


def test_bias_adjustment_in_every_year_counts_the_forecast():
    total = sum(Copy().set("control", "max_bias_adj_in_MPD", -1).terms("--par").values())
    assert total == pytest.approx(SIMPLE_TOTAL + 10 * np.log(0.6), abs=0.005)


@pytest.mark.parametrize("on_curve", [0, 1])
def test_initial_equilibrium_catch(on_curve):
    copy = Copy().swap("data", "-999 1 1 0 0.01", "-999 1 1 1500 0.2")
    copy.add("control", "for unconstrained init_F", line(0.04, 1, (0, 1), timing=""))
    model = copy.set("control", "use steepness in initial", on_curve).model()
    assert_exact_jacobian(model.objective, model.space.start + 0.001, step=2e-5)
    selected, landed, eggs, first = of_stock(
        model,
        lambda s: (
            s.fisheries[0].selectivity[0],
            s.fisheries[0].weight[0],
            s.life.fecundity[0],
            s.trajectory.numbers[0, 0],
        ),
    )

    def survivors(z):
        alive = 0.5 * np.exp(z - np.cumsum(z, axis=1))
        alive[:, -1] /= 1 - np.exp(-z[:, -1])
        return alive

    z, h = 0.1 + 0.04 * selected, 0.573835
    ratio = np.sum(survivors(z) * eggs) / np.sum(survivors(0.1 + 0 * z) * eggs)
    share = (4 * h * ratio - (1 - h)) / ((5 * h - 1) * ratio) if on_curve else 1
    numbers = 1000 * np.exp(8.81206) * share * survivors(z)
    np.testing.assert_allclose(first[:, 1:], numbers[:, 1:])
    catch = np.sum(0.04 * numbers * landed * (1 - np.exp(-z)) / z)
    term = terms_of(model)["stocks.stock.initial.catches.FISHERY"]
    assert term == pytest.approx(0.5 * (np.log(1650 / (catch + 150)) / 0.2) ** 2)


def test_catch_in_thousands_of_fish():
    copy = Copy().swap("data", "1 -1 1 1 0 FISHERY", "1 -1 1 2 0 FISHERY")
    path = of_stock(copy.swap("control", "8.81206", "11").model(), lambda stock: stock.trajectory)
    assert np.sum(path.pressure[10] * path.exposed[10]) == pytest.approx(10_000 * 1000)


def test_variance_adjustments_lambdas_and_extra_sd():
    copy = Copy()
    before = copy.terms("--par")
    copy.add("control", "#_factor  fleet  value", "4 1 0.5\n5 2 0.001\n1 2 0.05")
    copy.add("control", "#_maxlambdaphase", "").add(
        "control", "#like_comp fleet", "5 1 1 9 1\n5 1 3 0.25 1\n11 1 1 2 1"
    )
    after = copy.terms("--par")
    for name, ratio in {
        "observations.FISHERY_lengths": 0.5,
        "observations.FISHERY_ages": 0.25,
        "observations.SURVEY1_ages": 1 / 75,  # each sample is raised to the least size, 1
        "stocks.stock.growth.young_length.prior": 2,
    }.items():
        assert after[name] == pytest.approx(ratio * before[name])
    model = copy.set("control", "Q_extraSD", line(0.1, 4, (0, 1))).model()
    np.testing.assert_allclose(evaluated(model, model.fits["SURVEY1_index"].log_sd), 0.45)


def test_without_sd_offset_the_log_terms_go():
    before, after = Copy().terms("--par"), Copy().set("control", "sd_offset", 0).terms("--par")
    name = "stocks.stock.recruitment.deviations"
    assert before[name] - after[name] == pytest.approx(31 * np.log(0.6))
    name, count = "observations.SURVEY1_index", len(rows("imported/SURVEY1_index.csv"))
    assert before[name] - after[name] == pytest.approx(count * np.log(0.3))


def test_floating_q_with_bias_adjustment():
    copy = Copy().set("control", "#  SURVEY1", "2 1 0 1 1 1")
    fit = evaluated(model := copy.model(), model.fits["SURVEY1_index"])
    assert np.mean(np.log(fit.observed / fit.predicted)) == pytest.approx(-(0.3**2) / 2)


def test_an_index_in_several_months_keeps_one_q():
    copy = (
        Copy()
        .set("control", "#  SURVEY1", "2 1 0 1 0 1")
        .swap("data", "1986 7 2 55221.8", "1986 4 2 55221.8")
    )
    observations = copy.model().loaded.scenario.observations
    first, second = observations["SURVEY1_index"], observations["SURVEY1_index_2"]
    assert (second.timing.fraction, second.timing.growth) == (0.25, 0)
    assert second.q.same_as == first.q.path


def test_dirichlet_multinomial():
    copy = Copy().set("data", "#_fleet:1_FISHERY", "-1 0 0 0 1 1 1")
    model = copy.add("control", "No_Dirichlet", line(0.5, 2, (-5, 20))).model()
    fit = evaluated(model, model.fits["FISHERY_lengths"])
    counts, alpha = fit.data.amounts, np.exp(0.5) * 125 * fit.predicted
    assert (counts.sum(axis=1) == 125).all()
    density = stats.dirichlet_multinomial.logpmf(counts, alpha, 125).sum()
    assert terms_of(model)["observations.FISHERY_lengths"] == pytest.approx(-density)


@pytest.mark.parametrize("name", ["Simple", pytest.param(CASES[1], marks=pytest.mark.slow)])
def test_ageing_error_can_change_by_year(name):
    def predicted(copy):
        model = copy.model()
        fits = evaluated(model, model.fits)
        fits = [fits[key] for key in fits if key.endswith(("_ages", "_age_at_length"))]
        years = [np.repeat(each.data.years, each.predicted.shape[1]) for each in fits]
        cells = np.concatenate([each.predicted.ravel() for each in fits])
        return cells, np.concatenate(years) == 1977

    def read_exactly(copy, year):
        path = copy.folder / "data.ss"
        text = re.sub(rf"(?m)^( ?{year} +7 \d +[123] 0) 2 ", r"\1 1 ", path.read_text())
        path.write_text(text)
        return copy

    with_error, first = predicted(Copy(name))
    exact, _ = predicted(read_exactly(Copy(name), r"\d{4}"))
    mixed, _ = predicted(read_exactly(Copy(name), 1977))
    assert np.abs(exact - with_error)[first].max() > 0.005  # the two definitions differ
    np.testing.assert_allclose(mixed, np.where(first, exact, with_error), atol=1e-12)


def test_compressed_last_bins_and_a_dirichlet_concentration():
    copy = Copy().set("data", "#_fleet:1_FISHERY", "-1 0.001 0 3 2 1 1")
    model = copy.add("control", "No_Dirichlet", line(4, 2, (-5, 20))).model()
    fit = evaluated(model, model.fits["FISHERY_lengths"])

    def pooled(amounts):
        by_sex = (amounts / amounts.sum(axis=1, keepdims=True)).reshape(-1, 2, 25)
        shares = np.add.reduceat(by_sex, np.arange(22), axis=2).reshape(-1, 44) + 0.001
        return shares / shares.sum(axis=1, keepdims=True)

    counts, alpha = 125 * pooled(fit.data.amounts), np.exp(4) * pooled(fit.uncompressed)
    density = gammaln(126) + gammaln(np.exp(4)) - gammaln(125 + np.exp(4))
    density += np.sum(gammaln(counts + alpha) - gammaln(alpha) - gammaln(counts + 1), axis=1)
    assert terms_of(model)["observations.FISHERY_lengths"] == pytest.approx(-density.sum())


def test_mean_weight_at_an_age_that_is_read_with_bias():
    copy, means = Copy(), 0.9 * AGES + 0.8
    definition = f"{' '.join(map(str, means))}\n{'1.2 ' * 41}"
    copy.set("data", "N_ageerror_definitions", f"3\n{definition}")
    copy.add("data", "MeanSize-at-Age_obs", f"1990 7 1 3 0 -1 2 {'2 ' * 34} {'10 ' * 34}")
    model = copy.model()
    fish, key = of_stock(model, lambda s: (s.trajectory.exposed[19, 0], s.biology.key(None, 0.5)))
    caught = fish[0, :, None] * key[0] * logistic(MIDPOINTS, 53.6629, 18.9332)
    below = stats.norm.cdf(np.r_[2:16, 20, 25], means[:, None], 1.2)
    read = np.diff(below, prepend=0, append=1).T @ caught
    fit = evaluated(model, model.fits["FISHERY_weight_at_age"])
    found = fit.predicted[fit.data.sexes == "female"]
    np.testing.assert_allclose(found, read @ WEIGHTS / read.sum(axis=1), rtol=1e-6)


def test_meaningless_bounds_are_narrowed_with_a_warning():
    copy = Copy().set("control", "CV_young_Fem", line(0.1, 3, (-3, 3)))
    ran = aspm("import", "ss3", copy.folder, "--out", "imported")
    assert f"(line {copy.line_of('control', 'CV_young_Fem')}) were narrowed" in ran.err


def test_sex_codes_repeats_and_unfitted_rows():
    copy, counts = Copy(), np.arange(1.0, 51)
    before = copy.terms()
    vector = " ".join(map(str, counts))
    heads = ["1990 7 1 0", "1990 7 1 1", "1990 7 1 2", "1990 7 1 2", "1990 7 -1 3", "-1990 7 1 3"]
    copy.add("data", "sex part Nsamp", "\n".join(f"{head} 0 10 {vector}" for head in heads))
    model = copy.model()
    fits = [
        each for name, each in evaluated(model, model.fits).items() if "FISHERY_lengths" in name
    ]
    (joint,) = [each for each in fits if each.data.joint]
    female, male = np.split(joint.uncompressed[joint.data.years == 1990][0], 2)
    pairs = [(counts[:25], female + male), (counts[:25], female), *[(counts[25:], male)] * 2]
    added = sum(10 * stats.entropy(o / o.sum() + 1e-7, e / e.sum() + 1e-7) for o, e in pairs)
    assert sum(terms_of(model).values()) - sum(before.values()) == pytest.approx(added)


def with_mean_sizes(copy):
    rows = "1990 7 1 0 2 2.1 0.2\n1990 7 1 2 1 55 0.1\n-9999 0 0 0 0 0 0"
    return copy.set("data", "use meanbodysize", f"1 30\n{rows}")


def test_mean_body_weight_and_length():
    model = with_mean_sizes(Copy()).model()
    fish, key = of_stock(model, lambda s: (s.trajectory.exposed[19, 0], s.biology.key(None, 0.5)))
    at_length = np.einsum("sa,sal->l", fish, key) * logistic(MIDPOINTS, 53.6629, 18.9332)
    for name, sizes, seen, cv in (("weight", WEIGHTS, 2.1, 0.2), ("length", MIDPOINTS, 55, 0.1)):
        z = (seen - np.average(sizes, weights=at_length)) / (cv * seen)
        term = 15.5 * np.log(1 + z**2 / 30) + np.log(cv * seen)
        assert terms_of(model)[f"observations.FISHERY_mean_{name}"] == pytest.approx(term)


@pytest.mark.parametrize(
    ("prior", "value"),
    [
        ("-2 0.4 3", 0.5 * ((np.log(0.1) + 2) / 0.4) ** 2),
        ("-2 0.4 4", 0.5 * ((np.log(0.1) + 2 + 0.08) / 0.4) ** 2),
        ("0.12 0.04 5", -stats.gamma.logpdf(0.1, 9, scale=0.04**2 / 0.12)),
        # A mean of 0.2 and sd of 0.08 between 0 and 1 are the shapes 4.8 and 19.2.
        ("0.2 0.08 2", -3.8 * np.log(0.1001 / 0.2001) - 18.2 * np.log(0.9001 / 0.8001)),
    ],
)
def test_priors(prior, value):
    terms = Copy().set("control", "NatM_uniform_Fem", line(0.1, 3, (0, 1), prior)).terms()
    assert terms["stocks.stock.natural_mortality.female.prior"] == pytest.approx(value)


def test_a_prior_on_a_line_that_the_model_does_not_use_still_counts():
    copy = Copy().set("control", "SR_regime", line(0, prior="1 0.5 6"))
    assert sum(copy.terms("--par").values()) == pytest.approx(SIMPLE_TOTAL + 2, abs=0.005)
    copy.set("starter", "prior_like", 0)
    assert sum(copy.terms("--par").values()) == pytest.approx(SIMPLE_TOTAL, abs=0.005)


def test_parameters_after_the_last_phase_are_fixed():
    model = Copy().set("starter", "last_estimation_phase", 1).model()
    phases = [row["phase"] for row in expected("Simple", "parameters")]
    assert len(model.space) == phases.count(1)


@pytest.mark.parametrize(("sexes", "share"), [(1, 1), (-1, 0.5)])
def test_one_sex(sexes, share):
    copy = Copy().set("data", "Nsexes", sexes).set("data", "Use_MeanSize", 0, count=11)
    copy.set("control", "NatM_uniform_Mal", "", count=10)
    path = Path("model/data.ss")
    lengths = {6 + 50: 6 + 25, 9 + 34: 9 + 17}
    cut = [
        each.split()[: lengths.get(len(each.split()))] if "#" not in each else [each]
        for each in path.read_text().split("\n")
    ]
    path.write_text("\n".join(map(" ".join, cut)))
    found = of_stock(copy.model(), lambda stock: stock.unfished_biomass)
    assert found == pytest.approx(2 * share * 49766.2, rel=1e-4)


def test_the_mix_of_fleets_can_be_listed():
    copy = Copy("selex_length_example")
    text = (
        "1 2 .4 .4 0 0 0 0 0 0 0 0 0 0 2 1 3 1 -12345 11 1 -2 0 -9999 0 0 0 1 .4 .1 -1 2013 .9 "
        "-9999 0"
    )
    (copy.folder / "forecast.ss").write_text(
        f"{text} 3 3 0 1 0 2020 0 0 0 0 2 2 1 2 .3 1 4 .7 -9999 0 0"
    )
    ratio = copy.model().loaded.scenario.reference_points.fleet_ratio
    assert list(ratio.values()) == [0, 0.3, 0, 0.7, 0]


@pytest.mark.slow
def test_other_commands_work_on_an_imported_model():
    copy = with_mean_sizes(varying("0 23 1990 2001 4 0 0", [line(x, timing="") for x in (0.5, 0)]))
    copy.set("control", "SR_regime", line(0, prior="1 0.5 6"))  # an entry of `parameters`
    aspm("fit", copy.set("control", "do_recdev", 1).imported(), "--out", "run", "--report")
    assert "Mean sizes with their" in Path("run/report.html").read_text()
    aspm("project", "run", "--catch", "2000")
    aspm("diagnose", "run", "--jobs", 1, "--starts", 0, "--peels", 2, "--replicates", 0)
    profile = aspm("profile", "run", "--jobs", 1, "--points", 3, "--json").json
    assert profile["parameter"] == "stocks.stock.unfished_recruits.exp"
    aspm("simulate", "run", "--seed", "1", "--new-recruitment", "--out", "drawn")
    aspm("fit", "drawn/scenario.yaml", "--out", "again")
    aspm("compare", "run", "again")


@pytest.mark.slow
def test_ages_at_length_of_both_sexes_together_are_drawn():
    aspm("fit", Copy("selex_length_example").imported(), "--out", "run", "--report")
    assert "Mean age at each length" in Path("run/report.html").read_text()
