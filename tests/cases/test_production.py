"""Albacore and the linefish, against the reference posteriors."""

from pathlib import Path

import numpy as np
import pytest
from scipy import optimize

import aspm_cli
from tests.gradients import assert_exact_jacobian
from tests.support import (
    CONFIGS,
    DATA,
    PEERS,
    aspm,
    model_of,
    refused,
    rows,
    shared,
    terms_of,
    write_scenario,
    write_table,
)

LINEFISH = CONFIGS / "linefish"
YEARS, CATCH = (
    np.arange(2001, 2013),
    np.array([50, 80, 120, 150, 160, 140, 90, 60, 40, 40, 50, 60.0]),
)
INDEX = np.array([9.8, 9.9, 8.4, 8.3, 6.6, 5.9, 4.6, 5.1, 5.2, 6.3, 6.5, 7.4])


def production(form=None, index=None, **stock):
    write_table("catch.csv", year=YEARS, catch=CATCH)
    write_table("index.csv", year=YEARS, index=INDEX)
    own = {
        "production": {"form": "schaefer", "r": {"start": 0.3}, **(form or {})},
        "unfished_biomass": {"start": 1000},
        **stock,
    }
    observation = {"kind": "index", "file": "index.csv", **(index or {"sd": 0.1})}
    return write_scenario(
        {
            "stocks": {"s": own},
            "fleets": {"f": {"catch": "catch.csv"}},
            "observations": {"o": observation},
        }
    )


@pytest.mark.parametrize(
    ("form", "growth", "b_msy"),
    [
        ({}, lambda p: p * (1 - p), 0.5),
        ({"form": "fox"}, lambda p: -p * np.log(p), np.exp(-1)),
        (
            {"form": "pella_tomlinson", "shape": {"start": 1.5}},
            lambda p: p * (1 - p**0.5) / 0.5,
            1.5**-2,
        ),
        ({"form": "pella_tomlinson", "shape": 1}, lambda p: -p * np.log(p), np.exp(-1)),
    ],
)
def test_each_curve_gives_its_biomass_and_msy(form, growth, b_msy):
    file, depletion = production(form, initial_depletion=0.9), [0.9]
    for catch in 1.2 * CATCH[:-1]:
        depletion.append(depletion[-1] + 0.3 * growth(depletion[-1]) - catch / 1000)
    result = aspm_cli.fit(
        file,
        {"fleets.f.catch_multiplier": 1.2, "reference_points.biomass_ratios": [[2012, 2002]]},
        evaluate=True,
    )
    stock = result.summary["stocks"]["s"]
    assert [
        row["estimate"] for row in result.table("timeseries") if row["quantity"] == "depletion"
    ] == pytest.approx(depletion)
    assert (stock["b_msy"], stock["msy"]) == pytest.approx((1000 * b_msy, 300 * growth(b_msy)))
    assert stock["f_over_f_msy"] == pytest.approx(
        72 / (1000 * depletion[-1]) / (0.3 * growth(b_msy) / b_msy)
    )
    assert stock["b2012_over_b2002"] == pytest.approx(depletion[-1] / depletion[1])
    model = model_of(
        file, {"stocks.s.process_error": {"sigma": {"start": 0.1}, "years": "2003-2009"}}
    )
    assert_exact_jacobian(model.objective, model.space.start)


def test_the_process_error_estimator_takes_the_index_as_exact():
    file = production(
        index={"exact": True, "q": {"start": 0.01}}, process_error={"sigma": {"start": 0.1}}
    )

    def objective(x):
        r, k, q, sigma = np.exp(x)
        p = INDEX / q / k
        residuals = np.log(p) - np.log([1, *(p + r * p * (1 - p) - CATCH / k)[:-1]])
        return 12 * np.log(sigma) + np.sum(residuals**2) / (2 * sigma**2)

    best = optimize.minimize(objective, np.log([0.3, 1000, 0.01, 0.1]), tol=1e-10)
    assert aspm_cli.fit(file).summary["objective"] == pytest.approx(best.fun, abs=1e-6)


def test_the_total_error_estimator_ties_the_variances_and_aic_counts_only_fixed_effects():
    tie = {
        "variance": {"same_as": "stocks.s.process_error.variance", "times": 4},
        "q": {"start": 0.01},
    }
    result = aspm_cli.fit(production(index=tie, process_error={"variance": {"start": 0.01}}))
    summary = result.summary
    assert (summary["status"], summary["n_parameters"]) == ("converged", 4)
    assert summary["aic"] == pytest.approx(2 * sum(summary["likelihood"].values()) + 8)
    assert result.estimates["observations.o.variance"] == pytest.approx(
        4 * result.estimates["stocks.s.process_error.variance"]
    )
    result.save("run")
    assert aspm_cli.fit("run/scenario.yaml", start="run", evaluate=True).summary[
        "objective"
    ] == pytest.approx(summary["objective"])


def test_keys_of_the_other_family_are_refused():
    assert "no effect in a production model" in refused(
        "fit", production(), "--set", "fleets.f.selectivity=1"
    )
    assert "no spawning per recruit" in refused("project", production(), "--f", "f_spr40")


def test_albacore_under_observation_error():
    shared("cases/albacore")
    estimates = aspm_cli.fit(PEERS / "albacore_observation_error.yaml").estimates
    assert (
        estimates["stocks.albacore.unfished_biomass"],
        estimates["stocks.albacore.production.r"],
    ) == pytest.approx((243.37, 0.3197), rel=1e-3)


def posterior(file, *options):
    ran = aspm("mcmc", file, "--seed", 1, "--out", "chain", *options)
    return {row["name"].split(".", 2)[2]: row for row in rows("chain/posterior.csv")}, ran.err


def test_the_albacore_posterior_agrees_with_jags():
    reference = {row["quantity"]: row for row in rows(shared("cases/albacore/reference.csv"))}
    ours, _ = posterior(PEERS / "albacore.yaml")
    for theirs, name in {
        "K": "unfished_biomass",
        "r": "production.r",
        "MSY": "msy",
        "P1989": "depletion",
    }.items():
        print(
            theirs,
            [ours[name][key] / reference[theirs][key] - 1 for key in ("median", "q025", "q975")],
        )
        assert ours[name]["median"] == pytest.approx(reference[theirs]["median"], rel=0.03)
        assert [ours[name][key] for key in ("q025", "q975")] == pytest.approx(
            [reference[theirs][key] for key in ("q025", "q975")], rel=0.1
        )


@pytest.mark.slow
def test_the_carpenter_posterior_agrees_and_warns_that_a_bound_decides_its_scale():
    reference = {
        row["quantity"]: row["median"] for row in rows(DATA / "linefish/reference_carpenter.csv")
    }
    ours, warnings = posterior(LINEFISH / "carpenter.yaml", "--draws", 22000, "--warmup", 1000)
    names = {
        "r": "production.r",
        "phi": "initial_depletion",
        "sigma2": "process_error.variance",
        "tau2": "extra_variance",
        "P2010": "depletion",
        "K": "unfished_biomass",
        "MSY": "msy",
    }
    for theirs, name in names.items():
        print(theirs, ours[name]["median"] / reference[theirs] - 1, ours[name]["ess_bulk"])
        assert ours[name]["ess_bulk"] >= 4000
        assert ours[name]["median"] == pytest.approx(
            reference[theirs], rel=0.15 if theirs in ("K", "MSY") else 0.1
        )
    assert "bound decides the scale" in warnings


@pytest.mark.parametrize("file", sorted(LINEFISH.glob("*.yaml")), ids=lambda file: file.stem)
def test_every_linefish_scenario_converges_and_stand_ins_say_so(file):
    summary = aspm_cli.fit(file).summary
    assert summary["status"] == "converged"
    assert bool(summary["simulated"]) == ("south" in file.stem)


def test_an_unpenalised_centre_is_the_ratio_of_the_fit_without_it():
    plain = aspm_cli.fit(LINEFISH / "carpenter.yaml").estimates
    aspm("fit", LINEFISH / "carpenter_penalty.yaml", "--out", "run")
    model = model_of(Path("run/scenario.yaml"))
    ratio = (
        plain["observations.cpue.extra_variance"] / plain["stocks.carpenter.process_error.variance"]
    )
    assert model.loaded.scenario.penalties["variance_ratio"].centre == pytest.approx(
        ratio, rel=1e-4
    )
    assert terms_of(model)["penalties.variance_ratio"] > 100


def test_a_profiled_q_beside_process_error_does_not_reward_a_small_sd():
    fixed = {"form": {"r": 0.3}, "unfished_biomass": 1000, "process_error": {"sigma": 0.1}}

    def objective(sd, **q):
        return aspm_cli.fit(production(index={"sd": sd, **q}, **fixed)).summary["objective"]

    assert objective(1e-3) == pytest.approx(objective(1e-4), abs=0.02)
    log_q = np.linspace(-5.2, -4, 41)
    heights = np.exp([-objective(0.1, q=float(np.exp(each))) for each in log_q])
    integral = np.trapezoid(heights, log_q) / np.sqrt(2 * np.pi)
    assert objective(0.1) == pytest.approx(-np.log(integral), abs=0.02)
    assert "'start' instead" in refused("fit", production(index={"sd": "profiled"}, **fixed))


@pytest.mark.parametrize("shape", [1, 1.0009, 1.0011])
def test_an_estimated_shape_passes_smoothly_through_foxs_curve(shape):
    def model(value):
        return model_of(production({"form": "pella_tomlinson", "shape": value}))

    fixed, free = model(shape), model({"start": shape})
    assert terms_of(free) == pytest.approx(terms_of(fixed), rel=1e-9)
    assert_exact_jacobian(free.objective, free.space.start)
    summaries = [
        aspm_cli.fit(each.loaded.file, {"stocks.s.production.shape": value}, evaluate=True).summary
        for each, value in ((fixed, shape), (free, {"start": shape}))
    ]
    assert summaries[0]["stocks"]["s"] == pytest.approx(summaries[1]["stocks"]["s"], rel=1e-9)


def test_an_exact_index_is_simulated_from_new_states():
    index = {"exact": True, "q": {"start": 0.01}}
    scenario = production(index=index, process_error={"sigma": 0.1})
    assert "unchanged" in aspm("simulate", scenario, "--given", "--out", "same").err
    aspm("simulate", scenario, "--given", "--new-recruitment", "--seed", 1, "--out", "new")
    drawn = [row["index"] for row in rows(next(Path("new/inputs").glob("[!c]*.csv")))]
    truth = rows("new/truth/timeseries.csv")
    biomass = [row["estimate"] for row in truth if row["quantity"] == "spawning_biomass"]
    assert drawn == pytest.approx(0.01 * np.array(biomass), rel=1e-6)
    assert np.abs(np.log(drawn / INDEX)).mean() > 0.02
