import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from aspm_cli.store.examples import first_commands
from tests.prepare.support import GENERATOR, centred, column
from tests.support import CONFIGS, DATA, ROOT, SC1A, aspm, rows, summary_of

TRUTH = DATA / "logbooks" / "truth.csv"


def commands_of(page):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)
    return [line for block in blocks for line in block.splitlines()]


def run_page(page, monkeypatch):
    for line in commands_of(page):
        program, *arguments = shlex.split(line)
        if program == "cd":
            monkeypatch.chdir(*arguments)
        else:
            assert program == "aspm"
            aspm(*arguments)


def test_the_manual_walks_from_tows_to_advice(monkeypatch):
    run_page("logbooks.md", monkeypatch)
    truth = rows(TRUTH)
    catches = column("runs/discards/catch.csv", "catch_t").reshape(2, -1).sum(axis=0)
    assert catches == pytest.approx(column(truth, "catch_t"), rel=0.12)
    biomass = centred(np.log(column(truth, "exploitable_biomass_t")[10:]))
    for index in ("runs/cpue/index.csv", "runs/period/index.csv"):
        error = np.log(column(index, "index")) - biomass
        assert np.sqrt(np.mean(error**2)) < 0.08
    fit = summary_of("runs/fit")
    assert (fit["status"], fit["warnings"]) == ("converged", [])
    derived = {row["quantity"]: row for row in rows("runs/fit/derived.csv")}
    for name, true in (
        ("unfished_biomass", GENERATOR["UNFISHED_BIOMASS"]),
        ("depletion", truth[-1]["depletion"]),
    ):
        assert derived[name]["q025"] < true < derived[name]["q975"]
    assert list(Path("runs/fit").glob("*/projections.csv"))


def test_the_examples_readme_gives_the_manuals_commands():
    shown = re.findall(r"(?m)^    (aspm .*)", (CONFIGS / "logbooks" / "README.md").read_text())
    assert shown == commands_of("logbooks.md")[2:6]
    aspm("init", "logbooks", "project")
    assert first_commands(Path("project")) == ["cd project", shown[0]]


def test_the_commands_of_the_page_on_r_run(monkeypatch):
    Path("configs").symlink_to(CONFIGS)
    run_page("r-prior.md", monkeypatch)


def test_the_generator_writes_the_tables_that_are_shipped():
    GENERATOR["write_all"](Path())
    for file in (DATA / "logbooks").glob("*.csv"):
        assert file.read_text().startswith("# SIMULATED")
        assert rows(file.name) == rows(file)


def test_help_and_fit_load_none_of_the_libraries_of_cpue():
    script = (
        "import sys; from aspm_cli.cli.main import run; "
        f"assert run(['--help']) == run(['fit', {str(SC1A)!r}, '--evaluate', '--quiet']) == 0; "
        "assert not {'pandas', 'formulaic', 'matplotlib'} & set(sys.modules)"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True, capture_output=True)
