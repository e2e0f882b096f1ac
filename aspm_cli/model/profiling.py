"""What the profiled catchabilities and variances have in common."""

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.values import Values
from aspm_cli.scenario.values import Profiled

# Without a floor, a perfect fit would give a standard deviation of 0 and an infinite objective.
DEFAULT_BOUNDS = {
    "q": (0.0, np.inf),
    "extra_sd": (0.0, 5.0),
    "sd": (1e-4, np.inf),
    "sigma": (1e-6, np.inf),
}


def profiled_bounds(node: Profiled) -> tuple[float, float]:
    lower, upper = DEFAULT_BOUNDS[node.place.path[-1]]
    if node.bounds is None:
        return lower, upper
    given_lower, given_upper = node.bounds
    return given_lower if given_lower > 0 else lower, given_upper if given_upper < np.inf else upper


def settle(values: Values, node: Profiled, solution: Array) -> Array:
    """Hold a solution within its bounds, and list it among the results."""
    if node.prior and node.place.path[-1] != "q":
        raise node.refuse("a profiled variance takes no prior. Give it a 'start' instead.", "prior")
    lower, upper = profiled_bounds(node)
    solution = np.maximum(solution, lower) if lower > 0 else solution
    solution = np.minimum(solution, upper) if upper < np.inf else solution
    values.read.add(node.path)
    values.solved[node.path] = solution
    return solution


def usable(weights: np.ndarray) -> np.ndarray:
    """A series with no weight is still predicted, so its profiled numbers are still solved for."""
    return weights if weights.any() else np.ones(len(weights))
