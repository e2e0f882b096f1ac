import numpy as np
import pytest

import aspm_cli
from tests.gradients import assert_exact_jacobian
from tests.support import CONFIGS, DATA, SC1A, aspm, model_of, rows, shared, summary_of

REFERENCE = {row["scenario"]: row for row in rows(DATA / "carpenter" / "reference.csv")}
K = "stocks.carpenter.unfished_biomass"
THEIR_NAMES = {
    K: "K",
    "stocks.carpenter.recruitment.steepness": "h",
    "fleets.linefish.selectivity.slope": "slope",
}


def scenario(name):
    return CONFIGS / "carpenter" / f"{name}.yaml"


@pytest.mark.parametrize("name", REFERENCE)
def test_each_scenario_reaches_the_reference_optimum(name):
    result, expected = aspm_cli.fit(scenario(name)), REFERENCE[name]
    summary, terms = result.summary, result.summary["likelihood"]
    ours = {
        "nll_total": summary["objective"],
        "aic": summary["aic"],
        "nll_cpue": terms["observations.cpue"],
        "nll_len": terms["observations.lengths"],
        "nll_sr": terms.get("stocks.carpenter.recruitment.deviations", 0),
        "nll_prior": sum(value for key, value in terms.items() if key.endswith(".prior")),
        "depletion_now": summary["stocks"]["carpenter"]["depletion"],
        "depletion_20y": result.table("projections")[-1]["depletion"],
        "F0": summary["stocks"]["carpenter"]["initial_fishing_rate"],
        "sigma_add": result.estimates["observations.cpue.extra_sd"],
    }
    assert summary["status"] == "converged"
    assert ours == pytest.approx({key: expected[key] or 0 for key in ours}, abs=1e-3)
    assert sum(terms.values()) == pytest.approx(summary["objective"], abs=1e-10)
    assert result.estimates[K] == pytest.approx(expected["K"], rel=1e-3)
    assert summary["n_parameters"] == expected["n_parameters"]
    assert [THEIR_NAMES[each] for each in summary["at_bound"]] == (
        expected["at_bound"] or ""
    ).split()
    assert not summary["unidentified"]


@pytest.mark.parametrize("name", REFERENCE)
@pytest.mark.parametrize("equation", ["pope", "baranov"])
def test_the_gradient_is_exact(name, equation):
    model = model_of(scenario(name), {"stocks.carpenter.fishing.equation": equation})
    assert_exact_jacobian(model.objective, model.space.start + 0.01)


@pytest.mark.parametrize("name", ["sc1a", "sc1c", "sc3b", "sc4d"])
def test_a_start_at_one_percent_reaches_the_usual_optimum(name):
    changes = {K: {"start": REFERENCE[name]["K"] / 100, "bounds": [50, 60000]}}
    assert aspm_cli.fit(scenario(name), changes).summary["objective"] == pytest.approx(
        REFERENCE[name]["nll_total"], abs=1e-3
    )


def test_a_stock_fixed_at_one_percent_lists_the_catches_not_taken():
    ran = aspm("fit", SC1A, "--set", f"{K}=462", "--out", "run", expect=3)
    short = [
        int(row["year"])
        for row in rows("run/fits/catch.csv")
        if row["predicted"] < 0.999 * row["observed"]
    ]
    assert summary_of("run")["status"] == "not_converged"
    assert f"the catch could not be taken in {short[0]}" in ran.err
    assert min(row["estimate"] for row in rows("run/timeseries.csv")) >= 0


def test_standard_errors_follow_from_the_curvature_of_the_profile():
    result = aspm_cli.fit(scenario("sc4c"))
    row = next(each for each in result.table("parameters") if each["name"] == K)
    step = 0.01
    rise = sum(
        aspm_cli.fit(scenario("sc4c"), {K: row["estimate"] * np.exp(each)}).summary["objective"]
        - result.summary["objective"]
        for each in (step, -step)
    )
    assert row["se"] / row["estimate"] == pytest.approx(step / np.sqrt(rise), rel=1e-3)
    derived = next(
        each for each in result.table("derived") if each["quantity"] == "unfished_biomass"
    )
    assert derived["q975"] == pytest.approx(
        row["estimate"] * np.exp(1.959964 * row["se"] / row["estimate"])
    )


def test_the_shipped_data_are_the_sources():
    for name in ("catch.csv", "cpue.csv", "lengths.csv", "reference.csv"):
        assert rows(DATA / "carpenter" / name) == rows(shared(f"cases/carpenter/{name}"))
