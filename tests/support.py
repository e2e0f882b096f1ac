"""What many tests share: where things are, running the command, and small scenarios."""

import contextlib
import csv
import io
import json
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.cli.main import run
from aspm_cli.model.model import build_model
from aspm_cli.scenario.document import Change
from aspm_cli.scenario.load import load_scenario
from aspm_cli.scenario.yaml_tree import dump

ROOT = Path(__file__).parent.parent
CONFIGS, DATA, PEERS = ROOT / "configs", ROOT / "data", ROOT / "tests" / "peers"
SC1A, SC1C = CONFIGS / "carpenter" / "sc1a.yaml", CONFIGS / "carpenter" / "sc1c.yaml"
STARTER = CONFIGS / "starter" / "scenario.yaml"


def shared(path):
    """A path in the folder of third-party reference data, which lies beside the checkout."""
    found = ROOT.parent / "shared" / path
    if not found.exists():
        reason = f"needs ../shared/{path}, which cannot be shipped with the project"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return found


def rows(file):
    """A CSV file, with numbers as floats and an empty cell as None."""

    def value(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    lines = [
        line for line in Path(file).read_text("utf-8").splitlines() if not line.startswith("#")
    ]
    return [{key: value(text) for key, text in row.items()} for row in csv.DictReader(lines)]


def assert_same_table(one, other, rel):
    for ours, theirs in zip(rows(one), rows(other), strict=True):
        assert ours == {
            key: pytest.approx(value, rel=rel) if isinstance(value, float) else value
            for key, value in theirs.items()
        }


def summary_of(folder):
    return json.loads((Path(folder) / "summary.json").read_text("utf-8"))


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def aspm(*arguments, expect=0):
    """Run the command in this process, and check its exit status unless `expect` is None."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run([str(each) for each in arguments])
    assert expect in (None, status), err.getvalue()
    return Ran(status, out.getvalue(), err.getvalue())


def refused(*arguments):
    """The error message of a command that must exit with 2 and write nothing."""
    before = set(Path().rglob("*"))
    ran = aspm(*arguments, expect=2)
    assert "Traceback" not in ran.err
    assert set(Path().rglob("*")) == before
    return ran.err


def changes(mapping):
    return [Change.of(path, value) for path, value in (mapping or {}).items()]


def model_of(file, changed=None):
    return build_model(load_scenario(Path(file), changes(changed)))


def evaluated(model, tree, x=None):
    return TreeProgram(model.tape, tree)(model.space.start if x is None else x)


def terms_of(model, x=None):
    return {term.name: float(term.value) for term in evaluated(model, model.ledger.terms, x)}


def write_table(name, /, **columns):
    arrays = [each.ravel().tolist() for each in np.broadcast_arrays(*columns.values())]
    lines = [",".join(columns), *(",".join(map(str, row)) for row in zip(*arrays, strict=True))]
    Path(name).write_text("\n".join(lines) + "\n", "utf-8")
    return name


def write_scenario(scenario, name="scenario.yaml"):
    Path(name).write_text(dump(Change.of("", scenario).entry.plain()), "utf-8")
    return Path(name)


def small_scenario(catches=(30, 60, 0, 90, 120, 80), fleet=None, top=None, **stock):
    """Writes a stock called `s`, fished by a fleet `f` from 2001, with no observations."""
    write_table("catch.csv", year=2001 + np.arange(len(catches)), catch=catches)
    selectivity = {"form": "logistic", "a50": 3, "width": 0.7}
    defaults = {
        "ages": "1-8",
        "unfished_biomass": 1000,
        "natural_mortality": 0.25,
        "growth": {"form": "von_bertalanffy", "linf": 60, "k": 0.3, "t0": -0.5, "cv": 0.1},
        "weight": {"form": "power", "a": 1e-5, "b": 3},
        "maturity": {"form": "logistic", "a50": 3.5, "width": 0.6},
        "recruitment": {"form": "beverton_holt", "steepness": 0.7},
    }
    return write_scenario(
        {
            "stocks": {
                "s": {key: value for key, value in (defaults | stock).items() if value is not None}
            },
            "fleets": {"f": {"catch": "catch.csv", "selectivity": selectivity, **(fleet or {})}},
            **(top or {}),
        }
    )
