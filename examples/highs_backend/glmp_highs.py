"""The smallest kind of glmp backend: no warm start and no rays, only a one-shot solve."""

import math

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import vstack

from glmp_core.lp import Feature, LinearProgram, LPSolution, LPStatus

STATUS_OF = {0: LPStatus.OPTIMAL, 1: LPStatus.LIMIT, 2: LPStatus.INFEASIBLE, 3: LPStatus.UNBOUNDED}
OPTIONS = {
    "presolve": False,  # it may end without telling infeasible from unbounded
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}


class HighsBackend:
    """SciPy's HiGHS, solving each LP from scratch."""

    features: frozenset[Feature] = frozenset()

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        # linprog has no ranged rows, so each finite side becomes a <= row of its own.
        capped = np.flatnonzero(np.isfinite(lp.row_upper))
        floored = np.flatnonzero(np.isfinite(lp.row_lower))
        matrix = lp.matrix.to_scipy()
        result = linprog(
            lp.cost,
            A_ub=vstack([matrix[capped], -matrix[floored]]),
            b_ub=np.concatenate([lp.row_upper[capped], -lp.row_lower[floored]]),
            bounds=np.column_stack([lp.lower, lp.upper]),
            options={**OPTIONS, "time_limit": max(time_limit, 0.0)},
        )
        status = STATUS_OF.get(result.status, LPStatus.FAILED)
        if status is not LPStatus.OPTIMAL:
            return LPSolution(status, iterations=result.nit, detail=result.message)
        duals = np.zeros(len(lp.row_lower))
        duals[capped] += result.ineqlin.marginals[: len(capped)]
        duals[floored] -= result.ineqlin.marginals[len(capped) :]
        return LPSolution(status, point=result.x, duals=duals, iterations=result.nit)
