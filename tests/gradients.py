"""The one gradient checker that every test uses."""

import numpy as np

from aspm_cli.autodiff.program import Program
from aspm_cli.autodiff.tape import Tape
from aspm_cli.autodiff.tracer import Tracer


def traced(function, n_inputs):
    tape = Tape(n_inputs)
    return Program(tape, function(Tracer.inputs(tape)))


def assert_exact_jacobian(program, x, step=1e-4, tolerance=1e-6):
    """Compare with five-point differences, relative to the largest slope of each output."""
    x = np.asarray(x, float)
    values, (jacobian,) = program.jacobians(x[None])
    assert np.isfinite(values).all()
    assert np.isfinite(jacobian).all()
    moves = step * np.eye(len(x))
    near = program.values(x + moves) - program.values(x - moves)
    far = program.values(x + 2 * moves) - program.values(x - 2 * moves)
    differenced = ((8 * near - far) / (12 * step)).T
    rounding = 1e-13 * np.abs(values.T) / step
    allowed = tolerance * np.abs(differenced).max(axis=1, keepdims=True) + rounding + 1e-10
    np.testing.assert_array_less(
        np.abs(jacobian - differenced), np.broadcast_to(allowed, jacobian.shape)
    )


def assert_matches_numpy(function, x):
    """The replay gives what NumPy gives, and its derivatives agree with finite differences."""
    program = traced(function, len(x))
    np.testing.assert_allclose(program.values(x), np.ravel(function(x)), rtol=1e-12, atol=1e-14)
    assert_exact_jacobian(program, x)
