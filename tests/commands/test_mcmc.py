import _thread
from pathlib import Path

import numpy as np
import pytest
import xarray
from scipy import stats

import aspm_cli
from aspm_cli.inference.sampler import Settings
from aspm_cli.store.directory import Destination
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.mcmc import run_mcmc, target_of
from aspm_cli.studies.subject import Subject
from tests.support import (
    SC1A,
    STARTER,
    aspm,
    evaluated,
    model_of,
    rows,
    small_scenario,
    summary_of,
    write_table,
)

SHORT = ("--draws", 250, "--warmup", 200)
LEVELS = np.array([0.025, 0.25, 0.5, 0.75, 0.975])


def draws_of(folder):
    with xarray.open_dataset(Path(folder) / "posterior.nc", group="posterior") as found:
        return {name: each.values for name, each in found.items()}


def assert_follows(folder, name, cdf):
    """Each quantile is within four Monte Carlo standard errors."""
    (row,) = (row for row in rows(f"{folder}/posterior.csv") if row["name"] == name)
    error = np.sqrt(LEVELS * (1 - LEVELS) / min(row["ess_bulk"], row["ess_tail"]))
    assert np.all(np.abs(cdf(np.quantile(draws_of(folder)[name], LEVELS)) - LEVELS) < 4 * error), (
        name
    )


def integrated(grid, density):
    total = np.cumsum(density) - density / 2
    return lambda x: np.interp(x, grid, total / density.sum())


def test_with_no_data_the_sampler_returns_each_prior():
    grid = np.linspace(0.3, 1, 4001)
    cases = {
        "unfished_biomass": (1e4, [3e3, 1e6], "log_uniform", stats.loguniform(3e3, 1e6).cdf),
        "natural_mortality": (
            0.2,
            None,
            {"form": "lognormal", "median": 0.2, "log_sd": 0.3},
            stats.lognorm(0.3, scale=0.2).cdf,
        ),
        "growth.linf": (60, [50, 80], "uniform", stats.uniform(50, 30).cdf),
        "growth.k": (
            0.3,
            None,
            {"form": "inverse_gamma", "shape": 9, "scale": 2.4},
            stats.invgamma(9, scale=2.4).cdf,
        ),
        "maturity.a50": (
            3,
            [2.5, 6],
            {"form": "normal", "mean": 3, "sd": 1},
            stats.truncnorm(-0.5, 3, 3).cdf,
        ),
        "recruitment.steepness": (
            0.7,
            [0.3, 1],
            {"form": "flat_normal", "mean": 0.7, "sd": 0.15},
            integrated(grid, np.exp(-0.5 * ((grid - 0.7) / 0.15) ** 6)),
        ),
    }
    options = []
    for name, (start, bounds, prior, _) in cases.items():
        value = {"start": start, "prior": prior} | ({"bounds": bounds} if bounds else {})
        options += ["--set", f"stocks.s.{name}={value}"]
    aspm("mcmc", small_scenario(catches=(1, 1, 1)), *options, "--seed", 1, "--out", "chains")
    for name, (*_, cdf) in cases.items():
        assert_follows("chains", f"stocks.s.{name}", cdf)


def test_two_parameters_agree_with_quadrature():
    write_table(
        "index.csv", year=range(2001, 2007), index=[1, 0.9, 0.92, 0.8, 0.6, 0.55], log_sd=0.1
    )
    scenario = small_scenario(
        unfished_biomass={"start": 1000, "bounds": [400, 3000]},
        natural_mortality={"start": 0.25, "bounds": [0.1, 0.5]},
        top={"observations": {"o": {"kind": "index", "file": "index.csv", "fleet": "f"}}},
    )
    aspm("mcmc", scenario, "--seed", 2, "--out", "chains")
    model, steps = model_of(scenario), (np.arange(200) + 0.5) / 200
    axes = {
        "stocks.s.unfished_biomass": 400 + 2600 * steps,
        "stocks.s.natural_mortality": 0.1 + 0.4 * steps,
    }
    grid = np.stack(np.meshgrid(*(axes[name] for name in model.space.names), indexing="ij"), -1)
    points = np.array([model.space.to_search(each) for each in grid.reshape(-1, 2)])
    density = np.exp(-model.objective.values(points)).reshape(200, 200)
    for i, name in enumerate(model.space.names):
        assert_follows("chains", name, integrated(axes[name], density.sum(axis=1 - i)))


def test_draws_mean_the_same_to_the_sampler_and_to_fit():
    aspm("mcmc", STARTER, *SHORT, "--seed", 1, "--out", "chains")
    draws, names = draws_of("chains"), model_of(STARTER).space.names
    for i in range(10):
        write_table("draw.csv", name=names, estimate=[draws[name][0, i] for name in names])
        stock = aspm_cli.fit(STARTER, start="draw.csv", evaluate=True).summary["stocks"]["stock"]
        for name in ("depletion", "spawning_biomass", "msy"):
            assert stock[name] == pytest.approx(draws[f"stocks.stock.{name}"][0, i])


def test_the_samplers_density_is_the_objective_and_the_jacobian_of_its_coordinates():
    subject = Subject.open(STARTER)
    model, target = subject.model, target_of(subject.model, subject.x)
    names, gaps = model.space.names, []

    def natural(w):
        return evaluated(model, model.values.parameters(names), target.search_vector.values(w))

    steps = 1e-5 * np.eye(len(names))
    for w in np.vstack([steps[0] * 0, np.random.default_rng(1).normal(size=(10, len(names)))]):
        write_table("draw.csv", name=names, estimate=natural(w))
        objective = aspm_cli.fit(STARTER, start="draw.csv", evaluate=True).summary["objective"]
        log_jacobian = np.linalg.slogdet(natural(w + steps) - natural(w - steps))[1]
        gaps.append(target.log_density.values(w)[0] + objective - log_jacobian)
    assert np.ptp(gaps) < 1e-6


def test_one_seed_gives_the_same_draws_on_one_core_or_two():
    seed = aspm("mcmc", STARTER, *SHORT, "--jobs", 1, "--out", "one", "--json", expect=None).json[
        "seed"
    ]
    aspm("mcmc", STARTER, *SHORT, "--jobs", 2, "--seed", seed, "--out", "two", expect=None)
    assert rows("one/posterior.csv") == rows("two/posterior.csv")


def test_a_mode_on_a_bound_is_sampled_and_then_projected_by_default():
    aspm("fit", SC1A, "--out", "run")
    assert aspm("mcmc", "run", "--draws", 500, "--seed", 1, "--json").json["max_rhat"] < 1.05
    assert aspm("project", "run", "--catch", 100, "--json").json["from"] == "posterior"


def test_too_few_draws_give_status_3_and_advice():
    ran = aspm(
        "mcmc", STARTER, "--draws", 12, "--warmup", 20, "--seed", 1, "--out", "chains", expect=3
    )
    assert "--draws" in ran.err
    assert summary_of("chains")["status"] == "not_converged"


def test_an_interrupt_keeps_the_draws_so_far():
    aspm("fit", STARTER, "--out", "run")
    sent = []

    def interrupt(done, total):
        if done > 600 and not sent:
            sent.append(_thread.interrupt_main())

    record = run_mcmc(
        Subject.open(Path("run")), Settings(2, 200_000, 100, 0.9), 1, Executor(progress=interrupt)
    )
    Destination("mcmc", Path("chains")).write(record.files)
    assert record.summary["status"] == "incomplete"
    assert 0 < record.summary["n_draws"] < 400_000
    assert np.isfinite(draws_of("chains")["stocks.stock.depletion"]).any()
