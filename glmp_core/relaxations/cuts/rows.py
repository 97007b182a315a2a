"""What a separator is given, and the rows that it returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats, Ints, SparseMatrix, max_by, sum_by
from glmp_core.lp.program import LinearProgram
from glmp_core.presolve.problem import Problem

# A term that can move its row by less than this share of the largest one goes to the side.
NEGLIGIBLE = 1e-6
# Each term of a cut is a product of a few numbers, which may have been rounded themselves.
TERM_ERROR = 64 * EPSILON


class Cuts(NamedTuple):
    """matrix @ z <= sides, where z is the variables and then the products."""

    matrix: SparseMatrix
    sides: Floats

    @classmethod
    def none(cls) -> "Cuts":
        return cls(SparseMatrix.empty((0, 0)), np.zeros(0))

    def take(self, chosen: Ints) -> "Cuts":
        return Cuts(self.matrix.take_rows(chosen), self.sides[chosen])

    def joined(self, *others: "Cuts") -> "Cuts":
        matrices, sides = zip(self, *others, strict=True)
        return Cuts(SparseMatrix.stacked(*matrices), np.concatenate(sides))


class Terms(NamedTuple):
    """values * z[columns], each in one of the cuts. Column -1 is the number one."""

    rows: Ints
    columns: Ints | int
    values: Floats


@dataclass(frozen=True, eq=False)
class Vertex:
    """An optimum of the root's LP. Column problem.size + k stands for x[left[k]] * x[right[k]].

    Any later columns belong to the LP alone, and no cut may use them.
    """

    problem: Problem
    left: Ints
    right: Ints
    lp: LinearProgram
    point: Floats
    duals: Floats

    @property
    def width(self) -> int:
        return self.problem.size + len(self.left)

    @cached_property
    def integer(self) -> Bools:
        integer = self.problem.integer
        return np.concatenate([integer, integer[self.left] & integer[self.right]])

    @cached_property
    def sizes(self) -> Floats:
        """The largest size of each column, and last of the number one."""
        return np.append(np.maximum(-self.lp.lower, self.lp.upper)[: self.width], 1.0)

    @cached_property
    def ranges(self) -> Floats:
        """The scale on which each column moves."""
        widths = (self.lp.upper - self.lp.lower)[: self.width]
        return np.where(widths < np.inf, widths, 1 + np.abs(self.point[: self.width]))

    def column_of(self, first: Ints, second: Ints) -> Ints:
        """The column of each product; -1 where it has none."""
        size = self.problem.size
        keys = np.append(self.left * size + self.right, size * size)
        wanted = np.minimum(first, second) * size + np.maximum(first, second)
        places = keys.searchsorted(wanted)
        return np.where(keys[places] == wanted, size + places, -1)

    def cuts(self, count: int, *parts: Terms) -> Cuts:
        """The rows sum of terms <= 0, each loosened by all that rounding may have moved it."""
        rows = np.concatenate([part.rows for part in parts])
        columns = np.concatenate([part.columns + 0 * part.rows for part in parts])
        values = np.concatenate([part.values for part in parts])
        rows, columns, values = (array[values != 0] for array in (rows, columns, values))
        shares = TERM_ERROR + EPSILON * np.bincount(rows, minlength=count)
        room = shares * sum_by(rows, np.abs(values) * self.sizes[columns], count)
        is_entry = columns >= 0
        sides = room - sum_by(rows[~is_entry], values[~is_entry], count)
        matrix = SparseMatrix.from_triplets(
            (count, self.width), rows[is_entry], columns[is_entry], values[is_entry]
        )
        return self._tidied(Cuts(matrix, sides).take(np.flatnonzero(np.isfinite(sides))))

    def _tidied(self, cuts: Cuts) -> Cuts:
        """Without the terms that would only spoil the LP's condition."""
        (matrix, sides), lp = cuts, self.lp
        moves = np.abs(matrix.values) * self.ranges[matrix.columns]
        is_kept = moves > NEGLIGIBLE * max_by(matrix.rows, moves, len(sides))[matrix.rows]
        rest = matrix.only(~is_kept)
        least = rest.values * np.where(
            rest.values > 0, lp.lower[rest.columns], lp.upper[rest.columns]
        )
        return Cuts(matrix.only(is_kept), sides - sum_by(rest.rows, least, len(sides)))
