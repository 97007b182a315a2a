"""Gives each variable that presolve has added the value that the model's variables imply.

An LP's point misses the rows that define them. Completed, it is often feasible as it stands.
"""

import numpy as np

from glmp_core.arrays import Floats, sum_by
from glmp_core.presolve.problem import Problem, Products

DEEPEST = 12  # each sweep settles one more level of nesting


class Completion:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._defined = problem, problem.definitions
        if not self._defined:
            return
        rows, linear, products = self._defined.row, problem.linear, problem.products
        own = np.full(problem.row_count, -1)
        own[rows] = self._defined.variable
        entries = linear.only(linear.columns == own[linear.rows])
        self._pivots = sum_by(entries.rows, entries.values, problem.row_count)
        # A ratio's row, t d = u, has d for its pivot.
        # A square counts twice, which makes the sweeps Heron's method for a root.
        sides = (
            products.only(side == own[products.row]) for side in (products.left, products.right)
        )
        self._ratios = terms = Products.joined(*sides)
        self._partners = terms.left + terms.right - own[terms.row]
        lower, upper = problem.row_lower[rows], problem.row_upper[rows]
        self._sides = np.where(np.isinf(lower), upper, lower)
        self._senses = np.ones(problem.size)
        self._senses[self._defined.variable] = self._defined.sense

    def completed(self, x: Floats) -> Floats:
        if not self._defined:
            return x
        problem, defined, ratios = self._problem, self._defined, self._ratios
        for _ in range(DEEPEST):
            slopes = ratios.coefficient * problem.operand_values(x)[self._partners]
            pivots = self._pivots + sum_by(ratios.row, slopes, problem.row_count)
            steps = (self._sides - problem.functions(x)[defined.row]) / pivots[defined.row]
            moves = np.full(problem.size, np.nan)
            np.fmax.at(moves, defined.variable, defined.sense * steps)
            moves = np.where(np.isfinite(moves), self._senses * moves, 0.0)
            moved: Floats = np.minimum(np.maximum(x + moves, problem.lower), problem.upper)
            if (np.abs(moved - x) <= 1e-14 * np.abs(x)).all():
                return moved
            x = moved
        return x
