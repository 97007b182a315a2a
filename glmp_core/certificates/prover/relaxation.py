"""The LP of a branch: the rows, McCormick's planes, and the tangents and secant of each curve.

Each row of the LP is one term of a combination, so the duals are its weights.
"""

from typing import Any

import numpy as np

from glmp_core.arrays import Floats, Ints, SparseMatrix, marked
from glmp_core.certificates.checker.syntax import LOWER, UPPER
from glmp_core.certificates.prover.lines import SLOTS, Lines
from glmp_core.certificates.prover.recorder import RELATION
from glmp_core.certificates.prover.system import System, Table
from glmp_core.lp import LinearProgram

HUGE = 1e15  # the LP does without a bound beyond this


class Relaxation:
    def __init__(self, system: System, table: Table, curves: list[int]) -> None:
        self.table, self._recorder = table, system.recorder
        matrix, width = table.matrix, table.width
        count, self.size = matrix.shape
        # A product needs a bound from below only if a row gains from its being small, and so on.
        is_equation = table.is_equation[matrix.rows]
        self.needs = {
            side: marked(matrix.columns[is_equation | (side * matrix.values < 0)], self.size)
            for side in (LOWER, UPPER)
        }
        self.lines = Lines(system, table, curves, self.needs)
        planes = [
            (product, first, first * side)
            for side in (LOWER, UPPER)
            for product in np.flatnonzero(self.needs[side][width:] & (table.left != table.right))
            for first in (LOWER, UPPER)
        ]
        products, self._left_side, self._right_side = (
            np.array(planes, dtype=np.intp).reshape(-1, 3).T
        )
        self._left, self._right = table.left[products], table.right[products]
        self.first_plane, self.first_line = count, count + len(planes)
        plane_rows = np.arange(count, self.first_line)
        line_rows = self.first_line + np.arange(len(self.lines.curve_of_row))
        on_lines = (
            self.lines.values[self.lines.curve_of_row],
            self.lines.arguments[self.lines.curve_of_row],
        )
        self.envelope_of: Ints = np.concatenate(
            [width + products, on_lines[0]]
        )  # for each such row
        rows = np.concatenate([matrix.rows, *[plane_rows] * 3, *[line_rows] * 2])
        columns = np.concatenate(
            [matrix.columns, width + products, self._left, self._right, *on_lines]
        )
        shape = self.first_line + len(line_rows), self.size
        self._pattern, self._positions = SparseMatrix.with_positions(
            shape, rows, columns, np.zeros(len(rows))
        )
        self._row_upper = np.full(shape[0], np.inf)
        self._row_upper[:count][table.is_equation] = -table.constant[table.is_equation]
        self.is_used = marked(columns, self.size)
        self.is_used[table.left] = self.is_used[table.right] = True
        if system.goal:
            self.is_used[system.goal.column] = True

    def program(self, cost: Floats, touches: Floats) -> LinearProgram:
        lower, upper = self.table.ranges(self._recorder)
        lower = np.where(self.is_used, np.where(lower < -HUGE, -np.inf, lower), 0.0)
        upper = np.where(self.is_used, np.where(upper > HUGE, np.inf, upper), 0.0)
        # sign * (x - a) * (y - b) >= 0, at a corner (a, b) of the box
        a = np.where(self._left_side == LOWER, lower[self._left], upper[self._left])
        b = np.where(self._right_side == LOWER, lower[self._right], upper[self._right])
        is_valid = np.isfinite(a + b)
        a, b, signs = (
            np.where(is_valid, a, 0.0),
            np.where(is_valid, b, 0.0),
            self._left_side * self._right_side,
        )
        sides, slopes, line_lower = self.lines.rows(touches)
        values = np.empty(len(self._positions))
        values[self._positions] = np.concatenate(
            [self.table.matrix.values, signs, -signs * b, -signs * a, sides, -sides * slopes]
        )
        plane_lower = np.where(is_valid, -signs * a * b, -np.inf)
        row_lower = np.concatenate([-self.table.constant, plane_lower, line_lower])
        matrix = self._pattern.with_values(values)
        return LinearProgram(
            cost, np.minimum(lower, upper), upper, matrix, row_lower, self._row_upper
        )

    def facts(self, row: int) -> list[Any]:
        """The facts whose product is a row of the last program. May raise `Invalid`."""
        if row < self.first_plane:
            return [self.table.facts[row]]
        if row >= self.first_line:
            return self.lines.facts(row - self.first_line)
        plane = row - self.first_plane
        return [
            ["box", int(self._left[plane]), RELATION[self._left_side[plane]]],
            ["box", int(self._right[plane]), RELATION[self._right_side[plane]]],
        ]

    def true_values(self, point: Floats) -> Floats:
        """The LP's point, with each product and curve at the value that it should have."""
        values = point.copy()
        values[self.table.width :] = point[self.table.left] * point[self.table.right]
        values[self.lines.values] = self.lines.heights(point[self.lines.arguments])
        return values

    def busy_tangents(self, duals: Floats) -> np.ndarray:
        """Which of each curve's tangents the duals rest on."""
        is_busy = np.zeros((len(self.lines.values), SLOTS + 1), dtype=bool)
        is_busy[self.lines.curve_of_row, self.lines.slot_of_row] = duals[self.first_line :] != 0
        return is_busy[:, :SLOTS]
