"""Violation scores: which products an LP's point misses, and which factors to split for it.

After violation transfer (Tawarmalani and Sahinidis 2004), with the duals as weights.
"""

from collections.abc import Sequence

import numpy as np

from glmp_core.arrays import Bools, Floats, sum_by
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Box
from glmp_core.relaxations.monomials import Monomials
from glmp_core.relaxations.tangents import Remainder

# A violated row has to be mended even while its dual is zero. So its violation is priced at this
# share of a running geometric mean of the duals that it has had.
PENALTY_SHARE = 0.3
LEARNING_RATE = 0.2
LEAST_DUAL = 1e-9
UNBOUNDED_MISS = 1e20  # so large a miss stands for an estimator that an open range switches off


class Violations:
    """Scores run over the distinct products and then the curves, which count as squares do."""

    def __init__(self, problem: Problem, monomials: Monomials, can_split: Bools) -> None:
        self._problem, terms, curves = problem, problem.products, problem.curves
        self._rows = np.append(terms.row, curves.row)
        self._coefficients = np.append(terms.coefficient, curves.coefficient)
        self._of_term = np.append(monomials.of_term, monomials.count + curves.curve)
        self._left = np.append(monomials.left, curves.curves.argument)
        self._right = np.append(monomials.right, curves.curves.argument)
        self._has_product_rows = bool(problem.has_products[1:].any())
        self._has_only_squares = bool(monomials.is_square.all())
        self._mean_duals = np.zeros(problem.row_count)  # 0 until a row has had one
        widths = problem.upper - problem.lower
        self.per_width = np.where((widths > 0) & (widths < np.inf), 1 / widths, 1.0) * can_split

    def scores(
        self, point: Floats, weights: Floats, misses: Floats, remainders: Sequence[Remainder]
    ) -> Floats:
        """What each product's miss costs the Lagrangian, plus its part in the rows' penalty."""
        prices = sum_by(self._of_term, weights[self._rows] * self._coefficients, len(misses))
        scores = np.maximum(prices * misses, 0.0)
        if self._has_product_rows:
            duals, means = np.abs(weights[: self._problem.row_count]), self._mean_duals
            moved = np.where(means > 0, means * (duals / means) ** LEARNING_RATE, duals)
            self._mean_duals = np.where(duals > LEAST_DUAL, moved, means)
            scores += self._penalty(point[: self._problem.size], misses, remainders)
        return scores

    def _penalty(self, x: Floats, misses: Floats, remainders: Sequence[Remainder]) -> Floats:
        """Each row's priced violation, shared between the products that miss in its direction."""
        problem, rows = self._problem, self._rows
        functions = problem.functions(x)
        for remainder in remainders:
            functions[remainder.row] += remainder.value(x)
        inside = np.minimum(np.maximum(functions, problem.row_lower), problem.row_upper)
        outside = functions - inside
        parts = self._coefficients * misses[self._of_term]
        parts = np.maximum(np.sign(outside)[rows] * parts, 0.0)
        sizes = sum_by(rows, parts, problem.row_count) + 1e-300
        prices = self._mean_duals
        if outside[prices == 0].any():  # no dual yet: go by the sizes of the objective and the row
            magnitudes = problem.magnitudes(x)
            scales = magnitudes + np.where(sizes < UNBOUNDED_MISS, sizes, 0.0) + 1
            prices = np.where(prices > 0, prices, (magnitudes[0] or 1.0) / scales)
        rates = PENALTY_SHARE * prices * np.minimum(np.abs(outside) / sizes, 1.0)
        penalties = np.where(parts > 0, rates[rows] * parts, 0.0)
        return sum_by(self._of_term, penalties, len(misses))

    def on_factors(self, scores: Floats, bounds: Box) -> Floats:
        """Each product's score, shared between its factors by how little each has been narrowed."""
        left, right, size = self._left, self._right, self._problem.size
        if self._has_only_squares:
            return sum_by(left, scores, size)
        widths = np.clip(bounds.upper - bounds.lower, 0.0, 1e30) * self.per_width
        widths **= 0.25  # halving either factor halves the error, so the widths only tilt it
        share = scores * (widths[left] / (widths[left] + widths[right] + 1e-300))
        return sum_by(left, share, size) + sum_by(right, scores - share, size)
