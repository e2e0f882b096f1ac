from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from scipy import special

from aspm_cli.autodiff.operations import packed, soft_floor
from aspm_cli.autodiff.roots import maximise, solve
from tests.gradients import assert_exact_jacobian, assert_matches_numpy, traced

X = np.random.default_rng(1).uniform(0.5, 2.0, 24)
C = np.random.default_rng(2).uniform(0.5, 2.0, 24)

EXPRESSIONS = {
    "arithmetic": lambda x: (x + 1) * (2 - x) / (x * x + C) - x / 3 + 4 / x,
    "identities": lambda x: (x * 1 + 0 - 0) * np.ones((2, 1)) + x * 0,
    "powers": lambda x: x**2 + x**7 + x**0.5 + x**-1.3 + 2**x + x ** x[::-1] + (-x) ** 3,
    "special": lambda x: special.expit(x) + special.ndtr(-x) + special.gammaln(9 * x) * np.exp(x),
    "log": lambda x: np.log(x) * np.sqrt(x) + special.gammaln(x / 100),
    "kinks": lambda x: np.maximum(x, C) + np.minimum(x, x[::-1]) + np.abs(x - 1),
    "clip": lambda x: np.clip(x, 0.8, 1.4),
    "soft floor": lambda x: soft_floor(x - 1, 0.3),
    "constant condition": lambda x: np.where(C > 1, x * x, C),
    "traced condition": lambda x: np.where(x > 1, x * x, -x) + (x < C),
    "gather": lambda x: x[[3, 3, 1, 20, 3]] * x[:5],
    "transpose": lambda x: x.reshape(4, 6).T * x.reshape(6, 4),
    "joins": lambda x: np.concatenate([x[:3], C[:2], np.stack([x[5], 2.0])]) ** 2,
    "sums": lambda x: x.reshape(2, 3, 4).sum(axis=(0, 2)) * np.sum(x) + np.mean(x[::2]),
    "kept axis": lambda x: x.reshape(4, 6) / x.reshape(4, 6).sum(axis=0, keepdims=True),
    "sum of repeats": lambda x: x.reshape(4, 6)[[0, 0, 2, 0]].sum(axis=1),
    "sum of a broadcast": lambda x: np.broadcast_to(x[:3, None], (3, 5)).sum(axis=1),
    "empty sum": lambda x: np.sum(x[:0] * 2) + x[0],
    "max": lambda x: np.max(x.reshape(3, 8), axis=0) * np.max(x[:7]),
    "cumulative": lambda x: np.cumprod(x.reshape(4, 6), 0) + np.cumsum(x.reshape(4, 6), 1),
    "matrix by matrix": lambda x: x.reshape(4, 6) @ x.reshape(6, 4),
    "matrix by constant": lambda x: C.reshape(6, 4) @ x.reshape(4, 6) @ C.reshape(4, 6).T,
    "vectors": lambda x: x[:4] @ x.reshape(4, 6) @ x[:6],
    "stacks": lambda x: (
        x.reshape(2, 3, 4) @ x.reshape(2, 4, 3) + x[:12].reshape(3, 4) @ C.reshape(2, 4, 3)
    ),
    "transposes": lambda x: x.reshape(6, 4).T @ (x.reshape(4, 6) * 2).T @ x[:12].reshape(4, 3),
    "part of a matrix": lambda x: x.reshape(4, 6)[:, 1:4] @ x.reshape(4, 6).T[:3],
    "repeated rows": lambda x: x.reshape(4, 6)[[1, 1, 0, 1]] @ np.broadcast_to(x[:2], (6, 2)),
    "packed": lambda x: packed(x.reshape(4, 6).T[[0, 0, 5]]),
}


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_replay_agrees_with_numpy_and_with_finite_differences(name):
    assert_matches_numpy(EXPRESSIONS[name], X)


@given(
    mutually_broadcastable_shapes(num_shapes=2, max_dims=3, max_side=7),
    st.sampled_from([np.add, np.subtract, np.multiply, np.divide, np.power]),
    st.sampled_from([1, 2, 24]),
    st.booleans(),
    st.integers(0, 1000),
)
def test_any_broadcast_of_any_gather_is_exact(shapes, ufunc, choices, in_order, seed):
    random = np.random.default_rng(seed)
    a, b = (
        np.arange(np.prod(shape, dtype=int)).reshape(shape) % choices
        if in_order
        else random.integers(choices, size=shape)
        for shape in shapes.input_shapes
    )
    assert_matches_numpy(lambda x: ufunc(x[a], x[b]) + ufunc(C[a], x[b]) * ufunc(x[a], C[b]), X)


def test_repeated_and_unread_work_is_left_out():
    def function(x):
        np.log(x)
        return np.exp(x) * np.exp(x)

    assert len(traced(function, 3)) == 2


def test_an_infinite_slope_that_nothing_reads_does_no_harm():
    program = traced(lambda x: np.log(x)[1], 2)
    assert program.value_and_gradient(np.array([0.0, 2.0]))[1].tolist() == [0.0, 0.5]


def test_a_point_that_gives_nan_does_not_spoil_the_next():
    program = traced(lambda x: np.sum(np.log(x) * x), 2)
    assert np.isnan(program.value_and_gradient(np.array([-1.0, 1.0]))[0])
    assert program.value_and_gradient(np.ones(2))[1].tolist() == [1.0, 1.0]


def test_branching_on_a_traced_value_is_an_error():
    with pytest.raises(TypeError, match="truth value"):
        traced(lambda x: x if x[0] > 1 else -x, 1)


def test_threads_can_share_a_program():
    program = traced(lambda x: np.sum(np.exp(x[:, None] * x)), 24)
    points = np.random.default_rng(3).uniform(size=(400, 24))
    with ThreadPoolExecutor(4) as pool:
        together = [gradient for _, gradient in pool.map(program.value_and_gradient, points)]
    np.testing.assert_array_equal(together, program.jacobians(points)[1][:, 0])


def test_a_root_and_its_derivatives_match_the_closed_form():
    def cube_root(p):
        root = solve(lambda x: p[0] * x**3 - np.exp(p[1]), 0.0, 50.0)
        return np.stack([root, root * np.exp(p[1]) + p[0] * root**3])

    program = traced(cube_root, 2)
    assert program.values(np.array([2.0, np.log(16.0)])) == pytest.approx([2, 48], rel=1e-13)
    assert_exact_jacobian(program, [1.3, 0.4])


def test_roots_can_be_nested():
    def fourth_root(p):
        return solve(lambda x: x * x - solve(lambda y: y * y - p[0] - 0 * x - x + x, 0, 99), 0, 99)

    program = traced(fourth_root, 1)
    assert program.values(np.array([81.0])) == pytest.approx([3], rel=1e-12)
    assert_exact_jacobian(program, [5.0])


@pytest.mark.parametrize(("target", "answer"), [(-1.0, 0.0), (3.0, 2.0)])
def test_without_a_root_the_nearer_end_is_returned_with_no_slope(target, answer):
    program = traced(lambda p: solve(lambda x: x - p[0], 0.0, 2.0), 1)
    value, gradient = program.value_and_gradient(np.array([target]))
    assert (value, gradient[0]) == (answer, 0.0)


def test_a_root_of_constants_is_a_constant():
    assert solve(lambda x: np.exp(x) - 2, 0.0, 30.0) == pytest.approx(np.log(2), rel=1e-14)


def test_a_maximum_moves_with_its_parameters():
    program = traced(lambda p: maximise(lambda x: x * np.exp(-p[0] * x), 1e-6, 9.0), 1)
    value, gradient = program.value_and_gradient(np.array([2.0]))
    assert (value, gradient[0]) == pytest.approx((0.5, -0.25), rel=1e-8)
