"""The distinct products of a problem without forms, and which estimators each one needs."""

import numpy as np

from glmp_core.arrays import Floats, marked
from glmp_core.presolve.problem import Problem


class Monomials:
    """Product k is x[left[k]] * x[right[k]]; term t of the problem uses product of_term[t]."""

    def __init__(self, problem: Problem) -> None:
        size, (row, left, right, coefficient) = max(problem.size, 1), problem.products
        keys, first, self.of_term, uses = np.unique(
            left * size + right, return_index=True, return_inverse=True, return_counts=True
        )
        self.count = len(keys)
        self.left, self.right = keys // size, keys % size
        self.is_square = self.left == self.right
        is_capped, is_floored = (side[row] for side in problem.sides_in_force)
        is_positive = coefficient > 0
        below = np.where(is_positive, is_capped, is_floored)
        above = np.where(is_positive, is_floored, is_capped)
        self.needs_below = marked(self.of_term[below], self.count)
        self.needs_above = marked(self.of_term[above], self.count)
        self.is_convex = self.is_square & self.needs_below
        # A square used once, from one side, needs no column: its estimator goes into its row.
        self.is_inline = self.is_square & (uses == 1) & (self.needs_below != self.needs_above)
        self.first_row, self.first_coefficient = row[first], coefficient[first]

    def values(self, x: Floats) -> Floats:
        return x[self.left] * x[self.right]
