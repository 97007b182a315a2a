"""Power-of-two units that make a backend's absolute tolerances fit an LP's box."""

import numpy as np

from glmp_core.arrays import Floats, max_by, power_of_two
from glmp_core.lp.program import LinearProgram

LARGEST_COST = 64.0
# Backends refuse huge finite numbers. A looser bound is harmless, as answers are checked.
HUGE = 1e25


def column_units(lp: LinearProgram, typical: Floats | None = None) -> Floats:
    """Each column's width, but no more than its typical size and no less than rounding allows."""
    nearest_zero = np.abs(np.clip(0.0, lp.lower, lp.upper))
    size = np.maximum(nearest_zero if typical is None else np.abs(typical), 1.0)
    width = lp.upper - lp.lower
    return power_of_two(np.clip(width, 1e-5 * np.maximum(nearest_zero, 1e-3), size))


class Scaling:
    """Scales each LP of one pattern in the same way, and shares the arrays that did not change."""

    def __init__(self, lp: LinearProgram, columns: Floats) -> None:
        matrix = lp.matrix
        self.columns = columns
        entries = np.abs(matrix.values) * columns[matrix.columns]
        self.rows = power_of_two(max_by(matrix.rows, entries, matrix.shape[0]))
        self._entry_factors = columns[matrix.columns] / self.rows[matrix.rows]
        self._matrices = matrix, matrix.with_values(matrix.values * self._entry_factors)
        self.fit_cost(lp)

    def fit_cost(self, lp: LinearProgram) -> None:
        largest = np.abs(lp.cost * self.columns).max(initial=0.0, keepdims=True)
        self.cost = float(power_of_two(largest)[0]) / LARGEST_COST
        self._cost_factors = self.columns / self.cost
        self.dual_factors = self.cost / self.rows

    def apply(self, lp: LinearProgram) -> LinearProgram:
        if lp.matrix is not self._matrices[0]:
            scaled = lp.matrix.with_values(lp.matrix.values * self._entry_factors)
            self._matrices = lp.matrix, scaled
        return LinearProgram(
            lp.cost * self._cost_factors,
            lp.lower / self.columns,
            lp.upper / self.columns,
            self._matrices[1],
            lp.row_lower / self.rows,
            lp.row_upper / self.rows,
        )


def without_huge_bounds(lp: LinearProgram) -> LinearProgram:
    return LinearProgram(
        lp.cost,
        np.where(lp.lower < -HUGE, -np.inf, np.minimum(lp.lower, HUGE)),
        np.where(lp.upper > HUGE, np.inf, np.maximum(lp.upper, -HUGE)),
        lp.matrix,
        np.where(lp.row_lower < -HUGE, -np.inf, np.minimum(lp.row_lower, HUGE)),
        np.where(lp.row_upper > HUGE, np.inf, np.maximum(lp.row_upper, -HUGE)),
    )
