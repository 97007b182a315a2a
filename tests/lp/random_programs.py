"""Seeded LPs with a known feasible point, and their minimum by HiGHS."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from glmp_core.lp import LinearProgram, SparseMatrix


def random_program(seed, *, open_share=0.0):
    """Whole-number data, so that the point meets equalities exactly."""
    rng = np.random.default_rng(seed)
    count, size = rng.integers(1, 7, 2)
    matrix = rng.integers(-4, 5, (count, size)) * (rng.random((count, size)) < 0.7)
    point = rng.integers(-3, 4, size) * 1.0

    def around(values, share):
        room = rng.integers(0, 4, (2, len(values)))
        room = np.where(rng.random(room.shape) < share, np.inf, room)
        return values - room[0], values + room[1]

    cost, bounds = rng.integers(-4, 5, size) * 1.0, around(point, open_share)
    sides = around(matrix @ point, 0.3)
    return LinearProgram(cost, *bounds, SparseMatrix.from_dense(matrix), *sides, 2.5), point


def minimum(lp):
    """Infinite for an infeasible LP, and minus infinity for an unbounded one."""
    rows = LinearConstraint(lp.matrix.to_dense(), lp.row_lower, lp.row_upper)
    found = milp(
        lp.cost,
        constraints=rows if lp.matrix.shape[0] else None,
        bounds=Bounds(lp.lower, lp.upper),
        options={"presolve": False},
    )
    return found.fun + lp.offset if found.status == 0 else {2: np.inf, 3: -np.inf}[found.status]
