import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import aspm_cli
from aspm_cli.store.examples import example_names
from tests.support import (
    CONFIGS,
    SC1A,
    aspm,
    refused,
    rows,
    small_scenario,
    summary_of,
    write_table,
)

STEEPNESS = "stocks.carpenter.recruitment.steepness"


def test_a_run_directory_holds_what_other_programs_rely_on():
    printed = aspm("fit", SC1A, "--json").json
    (run,) = Path("runs").iterdir()
    summary = json.loads((run / "summary.json").read_text(), parse_constant=pytest.fail)
    assert printed == summary
    assert (summary["format"], summary["status"], summary["at_bound"]) == (
        1,
        "converged",
        [STEEPNESS],
    )
    assert sum(summary["likelihood"].values()) == pytest.approx(summary["objective"], abs=1e-10)
    assert summary["aic"] == pytest.approx(2 * summary["objective"] + 2 * summary["n_parameters"])
    assert {"unfished_biomass", "depletion", "msy"} <= set(summary["stocks"]["carpenter"])
    for name, header in {
        "parameters": "name,estimate,se,lower,upper,estimated,at_bound",
        "timeseries": "stock,year,quantity,estimate,se",
        "projections": "stock,policy,year,catch_asked,catch_taken,spawning_biomass,depletion",
        "likelihood": "component,value",
        "fits/index": "observation,year,observed,predicted,residual",
    }.items():
        assert (run / f"{name}.csv").read_text().startswith(header)
    assert "on its lower bound" in summary["warnings"][0]


def test_a_run_that_is_moved_refits_from_its_own_scenario():
    aspm("init", "carpenter", "project")
    aspm("fit", "project/sc1c.yaml", "--set", f"{STEEPNESS}=0.4", "--out", "run")
    shutil.rmtree("project")
    Path("run").rename("elsewhere")
    again = aspm("fit", "elsewhere/scenario.yaml", "--json").json
    assert again["objective"] == pytest.approx(summary_of("elsewhere")["objective"], abs=1e-9)


def test_evaluating_at_stored_estimates_gives_the_stored_objective():
    fitted = aspm("fit", SC1A, "--out", "run", "--json").json
    again = aspm("fit", SC1A, "--start", "run/parameters.csv", "--evaluate", "--json").json
    assert again["status"] == "evaluated"
    assert again["objective"] == pytest.approx(fitted["objective"], abs=1e-9)


def test_many_scenarios_are_set_side_by_side():
    ran = aspm("fit", SC1A, SC1A.with_name("sc1b.yaml"), "--jobs", 2)
    assert any("SC1a" in line and "SC1b" in line for line in ran.out.splitlines())
    objectives = sorted(summary_of(run)["objective"] for run in Path("runs").glob("sc1*"))
    assert objectives == pytest.approx([-27.365, -5.897], abs=1e-3)


def test_strict_turns_a_warning_into_status_3():
    aspm("fit", SC1A, "--strict", "--out", "run", expect=3)
    assert summary_of("run")["status"] == "converged"


def test_selectivity_of_a_fleet_with_no_data_is_named_and_gets_no_standard_error():
    write_table("other.csv", year=range(1985, 2011), catch=20)
    curve = "{form: logistic, a50: {start: 3, bounds: [1, 9]}, width: {start: 1, bounds: [0.2, 4]}}"
    fleet = f"fleets.other={{catch: other.csv, selectivity: {curve}}}"
    ran = aspm(
        "fit",
        SC1A,
        "--set",
        fleet,
        "--set",
        "stocks.carpenter.initial.fleet=linefish",
        "--out",
        "run",
        expect=None,
    )
    found = {row["name"]: row for row in rows("run/parameters.csv")}
    for name in ("fleets.other.selectivity.a50", "fleets.other.selectivity.width"):
        assert name in summary_of("run")["unidentified"] and name in ran.err
        assert found[name]["estimate"] > 0 and found[name]["se"] is None
    assert found["fleets.linefish.selectivity.a50"]["se"] > 0


def test_a_catch_of_zero_is_a_fishing_rate_of_zero():
    aspm("fit", small_scenario(), "--out", "run")
    rates = {row["year"]: row["fishing_rate"] for row in rows("run/fits/catch.csv")}
    assert rates[2003] == 0 < rates[2004]


def imported_by(*arguments):
    program = (
        "import sys; from aspm_cli.cli.main import run; run(sys.argv[1:]); print(*sys.modules)"
    )
    out = subprocess.check_output([sys.executable, "-c", program, *arguments], text=True)
    return set(out.splitlines()[-1].split())


def test_commands_import_only_what_they_use():
    assert not imported_by("fit", SC1A) & {"pandas", "matplotlib", "nutpie", "arviz", "jinja2"}
    assert not imported_by("--help") & {"numpy", "numba", "scipy", "pydantic"}


def test_the_python_interface_gives_what_the_command_writes():
    result = aspm_cli.fit(SC1A, {STEEPNESS: 0.6})
    assert not Path("runs").exists()
    assert result.summary["objective"] == pytest.approx(-5.897098, abs=1e-3)
    opened = aspm_cli.load_run(result.save("run"))
    assert opened.estimates == result.estimates
    assert opened.table("timeseries") == result.table("timeseries")
    with pytest.raises(aspm_cli.InputError, match="steepness"):
        aspm_cli.fit(SC1A, {STEEPNESS: 7})


@pytest.mark.parametrize("example", example_names())
def test_each_example_works_where_it_is_copied(example, monkeypatch):
    first = aspm("init", example, "my project").out.splitlines()[-1].split()
    monkeypatch.chdir("my project")
    assert len(list(Path().glob("*.yaml"))) == len(list((CONFIGS / example).glob("*.yaml")))
    command = ["check", first[2]] if first[1] == "fit" else first[1:]
    assert aspm(*command).out


def test_init_replaces_nothing():
    aspm("init", "here")
    Path("here/scenario.yaml").write_text("mine")
    assert "--force" in refused("init", "here")
    assert Path("here/scenario.yaml").read_text() == "mine"
    assert "carpenter" in refused("init", "carpentr", "there")
