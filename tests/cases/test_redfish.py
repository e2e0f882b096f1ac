import re

import numpy as np
import pytest

import aspm_cli
from tests.gradients import assert_exact_jacobian
from tests.support import CONFIGS, DATA, aspm, model_of, rows, shared, write_table

REFERENCE = {
    f"{row['scenario']}".removesuffix(".0"): row for row in rows(DATA / "redfish" / "reference.csv")
}
SPECIES = ("mentella", "fasciatus")
OUR_NAMES = {
    r"k_(mentella|fasciatus)": r"stocks.\1.unfished_biomass",
    r"length_cv": "stocks.mentella.growth.cv",
    r"commercial_l50": "fleets.unit1.selectivity.l50",
    r"commercial_delta": "fleets.unit1.selectivity.width",
    r"survey_selectivity_(\w+)_(\d+)": r"observations.\1.selectivity.by_length.\2",
    r"survey_l50_(\w+)": r"observations.\1.selectivity.l50",
    r"survey_delta_(\w+)": r"observations.\1.selectivity.width",
    r"sigma_add_fasciatus_unit1": "observations.fasciatus_unit1.sd",
    r"sigma_add_(\w+)": r"observations.\1.extra_sd",
    r"recruitment_residual_(\d+)_(\w+)": r"stocks.\2.recruitment.deviations.\1",
    r"k_step_(\d+)_(\w+)": r"stocks.\2.recruitment.capacity_walk.\1",
    r"split_(\d+)_(\w+)": r"fleets.\2.split.fasciatus.\1",
}
COMPONENTS = {
    "nll_survey": r"observations\.\w+_unit\d",
    "nll_survey_lengths": r"observations\.\w+_unit\d_lengths",
    "nll_commercial_lengths": r"observations\.unit\d_lengths",
    "nll_catch": r".*shortfall_penalty",
    "nll_split": r".*split.*",
    "nll_recruitment": r".*deviations",
    "nll_q": r"penalties\.q",
    "nll_k": r".*capacity_walk",
    "nll_total": r".*",
}


def scenario(name):
    return CONFIGS / "redfish" / f"s{name}.yaml"


def our_name(theirs):
    return next(
        match.expand(ours)
        for pattern, ours in OUR_NAMES.items()
        if (match := re.fullmatch(pattern, theirs))
    )


@pytest.mark.parametrize("name", REFERENCE)
def test_components_and_msy_equal_the_reference_at_its_parameters(name):
    theirs = rows(shared(f"cases/redfish/reference_parameters/{name}.csv"))
    write_table(
        "start.csv",
        name=[our_name(row["name"]) for row in theirs],
        estimate=[row["value"] for row in theirs],
    )
    summary, expected = (
        aspm_cli.fit(scenario(name), start="start.csv", evaluate=True).summary,
        REFERENCE[name],
    )
    assert summary["n_parameters"] == expected["parameters"]
    assert summary["max_gradient"] < 1e-4
    for component, pattern in COMPONENTS.items():
        ours = sum(
            value for key, value in summary["likelihood"].items() if re.fullmatch(pattern, key)
        )
        assert ours == pytest.approx(expected[component], abs=1e-5), component
    for species in SPECIES:
        stock = summary["stocks"][species]
        assert stock["msy"] == pytest.approx(expected[f"msy_{species}"], rel=1e-3)
        assert stock["depletion_at_msy"] == pytest.approx(expected[f"msyl_{species}"], rel=1e-3)
        assert stock["depletion"] == pytest.approx(expected[f"depletion_{species}"], rel=1e-6)


@pytest.mark.parametrize("name", ["2b", "4"])
def test_the_gradient_is_exact(name):
    model = model_of(scenario(name))
    space, random = model.space, np.random.default_rng(0)
    x = np.clip(
        space.start + random.normal(0, 0.02, len(space)), space.lower + 0.01, space.upper - 0.01
    )
    assert_exact_jacobian(model.objective, x)


def test_2b_reaches_its_optimum_from_cold():
    summary = aspm_cli.fit(scenario("2b")).summary
    assert summary["status"] == "converged"
    assert summary["objective"] == pytest.approx(-864.06, abs=0.01)


@pytest.mark.slow
def test_the_chain_of_starts_leads_to_the_reference_optima():
    summaries = aspm("fit", *map(scenario, REFERENCE), "--json").json
    gaps = [
        each["objective"] - row["nll_total"]
        for each, row in zip(summaries, REFERENCE.values(), strict=True)
    ]
    assert np.sum(np.abs(gaps) < 1) >= 10, gaps
