"""The worked example. Trawl trips in the first period, as (landed, discarded) in kg:

A, 1-3 March   (100, 50)    two records, two days apart
A, 6 March     (400, 0)     three days later, so a new trip
B, 2 March     (50, 100)    exactly the minimum landing
B, 20 March    (49, 500)    under it, and left out

The ratio of sums is 700 / 550, and the mean of ratios is (1.5 + 1 + 3) / 3.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from tests.prepare.support import column, run
from tests.support import refused, rows, write_scenario, write_table

OBSERVERS = """date,fleet,vessel,landed_kg,discarded_kg
2014-03-06,trawl,A,400,0
2014-03-01,trawl,A,30,50
2014-03-02,trawl,B,50,100
2014-03-03,Trawl,a,70,0
2014-03-20,trawl,B,49,500
2014-06-30,trawl,A,100,10
2014-07-01,trawl,A,100,30
2014-03-02,line,C,200,2
"""
PERIODS = {"early": "2014-01-01", "late": "2014-07-01"}
EARLY, LATE = 700 / 550, 1.2


def discards_file(observed=OBSERVERS, **keys):
    Path("observers.csv").write_text(observed)
    return write_scenario({"observers": "observers.csv", "periods": PERIODS} | keys, "d.yaml")


def multipliers(*arguments, **keys):
    found = run("discards", discards_file(*arguments, **keys))["multipliers"]
    return {(row["fleet"], row["period"]): row for row in found}


def catches(**keys):
    run("discards", discards_file(**keys))
    return column("out/catch.csv", "catch_t")


def test_both_estimators_agree_with_the_worked_example():
    found = multipliers()
    early = found["trawl", "early"]
    assert early["trips"] == 3
    assert early["multiplier"] == early["ratio_of_sums"] == pytest.approx(EARLY, abs=1e-14)
    assert early["mean_of_ratios"] == pytest.approx(5.5 / 3, abs=1e-14)
    assert found["trawl", "late"]["multiplier"] == pytest.approx(LATE)  # the trip ends in July
    assert found["trawl", "late"]["ratio_of_sums_lower"] is None
    assert found["line", "late"]["multiplier"] is None
    chosen = multipliers(estimator="mean_of_ratios")["trawl", "early"]
    assert chosen["multiplier"] == pytest.approx(5.5 / 3)


def test_the_trip_rule_and_the_minimum_can_be_changed():
    early = multipliers(trips={"gap_days": 4, "min_landing_kg": 1})["trawl", "early"]
    assert early["mean_of_ratios"] == pytest.approx((550 / 500 + 3 + 549 / 49) / 3)


def test_a_trip_column_replaces_the_rule_and_years_are_the_default_periods():
    text = "date,vessel,trip,landed_t,discarded_kg\n2014-03-01,A,1,0.1,50\n2014-03-01,A,2,0.2,0\n"
    assert multipliers(text, periods={})["all", "2014"]["mean_of_ratios"] == pytest.approx(1.25)


def test_intervals_agree_with_scipys_bootstrap():
    random = np.random.default_rng(0)
    landed, discarded = random.uniform(60, 900, 60).round(), random.gamma(1, 90, 60).round()
    write_table("o.csv", date="2014-03-01", vessel=range(60), landed=landed, discarded=discarded)
    found = multipliers(
        observers={"file": "o.csv", "unit": "kg"}, bootstrap={"draws": 40000, "level": 0.9}, seed=1
    )["all", "early"]
    for name, statistic in {
        "ratio_of_sums": lambda x, d, axis: (x + d).sum(axis) / x.sum(axis),
        "mean_of_ratios": lambda x, d, axis: ((x + d) / x).mean(axis),
    }.items():
        peer = stats.bootstrap(
            (landed, discarded),
            statistic,
            paired=True,
            n_resamples=40000,
            confidence_level=0.9,
            method="percentile",
            rng=random,
        )
        limits = found[f"{name}_lower"], found[f"{name}_upper"]
        assert limits == pytest.approx(tuple(peer.confidence_interval), abs=0.004)


def test_an_unset_seed_is_recorded_and_repeats_the_result():
    first = run("discards", file := discards_file())
    seed = json.loads(Path("out/provenance.json").read_text())["seed"]
    assert run("discards", file, "--seed", seed) == first


def test_landings_take_the_multiplier_of_their_fleet_and_period():
    write_table(
        "l.csv",
        date=["2013-12-31", "2014-06-30", "2014-07-01", "2014-08-01"],
        fleet=["trawl", "trawl", "trawl", "line"],
        landings_kg=[5000, 11000, 10000, 2000],
    )
    found = catches(landings={"file": "l.csv", "otherwise": 1.1}, assumed={"line": {"late": 1.05}})
    assert found == pytest.approx([2.1, 5.5, 11 * EARLY + 10 * LATE])
    assert [row["fleet"] for row in rows("out/catch.csv")] == ["line", "trawl", "trawl"]


def test_a_year_of_two_periods_is_split_only_as_told():
    write_table("l.csv", year=[2014], fleet="trawl", landings_t=365)
    assert "across_periods" in refused("discards", discards_file(landings="l.csv"))
    by_days = catches(landings={"file": "l.csv", "across_periods": "by_days"})
    assert by_days == pytest.approx([181 * EARLY + 184 * LATE])
    write_table("l.csv", year=2014, period=["early", "late"], fleet="trawl", landings_t=[1, 3])
    assert catches(landings="l.csv") == pytest.approx([EARLY + 3 * LATE])


def test_totals_are_shared_out_by_logbook_proportions():
    write_table("l.csv", year=2014, month=["Feb", "Sep"], fleet="trawl", landings_kg=[10, 30])
    write_table("t.csv", year=[2014], landings_t=200)
    assert catches(landings="l.csv", totals="t.csv") == pytest.approx([50 * EARLY + 150 * LATE])


def test_a_label_on_the_records_is_repeated():
    summary = run("discards", discards_file("# SIMULATED for a test.\n" + OBSERVERS))
    assert summary["simulated"] == "SIMULATED for a test."


def test_a_repeated_row_is_warned_of():
    summary = run("discards", discards_file(OBSERVERS + "2014-03-02,line,C,200,2\n"))
    assert "line 10" in summary["warnings"][-1]


def test_an_ambiguous_day_and_month_is_refused_until_the_order_is_given():
    text = "date,vessel,landed_kg,discarded_kg\n03/08/2014,A,100,10\n"
    assert "line 2: '03/08/2014' is ambiguous" in refused("discards", discards_file(text))
    for order, period in (("day_first", "late"), ("month_first", "early")):
        found = multipliers(text, observers={"file": "observers.csv", "date_order": order})
        assert found["all", period]["trips"] == 1


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("A,400,0", "A,400,", "line 2: 'discarded' is missing"),
        ("A,400,0", "A,-400,0", "is negative"),
        ("trawl,A,400", "trawl,,400", "'vessel' is missing"),
        ("landed_kg", "landed", "unit of 'landed' is not known"),
        ("vessel", "boat", "no column 'vessel'"),
        ("2014-", "2012-", "no trip is left"),
    ],
)
def test_bad_observer_records_are_refused(old, new, expected):
    assert expected in refused("discards", discards_file(OBSERVERS.replace(old, new)))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"observers": {"file": "observers.csv", "unit": "t"}}, "is in kg"),
        ({"periods": PERIODS | {"x": {"start": "2014-02-01", "end": "2014-08-01"}}}, "overlaps"),
        ({"periods": {"x": {"start": "2014-02-01", "end": "2014-01-01"}}}, "ends before"),
        ({"assumed": {"line": {"lat": 1.1}}}, "Did you mean 'late'?"),
        ({"assumed": {"trwal": {"late": 1.1}}}, "Did you mean 'trawl'?"),
        ({"assumed": {"line": {"late": 0.1}}}, "greater than or equal to 1"),
        ({"catch_unit": "kg"}, "no effect without 'landings'"),
    ],
)
def test_bad_settings_are_refused(keys, expected):
    assert expected in refused("discards", discards_file(**keys))


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"date": "2014-08-01", "fleet": "line"}, "assumed: {line: {late: VALUE}}"),
        ({"date": "2013-08-01", "fleet": "line"}, "landings.otherwise"),
        ({"date": "2014-08-01", "fleet": "pots"}, "fleet 'pots'"),
        ({"date": "2014-08-01"}, "Add a column 'fleet'"),
        ({"year": 2013, "period": "late", "fleet": "trawl"}, "outside its period"),
    ],
)
def test_landings_are_never_given_a_multiplier_by_guesswork(columns, expected):
    write_table("l.csv", **columns, landings_t=[10])
    assert expected in refused("discards", discards_file(landings="l.csv"))
