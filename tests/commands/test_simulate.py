from pathlib import Path

import numpy as np
import pytest

from tests.support import CONFIGS, SC1A, STARTER, aspm, rows, summary_of

KINDS = [
    SC1A,
    CONFIGS / "ling/east_m023.yaml",
    CONFIGS / "redfish/s2b.yaml",
    CONFIGS / "linefish/carpenter.yaml",
]


@pytest.mark.parametrize("scenario", KINDS, ids=lambda each: each.parent.name)
def test_noise_free_data_are_what_the_model_expects(scenario):
    aspm("simulate", scenario, "--noise-free", "--out", "drawn")
    options = ("--start", "drawn/truth/parameters.csv", "--evaluate", "--out", "run")
    aspm("fit", "drawn/scenario.yaml", *options)
    for file in Path("run/fits").glob("*.csv"):
        found = rows(file)
        assert [row["observed"] for row in found] == pytest.approx(
            [row["predicted"] for row in found], rel=0.03, abs=1e-6
        )


def test_errors_have_the_stated_size():
    residuals = {"index": [], "length_composition": []}
    aspm("fit", STARTER, "--out", "truth")
    for seed in range(10):
        aspm("simulate", "truth", "--seed", seed, "--out", "drawn", "--force")
        aspm(
            "fit",
            "drawn/scenario.yaml",
            "--start",
            "truth/parameters.csv",
            "--evaluate",
            "--out",
            "run",
            "--force",
        )
        for kind, found in residuals.items():
            found += [
                row["residual"] for row in rows(f"run/fits/{kind}.csv") if row["predicted"] > 0.02
            ]
    for found in residuals.values():
        assert np.std(found) == pytest.approx(1, abs=3 / np.sqrt(len(found)))


def test_everything_that_follows_says_that_it_is_simulated():
    seed = aspm("simulate", SC1A, "--out", "drawn", "--json").json["seed"]
    aspm("simulate", SC1A, "--seed", seed, "--out", "again")
    for name in ("cpue.csv", "lengths.csv"):
        assert "SIMULATED" in Path("drawn/inputs", name).read_text().splitlines()[0]
        assert rows(f"drawn/inputs/{name}") == rows(f"again/inputs/{name}")
    assert "SIMULATED" in aspm("fit", "drawn/scenario.yaml", "--out", "run", expect=None).out
    assert (
        "SIMULATED" in aspm("project", "run", "--catch", 10, "--out", "projected", expect=None).out
    )
    for folder in ("run", "projected"):
        assert summary_of(folder)["simulated"]
        assert all(rows(file)[0]["simulated"] for file in Path(folder).glob("*.csv"))
