import numpy as np
import pytest

from aspm_cli.inference.laplace import find_mode
from aspm_cli.inference.problem import Problem
from tests.gradients import traced


def problem_of(function, n, lower=-np.inf, upper=np.inf):
    return Problem(traced(function, n), np.zeros(n) + lower, np.zeros(n) + upper)


def rosenbrock(x):
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def test_it_follows_a_curved_valley_to_its_end():
    optimum = find_mode(problem_of(rosenbrock, 8), np.zeros(8)).optimum
    assert optimum.x == pytest.approx(np.ones(8), abs=1e-6)


def test_a_parameter_ends_exactly_on_its_bound():
    optimum = find_mode(problem_of(rosenbrock, 2, upper=[0.5, 9]), np.zeros(2)).optimum
    assert optimum.x.tolist() == [0.5, pytest.approx(0.25)]
    assert optimum.free.tolist() == [False, True]
    assert optimum.max_gradient < 1e-6


def test_standard_errors_are_those_of_least_squares_whatever_the_scales():
    random = np.random.default_rng(1)
    design, y = random.normal(size=(30, 3)) * [1e-1, 1, 1e4], random.normal(size=30)
    mode = find_mode(problem_of(lambda x: np.sum((design @ x - y) ** 2) / 2, 3), np.zeros(3))
    assert mode.optimum.x == pytest.approx(np.linalg.lstsq(design, y)[0], rel=1e-6)
    expected = np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
    assert mode.uncertainty.standard_errors(np.eye(3)) == pytest.approx(expected, rel=1e-6)


def test_confounded_and_idle_parameters_are_told_from_the_rest():
    problem = problem_of(lambda x: 50 * (x[0] + x[1] - 1) ** 2 + 50 * (x[2] - 2) ** 2, 4)
    uncertainty = find_mode(problem, np.zeros(4)).uncertainty
    assert [np.arange(4)[group].tolist() for group in uncertainty.confounded] == [[0, 1]]
    assert np.arange(4)[uncertainty.flat].tolist() == [3]
    errors = uncertainty.standard_errors(np.array([[1, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, 0.0]]))
    assert errors == pytest.approx([0.1, 0.1, np.nan], nan_ok=True)
