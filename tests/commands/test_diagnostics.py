import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

from aspm_cli.studies.retro import mase, mohns_rho
from tests.support import (
    CONFIGS,
    SC1C,
    STARTER,
    aspm,
    rows,
    small_scenario,
    summary_of,
    write_table,
)


def test_a_profile_over_the_only_parameter_evaluates_every_point():
    write_table(
        "index.csv", year=range(2001, 2007), index=[1, 0.9, 0.92, 0.8, 0.6, 0.55], log_sd=0.03
    )
    scenario = small_scenario(
        unfished_biomass={"start": 1000, "bounds": [300, 3000]},
        top={"observations": {"o": {"kind": "index", "file": "index.csv", "fleet": "f"}}},
    )
    summary = aspm("profile", scenario, "--points", 21, "--out", "profile", "--json").json
    found = rows("profile/profile.csv")
    assert len(found) >= 21 and {row["status"] for row in found} == {"converged"}
    for row in found:
        parts = [value for key, value in row.items() if key.startswith("likelihood.")]
        assert sum(parts) == pytest.approx(row["objective"])
    for limit in ("lower", "upper"):
        at = aspm(
            "fit", scenario, "--set", f"stocks.s.unfished_biomass={summary[limit]}", "--json"
        ).json
        assert at["objective"] - summary["least_objective"] == pytest.approx(1.92, abs=0.02)


def test_mohns_rho_and_mase_of_worked_examples():
    peels = [np.array([80, 90]), np.array([80, 95, 110])]
    assert mohns_rho(np.array([80, 120, 100, 70]), peels) == pytest.approx(-0.075)
    pairs = [
        {"observed": 2, "predicted": 4, "previous": 8},
        {"observed": 3, "predicted": 3, "previous": 6},
    ]
    assert mase(pairs) == pytest.approx(1 / 3)


def rewrite(file, change):
    """`change` maps a year and a row to a row, or None. Comments are dropped."""
    head, *body = csv.reader(line for line in Path(file).read_text().splitlines() if line[0] != "#")
    kept = filter(None, (change(int(row[0]), row) for row in body))
    Path(file).write_text("\n".join(",".join(map(str, row)) for row in (head, *kept)))


def test_each_peel_is_a_fit_to_files_cut_by_hand_and_later_data_do_not_reach_it():
    aspm("init", "full")
    tables = Path("full/data/starter")
    rewrite(tables / "cpue.csv", lambda year, row: row if year <= 2021 else None)
    aspm("retro", "full/scenario.yaml", "--peels", 5, "--out", "retro")
    for peel in rows("retro/peels.csv")[1:]:
        last = int(peel["last_year"])
        shutil.copytree("full", "cut", dirs_exist_ok=True)
        for file in Path("cut/data/starter").glob("*.csv"):
            rewrite(file, lambda year, row, last=last: row if year <= last else None)
        years = f"stocks.stock.recruitment.deviations.years=1991-{min(last, 2020)}"
        by_hand = aspm("fit", "cut/scenario.yaml", "--set", years, "--json").json
        assert peel["objective"] == pytest.approx(by_hand["objective"], abs=1e-7)
        assert peel["stocks.stock.depletion"] == pytest.approx(
            by_hand["stocks"]["stock"]["depletion"]
        )
    for file in (tables / "catch.csv", tables / "lengths.csv"):
        rewrite(file, lambda year, row: [*row[:-1], float(row[-1]) * 10] if year == 2024 else row)
    aspm("retro", "full/scenario.yaml", "--peels", 5, "--out", "edited", expect=None)
    assert rows("edited/peels.csv")[1:] == rows("retro/peels.csv")[1:]


def test_jitter_finds_one_optimum_for_carpenter_on_any_number_of_workers():
    seed = aspm(
        "jitter", SC1C, "--starts", 8, "--jobs", 1, "--seed", 5, "--out", "one", "--json"
    ).json["seed"]
    aspm("jitter", SC1C, "--starts", 8, "--jobs", 2, "--seed", seed, "--out", "two")
    assert rows("one/jitter.csv") == rows("two/jitter.csv")
    (optimum,) = summary_of("one")["optima"]
    assert optimum["is_fit"] and optimum["n_at_bound"] == 1


@pytest.mark.slow
def test_jitter_finds_several_optima_for_redfish():
    summary = aspm("jitter", CONFIGS / "redfish/s2a.yaml", "--seed", 1, "--json", expect=None).json
    print([(each["objective"], each["starts"]) for each in summary["optima"]])
    assert summary["n_optima"] >= 3


@pytest.mark.parametrize("method", ["francis", "mcallister-ianelli"])
def test_reweighting_undoes_sample_sizes_that_are_ten_times_too_large(method):
    aspm("simulate", STARTER, "--seed", 1, "--out", "drawn")
    inflated = ("--set", "observations.lengths.sample_size_multiplier=10")
    summary = aspm(
        "reweight", "drawn/scenario.yaml", *inflated, "--method", method, "--out", "tuned", "--json"
    ).json
    assert 0.6 < summary["multipliers"]["lengths"] < 2.5
    assert rows("tuned/weights.csv")[-1]["next_factor"] == pytest.approx(1, abs=0.01)
    assert aspm("fit", "tuned/scenario.yaml", "--json").json["objective"] == pytest.approx(
        summary["objective"]
    )


def test_diagnose_finds_the_bound_and_the_patterned_recruitment_of_carpenter():
    summary = aspm("diagnose", SC1C, "--seed", 1, "--strict", "--json", expect=3).json
    checks = {each["check"]: each for each in summary["checks"]}
    assert checks["bounds"]["result"] == "warn" and "steepness" in checks["bounds"]["meaning"]
    assert checks["runs, recruitment"]["result"] == "fail"
    assert checks["gradient"]["result"] == checks["jitter"]["result"] == "pass"
    assert {"retrospective", "hindcast MASE", "ASPM", "self-test"} <= set(checks)


def test_diagnose_works_for_a_production_model():
    effort = ("--starts", 2, "--peels", 2, "--replicates", 4, "--seed", 1)
    summary = aspm("diagnose", CONFIGS / "linefish/carpenter_south.yaml", *effort, "--json").json
    checks = {each["check"] for each in summary["checks"]}
    assert {"runs, index", "runs, process error", "retrospective", "hindcast MASE"} <= checks


@pytest.mark.slow
def test_a_well_specified_model_seldom_raises_an_alarm():
    truth, results = CONFIGS / "starter/operating/truth.yaml", []
    for seed in range(40):
        aspm(
            "simulate",
            truth,
            "--given",
            "--new-recruitment",
            "--seed",
            seed,
            "--out",
            "drawn",
            "--force",
        )
        found = aspm("diagnose", "drawn/scenario.yaml", "--seed", seed, "--json", expect=None).json
        results.append([(each["check"], each["result"]) for each in found["checks"]])
    raised = [each for run in results for each in run if each[1] != "pass"]
    clean, failing = (
        sum(all(result in ok for _, result in run) for run in results)
        for ok in ({"pass"}, {"pass", "warn"})
    )
    print(
        len(raised),
        "of",
        sum(map(len, results)),
        "checks;",
        clean,
        "clean;",
        40 - failing,
        "fail",
        sorted(raised),
    )
    assert clean >= 30 and failing >= 36


def test_a_coarse_profile_of_a_fixed_parameter_finds_its_least_and_its_interval():
    m = "stocks.stock.natural_mortality"
    options = ("--parameter", m, "--jobs", 1, "--json")
    coarse = aspm("profile", STARTER, "--set", f"{m}=0.2", "--range", "0.1,0.7", *options).json
    fine = aspm("profile", STARTER, "--set", f"{m}={{start: 0.2}}", *options).json
    for key in ("best", "lower", "upper"):
        assert coarse[key] == pytest.approx(fine[key], rel=0.005)
