"""Least squares on a sparse matrix, one column at a time, in memory that grows with columns^2.

X'X = L L' is factored in the order of the columns. So the leading blocks of L solve every smaller
model, and a column that the earlier ones already explain shows as a pivot of zero.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve, solve_triangular

# A column is aliased if earlier ones explain all but this share of its sum of squares.
ALIASED = 1e-10
# An earlier column takes part in that if its weight, with all columns of length 1, exceeds this.
INVOLVED = 1e-6
REFINEMENTS = 2


@dataclass(frozen=True)
class Solution:
    """Aliased columns have coefficients of 0."""

    coefficients: np.ndarray
    residuals: np.ndarray
    rank: int

    @property
    def sum_of_squares(self) -> float:
        return float(self.residuals @ self.residuals)


class LeastSquares:
    """`aliases` gives, for each column that adds nothing, the earlier columns that make it up."""

    def __init__(self, matrix: sparse.csc_matrix) -> None:
        self.matrix = matrix
        gram = (matrix.T @ matrix).toarray()
        lengths = np.sqrt(np.diag(gram))
        self.lengths = np.where(lengths > 0, lengths, 1)
        gram /= np.outer(self.lengths, self.lengths)
        lower, free = np.zeros_like(gram), np.zeros(len(gram), bool)
        for j in range(len(gram)):
            rest = gram[j:, j] - lower[j:, :j] @ lower[j, :j]
            if rest[0] > ALIASED:
                lower[j:, j], free[j] = rest / np.sqrt(rest[0]), True
        self.free = np.flatnonzero(free)
        self.lower = lower[np.ix_(free, free)]
        weights = solve_triangular(self.lower.T, lower[np.ix_(~free, free)].T)
        self.aliases = {
            int(j): self.free[np.abs(each) > INVOLVED]
            for j, each in zip(np.flatnonzero(~free), weights.T, strict=True)
        }

    def solve(self, response: np.ndarray, columns: int) -> Solution:
        """The model of the first `columns` columns. Refining on the residuals recovers the digits
        that forming X'X loses."""
        free = self.free[self.free < columns]
        lower, lengths = self.lower[: len(free), : len(free)], self.lengths[free]
        coefficients, residuals = np.zeros(self.matrix.shape[1]), response
        for _ in range(1 + REFINEMENTS):
            slopes = (self.matrix.T @ residuals)[free] / lengths
            coefficients[free] += cho_solve((lower, True), slopes) / lengths
            residuals = response - self.matrix @ coefficients
        return Solution(coefficients, residuals, len(free))

    def unscaled_covariance(self) -> np.ndarray:
        """(X'X)^-1, with zeros for aliased columns."""
        inverse = np.zeros((len(self.lengths),) * 2)
        inverse[np.ix_(self.free, self.free)] = cho_solve(
            (self.lower, True), np.eye(len(self.free))
        )
        return inverse / np.outer(self.lengths, self.lengths)
