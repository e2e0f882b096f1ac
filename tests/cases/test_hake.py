import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import aspm_cli
from aspm_cli.scenario.load import load_scenario
from tests.gradients import assert_exact_jacobian
from tests.support import (
    CONFIGS,
    DATA,
    aspm,
    assert_same_table,
    model_of,
    rows,
    summary_of,
    write_table,
)

HAKE = CONFIGS / "hake"
BASE = HAKE / "base.yaml"


def test_it_has_the_papers_structure_and_count_of_selectivity_parameters():
    loaded = load_scenario(BASE)
    estimated = [name for name, each in loaded.parameters.items() if each.estimated]
    counts = rows(DATA / "hake/inputs/selectivity_parameter_counts.csv")
    assert sum(".selectivity." in name for name in estimated) == sum(
        (row["paradoxus"] or 0) + (row["capensis"] or 0) for row in counts
    )
    assert (len(loaded.scenario.stocks), len(loaded.scenario.fleets), len(loaded.data.years)) == (
        2,
        6,
        93,
    )


def test_the_gradient_is_exact():
    model = model_of(HAKE / "as_printed.yaml")
    assert_exact_jacobian(
        model.objective, model.space.start + 0.01 * np.sin(np.arange(len(model.space))), step=1e-5
    )


def test_the_operating_scenario_draws_the_shipped_data_again():
    aspm("simulate", HAKE / "operating/varying.yaml", "--given", "--out", "drawn")
    for file in Path("drawn/inputs").iterdir():
        assert "SIMULATED" in file.read_text().splitlines()[0]
        assert_same_table(file, DATA / "hake/simulated" / file.name, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["base", "ricker", "as_printed"])
def test_it_converges_on_the_shipped_data_in_under_a_gigabyte(name):
    program = (
        "import resource, sys, aspm_cli as a; print(a.fit(sys.argv[1]).summary['status'], "
        "resource.getrusage(0).ru_maxrss)"
    )
    status, kilobytes = subprocess.check_output(
        [sys.executable, "-c", program, HAKE / f"{name}.yaml"], text=True
    ).split()
    print(kilobytes)
    assert status == "converged"
    assert int(kilobytes) < 1e6 * (1024 if sys.platform == "darwin" else 1)


@pytest.mark.slow
def test_noise_free_data_give_back_the_truth_from_ordinary_starts():
    aspm("simulate", HAKE / "operating/steady.yaml", "--given", "--noise-free", "--out", "drawn")
    starts = {
        name: each.start for name, each in load_scenario(BASE).parameters.items() if each.estimated
    }
    write_table("starts.csv", name=list(starts), estimate=list(starts.values()))
    profiled = {path: "profiled" for path in load_scenario(BASE).nodes if path.endswith(".q")}
    fixed = {
        f"observations.wc_summer_{species}.extra_sd": 0.15 for species in ("paradoxus", "capensis")
    }
    summary = aspm_cli.fit("drawn/scenario.yaml", profiled | fixed, start="starts.csv").summary
    assert summary["status"] == "converged"
    for species, truth in summary_of("drawn")["truth"].items():
        for key in ("unfished_biomass", "depletion"):
            print(species, key, summary["stocks"][species][key] / truth[key] - 1)
            assert summary["stocks"][species][key] == pytest.approx(truth[key], rel=0.02)


@pytest.mark.slow
def test_the_papers_three_mixed_zone_parameters_are_named_as_confounded():
    zone = "observations.wc_icseaf"
    freed = {
        f"{zone}.q_mixed": {"start": 0.01, "bounds": [1e-5, 10]},
        f"{zone}.mixed_share": {"start": 0.1, "bounds": [0, 0.99]},
    }
    summary = aspm_cli.fit(BASE, freed).summary
    (warning,) = (each for each in summary["warnings"] if "confounded" in each)
    for name in ("q_alone", "q_mixed", "mixed_share"):
        assert f"{zone}.{name}" in warning
        assert f"{zone}.{name}" in summary["unidentified"]
