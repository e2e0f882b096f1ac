import numpy as np
import pytest
from scipy import special

from tests.gradients import traced

RANDOM = np.random.default_rng(0)


def replayed(function, x):
    return traced(function, len(x)).values(np.array(x, float))


@pytest.mark.parametrize(
    ("function", "x", "tolerance"),
    [
        (np.exp, RANDOM.uniform(-700, 700, 5000), 1e-15),
        (np.exp, RANDOM.normal(size=5000), 1e-15),
        (np.log, np.exp(RANDOM.uniform(-740, 700, 5000)), 1e-15),
        (np.log, 1 + RANDOM.normal(0, 1e-3, 5000), 1e-15),
        (special.ndtr, RANDOM.uniform(-6, 9, 5000), 2e-14),
        (special.ndtr, RANDOM.uniform(-37, -6, 5000), 1e-12),
    ],
)
def test_our_functions_agree_with_the_c_library(function, x, tolerance):
    np.testing.assert_allclose(replayed(function, x), function(x), rtol=tolerance)


@pytest.mark.parametrize("function", [np.exp, np.log, np.sqrt, special.ndtr, special.expit])
def test_special_values_are_those_of_numpy(function):
    x = np.array([0.0, -0.0, -1.0, np.inf, -np.inf, np.nan, 1e300, -1e300, 800, -800, 5e-324])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(replayed(function, x), function(x), rtol=1e-14)
