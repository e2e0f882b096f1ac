"""The three reference models against SS3's own answers."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from tests.gradients import assert_exact_jacobian
from tests.ss3.models import CASES, Copy, case, expected
from tests.support import ROOT, aspm, rows, summary_of, terms_of

COMPONENTS = {
    "_index": "Survey",
    "_lengths": "Length_comp",
    "_length_at_age": "Size_at_age",
    "_age": "Age_comp",
    ".deviations": "Recruitment",
    "shortfall": "Catch",
    "soft_bounds": "Parm_softbounds",
}


def component(term):
    if term.endswith(".prior"):
        return "Parm_priors"
    return next(name for part, name in COMPONENTS.items() if part in term)


def written(folder):
    files = Path(folder).iterdir()
    return {each.name: each.read_bytes() for each in files if each.name != "provenance.json"}


@pytest.mark.parametrize("name", CASES)
def test_the_fit_is_that_of_ss3(name):
    aspm("import", "ss3", case(name), "--out", "imported")
    aspm("fit", "imported/scenario.yaml", "--out", "run")
    summary = summary_of("run")
    assert summary["objective"] == pytest.approx(expected(name, "likelihood")[0]["nll"], abs=0.01)

    ours = [row for row in rows("run/timeseries.csv") if row["quantity"] == "spawning_biomass"]
    theirs = [row for row in expected(name, "timeseries") if row["era"] == "TIME"]
    assert [row["year"] for row in ours] == [row["year"] for row in theirs]
    for own, other in zip(ours, theirs, strict=True):
        assert own["estimate"] == pytest.approx(other["ssb"], rel=1e-3)
        assert own["se"] == pytest.approx(other["ssb_se"], rel=0.02)

    points = {row["label"]: row["value"] for row in expected(name, "reference_points")}
    stock = summary["stocks"]["stock"]
    (target,) = [key for key in stock if key.startswith("yield_b")]
    assert stock["msy"] == pytest.approx(points["Dead_Catch_MSY"], rel=1e-3)
    assert stock["yield_spr40"] == pytest.approx(points["Dead_Catch_SPR"], rel=1e-3)
    assert stock[target] == pytest.approx(points["Dead_Catch_Btgt"], rel=1e-3)

    def furthest(own, other):
        return max(abs(a[own] / b[other] - 1) for a, b in zip(ours, theirs, strict=True))

    print(
        f"\n{name}: objective {summary['objective']:.5f}; relative differences: biomass "
        f"{furthest('estimate', 'ssb'):.1e}, standard error {furthest('se', 'ssb_se'):.1e}, "
        f"MSY {abs(stock['msy'] / points['Dead_Catch_MSY'] - 1):.1e}"
    )


@pytest.mark.parametrize("name", CASES)
def test_each_component_agrees_at_the_parameters_of_ss3(name):
    model, totals = Copy(name).model("--par"), Counter()
    for term, value in terms_of(model).items():
        totals.update({component(term): value, "TOTAL": value})
    for row in expected(name, "likelihood"):
        # The report prints six digits, so it gives the largest components only to 0.005.
        assert totals[row["component"]] == pytest.approx(row["nll"], abs=0.005), row
    gaps = [abs(totals[row["component"]] - row["nll"]) for row in expected(name, "likelihood")]
    print(f"\n{name}: largest difference in a component {max(gaps):.4f}")
    assert_exact_jacobian(model.objective, model.space.start + 0.002, step=2e-4)


@pytest.mark.parametrize("name", CASES)
def test_comments_and_line_endings_change_nothing(name):
    def bare(text):
        return "\n".join(line.partition("#")[0] for line in text.splitlines())

    def windows(text):
        return text.replace("\n", "\r\n")

    def one_value_a_line(text):
        return "\n".join(bare(text).split())

    before = written(Copy(name).imported("--par").parent)
    for change in (bare, windows, one_value_a_line):
        copy = Copy(name)
        for file in copy.folder.iterdir():
            file.write_bytes(change(file.read_text()).encode())
        assert written(copy.imported("--par").parent) == before, change


def test_a_rough_start_reaches_the_same_optimum():
    copy = Copy()
    for old, new in {
        "21.6591": 25,
        "71.654": 70,
        "69.5399": 70,
        "0.14724": 0.15,
        "0.163476": 0.15,
        "8.81206": 10.3,
        "0.573835": 0.7,
        "0.516916": 0,
        "-6.62547": 0,
        "53.6629": 50,
        "18.9332": 15,
        "36.6585": 30,
        "6.59966": 10,
    }.items():
        copy.swap("control", old, str(new))
    found = aspm("fit", copy.imported(), "--json").json["objective"]
    assert found == pytest.approx(expected("Simple", "likelihood")[0]["nll"], abs=0.01)


@pytest.mark.slow
def test_a_start_too_small_for_the_catches_reaches_the_same_optimum():
    copy = Copy().swap("control", "8.81206", "6")
    found = aspm("fit", copy.imported(), "--json").json["objective"]
    assert found == pytest.approx(expected("Simple", "likelihood")[0]["nll"], abs=0.01)


def test_the_starter_file_can_ask_for_the_parameter_file():
    total = sum(Copy().set("starter", "init_values_src", 1).terms().values())
    assert total == pytest.approx(expected("Simple", "likelihood")[0]["nll"], abs=0.005)


def test_settings_that_are_not_carried_over_are_a_warning():
    ran = aspm("import", "ss3", case("Simple"), "--out", "a", "--strict", "--json", expect=3)
    assert "control rule" in ran.json["warnings"][-1]
    assert ran.json["n_parameters"] == 54 - 10  # less the forecast deviations


def test_other_commands_do_not_load_the_importer():
    code = "import sys, aspm_cli.cli.main, aspm_cli.studies.record; print(*sys.modules)"
    ran = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True)
    assert b"prepare.ss3" not in ran.stdout


def test_simulated_data_without_noise_are_fitted_exactly():
    copy = Copy().swap("data", "0 1e-07", "-1 0")
    aspm("simulate", copy.imported("--par"), "--given", "--noise-free", "--out", "drawn")
    aspm("fit", "drawn/scenario.yaml", "--evaluate", "--out", "run")
    for kind in ("index", "length_composition", "age_composition", "mean_size_at_age"):
        table = rows(f"run/fits/{kind}.csv")
        observed, predicted = ([row[key] for row in table] for key in ("observed", "predicted"))
        np.testing.assert_allclose(observed, predicted, rtol=1e-6, atol=1e-12)
