import numpy as np
import pytest
from scipy import optimize

import aspm_cli
from aspm_cli.inference.laplace import find_mode, marginal_problem
from tests.inference.test_optimiser import problem_of
from tests.support import CONFIGS, aspm

N = 40
RANDOM = np.arange(3 + N) >= 3
Y = np.cumsum(np.random.default_rng(3).normal(size=N)) / 2 + np.random.default_rng(4).normal(size=N)


def joint(x):
    """An autoregression from 0, seen with error."""
    slope, log_process, log_error, states = x[0], x[1], x[2], x[3:]
    steps = states - slope * np.concatenate([np.zeros(1), states[:-1]])
    squares = (steps / np.exp(log_process)) ** 2 + ((Y - states) / np.exp(log_error)) ** 2
    return N * (log_process + log_error) + np.sum(squares) / 2


def kalman(p):
    mean = variance = total = 0
    for y in Y:
        mean, variance = p[0] * mean, p[0] ** 2 * variance + np.exp(2 * p[1])
        spread = variance + np.exp(2 * p[2])
        total += (np.log(spread) + (y - mean) ** 2 / spread) / 2
        mean, variance = mean + variance / spread * (y - mean), variance * (1 - variance / spread)
    return total


@pytest.mark.parametrize("p", [(0.5, 0, 0), (0.9, -1.5, 0.5), (-0.3, 1, -2)])
def test_the_objective_and_its_gradient_are_a_kalman_filters(p):
    x = np.concatenate([p, np.zeros(N)])
    value, gradient = marginal_problem(
        problem_of(joint, 3 + N), x, RANDOM
    ).objective.value_and_gradient(x)
    assert value == pytest.approx(kalman(p), abs=1e-6)
    differences = [(kalman(p + step) - kalman(p - step)) / 2e-5 for step in 1e-5 * np.eye(3)]
    assert gradient[:3] == pytest.approx(differences, rel=1e-4, abs=1e-4)


def test_the_estimates_are_the_kalman_filters():
    start = np.zeros(3 + N)
    mode = find_mode(marginal_problem(problem_of(joint, 3 + N), start, RANDOM), start)
    assert mode.optimum.x[:3] == pytest.approx(optimize.minimize(kalman, [0.5, 0, 0]).x, abs=1e-3)


@pytest.mark.slow
def test_the_spread_of_recruitment_is_recovered():
    path, estimates = "stocks.stock.recruitment.deviations", []
    rich = ("--set", f"{path}.sigma=0.6", "--set", "observations.lengths.sample_size=1000")
    free = {f"{path}.sigma": {"start": 0.3, "bounds": [0.05, 2]}, f"{path}.random": True}
    free["stocks.stock.unfished_biomass"] = {"start": 40000, "bounds": [1000, 200000]}
    for name in ("a50", "ato95"):
        free[f"fleets.trawl.selectivity.{name}"] = {"start": 3, "bounds": [0.5, 10]}
    for seed in range(100):
        options = ("--given", "--new-recruitment", "--seed", seed, "--out", "drawn", "--force")
        aspm("simulate", CONFIGS / "starter/operating/truth.yaml", *rich, *options, expect=None)
        result = aspm_cli.fit("drawn/scenario.yaml", free)
        if result.summary["status"] == "converged":
            estimates.append(result.estimates[f"{path}.sigma"])
    print(len(estimates), np.median(estimates) / 0.6 - 1, result.summary["n_parameters"])
    assert result.summary["n_parameters"] == 4
    assert len(estimates) >= 95
    assert np.median(estimates) == pytest.approx(0.6, rel=0.1)
