"""Which products keep an LP's point from solving the problem, and which factors to split."""

import numpy as np

from glmp_core.arrays import Bools, Floats, sum_by
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Box
from glmp_core.relaxations.monomials import Monomials

# A violated row has to be mended even while its dual is zero. So its violation is priced at this
# share of a running mean of the duals that it has had.
PENALTY_SHARE = 0.3
LEARNING_RATE = 0.2


class Blame:
    def __init__(self, problem: Problem, monomials: Monomials, can_split: Bools) -> None:
        self._problem, self._monomials = problem, monomials
        self._has_product_rows = bool(problem.has_products[1:].any())
        self._has_only_squares = bool(monomials.is_square.all())
        self._penalties = _exchange_rates(problem)
        widths = problem.upper - problem.lower
        self._per_width = np.where((widths > 0) & (widths < np.inf), 1 / widths, 1.0) * can_split

    def harm(self, point: Floats, weights: Floats, misses: Floats) -> Floats:
        """What each product's miss costs the Lagrangian, plus its part in the rows' penalty."""
        monomials, terms = self._monomials, self._problem.products
        prices = sum_by(monomials.of_term, weights[terms.row] * terms.coefficient, monomials.count)
        harm = np.maximum(prices * misses, 0.0)
        if self._has_product_rows:
            duals = np.abs(weights[: self._problem.row_count])
            self._penalties += (duals - self._penalties) * (
                LEARNING_RATE * (duals > 1e-9 * self._penalties)
            )
            harm += self._penalty(point[: self._problem.size], misses)
        return harm

    def _penalty(self, x: Floats, misses: Floats) -> Floats:
        """Each row's priced violation, shared between the products that miss in its direction."""
        problem, monomials, terms = self._problem, self._monomials, self._problem.products
        functions = problem.functions(x)
        inside = np.minimum(np.maximum(functions, problem.row_lower), problem.row_upper)
        outside = functions - inside
        parts = terms.coefficient * misses[monomials.of_term]
        parts = np.maximum(np.sign(outside)[terms.row] * parts, 0.0)
        sizes = sum_by(terms.row, parts, problem.row_count) + 1e-300
        rates = PENALTY_SHARE * self._penalties * np.minimum(np.abs(outside) / sizes, 1.0)
        return sum_by(monomials.of_term, rates[terms.row] * parts, monomials.count)

    def on_factors(self, harm: Floats, bounds: Box) -> Floats:
        """Each product's harm, shared between its factors by how little each has been narrowed."""
        left, right, size = self._monomials.left, self._monomials.right, self._problem.size
        if self._has_only_squares:
            return sum_by(left, harm, size)
        widths = np.minimum(bounds.upper - bounds.lower, 1e30) * self._per_width
        share = harm * (widths[left] / (widths[left] + widths[right] + 1e-300))
        return sum_by(left, share, size) + sum_by(right, harm - share, size)


def _exchange_rates(problem: Problem) -> Floats:
    """How far the objective can move over the box, for each unit that a row can."""
    widths = problem.upper - problem.lower
    swings = problem.magnitudes(np.where(widths < 1e6, widths, 1.0))
    swings = np.where(swings > 0, swings, 1.0)
    rates: Floats = swings[0] / swings
    return rates
