"""Second-order cones, sum of w y^2 + c <= v s t with s, t >= 0, bounded by tangent planes.

Each square gets a column p >= y^2 / t, and the row reads sum of w p <= v s (Vielma et al. 2017).
The plane p >= 2 r y - r^2 t touches where y / t = r, and the touches crowd around a centre.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Floats, Ints, marked, sum_by
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.template import CONSTANT, Layout

STEPS = np.array([1 / 64, 1 / 16, 1 / 4, 1.0])
TOUCHES = np.concatenate([[0.0], STEPS, -STEPS, [4.0, -4.0]])[:, None]
ZOOM, WIDENING = 16.0, 100.0
LEAST_REACH, LARGEST_REACH = 1e-5, 1e6  # the first is a share of the ratio's size
PENALTY_SHARE = 0.1  # of the objective, for a cone that is wholly violated while its dual is zero


class ConeFocus(NamedTuple):
    """For each square, the ratio y / t at which its planes crowd, and how far they spread."""

    centres: Floats
    reaches: Floats


class Cones:
    """The cones among the rows that presolve has added. `rest` is the problem without them."""

    def __init__(self, problem: Problem, rows: Ints) -> None:
        is_inside = marked(rows, problem.row_count)[problem.products.row]
        terms = problem.products.only(is_inside)
        squares, self._sides = terms.only(terms.coefficient > 0), terms.only(terms.coefficient < 0)
        shifted = rows[problem.row_upper[rows] < 0]  # the constant is the square of a y that is 1
        self._rows, self._cone = rows, rows.searchsorted(np.append(squares.row, shifted))
        self._y = np.append(squares.left, np.full(len(shifted), CONSTANT))
        self._weights = np.append(squares.coefficient, -problem.row_upper[shifted])
        self._t = self._sides.left[self._cone]
        # In a norm, where s is t, no ratio exceeds this.
        self._units = np.sqrt(-self._sides.coefficient[self._cone] / self._weights)
        self._is_norm = (self._sides.left == self._sides.right)[self._cone]
        row_upper = problem.row_upper.copy()
        row_upper[rows] = 0.0
        self.rest = replace(
            problem, products=problem.products.only(~is_inside), row_upper=row_upper
        )

    @classmethod
    def of(cls, problem: Problem) -> "Cones | None":
        if not problem.definitions:
            return None
        count, (row, left, right, coefficient) = problem.row_count, problem.products
        is_side = (coefficient < 0) & (np.minimum(problem.lower[left], problem.lower[right]) >= 0)
        is_square = (coefficient > 0) & (left == right)
        others = np.concatenate(
            [row[~is_side & ~is_square], problem.linear.rows, problem.curves.row]
        )
        is_cone = marked(problem.definitions.row, count) & ~marked(others, count)
        is_cone &= (np.bincount(row[is_side], minlength=count) == 1) & marked(row[is_square], count)
        is_cone &= (problem.row_lower == -np.inf) & (problem.row_upper <= 0)
        return cls(problem, np.flatnonzero(is_cone)) if is_cone.any() else None

    def add_to(self, layout: Layout) -> None:
        self._columns = columns = layout.add_columns(len(self._y))
        layout.add_entries(self._rows[self._cone], columns, self._weights)
        layout.add_entries(self._rows, self._sides.right, self._sides.coefficient)
        planes = layout.add_rows(len(TOUCHES) * len(columns), -np.inf, 0.0)
        layout.add_entries(planes, np.tile(columns, len(TOUCHES)), -1.0)
        layout.add_blanks(planes, np.tile(self._y, len(TOUCHES)))
        layout.add_blanks(planes, np.tile(self._t, len(TOUCHES)))

    def fill(self, upper: Floats, focus: ConeFocus) -> tuple[Floats, Floats, list[Floats]]:
        """The bounds of the squares' columns, and the blanks."""
        steps = TOUCHES * focus.reaches
        # The outermost planes keep the cone's shape in view, however close the others come.
        steps[-2:] = np.copysign(np.maximum(steps[-2], self._sizes(focus.centres) / 2), steps[-2:])
        ratios = (focus.centres + steps).ravel()
        most = upper[self._sides.right[self._cone]] * self._units**2 * (1 + 1e-9)
        return np.zeros(len(most)), most, [2 * ratios, -ratios * ratios]

    def first_focus(self, point: Floats | None) -> ConeFocus:
        """Around a point, or else over all ratios of ordinary size."""
        wide = ConeFocus(np.zeros(len(self._y)), self._units * np.where(self._is_norm, 1.0, 16.0))
        return wide if point is None else wide._replace(centres=self._ratios(point, wide))

    def wider_focus(self, focus: ConeFocus) -> ConeFocus | None:
        can_grow = focus.reaches < self._units * np.where(self._is_norm, 1.0, LARGEST_REACH)
        reaches = np.where(can_grow, WIDENING * focus.reaches, focus.reaches)
        return focus._replace(reaches=reaches) if can_grow.any() else None

    def assess(
        self, point: Floats, weights: Floats, focus: ConeFocus, accuracy: float, objective: float
    ) -> tuple[Floats, ConeFocus]:
        """What each square's miss costs, on its y; and the focus that follows the point."""
        ratios, y = self._ratios(point, focus), self._values(point)
        planes = np.maximum(2 * ratios * y - ratios * ratios * point[self._t], 0.0)
        misses = self._weights * np.maximum(planes - point[self._columns], 0.0)
        needed = sum_by(self._cone, self._weights * planes, len(self._rows))
        is_violated = needed * (1 - 1e-9) > -self._sides.coefficient * point[self._sides.right]
        duals = np.abs(weights[self._rows])
        prices = np.where(
            duals > 1e-12, duals, PENALTY_SHARE * (objective or 1.0) / (needed + 1e-30)
        )
        scores = (prices * is_violated)[self._cone] * misses

        steps, reaches = np.abs(ratios - focus.centres), focus.reaches
        is_short = scores * len(scores) > accuracy
        is_near = is_short & (steps < STEPS[1] * reaches)
        is_near &= reaches > LEAST_REACH * self._sizes(ratios)
        reaches = np.where(is_short & (steps > reaches), 2 * steps, reaches)
        reaches = np.where(is_near, reaches / ZOOM, reaches)
        blamed = np.where(self._y == CONSTANT, self._t, self._y)
        return sum_by(blamed, scores, self.rest.size), ConeFocus(ratios, reaches)

    def _sizes(self, ratios: Floats) -> Floats:
        return np.where(self._is_norm | (ratios == 0), self._units, np.abs(ratios))

    def _values(self, point: Floats) -> Floats:
        return np.where(self._y == CONSTANT, 1.0, point[self._y])

    def _ratios(self, point: Floats, focus: ConeFocus) -> Floats:
        """y / t. The apex has none, and a far one is approached in steps."""
        y, t = self._values(point), np.maximum(point[self._t], 0.0)
        most = np.minimum(np.abs(focus.centres) + 8 * focus.reaches, LARGEST_REACH * self._units)
        most = np.where(self._is_norm, self._units, np.maximum(most, 2 * np.abs(focus.centres)))
        is_apex = np.abs(y) + self._units * t < 1e-12
        return np.where(is_apex, focus.centres, np.clip(y / t, -most, most))
