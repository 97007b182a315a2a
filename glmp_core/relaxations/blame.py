"""Which products keep an LP's point from solving the problem, and which factors to split."""

import numpy as np

from glmp_core.arrays import Bools, Floats, sum_by
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Box
from glmp_core.relaxations.monomials import Monomials

# A violated row whose dual is zero still has to be mended. All such rows get this share.
VIOLATION_SHARE = 0.1


class Blame:
    def __init__(self, problem: Problem, monomials: Monomials, can_split: Bools) -> None:
        self._problem, self._monomials = problem, monomials
        self._has_product_rows = bool(problem.has_products[1:].any())
        self._has_only_squares = bool(monomials.is_square.all())
        widths = problem.upper - problem.lower
        self._per_width = np.where((widths > 0) & (widths < np.inf), 1 / widths, 1.0) * can_split

    def harm(self, point: Floats, weights: Floats, misses: Floats, accuracy: float) -> Floats:
        """What each product's miss costs the Lagrangian, plus its part in the violated rows."""
        monomials, terms = self._monomials, self._problem.products
        prices = sum_by(monomials.of_term, weights[terms.row] * terms.coefficient, monomials.count)
        harm = np.maximum(prices * misses, 0.0)
        if self._has_product_rows:
            violation = self._violation(point[: self._problem.size], misses)
            if (total := violation.sum()) > 0:
                harm += violation * (VIOLATION_SHARE * max(harm.sum(), accuracy) / total)
        return harm

    def _violation(self, x: Floats, misses: Floats) -> Floats:
        problem, monomials, terms = self._problem, self._monomials, self._problem.products
        functions = problem.functions(x)
        outside = functions - np.minimum(
            np.maximum(functions, problem.row_lower), problem.row_upper
        )
        parts = terms.coefficient * misses[monomials.of_term]
        sizes = sum_by(terms.row, np.abs(parts), problem.row_count) + 1e-300
        scales = sizes + np.abs(functions) + 1.0
        shares = np.maximum((outside / scales / sizes)[terms.row] * parts, 0.0)
        return sum_by(monomials.of_term, shares, monomials.count)

    def on_factors(self, harm: Floats, bounds: Box) -> Floats:
        """Each product's harm, shared between its factors by how little each has been narrowed."""
        left, right, size = self._monomials.left, self._monomials.right, self._problem.size
        if self._has_only_squares:
            return sum_by(left, harm, size)
        widths = np.minimum(bounds.upper - bounds.lower, 1e30) * self._per_width
        share = harm * (widths[left] / (widths[left] + widths[right] + 1e-300))
        return sum_by(left, share, size) + sum_by(right, harm - share, size)
