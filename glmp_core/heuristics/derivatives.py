"""First and second derivatives of a problem without forms."""

import numpy as np

from glmp_core.arrays import Floats, Ints, SparseMatrix, sum_by
from glmp_core.presolve.problem import Problem


class Derivatives:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        linear, (row, left, right, coefficient) = problem.linear, problem.products
        self._constant_part, positions = SparseMatrix.with_positions(
            (problem.row_count, problem.size),
            np.concatenate([row, row, linear.rows]),
            np.concatenate([left, right, linear.columns]),
            np.concatenate([np.zeros(2 * len(row)), linear.values]),
        )
        self._positions = positions[: 2 * len(row)]
        self._partners, self._weights = np.concatenate([right, left]), np.tile(coefficient, 2)

    def jacobian(self, x: Floats) -> SparseMatrix:
        """Every function's gradient, always in the same pattern."""
        base = self._constant_part
        slopes = sum_by(self._positions, self._weights * x[self._partners], len(base.values))
        return base.with_values(base.values + slopes)

    def hessian(self, weights: Floats, variables: Ints) -> Floats:
        """Of the weighted sum of the functions, over some of the variables."""
        (row, left, right, coefficient), count = self.problem.products, len(variables)
        place = places(variables, self.problem.size)
        cells = place[left] * (count + 1) + place[right]
        half = sum_by(cells, weights[row] * coefficient, (count + 1) ** 2).reshape(count + 1, -1)
        return (half + half.T)[:count, :count]


def places(chosen: Ints, size: int) -> Ints:
    """Each index's position among the chosen, and one past the end for all others."""
    place = np.full(size, len(chosen))
    place[chosen] = np.arange(len(chosen))
    return place
