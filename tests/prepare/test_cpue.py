import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from aspm_cli.prepare.cpue import standardise
from aspm_cli.prepare.cpue_file import CpueFile
from aspm_cli.prepare.job import load_job
from tests.prepare.support import (
    GENERATOR,
    LOG_ABUNDANCE,
    YEARS,
    centred,
    column,
    cpue_file,
    cpue_refused,
    run,
    tows,
)
from tests.support import CONFIGS, ROOT, aspm, changes, rows, write_table

BINS = {"depth": {"min": 200, "max": 600, "width": 100}}
BLOCKS = ["2001-2005", "2006-2010"]


def fitted(*arguments, **keys):
    return standardise(load_job(CpueFile, cpue_file(*arguments, **keys))).prepared


def frame_of(columns):
    frame = pd.DataFrame(columns)
    return frame.assign(
        year=frame.date.dt.year,
        month=frame.date.dt.month,
        band=np.minimum(frame.depth // 100, 5),
        y=np.log(frame["catch"] / frame.hours),
    )


def assert_equals_statsmodels(prepared, frame, terms):
    peer = smf.ols(f"y ~ C(year) + {terms}", frame).fit()
    names = [f"C(year)[T.{year}]" for year in YEARS[1:]]
    index = prepared.tables["index.csv"]
    assert column(index, "effect")[1:] == pytest.approx(peer.params[names].values, abs=1e-8)
    assert column(index, "effect_se")[1:] == pytest.approx(peer.bse[names].values, abs=1e-8)
    return peer


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("month + light + C(depth) + vessel", "C(month) + light + C(band) + vessel"),
        ("depth * light + latitude", "C(band) * light + latitude"),
        ("depth + light:log(hours) + sqrt(hours)", "C(band) + light:np.log(hours) + I(hours**.5)"),
        ("depth + bs(latitude, df=5)", "C(band) + bs(latitude, df=5)"),
        ("depth + cr(latitude, 4)", "C(band) + cr(latitude, df=4, constraints='center')"),
        ("depth + poly(hours, 2) * light", "C(band) + (hours + I(hours**2)) * light"),
        ("(depth + vessel):I(hours)", "(C(band) + vessel):hours"),
        (
            "depth + cc(month, df=3, lower_bound=0, upper_bound=12)",
            "C(band) + cc(month, df=3, lower_bound=0, upper_bound=12, constraints='center')",
        ),
    ],
)
def test_year_effects_and_errors_equal_statsmodels(ours, theirs):
    columns = tows()
    prepared = fitted(columns, f"log(catch / hours) ~ {ours} + year", bins=BINS)
    assert_equals_statsmodels(prepared, frame_of(columns), theirs)


def test_every_year_has_the_error_of_sum_to_zero_contrasts():
    columns = tows()
    index = fitted(columns).tables["index.csv"]
    for omitted in (2001, 2010):
        peer = smf.ols(f"y ~ C(year, Sum(omit={omitted})) + vessel", frame_of(columns)).fit()
        own, names = omitted != YEARS, [name for name in peer.params.index if "year" in name]
        assert np.log(column(index, "index"))[own] == pytest.approx(peer.params[names], abs=1e-8)
        assert column(index, "log_sd")[own] == pytest.approx(peer.bse[names].values, abs=1e-8)


def test_each_step_is_the_smaller_model():
    columns = tows()
    tables = fitted(columns, "log(catch / hours) ~ year + vessel + light").tables
    peer = smf.ols("y ~ C(year) + vessel", frame_of(columns)).fit()
    step = tables["terms.csv"][1]
    assert (step["term"], step["df"]) == ("vessel", 7)
    assert step["r_squared"] == pytest.approx(peer.rsquared)
    assert step["aic"] == pytest.approx(peer.aic + 2)  # statsmodels does not count the variance
    index = column([row for row in tables["steps.csv"] if row["term"] == "vessel"], "index")
    assert np.log(index[1:] / index[0]) == pytest.approx(peer.params.filter(like="year").values)


def test_effects_and_coefficients_carry_their_labels():
    columns = tows()
    tables = fitted(columns, "log(catch / hours) ~ year + light + latitude").tables
    peer = smf.ols("y ~ C(year) + light + latitude", frame_of(columns)).fit()
    ours = {row["name"]: row["estimate"] for row in tables["coefficients.csv"]}
    assert ours["light[night]"] == pytest.approx(peer.params["light[T.night]"])
    assert ours["latitude"] == pytest.approx(peer.params["latitude"])
    effects = {row["level"]: row["log_effect"] for row in tables["effects.csv"]}
    assert effects["night"] - effects["day"] == pytest.approx(ours["light[night]"])


def test_the_truth_is_recovered_and_the_errors_are_honest():
    scores = []
    for seed in range(20):
        formula = "log(catch / hours) ~ year + depth + vessel"
        index = fitted(tows(seed=seed), formula, bins=BINS).tables["index.csv"]
        error = np.log(column(index, "index")) - centred(LOG_ABUNDANCE)
        scores.append(error / column(index, "log_sd"))
    assert np.std(scores) == pytest.approx(1, abs=0.15)
    assert np.abs(np.mean(scores, axis=0)).max() < 3 / np.sqrt(20)


@pytest.mark.parametrize("links", [{"2006": ["V3", "v4"]}, 2, "all"])
def test_a_link_keeps_one_effect_across_a_break(links):
    frame = frame_of(columns := tows())
    late = frame.year > 2005
    busiest = pd.crosstab(frame.vessel, late).min(axis=1).nlargest(2).index
    linked = frame.vessel if links == "all" else busiest if links == 2 else ["V3", "V4"]
    frame["effect"] = frame.vessel + np.where(late & ~frame.vessel.isin(linked), "b", "")
    prepared = fitted(columns, vessels={"blocks": BLOCKS, "links": links})
    assert_equals_statsmodels(prepared, frame, "effect")


@pytest.mark.parametrize("others", ["drop", "pool"])
def test_vessels_that_fished_in_few_years_have_no_effect_of_their_own(others):
    columns = tows()
    year = frame_of(columns).year.values
    brief = np.isin(year, (2003, 2004)) & (columns["hours"] < 2)
    columns["vessel"] = np.where(
        brief, np.where(columns["depth"] < 400, "X", "Y"), columns["vessel"]
    )
    frame = frame_of(columns)
    frame.loc[brief, "vessel"] = "other"
    prepared = fitted(columns, vessels={"min_years": 3, "others": others})
    assert_equals_statsmodels(prepared, frame if others == "pool" else frame[~brief], "vessel")


def test_period_effects_equal_a_factor_of_dates():
    frame = frame_of(columns := tows())
    periods = {"before": "2001-01-01", "after": "26 Sep 2006"}
    prepared = fitted(columns, "log(catch / hours) ~ year + period", periods=periods)
    assert_equals_statsmodels(prepared, frame.assign(after=frame.date >= "2006-09-26"), "after")


def test_tows_are_multiplied_by_the_discards_of_their_period():
    frame = frame_of(columns := tows())
    write_table("m.csv", start=["2008-01-01", "2004-07-01"], end=["", "2005-06-30"], m=[1.2, 1.5])
    frame["y"] += np.log(1.5) * frame.date.between("2004-07-01", "2005-06-30")
    frame["y"] += np.log(1.2) * (frame.year >= 2008)
    table = {"file": "m.csv", "columns": {"multiplier": "m"}}
    assert_equals_statsmodels(fitted(columns, discards=table | {"otherwise": 1}), frame, "vessel")
    assert "outside every period" in cpue_refused(columns, discards=table)


def test_yearly_multipliers_scale_the_index():
    write_table("m.csv", year=YEARS, multiplier=(by_year := np.linspace(1, 2, 10)))
    plain, adjusted = (
        column(fitted(tows(), **keys).tables["index.csv"], "effect")
        for keys in ({}, {"discards": "m.csv"})
    )
    assert adjusted - plain == pytest.approx(np.log(by_year))


def test_zeros_and_everything_else_left_out_are_counted():
    columns = tows()
    columns["catch"][:300] = 0
    columns["hours"][300:310] = np.nan
    columns["hours"][310:315] = 0
    frame = frame_of({**columns, "catch": np.where(columns["catch"], columns["catch"], np.nan)})
    summary = run("cpue", cpue_file(columns), "--set", "simulated=Made up")
    assert summary["records"] == {"read": 1500, "used": 1185, "zero_catches": 300}
    dropped = {row["reason"]: row["dropped"] for row in rows("out/filters.csv")}
    assert dropped == {"read": 0, "hours missing": 10, "hours of zero": 5, "zero catch": 300}
    by_year = frame[:300].groupby("year").size().tolist()
    assert column("out/index.csv", "zero_catches").tolist() == by_year
    assert "catches are zero" in summary["warnings"][-1]
    assert summary["simulated"] == "Made up"
    assert all(rows(file)[0]["simulated"] == "true" for file in Path("out").glob("*.csv"))
    assert {each.stem for each in Path("out").glob("*.png")} >= {"index", "steps", "residuals"}
    aspm("cpue", "cpue.yaml", "--strict", "--quiet", expect=3)


def test_a_year_of_only_zeros_is_named():
    columns = tows()
    columns["catch"][frame_of(columns).year == 2004] = 0
    assert any("2004 has no index" in each for each in fitted(columns).summary["warnings"])


def test_filters_keep_ranges_and_labels():
    frame = frame_of(columns := tows())
    keep = {"latitude": {"max": -38}, "light": ["Day", "night"], "vessel": {"without": ["V1"]}}
    wanted = (frame.latitude <= -38) & (frame.light != "mixed") & (frame.vessel != "V1")
    assert_equals_statsmodels(fitted(columns, keep=keep), frame[wanted], "vessel")


def test_a_european_export_gives_the_same_index():
    frame = pd.DataFrame(columns := tows())
    expected = column(fitted(columns).tables["index.csv"], "index")
    frame.rename(columns={"catch": "Fångst (kg)"}).to_csv(
        "eu.csv", sep=";", decimal=",", index=False, encoding="cp1252", date_format="%d.%m.%Y"
    )
    frame.rename(columns={"catch": "Fångst (kg)"}).to_excel("eu.xlsx", index=False)
    for file in ("eu.csv", "eu.xlsx"):
        prepared = fitted(columns, records={"file": file, "columns": {"catch": "Fångst"}})
        assert column(prepared.tables["index.csv"], "index") == pytest.approx(expected, abs=1e-12)


def test_terms_confounded_with_year_are_named_and_refused():
    message = cpue_refused(tows(), vessels={"blocks": BLOCKS})
    assert "'year' and 'vessel' are confounded" in message
    assert "vessels.links" in message
    periods = {"a": "2001-01-01", "b": "2005-01-01"}
    message = cpue_refused(tows(), "log(catch) ~ year + light + period", periods=periods)
    assert "'year' and 'period' are confounded" in message


def test_other_confounded_terms_are_named_and_leave_the_index_alone():
    columns = tows()
    columns["port"] = np.where(np.isin(columns["vessel"], ["V2", "V5"]), "north", "south")
    prepared = fitted(columns, "log(catch / hours) ~ year + vessel + light + port")
    assert prepared.summary["confounded"] == [["vessel", "port"]]
    assert_equals_statsmodels(prepared, frame_of(columns), "vessel + light")


def test_numeric_codes_fitted_as_a_line_are_warned_of():
    columns = tows() | {"zone": np.arange(1500) % 4 * 10}
    assert "C(zone)" in fitted(columns, "log(catch) ~ year + zone").summary["warnings"][0]
    assert not fitted(columns, "log(catch) ~ year + C(zone)").summary["warnings"]


def targeting_bias(seeds):
    """Mean error in the index's trend per year, without and with species composition."""
    trends = []
    for seed in seeds:
        write_table("trips.csv", **GENERATOR["line_trips"](np.random.default_rng(seed)))
        file, changed = CONFIGS / "logbooks" / "targeting.yaml", changes({"records": "trips.csv"})
        steps = standardise(load_job(CpueFile, file, changed)).prepared.tables["steps.csv"]
        for rows_of_step in (steps[-40:-20], steps[-20:]):
            years, index = column(rows_of_step, "year"), column(rows_of_step, "index")
            trends.append(
                np.polyfit(years, np.log(index / GENERATOR["line_abundance"](years)), 1)[0]
            )
    return np.reshape(trends, (-1, 2)).mean(axis=0)


def test_species_composition_removes_most_of_the_bias_from_targeting():
    without, adjusted = targeting_bias(range(5))
    assert without == pytest.approx(0.7 * np.log(8 / 2) / 19, rel=0.15)
    assert abs(adjusted) < 0.25 * without


def test_components_equal_those_of_a_singular_value_decomposition():
    random = np.random.default_rng(0)
    columns = tows() | {name: random.gamma(0.5, 90, 1500).round(1) for name in "abc"}
    frame, species = frame_of(columns), ["catch", "a", "b", "c"]
    shares = frame[species].div(frame[species].sum(axis=1), axis=0) ** 0.25
    frame[["u", "v"]] = np.linalg.svd(shares - shares.mean(), full_matrices=False)[0][:, :2]
    prepared = fitted(
        columns, "log(catch/hours) ~ year + pc1 + pc2", targeting={"species": species}
    )
    assert_equals_statsmodels(prepared, frame, "u + v")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads peak memory in Linux's units")
def test_half_a_million_tows_and_300_vessels_take_under_2_gb():
    cpue_file(
        tows(500_000, 300),
        "log(catch / hours) ~ year + month + light + depth + cr(latitude, df=5) + vessel",
        bins=BINS,
        vessels={"min_years": 3, "blocks": BLOCKS, "links": 30},
    )
    process = subprocess.Popen(
        [sys.executable, "-m", "aspm_cli", "cpue", "cpue.yaml", "--out", "out", "--quiet"],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0
    assert usage.ru_maxrss * 1024 < 2e9
    error = np.log(column("out/index.csv", "index")) - centred(LOG_ABUNDANCE)
    assert np.abs(error / column("out/index.csv", "log_sd")).max() < 4


def test_vessels_stay_apart_however_they_are_named():
    columns = tows()
    expected = column(fitted(columns).tables["index.csv"], "index")
    numbered = columns | {"vessel": np.char.replace(columns["vessel"], "V", "10")}
    index = fitted(numbered, "log(catch / hours) ~ Year + Vessel").tables["index.csv"]
    assert column(index, "index") == pytest.approx(expected)
    hashed = columns | {"vessel": np.char.replace(columns["vessel"], "V", "Boat #")}
    index = fitted(hashed).tables["index.csv"]
    assert column(index, "index") == pytest.approx(expected)


def test_rows_lost_to_a_name_that_starts_like_a_comment_are_warned_of():
    columns = tows()
    vessel = np.char.replace(columns.pop("vessel"), "V1", "#1")
    warnings = fitted({"vessel": vessel} | columns).summary["warnings"]
    assert f"{(vessel == '#1').sum()} rows start with #" in warnings[0]
