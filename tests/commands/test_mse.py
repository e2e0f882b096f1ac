from pathlib import Path

import numpy as np
import pytest

from tests.support import CONFIGS, SC1A, STARTER, aspm, refused, rows, write_scenario


def mse(procedures, *options, models=None, **settings):
    file = {"seed": 1, "operating_models": models or {"a": str(STARTER)}, "procedures": procedures}
    aspm("mse", write_scenario(file | settings, "mse.yaml"), *options, "--out", "mse", "--force")
    return {(row["procedure"], row["operating_model"]): row for row in rows("mse/performance.csv")}


def path_of(quantity):
    return [
        row[f"{quantity}_median"]
        for row in rows("mse/trajectories.csv")
        if row["operating_model"] == "a"
    ]


@pytest.mark.parametrize("scenario", [SC1A, STARTER, CONFIGS / "linefish/carpenter_south.yaml"])
def test_a_constant_catch_without_errors_is_a_projection(scenario):
    mse(
        {"c": {"form": "constant", "catch": 150}},
        models={"a": str(scenario)},
        recruitment="deterministic",
        replicates=2,
    )
    aspm(
        "project",
        scenario,
        "--catch",
        150,
        "--years",
        20,
        "--recruitment",
        "deterministic",
        "--out",
        "projected",
    )
    expected = rows("projected/projections.csv")
    for name in ("depletion", "catch_taken"):
        assert path_of(name) == pytest.approx([row[name] for row in expected], rel=1e-10)


def test_feedback_lowers_the_risk_of_a_constant_catch_of_the_same_mean():
    settings = {
        "models": {"a": str(SC1A)},
        "recruitment": {"form": "lognormal", "sigma": 0.6},
        "limit": 0.13,
    }
    rule = {"form": "status_rule", "rule": "10:25:25", "catch": 450, "log_sd": 0.1}
    feedback = mse({"p": rule}, **settings)["p", "a"]
    constant = mse({"p": {"form": "constant", "catch": feedback["mean_catch"]}}, **settings)[
        "p", "a"
    ]
    assert constant["mean_catch"] == pytest.approx(feedback["mean_catch"])
    error = np.sqrt(constant["risk"] * (1 - constant["risk"]) / 500)
    assert feedback["risk"] < constant["risk"] - 3 * error


def test_the_first_catches_follow_from_the_real_index():
    index = np.array([row["index"] for row in rows(STARTER.parents[2] / "data/starter/cpue.csv")])
    mse({"p": {"form": "index_slope", "gain": 2}}, last_catch=1000, replicates=2)
    assert path_of("catch_taken")[0] == pytest.approx(
        1000 * (1 + 2 * np.polyfit(range(5), np.log(index[-5:]), 1)[0])
    )
    mse({"p": {"form": "index_target", "catch": 900, "target_years": "2015-2024"}}, replicates=2)
    assert path_of("catch_taken")[0] == pytest.approx(
        900 * (index[-3:].mean() / index[-10:].mean() - 0.2) / 0.8
    )


def test_yearly_changes_are_limited():
    mse(
        {"p": {"form": "constant", "catch": 500, "max_decrease": 0.2}},
        last_catch=1000,
        replicates=2,
    )
    assert path_of("catch_taken")[:5] == pytest.approx([800, 640, 512, 500, 500])


def test_overall_results_are_weighted_and_repeat_on_any_number_of_workers():
    aspm("fit", STARTER, "--set", "stocks.stock.natural_mortality=0.2", "--out", "low")
    models = {"a": {"run": str(STARTER), "weight": 3}, "b": {"run": "low", "parameters": "normal"}}
    settings = {"models": models, "implementation_log_sd": 0.2, "replicates": 100}
    found = mse({"p": {"form": "index_slope"}}, "--jobs", 1, **settings)
    for name in ("mean_catch", "risk"):
        assert found["p", "overall"][name] == pytest.approx(
            0.75 * found["p", "a"][name] + 0.25 * found["p", "b"][name]
        )
    assert mse({"p": {"form": "index_slope"}}, "--jobs", 2, **settings) == found
    assert Path("mse/trade_off.png").exists()


def test_a_missing_operating_model_is_refused():
    file = {"operating_models": {"a": "nowhere"}, "procedures": {"p": {"form": "index_slope"}}}
    assert "nowhere" in refused("mse", write_scenario(file, "mse.yaml"))
