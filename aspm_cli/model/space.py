"""The vector that a search moves: each estimated parameter, on the scale chosen for it."""

from typing import Any

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.values import KnotTable


class SearchSpace:
    def __init__(self, loaded: LoadedScenario) -> None:
        self.parameters = [each for each in loaded.parameters.values() if each.estimated]
        self.names = [each.name for each in self.parameters]
        self._is_log = self._column("scale", str) == "log"
        self._is_square = self._column("scale", str) == "square"
        self._natural_bounds = self._column("lower"), self._column("upper")
        self.start = self.to_search(self._column("start"))
        self.lower, self.upper = map(self.to_search, self._natural_bounds)
        self.phases = self._column("phase", int)
        self.random = self._column("random", bool)
        self.is_transformed = self._is_log | self._is_square
        # Groups of parameters, in each of which one or another is held at its upper bound.
        self.peaks = [
            np.array([self.names.index(knot.path) for knot in node.knots.values()])
            for node in loaded.nodes.values()
            if isinstance(node, KnotTable)
            and node.peak_at_one
            and all(knot.path in self.names for knot in node.knots.values())
        ]

    def __len__(self) -> int:
        return len(self.names)

    def _column(self, name: str, kind: Any = float) -> np.ndarray:
        return np.array([getattr(each, name) for each in self.parameters], kind)

    def to_search(self, natural: np.ndarray) -> np.ndarray:
        x = np.array(natural, float)
        with np.errstate(divide="ignore"):
            x[..., self._is_log] = np.log(x[..., self._is_log])
        x[..., self._is_square] **= 2
        return x

    def to_natural(self, x: Array) -> Array:
        """For one point, which may be traced."""
        scales = (self._is_log, self._is_square, ~self.is_transformed)
        parts = [np.exp(x[scales[0]]), np.sqrt(x[scales[1]]), x[scales[2]]]
        return np.concatenate(parts)[
            np.argsort(np.concatenate([each.nonzero()[0] for each in scales]))
        ]

    def estimates(self, x: np.ndarray) -> np.ndarray:
        """As `to_natural`, but a parameter that is on a bound equals it to the last digit."""
        lower, upper = self._natural_bounds
        natural = np.clip(self.to_natural(x), lower, upper)
        return np.where(x <= self.lower, lower, np.where(x >= self.upper, upper, natural))

    def log_slopes(self, x: Array) -> Array:
        """The log of the derivative of each parameter with respect to its search value."""
        slopes = np.where(self._is_log, x, 0.0)
        if not self._is_square.any():
            return slopes
        return np.where(
            self._is_square, -0.5 * np.log(4 * np.where(self._is_square, x, 1.0)), slopes
        )
