from pathlib import Path

import numpy as np
import pytest

from tests.support import CONFIGS, SC1A, STARTER, aspm, refused, rows, small_scenario, write_table

LING = CONFIGS / "ling" / "east_m023.yaml"


def projected(*arguments, table="projections"):
    aspm("project", *arguments, "--out", "projected", "--force")
    return rows(f"projected/{table}.csv")


def test_it_needs_only_a_catch_after_a_fit():
    assert "aspm fit" in refused("project", "--catch", 500)
    aspm("fit", SC1A.with_name("sc1b.yaml"))
    aspm("fit", SC1A)
    assert "SC1a" in aspm("project", "--catch", 500).out
    (table,) = Path("runs").glob("sc1a*/project*/projections.csv")
    assert [row["year"] for row in rows(table)] == list(range(2011, 2031))
    assert rows(table)[0]["catch_taken"] == pytest.approx(500)


@pytest.mark.parametrize("equation", ["pope", "baranov"])
def test_half_of_msy_is_taken_and_twice_the_biomass_is_not(equation):
    scenario = small_scenario(fishing={"equation": equation})
    half = aspm("fit", scenario, "--out", "run", "--json").json["stocks"]["s"]["msy"] / 2
    for row in projected("run", "--catch", half):
        assert (row["catch_taken"], row["share_short"]) == pytest.approx((half, 0), rel=1e-8)
    random = ("--recruitment", "lognormal", "--sigma", 0.5, "--draws", 50, "--seed", 1)
    ran = aspm("project", "run", "--catch", 2000, *random, "--out", "short", "--json")
    assert ran.json["draws"] == 50 and "could not be taken" in ran.err
    for row in rows("short/projections.csv"):
        assert 0 <= row["catch_taken"] < row["catch_asked"] == 2000
        assert row["share_short"] == 1 and row["spawning_biomass_q025"] >= 0


def test_no_fishing_and_no_catch_in_the_last_year():
    write_table("other.csv", year=range(2001, 2005), catch=[10, 10, 30, 0])
    other = {"catch": "other.csv", "selectivity": {"form": "logistic", "a50": 5, "width": 1}}
    scenario = small_scenario(catches=(30, 60, 90, 0))
    aspm("fit", scenario, "--set", f"fleets.other={other}", "--out", "run")
    unfished = projected("run", "--f", 0, "--years", 200)
    assert unfished[-1]["depletion"] == pytest.approx(1) and unfished[-1]["catch_taken"] == 0
    stated = projected("run", "--catch", 40, "--shares", "f=0.75,other=0.25")
    assert projected("run", "--catch", 40) == stated  # the shares of the last year with a catch
    assert projected("run", "--catch", 40, "--shares", "f=0.1,other=0.9") != stated


def test_lognormal_recruitment_has_the_mean_of_the_curve():
    # Only age 1 spawns, so depletion is R / R0.
    scenario = small_scenario(
        catches=(0, 0),
        maturity={"by_age": {1: 1, 2: 0}},
        recruitment={"form": "beverton_holt", "steepness": 1},
    )
    options = ("--recruitment", "lognormal", "--sigma", 0.6, "--draws", 100_000, "--seed", 3)
    last = projected(scenario, "--catch", 0, "--years", 3, *options)[-1]
    assert last["depletion"] == pytest.approx(1, abs=0.01)
    assert last["depletion_median"] == pytest.approx(np.exp(-0.18), abs=0.01)


def test_f48_leads_to_48_percent_and_the_long_term_yield():
    stock = aspm("fit", LING, "--out", "run", "--json").json["stocks"]["ling"]
    options = ("--f", "f_b48", "--rule", "20:35:48", "--recruitment", "deterministic")
    ends = [row for row in projected("run", *options, "--years", 300) if row["year"] == 2318]
    assert len(ends) == 2
    for row in ends:
        assert (row["depletion"], row["catch_taken"]) == pytest.approx(
            (0.48, stock["yield_b48"]), rel=1e-5
        )


def test_a_control_rule_cuts_fishing_between_its_limit_and_its_trigger():
    scenario = small_scenario(catches=(300, 300, 250, 200, 100))
    full = projected(scenario, "--f", "f_b60")[0]["fishing_rate"]
    found = projected(scenario, "--rule", "30:50:60", "--years", 15)
    shares = [np.clip((row["depletion"] - 0.3) / 0.2, 0, 1) for row in found[:-1]]
    assert min(shares) == 0 and max(shares) == 1 and len(set(shares)) > 2
    assert [row["fishing_rate"] for row in found[1:]] == pytest.approx(full * np.array(shares))


def test_a_schedule_holds_each_catch_until_the_next():
    found = projected(small_scenario(), "--schedule", "2007=50,2009=20", "--years", 4)
    assert [row["catch_taken"] for row in found] == pytest.approx([50, 50, 20, 20])


def test_every_policy_meets_the_same_random_numbers_and_a_seed_repeats_them():
    aspm("fit", STARTER, "--out", "run")
    options = ("--from", "normal", "--draws", 200)
    seed = aspm("project", "run", "--catch", "0,900", *options, "--out", "both", "--json").json[
        "seed"
    ]
    alone = projected("run", "--catch", 900, *options, "--seed", seed)
    assert alone == [row for row in rows("both/projections.csv") if row["catch_asked"] == 900]
    assert alone != projected("run", "--catch", 900, *options, "--seed", seed + 1)


def test_risk_finds_the_largest_catch_that_meets_it():
    aspm("fit", STARTER, "--out", "run")
    options = ("--from", "normal", "--draws", 400, "--seed", 1)
    catch = aspm("project", "run", *options, "--risk", 0.1, "--json").json["risk"]["largest_catch"]
    safe, more = projected("run", *options, "--catch", f"{catch},{catch * 1.01}", table="decision")
    assert safe["p_below_0.2"] <= 0.1 < more["p_below_0.2"]
    assert "nothing is random" in refused("project", "run", "--risk", 0.1)


def test_options_that_would_mislead_are_refused():
    scenario = small_scenario()
    assert "in percent" in refused("project", scenario, "--rule", "0.2:0.35:0.48")
    assert "fleet_ratio" in refused("project", scenario, "--f", 0.2, "--shares", "f=1")


def test_the_years_of_the_decision_table_may_be_a_range():
    found = projected(small_scenario(), "--catch", 5, "--at", "2008-2010,2020", table="decision")
    assert [row["year"] for row in found] == [2008, 2009, 2010, 2020]


def test_a_rate_above_the_cap_gets_a_warning():
    scenario = small_scenario(fishing={"equation": "pope", "max_rate": 0.6})
    warnings = aspm("project", scenario, "--f", "0,0.5,2", "--json").json["warnings"]
    assert [each.split()[4] for each in warnings if "was cut" in each] == ["2"]


def test_projecting_starting_values_gets_a_warning():
    aspm("fit", SC1A, "--evaluate", "--out", "run")
    assert "starting values" in aspm("project", "run", "--catch", 5, "--strict", expect=3).err


def test_a_rule_says_when_its_unfished_level_is_not_b0():
    deviations = {"years": "2002-2004", "sigma": 0.6, "unfished_level": "median"}
    curve = {"form": "beverton_holt", "steepness": 0.7, "deviations": deviations}
    scenario = small_scenario(unfished_biomass=None, unfished_recruits=4e5, recruitment=curve)
    level = f"settle at {np.exp(0.6**2 / 2):.2f} of B0"
    assert level in aspm("project", scenario, "--rule", "20:35:48").err
    assert level not in aspm("project", scenario, "--catch", 5).err


def test_a_correlated_future_goes_on_from_the_last_deviation_whatever_its_sigma():
    # Only age 1 spawns, so depletion is R / R0.
    deviations = {"years": "2002-2003", "sigma": 0.8, "correlation": 0.5}
    curve = {"form": "beverton_holt", "steepness": 1, "deviations": deviations}
    scenario = small_scenario((0, 0, 0), maturity={"by_age": {1: 1, 2: 0}}, recruitment=curve)
    fixed = "stocks.s.recruitment.deviations.2003=0.6"
    options = ("--set", fixed, "--sigma", 1e-9, "--draws", 2, "--years", 2)
    found = [row["depletion"] for row in projected(scenario, "--catch", 0, *options)]
    assert found == pytest.approx(np.exp([0.3, 0.15]))


def test_a_catch_multiplier_is_said_not_to_apply():
    scenario = small_scenario(fleet={"catch_multiplier": 1.2})
    assert "total removals" in aspm("project", scenario, "--catch", 50, "--out", "run").err
    assert rows("run/projections.csv")[0]["catch_taken"] == pytest.approx(50)
