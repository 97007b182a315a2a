"""The LPs that PDLP is given in place of one that it would solve badly."""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.lp import LinearProgram, SparseMatrix
from glmp_core.presolve.problem import linear_ranges


def without_redundant_rows(lp: LinearProgram) -> LinearProgram:
    """Empty each row that the whole box meets, which leaves its dual at zero.

    PDLP scales a column by its largest entries. In a small box these often lie in rows that no
    longer matter, and the rows that do then look parallel.
    """
    matrix = lp.matrix.without_zeros()
    least, most = linear_ranges(matrix, lp.lower, lp.upper)
    is_redundant = (lp.row_lower <= least) & (most <= lp.row_upper)
    return replace(
        lp,
        matrix=matrix.only(~is_redundant[matrix.rows]),
        row_lower=np.where(is_redundant, -np.inf, lp.row_lower),
        row_upper=np.where(is_redundant, np.inf, lp.row_upper),
    )


def dual_ray_program(lp: LinearProgram) -> LinearProgram:
    """Minimise the share needed of an extra column that makes one point of the box feasible.

    If some is needed, the duals prove `lp` infeasible.
    """
    rows, columns = lp.matrix.shape
    activity = lp.matrix.times(np.clip(0.0, lp.lower, lp.upper))
    missing = np.clip(activity, lp.row_lower, lp.row_upper) - activity
    extra = SparseMatrix((rows, columns + 1), np.arange(rows), np.full(rows, columns), missing)
    return replace(
        lp,
        cost=np.append(np.zeros(columns), 1.0),
        lower=np.append(lp.lower, 0.0),
        upper=np.append(lp.upper, 2.0),  # past 1, so that the rows carry the price, not this bound
        matrix=lp.matrix.plus(extra),
    )


def primal_ray_program(lp: LinearProgram) -> LinearProgram:
    """Minimise the cost over the directions in the unit cube that no bound or row ever stops."""

    def cone(bounds: Floats, reach: float) -> Floats:
        return np.where(np.isinf(bounds), reach, 0.0)

    return replace(
        lp,
        lower=cone(lp.lower, -1.0),
        upper=cone(lp.upper, 1.0),
        row_lower=cone(lp.row_lower, -np.inf),
        row_upper=cone(lp.row_upper, np.inf),
    )
