import shutil
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.gradients import assert_exact_jacobian
from tests.support import aspm, evaluated, model_of, small_scenario, write_table


def free(low, high):
    return st.floats(low, high).map(lambda value: {"start": round(value, 3)})


def form(name, **parts):
    return st.fixed_dictionaries({"form": st.just(name), **parts})


CURVES = st.one_of(
    form("logistic", a50=free(1, 6), width=free(0.3, 2)),
    form("logistic", a50=free(1, 6), ato95=free(0.5, 4)),
    form("double_normal", peak=free(2.1, 2.9), left=free(1, 3), right=free(1, 9)),
)
STOCKS = st.fixed_dictionaries(
    {
        "ages": st.sampled_from(["0-8", "1-8", "2-20"]),
        "sexes": st.sampled_from([1, 2]),
        "unfished_biomass": free(50, 5000),
        "natural_mortality": free(0.05, 0.8),
        "growth": form(
            "von_bertalanffy",
            linf=free(50, 80),
            k=free(0.1, 0.5),
            t0=st.just(-0.5),
            cv=free(0.08, 0.2),
        ),
        "recruitment": form(
            "beverton_holt",
            steepness=free(0.3, 0.95),
            deviations=st.just({"years": "2002-2004", "sigma": 0.5}),
        ),
        "fishing": st.sampled_from([{"equation": "pope"}, {"equation": "baranov"}]),
        "initial": st.none() | st.fixed_dictionaries({"depletion": free(0.4, 0.9)}),
    }
)
CATCHES = st.lists(st.sampled_from([0, 1, 30, 200]), min_size=5, max_size=9)
LIKELIHOODS = st.sampled_from(["multinomial", "square_root", "lognormal"])


@settings(max_examples=40)
@given(STOCKS, CURVES, CATCHES, LIKELIHOODS)
def test_any_valid_scenario_has_a_finite_objective_fish_and_a_gradient(
    stock, curve, catches, likelihood
):
    write_table("index.csv", year=[2001, 2003, 2005], index=[3, 2, 2.5], cv=0.2)
    write_table(
        "lengths.csv",
        year=[[2002], [2005]],
        length=[20, 30, 40, 50],
        count=[[0, 5, 9, 2], [3, 8, 4, 0]],
    )
    lengths = {
        "kind": "length_composition",
        "bins": {"labels": "lower_edge"},
        "likelihood": likelihood,
    }
    observations = {
        "index": {"kind": "index", "file": "index.csv", "fleet": "f"},
        "lengths": lengths | {"file": "lengths.csv", "fleet": "f"},
    }
    model = model_of(
        small_scenario(catches, {"selectivity": curve}, {"observations": observations}, **stock)
    )
    assert np.isfinite(model.objective.values(model.space.start)).all()
    assert evaluated(model, model.stocks["s"].trajectory.numbers).min() >= 0
    assert_exact_jacobian(model.objective, model.space.start)


SCRAPS = [
    *",;\t\n\"'#-:{}[]&*!%.e ",
    "",
    "NA",
    "0",
    "-1",
    "1e999",
    "1e-320",
    "99999999999999999999",
    "null",
    "\0",
    "é",
    "true",
]
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 12), st.sampled_from(SCRAPS)),
    min_size=1,
    max_size=3,
)
FILES = ["base.yaml"] * 3 + [f"data/carpenter/{name}.csv" for name in ("catch", "cpue", "lengths")]


@settings(max_examples=300)
@given(st.sampled_from(FILES), EDITS)
def test_any_mutated_file_gives_a_result_or_status_2(name, edits):
    aspm("init", "carpenter", "project", "--force")
    text = Path("project", name).read_text()
    for place, length, scrap in edits:
        place = place * 7919 % len(text)
        text = text[:place] + scrap + text[place + length :]
    Path("project", name).write_text(text, "utf-8")
    shutil.rmtree("run", ignore_errors=True)
    ran = aspm("fit", "project/sc1a.yaml", "--out", "run", expect=None)
    assert ran.status in (0, 2, 3), ran.err
    assert Path("run").exists() == (ran.status != 2)
