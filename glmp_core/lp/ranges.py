"""The proved range of linear forms over an LP's feasible set."""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPSolver


def ranges(
    solver: LPSolver, lp: LinearProgram, forms: SparseMatrix, lower: Floats, upper: Floats
) -> tuple[Floats, Floats] | None:
    """Narrow the forms' known ranges, with up to two LPs each. None if the LP is infeasible."""
    count = forms.shape[0]
    floors = np.concatenate([lower, -upper])  # the least of each form, then of its negative
    is_open = np.tile(lower < upper, 2)
    margins = np.tile(1e-9 * np.where(upper - lower < np.inf, upper - lower, 0.0), 2)
    for end in range(2 * count):
        if not is_open[end]:
            continue
        span = slice(forms.starts[end % count], forms.starts[end % count + 1])
        cost = np.zeros(len(lp.cost))
        cost[forms.columns[span]] = forms.values[span] * (1 if end < count else -1)
        outcome = solver.solve(replace(lp, cost=cost, offset=0.0))
        if outcome.bound == np.inf:
            return None
        floors[end] = max(floors[end], outcome.bound)
        if outcome.point is not None:  # an end that this point reaches cannot move
            values = forms.times(outcome.point[: forms.shape[1]])
            is_open &= np.concatenate([values, -values]) > floors + margins
    lower, upper = floors[:count], 0.0 - floors[count:]
    return np.minimum(lower, upper), np.maximum(lower, upper)
