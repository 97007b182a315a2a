"""First and second derivatives of a problem without forms."""

import numpy as np

from glmp_core.arrays import Floats, Ints, SparseMatrix, sum_by
from glmp_core.presolve.problem import Problem
from glmp_core.presolve.rewriting import expanded

STEEPEST = 1e20  # stands for the slope at a pole
MANY_FORMS = 30


class Derivatives:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        linear, (row, left, right, coefficient) = problem.linear, problem.products
        curves, count = problem.curves, 2 * len(row) + len(problem.curves)
        self._constant_part, positions = SparseMatrix.with_positions(
            (problem.row_count, problem.size),
            np.concatenate([row, row, curves.row, linear.rows]),
            np.concatenate([left, right, curves.argument, linear.columns]),
            np.concatenate([np.zeros(count), linear.values]),
        )
        self._positions = positions[:count]
        self._partners, self._weights = np.concatenate([right, left]), np.tile(coefficient, 2)

    def jacobian(self, x: Floats) -> SparseMatrix:
        """Every function's gradient, always in the same pattern."""
        base = self._constant_part
        slopes = self._weights * x[self._partners]
        if self.problem.curves:
            slopes = np.append(slopes, self._of_curves(x, "slope"))
        return base.with_values(base.values + sum_by(self._positions, slopes, len(base.values)))

    def intercepts(self, x: Floats) -> Floats:
        """Each function's tangent at x is jacobian(x) @ y plus this."""
        curves = self.problem.curves
        intercepts = -self.problem.product_sums(x)  # the tangent of u v is u' v + u v' - u v
        if curves:
            lines = curves.at(x) - self._of_curves(x, "slope") * x[curves.argument]
            intercepts += sum_by(curves.row, lines, len(intercepts))
        return intercepts

    def _of_curves(self, x: Floats, derivative: str) -> Floats:
        return np.clip(self.problem.curves.at(x, derivative), -STEEPEST, STEEPEST)

    def hessian(self, x: Floats, weights: Floats, variables: Ints) -> Floats:
        """Of the weighted sum of the functions, over some of the variables."""
        (row, left, right, coefficient), count = self.problem.products, len(variables)
        place = places(variables, self.problem.size)
        cells = place[left] * (count + 1) + place[right]
        half = sum_by(cells, weights[row] * coefficient, (count + 1) ** 2).reshape(count + 1, -1)
        if curves := self.problem.curves:
            bends = weights[curves.row] * self._of_curves(x, "second_derivative")
            half += np.diag(sum_by(place[curves.argument], bends / 2, count + 1))
        return (half + half.T)[:count, :count]


def without_matrix_forms(problem: Problem) -> Problem:
    """x @ (Q @ x) multiplied out, as each form would add two unknowns to Newton's equations."""
    _, left, right, _ = problem.products
    if problem.forms.shape[0] < max(problem.size, MANY_FORMS) or (left >= problem.size).any():
        return problem
    is_plain = np.isfinite(problem.upper - problem.lower).all() and not problem.definitions
    return expanded(problem, right >= problem.size) if is_plain else problem


def steep_arguments(problem: Problem) -> Ints:
    """The variables at whose zero some curve has no finite slope."""
    curves = problem.curves.curves
    return curves.argument[~np.isfinite(curves.each("slope", np.zeros(len(curves))))]


def places(chosen: Ints, size: int) -> Ints:
    """Each index's position among the chosen, and one past the end for all others."""
    place = np.full(size, len(chosen))
    place[chosen] = np.arange(len(chosen))
    return place
