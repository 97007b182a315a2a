"""A linear program as plain arrays, and the difference between two of them."""

from dataclasses import dataclass

import numpy as np

from glmp_core.arrays import Floats, Ints, SparseMatrix

_UNCHANGED = np.zeros(0, dtype=np.intp)


@dataclass(frozen=True, eq=False, slots=True)
class LinearProgram:
    """Minimise cost @ x + offset, with row_lower <= matrix @ x <= row_upper, lower <= x <= upper.

    Absent bounds are infinite. A backend never sees a NaN or crossed bounds. Nobody writes to
    the arrays: the next LP shares those that stay and replaces those that change.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    matrix: SparseMatrix
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0


@dataclass(frozen=True, eq=False, slots=True)
class Edit:
    """The LP after an edit, and the sorted indices of all that differs from the LP before."""

    lp: LinearProgram
    cost: Ints
    lower: Ints
    upper: Ints
    row_lower: Ints
    row_upper: Ints
    entries: Ints  # into lp.matrix.values

    @classmethod
    def between(cls, old: LinearProgram, new: LinearProgram) -> "Edit | None":
        """None if the shape or the matrix's pattern differs, so that the LP must be loaded anew."""
        if not same_pattern(old.matrix, new.matrix):
            return None
        return cls(
            new,
            _changed(old.cost, new.cost),
            _changed(old.lower, new.lower),
            _changed(old.upper, new.upper),
            _changed(old.row_lower, new.row_lower),
            _changed(old.row_upper, new.row_upper),
            _changed(old.matrix.values, new.matrix.values),
        )


def same_pattern(old: SparseMatrix, new: SparseMatrix) -> bool:
    return old.shape == new.shape and (
        (old.rows is new.rows and old.columns is new.columns)
        or (np.array_equal(old.rows, new.rows) and np.array_equal(old.columns, new.columns))
    )


def _changed(old: Floats, new: Floats) -> Ints:
    return _UNCHANGED if old is new else (old != new).nonzero()[0]
