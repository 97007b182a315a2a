"""Convex terms, bounded below by tangents that crowd around a centre c.

y^2 = 2 c y - c^2 + d^2 with d = y - c. The tangents of d^2, at a geometric sequence of points on
each side, form a piecewise-linear function. Each piece is a bounded LP column and the pieces sum
to d. That takes one row where tangents as cuts take one each, the dual simplex passes several
pieces in one pivot, and moving the centre changes a single coefficient.
"""

from typing import Any, NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats, Ints
from glmp_core.lp.dual_bound import CARRIED
from glmp_core.relaxations.template import CONSTANT, Layout

# Between neighbouring tangents d^2 is met to within ((RATIO - 1) / (RATIO + 1))^2 = 25%.
RATIO = 3.0
DEPTH = 5  # tangents on each side of the centre; more widen the LP and gain nothing
ZOOM = 27.0
WIDENING = 1e3
LARGEST_REACH = 1e14


class TangentPoints(NamedTuple):
    centres: Floats
    reaches: Floats  # the outermost tangents' distance from the centre
    anchors: tuple[Floats, ...]  # where each remainder's tangent touches
    curves: Any = None  # a CurveFocus, where there are curves
    cones: Any = None  # a ConeFocus, where there are cones


class Remainder(NamedTuple):
    """The term sign * x' matrix x in a row, over some variables. The matrix is semidefinite."""

    row: int
    sign: float
    variables: Ints
    matrix: Floats

    def add_to(self, layout: Layout) -> None:
        columns = np.append(self.variables, CONSTANT)
        layout.add_blanks(np.full(len(columns), self.row), columns)

    def blanks(self, anchor: Floats) -> Floats:
        slope = self.sign * (self.matrix @ anchor)
        size = np.abs(anchor) @ np.abs(self.matrix) @ np.abs(anchor)
        margin = self.sign * (2 * CARRIED + EPSILON * len(anchor)) * size
        return np.append(2 * slope, -slope @ anchor - margin)

    def value(self, x: Floats) -> float:
        return self.sign * float(x[self.variables] @ self.matrix @ x[self.variables])

    def padded(self, size: int) -> Floats:
        """The matrix over all of an LP's columns."""
        padded, count = np.zeros((size, size)), len(self.variables)
        if self.variables[-1] == count - 1:
            padded[:count, :count] = self.matrix
        else:
            padded[np.ix_(self.variables, self.variables)] = self.matrix
        return padded

    def shortfall(self, anchor: Floats, x: Floats) -> float:
        step = x[self.variables] - anchor
        return float(step @ self.matrix @ step)


class Tangents:
    """The squares of some variables, each added to its row with its multiplier."""

    def __init__(
        self, variables: Ints, integer: Bools, rows: Ints, multipliers: Floats, layout: Layout
    ) -> None:
        count = len(variables)
        self.variables, self.multipliers, self.integer = variables, multipliers, integer
        self.giving_way = 1 + layout.margin
        self._has_integers = bool(integer.any())
        self._steps = RATIO ** np.arange(1 - DEPTH, 1)
        self._reaches: Floats | None = None
        # For each square: the flat middle piece, the rising pieces, the falling pieces.
        pieces = 2 * DEPTH + 1
        columns = layout.add_columns(count * pieces)
        self._columns = slice(layout.width - len(columns), layout.width)
        ties = layout.add_rows(count, 0.0, 0.0)
        signs = np.where(np.arange(pieces) > DEPTH, -1.0, 1.0)
        layout.add_entries(np.repeat(ties, pieces), columns, np.tile(signs, count))
        layout.add_entries(ties, variables, -1.0)
        layout.add_blanks(ties, CONSTANT)
        layout.add_blanks(rows, variables)
        layout.add_blanks(rows, CONSTANT)
        layout.add_blanks(
            np.repeat(rows, pieces - 1), columns.reshape(count, pieces)[:, 1:].ravel()
        )

    def first_reaches(self, lower: Floats, upper: Floats, centres: Floats) -> Floats:
        widths = (upper - lower)[self.variables]
        guesses = 100 * np.maximum(np.abs(centres), 1.0)
        return np.where(widths < LARGEST_REACH, np.maximum(widths / 2, 1e-9), guesses)

    def fill(
        self, lower: Floats, upper: Floats, focus: TangentPoints
    ) -> tuple[Floats, Floats, list[Floats]]:
        """The pieces' bounds, and the blanks."""
        if focus.reaches is not self._reaches:
            self._lay_grid(focus.reaches)
        lower, upper = lower[self.variables], upper[self.variables]
        centres = self._centres = np.minimum(np.maximum(focus.centres, lower), upper)
        lengths = self._lengths.copy()
        lengths[:, DEPTH], lengths[:, -1] = upper - centres, centres - lower
        half = self.multipliers * centres
        constants = -half * centres * self.giving_way
        return self._starts, lengths.ravel(), [centres, 2 * half, constants, self._weighted]

    def _lay_grid(self, reaches: Floats) -> None:
        touches, integer = reaches[:, None] * self._steps, self.integer[:, None]
        if self._has_integers:
            # The chord from k to k + 1 is the tangent at k + 1/2, raised by 1/4.
            whole = np.maximum(np.floor(touches), np.arange(DEPTH)) + 0.5
            touches = np.where(integer, whole, touches)
        flat = touches[:, :1] / 2 - integer / (8 * touches[:, :1])
        corners = np.hstack([flat, (touches[:, 1:] + touches[:, :-1]) / 2, touches[:, -1:]])
        lengths = corners[:, 1:] - corners[:, :-1]
        self._lengths = np.hstack([flat, lengths, lengths])
        self._starts = np.hstack([-flat, 0 * lengths, 0 * lengths]).ravel()
        self._slopes = 2 * np.hstack([touches, touches])
        self._weighted = (self.multipliers[:, None] * self._slopes).ravel()
        self._reaches = reaches

    def shortfalls(self, point: Floats) -> Floats:
        """Each square minus what the last LP took for it."""
        pieces = point[self._columns].reshape(self._lengths.shape)[:, 1:]
        steps = point[self.variables] - self._centres
        shortfalls: Floats = steps * steps - (self._slopes * pieces).sum(axis=1)
        return shortfalls

    def centres_at(self, point: Floats) -> Floats:
        centres = point[self.variables]
        return np.where(self.integer, np.round(centres), centres) if self._has_integers else centres

    def next_reaches(self, point: Floats, reaches: Floats, is_violated: Bools) -> Floats:
        """Zoom out where the point left the grid, and in where the finest piece was too coarse."""
        if not is_violated.any():
            return reaches
        steps = np.abs(point[self.variables] - self._centres)
        is_far = is_violated & (steps > reaches)
        is_near = is_violated & (steps < 1.01 * self._steps[0] * reaches) & (reaches > 1e-9)
        if not (is_far | is_near).any():
            return reaches
        return np.where(is_far, RATIO * steps, np.where(is_near, reaches / ZOOM, reaches))

    def wider_reaches(self, lower: Floats, upper: Floats, reaches: Floats) -> Floats | None:
        can_grow = np.isinf(upper - lower)[self.variables] & (reaches * WIDENING < LARGEST_REACH)
        return np.where(can_grow, reaches * WIDENING, reaches) if can_grow.any() else None
