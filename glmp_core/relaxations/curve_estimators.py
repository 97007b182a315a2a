"""The curves' part of the LP: a line for each side from which a curve must be bounded.

A curve that is used once, from one side, is inline: its line goes into the row that uses it.
Any other has a column of its own, and a row for each line.
"""

from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Bools, Floats, marked, sum_by
from glmp_core.modeling.curves import CONVEX
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.curve_lines import LARGEST, NEAREST, STEPS, Lines, SignedCurves
from glmp_core.relaxations.tangents import DEPTH, LARGEST_REACH, RATIO, WIDENING, ZOOM
from glmp_core.relaxations.template import CONSTANT, Layout

PIECES = 2 * (DEPTH + 1)
NO_LINE = 1e30  # the miss of a curve that has no line


class CurveFocus(NamedTuple):
    """For each estimator, where its tangents crowd and how far the outermost ones are."""

    centres: Floats
    reaches: Floats


class CurveEstimators:
    """Estimator e bounds sign[e] * curve[e] from below, and enters row[e] times multiplier[e]."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        terms, curves, count = problem.curves, problem.curves.curves, len(problem.curves.curves)
        is_capped, is_floored = (side[terms.row] for side in problem.sides_in_force)
        is_positive = terms.coefficient > 0
        below = marked(terms.curve[np.where(is_positive, is_capped, is_floored)], count)
        above = marked(terms.curve[np.where(is_positive, is_floored, is_capped)], count)
        is_inline = (np.bincount(terms.curve, minlength=count) == 1) & (below != above)
        side, self.curve = np.nonzero([below, above])
        self.signed = SignedCurves(curves.only(self.curve), np.where(side, -1.0, 1.0))
        self.argument, signs = self.signed.curves.argument, self.signed.signs

        self.own = np.flatnonzero(~is_inline)
        self._own_curves, self._count = curves.only(self.own), count
        columns = np.zeros(count, dtype=np.intp)
        self.own_columns = columns[self.own] = layout.add_columns(len(self.own))
        shared = ~is_inline[terms.curve]
        layout.add_entries(
            terms.row[shared], columns[terms.curve[shared]], terms.coefficient[shared]
        )
        term = np.zeros(count, dtype=np.intp)
        term[terms.curve] = np.arange(len(terms))
        self.row = terms.row[term[self.curve]]
        self.multiplier = terms.coefficient[term[self.curve]] * signs
        has_row = ~is_inline[self.curve]
        self.row[has_row] = layout.add_rows(int(has_row.sum()), -np.inf, 0.0)
        self.multiplier[has_row] = 1.0
        layout.add_entries(self.row[has_row], columns[self.curve[has_row]], -signs[has_row])
        layout.add_blanks(self.row, self.argument)
        layout.add_blanks(self.row, CONSTANT)

        lower, upper = problem.lower[self.argument], problem.upper[self.argument]
        self.is_convex: Bools = self.signed.bend(lower, upper) == CONVEX  # over every box
        self.with_pieces = np.flatnonzero(self.signed.may_be_convex(lower))
        self._add_pieces(layout)

    def _add_pieces(self, layout: Layout) -> None:
        """Columns by side, touch and estimator, and rows that sum them to y - centre."""
        chosen = self.with_pieces
        self.piece_columns = columns = layout.add_columns(PIECES * len(chosen))
        sums = layout.add_rows(len(chosen), 0.0, 0.0)
        signs = np.repeat([1.0, -1.0], len(columns) // 2)
        layout.add_entries(np.tile(sums, PIECES), columns, signs)
        layout.add_entries(sums, self.argument[chosen], -1.0)
        layout.add_blanks(sums, CONSTANT)
        layout.add_blanks(np.tile(self.row[chosen], PIECES), columns)

    def fill(
        self, lower: Floats, upper: Floats, focus: CurveFocus
    ) -> tuple[Floats, Floats, list[Floats]]:
        """The bounds of the curves' own columns and of the pieces, and the blanks."""
        lines = self._lines = self.signed.lines(lower[self.argument], upper[self.argument], *focus)
        own, chosen = self._own_curves, self.with_pieces
        least, most = own.images(lower[own.argument], upper[own.argument])
        least = np.where(least > -LARGEST, np.minimum(least, LARGEST), -np.inf)
        most = np.where(most < LARGEST, np.maximum(most, least), np.inf)
        blanks = [self.multiplier * lines.slope, self.multiplier * lines.constant]
        blanks += [lines.centre[chosen], (self.multiplier * lines.rises)[:, :, chosen].ravel()]
        lengths = lines.lengths[:, :, chosen].ravel()
        return np.append(least, np.zeros(len(lengths))), np.append(most, lengths), blanks

    def misses(self, point: Floats) -> tuple[Floats, Bools]:
        """Each curve less what the last LP took for it, and which of those tangents could mend."""
        lines, signs, chosen = self._lines, self.signed.signs, self.with_pieces
        taken = lines.constant + lines.slope * point[self.argument]
        pieces = point[self.piece_columns].reshape(2, DEPTH + 1, len(chosen))
        taken[chosen] += (lines.rises[:, :, chosen] * pieces).sum(axis=(0, 1))
        values, misses = self.signed.curves.at(point), np.zeros(self._count)
        misses[self.curve] = values - signs * taken
        if len(self.own):
            misses[self.own] = self._own_curves.at(point) - point[self.own_columns]
        misses = np.clip(misses, -NO_LINE, NO_LINE)
        is_short = lines.is_tangent & (signs * misses[self.curve] > 0)
        return misses, marked(self.curve[is_short], self._count)

    def first_focus(self, lower: Floats, upper: Floats, point: Floats | None) -> CurveFocus:
        """Around a point, or else the middle of the box."""
        lower, upper = lower[self.argument], upper[self.argument]
        is_wide = ~(upper - lower < 1e4 * np.maximum(np.abs(np.clip(0.0, lower, upper)), 1.0))
        ordinary = np.clip(np.where(upper > 0, 1.0, -1.0) * self.signed.is_scale_free, lower, upper)
        middle = np.where(is_wide, ordinary, (lower + upper) / 2)
        centres = middle if point is None else point[self.argument]
        guesses = 100 * np.maximum(np.abs(centres), 1.0)
        return CurveFocus(centres, np.where(is_wide, guesses, (upper - lower) / 2))

    def next_focus(self, point: Floats, reaches: Floats, is_violated: Bools) -> CurveFocus:
        """Follow the point. Zoom out where it left the grid, and in where that was too coarse."""
        old, y, is_violated = self._lines.centre, point[self.argument], is_violated[self.curve]
        steps = np.abs(y - old)
        # Where a point has run to a pole, or far along an exponential, the centre goes part way.
        limit = self.signed.stepped(old, np.copysign(LARGEST_REACH, y - old), NEAREST[-1])
        centres = np.where(steps > np.abs(limit - old), limit, y)
        is_far = is_violated & (steps > reaches)
        is_near = is_violated & (steps < 1.01 * STEPS[0] * reaches) & (reaches > 1e-9 * np.abs(y))
        wider = np.minimum(RATIO * steps, LARGEST_REACH)
        return CurveFocus(
            centres, np.where(is_far, wider, np.where(is_near, reaches / ZOOM, reaches))
        )

    def wider_focus(self, lower: Floats, upper: Floats, focus: CurveFocus) -> CurveFocus | None:
        can_grow = np.isinf(upper - lower)[self.argument] & (
            focus.reaches * WIDENING < LARGEST_REACH
        )
        can_grow &= marked(self.with_pieces, len(can_grow))
        reaches = np.where(can_grow, focus.reaches * WIDENING, focus.reaches)
        return focus._replace(reaches=reaches) if can_grow.any() else None

    def curvature(self, lower: Floats, upper: Floats, weights: Floats) -> Floats:
        """A secant's slack is at least (y - lower)(upper - y) times half the least |g''|."""
        lines: Lines = self._lines
        ends = np.array([lower[self.argument], upper[self.argument]])
        least = np.abs(self.signed.curves.each("second_derivative", ends)).min(axis=0)
        is_secant = (self.signed.bend(*ends) == -CONVEX) & (lines.slope != 0)
        is_secant &= ~self.signed.is_scale_free | (ends[0] * ends[1] >= 0)
        is_secant &= np.isfinite(least + ends[1] - ends[0])
        pulls = weights[self.row] * self.multiplier * least * (0.5 - 1e-9)
        return sum_by(self.argument, np.where(is_secant, np.maximum(pulls, 0.0), 0.0), len(lower))
