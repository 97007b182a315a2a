"""An LP whose pattern is fixed and whose numbers are filled in for each box."""

import numpy as np
from numpy.typing import ArrayLike

from glmp_core.arrays import EPSILON, Floats, Ints, SparseMatrix, sum_by
from glmp_core.lp.dual_bound import CARRIED
from glmp_core.lp.program import LinearProgram
from glmp_core.presolve.problem import Problem

# The column of a row's constant term. An infinite constant switches the row off.
CONSTANT = -1


class Layout:
    """Collects columns, rows and entries, starting from a problem's linear part.

    Rows are counted as the problem counts them: row 0 is the objective.
    """

    def __init__(self, problem: Problem) -> None:
        self.width = problem.size
        self.sides = [(problem.row_lower, problem.row_upper)]
        self.height = problem.row_count
        self.offset = problem.constant
        self.fixed = [(problem.linear.rows, problem.linear.columns, problem.linear.values)]
        self.blanks: list[tuple[Ints, Ints]] = []
        rows = np.append(problem.products.row, problem.curves.row)
        # An estimator in one of the problem's own rows may cancel against all else in the row.
        # So it gives way by this share of its size, which also covers the length of the sum.
        self.margin = 2 * CARRIED + EPSILON * np.bincount(rows).max(initial=0)

    def add_columns(self, count: int) -> Ints:
        self.width += count
        return np.arange(self.width - count, self.width)

    def add_rows(self, count: int, lower: float, upper: float) -> Ints:
        self.sides.append((np.full(count, lower), np.full(count, upper)))
        self.height += count
        return np.arange(self.height - count, self.height)

    def add_entries(self, rows: Ints, columns: Ints, values: ArrayLike) -> None:
        self.fixed.append((rows, columns, np.zeros(len(rows)) + np.asarray(values)))

    def add_blanks(self, rows: Ints, columns: Ints | int) -> None:
        """Entries to be added for each box. `Template.fill` takes their values in this order."""
        self.blanks.append((rows, np.zeros(len(rows), dtype=np.intp) + columns))


class Template:
    """Keeps all numbers in one array: the costs, each row's constant, then the matrix."""

    def __init__(self, layout: Layout) -> None:
        self._width, self._start = layout.width, layout.width + layout.height
        parts = [*layout.fixed, *((r, c, np.zeros(len(r))) for r, c in layout.blanks)]
        rows, columns, values = (np.concatenate(part) for part in zip(*parts, strict=True))
        inside = (rows > 0) & (columns != CONSTANT)
        self.matrix, positions = SparseMatrix.with_positions(
            (layout.height - 1, layout.width), rows[inside] - 1, columns[inside], values[inside]
        )
        places = np.where(columns == CONSTANT, layout.width + rows, columns)
        places[inside] = self._start + positions
        self.blanks = places[sum(len(part[0]) for part in layout.fixed) :]
        self.numbers = sum_by(places, values, self._start + len(self.matrix.values))
        self.numbers[layout.width] += layout.offset
        self._has_fixed_matrix = bool((self.blanks < self._start).all())
        if self._has_fixed_matrix:
            self.numbers = self.numbers[: self._start]
        self.lower, self.upper = (np.concatenate(s)[1:] for s in zip(*layout.sides, strict=True))

    def fill(self, lower: Floats, upper: Floats, blanks: list[Floats]) -> LinearProgram:
        numbers, width, start = self.numbers.copy(), self._width, self._start
        if blanks:
            np.add.at(numbers, self.blanks, np.concatenate(blanks))
        constants = numbers[width + 1 : start]
        return LinearProgram(
            numbers[:width],
            lower,
            upper,
            self.matrix if self._has_fixed_matrix else self.matrix.with_values(numbers[start:]),
            np.fmax(self.lower - constants, -np.inf),  # inf - inf is a side that stays absent
            np.fmin(self.upper - constants, np.inf),
            float(numbers[width]),
        )
