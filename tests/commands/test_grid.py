import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from tests.support import (
    CONFIGS,
    DATA,
    SC1A,
    aspm,
    refused,
    rows,
    small_scenario,
    summary_of,
    write_scenario,
    write_table,
)

M, B0 = "stocks.carpenter.natural_mortality", "stocks.carpenter.unfished_biomass"
STEEPNESS = "stocks.carpenter.recruitment.steepness"
MANY = ("grid", SC1A, "--vary", f"{M}={','.join(map(str, np.arange(150, 210) / 1000))}")
COMMAND = (sys.executable, "-m", "aspm_cli")


def wait_for(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("waited for two minutes")


def cells_done():
    return len(list(Path().glob(".partial-*/cells/[0-9]*")))


def test_the_shipped_grid_gives_the_twelve_core_runs_in_order():
    aspm("grid", CONFIGS / "carpenter/grid.yaml", "--out", "grid")
    expected = [row["nll_total"] for row in rows(DATA / "carpenter/reference.csv")[:12]]
    assert [row["objective"] for row in rows("grid/grid.csv")] == pytest.approx(expected, abs=1e-3)


def test_an_impossible_cell_is_a_row():
    grid = {
        "scenario": str(SC1A),
        "vary": {
            "first": {"a": {}, "b": {M: 0.25}, "c": {f"{B0}.start": 50000}},
            "second": {"x": {}, "y": {STEEPNESS: 0.3}, "z": {f"{B0}.bounds": [2000, 40000]}},
        },
    }
    aspm("grid", write_scenario(grid, "grid.yaml"), "--out", "grid", expect=3)
    found = rows("grid/grid.csv")
    assert [row["status"] for row in found] == ["converged"] * 8 + ["failed"]
    assert "bounds" in found[-1]["warnings"] and found[-1]["objective"] is None


def test_a_misspelt_path_is_bad_input():
    assert "natural_mortality" in refused("grid", SC1A, "--vary", f"{M[:-1]}=0.1,0.2")


def test_one_at_a_time_and_data_files():
    cpue = rows(DATA / "carpenter/cpue.csv")
    write_table("flat.csv", year=[row["year"] for row in cpue], index=100, cv=0.2)
    options = ("--vary", f"{M}=0.15,0.25", "--vary", "observations.cpue.file=flat.csv")
    aspm("grid", SC1A, *options, "--one-at-a-time", "--out", "grid", expect=None)
    changes = ("name=base", f"{M}=0.15", f"{M}=0.25", "observations.cpue.file=flat.csv")
    alone = [
        aspm("fit", SC1A, "--set", each, "--json", expect=None).json["objective"]
        for each in changes
    ]
    assert [row["objective"] for row in rows("grid/grid.csv")] == pytest.approx(alone)


def test_a_cumulative_chain_keeps_earlier_changes():
    variants = {"M": {M: 0.25}, "and steepness": {STEEPNESS: 0.4}}
    file = write_scenario({"scenario": str(SC1A), "cumulative": True, "variants": variants})
    aspm("grid", file, "--out", "grid")
    both = aspm("fit", SC1A, "--set", f"{M}=0.25", "--set", f"{STEEPNESS}=0.4", "--json").json
    assert rows("grid/grid.csv")[-1]["objective"] == pytest.approx(both["objective"])


def test_a_killed_grid_resumes_to_the_same_results():
    aspm(*MANY, "--out", "whole", "--jobs", 1)
    process = subprocess.Popen([*COMMAND, *MANY, "--out", "grid", "--jobs", "2", "--quiet"])
    wait_for(lambda: cells_done() >= 5)
    process.send_signal(signal.SIGKILL)
    process.wait()
    assert not Path("grid").exists()
    kept = {
        each.parent.name: each.stat().st_mtime_ns
        for each in Path().glob(".partial-*/cells/[0-9]*/summary.json")
    }
    assert "Resuming" in aspm(*MANY, "--out", "grid").err
    assert Path("grid/grid.csv").read_bytes() == Path("whole/grid.csv").read_bytes()
    assert kept == {
        cell: Path(f"grid/cells/{cell}/summary.json").stat().st_mtime_ns for cell in kept
    }
    assert not list(Path().glob(".partial-*"))


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_results():
    from distributed import Client, LocalCluster

    aspm(*MANY, "--out", "local")
    Path("apart").mkdir()
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        options = ("--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1")
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", address, *options]
        started = [subprocess.Popen(worker, cwd="apart") for _ in range(2)]
        try:
            with Client(address) as client:
                client.wait_for_workers(2, timeout=120)
            started.append(
                subprocess.Popen([*COMMAND, *MANY, "--scheduler", address, "--out", "grid"])
            )
            wait_for(lambda: cells_done() >= 10)
            started[0].kill()
            assert not Path("grid").exists()
            assert started[-1].wait(timeout=300) == 0
        finally:
            for process in started:
                process.kill()
                process.wait()
    assert Path("grid/grid.csv").read_bytes() == Path("local/grid.csv").read_bytes()


def test_delta_aic_is_withheld_for_a_wider_error_that_costs_nothing_or_other_removals():
    write_table("index.csv", year=[2001, 2003, 2005], index=[3, 2, 2.5])
    index = {"kind": "index", "file": "index.csv", "fleet": "f", "sd": 0.1, "log_sd_term": False}
    scenario = small_scenario(top={"observations": {"o": index}})
    aspm("fit", scenario, "--out", "a")
    for change in ("observations.o.sd=0.5", "fleets.f.catch_multiplier=2"):
        aspm("fit", scenario, "--set", change, "--set", "name=b", "--out", "b", "--force")
        assert aspm("compare", "a", "b", "--json").json["runs"][1].get("delta_aic") is None


def test_delta_aic_is_given_only_where_it_is_valid():
    aspm("fit", SC1A, "--out", "a")
    aspm("fit", SC1A.with_name("sc1b.yaml"), "--out", "b")
    aspm("compare", "a", "b", "--out", "same")
    gap = summary_of("b")["aic"] - summary_of("a")["aic"]
    assert [row["delta_aic"] for row in rows("same/comparison.csv")] == pytest.approx([0, gap])
    aspm("fit", SC1A, "--set", "observations.lengths.weight=1", "--set", "name=c", "--out", "c")
    for other, reason in {"c": "weights", SC1A.with_name("sc4c.yaml"): "prior"}.items():
        summary = aspm("compare", "a", other, "--json").json
        assert summary["runs"][1].get("delta_aic") is None
        assert reason in summary["notes"][0]


def test_no_cell_is_labelled_with_a_value_that_it_does_not_use():
    m, curve = "stocks.carpenter.natural_mortality", "stocks.carpenter.recruitment"
    Path("g.yaml").write_text(f"scenario: {SC1A}\nvariants:\n  low: {{{m}: 0.15}}\n")
    aspm("grid", "g.yaml", "--set", f"{m}=0.25", "--out", "out")
    used = [
        {row["name"]: row["estimate"] for row in rows(f"out/cells/{cell}/parameters.csv")}[m]
        for cell in (1, 2)
    ]
    assert used == [0.25, 0.15]
    assert "would undo" in refused("grid", "g.yaml", "--vary", f"{m}=0.2,0.3")
    axes = ("--vary", f"{curve}.steepness=0.6,0.9", "--vary", f"{curve}={{form: ricker}}")
    assert "would undo" in refused("grid", SC1A, *axes)
