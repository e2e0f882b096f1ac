import errno
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import aspm_cli
from tests.support import ROOT, SC1A, aspm, refused, rows, summary_of

STORED = sorted((ROOT / "tests" / "formats").glob("*/*/provenance.json"))


@pytest.mark.parametrize(
    "run", [each.parent for each in STORED], ids=lambda run: f"{run.parent.name}/{run.name}"
)
def test_runs_stored_by_a_release_open_refit_and_project(run):
    shutil.copytree(run, "run")
    summary = aspm_cli.load_run("run").summary
    assert summary == summary_of(run)
    refit = aspm("fit", "run/scenario.yaml", "--json").json
    assert refit["objective"] == pytest.approx(summary["objective"], abs=1e-5)
    aspm("project", "run", "--from", "mode", "--out", "projected")
    last = rows("projected/projections.csv")[-1]["depletion"]
    assert last == pytest.approx(rows("run/projections.csv")[-1]["depletion"])
    assert aspm("project", "run", "--draws", 20, "--json", expect=None).json["from"] == "posterior"


def test_a_scenario_stored_by_a_release_gives_its_stored_run():
    for scenario in (ROOT / "tests" / "formats").glob("*/scenario.yaml"):
        stored = summary_of(scenario.parent / "age_structured")["objective"]
        assert aspm_cli.fit(scenario).summary["objective"] == pytest.approx(stored, abs=1e-5)
    assert STORED


def test_results_are_replaced_only_with_force_and_never_mixed():
    aspm("fit", SC1A, "--out", "run")
    aspm("project", "run", "--catch", 1)
    assert "--force" in refused("fit", SC1A, "--out", "run")
    aspm("fit", SC1A.with_name("sc1b.yaml"), "--out", "run", "--force")
    assert summary_of("run")["scenario"] == "SC1b"
    assert not list(Path("run").glob("project-*"))


def test_a_folder_of_other_files_is_never_replaced():
    Path("mine").mkdir()
    Path("mine/thesis.txt").write_text("years of work")
    assert "did not write" in refused("fit", SC1A, "--out", "mine", "--force")


@pytest.mark.parametrize(
    ("fault", "status"), [(OSError(errno.ENOSPC, "No space left"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_write_that_fails_leaves_the_old_results_whole(fault, status, monkeypatch):
    aspm("fit", SC1A, "--out", "run")
    before, write = {each: each.read_bytes() for each in Path().rglob("*.*")}, Path.write_bytes

    def failing(path, content):
        if path.name == "timeseries.csv":
            raise fault
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", failing)
    aspm("fit", SC1A.with_name("sc1b.yaml"), "--out", "run", "--force", expect=status)
    assert {each: each.read_bytes() for each in Path().rglob("*.*")} == before


def test_a_fit_killed_as_it_writes_leaves_no_run():
    program = (
        "import os, pathlib, sys; from aspm_cli.cli.main import run\n"
        "write = pathlib.Path.write_bytes\n"
        "pathlib.Path.write_bytes = lambda path, data: (\n"
        "    os.kill(os.getpid(), 9) if path.name == 'summary.json' else write(path, data))\n"
        "run(sys.argv[1:])"
    )
    assert subprocess.run([sys.executable, "-c", program, "fit", SC1A]).returncode != 0
    assert list(Path("runs").glob(".partial-*/*.csv"))
    assert "there is no fit" in refused("project", "--catch", 1)


def test_fits_made_at_once_get_a_directory_each():
    started = [
        subprocess.Popen([sys.executable, "-m", "aspm_cli", "fit", SC1A, "--quiet"])
        for _ in range(2)
    ]
    assert [each.wait() for each in started] == [0, 0]
    assert [aspm_cli.load_run(run).summary["status"] for run in Path("runs").iterdir()] == [
        "converged"
    ] * 2


@pytest.mark.parametrize(
    "name",
    ["summary.json", "provenance.json", "parameters.csv", "scenario.yaml", "inputs/cpue.csv"],
)
@pytest.mark.parametrize("lost", [False, True])
def test_a_damaged_run_is_refused_by_the_name_of_the_file(name, lost):
    aspm("fit", SC1A, "--out", "run")
    file = Path("run", name)
    file.unlink() if lost else file.write_text(file.read_text()[:200])
    assert file.name in refused("project", "run", "--catch", 1)


def test_a_newer_format_asks_for_an_upgrade():
    aspm("fit", SC1A, "--out", "run")
    Path("run/summary.json").write_text(json.dumps(summary_of("run") | {"format": 2}))
    assert "Upgrade aspm" in refused("project", "run")


def test_force_keeps_what_the_user_added_and_spares_a_folder_of_theirs():
    aspm("fit", SC1A, "--out", "run")
    aspm("project", "run", "--catch", 5)
    Path("run/notes.txt").write_text("mine")
    assert "now in" in aspm("fit", SC1A, "--out", "run", "--force").err
    (kept,) = Path().glob("run-kept-*/*")
    assert kept.read_text() == "mine" and not list(Path("run").glob("project-*"))
    kept.with_name("provenance.json").write_text('{"by": "me"}')
    assert "did not write" in refused("fit", SC1A, "--out", kept.parent, "--force")
    assert "being analysed" in refused("compare", "run", SC1A, "--out", "run", "--force")
