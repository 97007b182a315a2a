"""GLOP as a backend: which runs of its simplex to make, and when to give one up."""

import math
import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from glmp_core.lp import Edit, Feature, LinearProgram, LPSolution, LPStatus
from glmp_ortools.lp.background import in_background
from glmp_ortools.lp.glop_simplex import GlopSimplex

# The pivots that a run may take, for each row and column. On a degenerate LP GLOP can stall for
# tens of thousands, where a fresh start in other units takes a hundred.
WARM_PATIENCE, COLD_PATIENCE, LAST_PATIENCE = 1, 5, 50
# Pivots times the LP's size: what may hold up Ctrl-C. Longer work goes to the background.
QUICK_WORK = 30_000_000
LEAST_QUICK_PIVOTS = 200


class GlopBackend:
    """OR-Tools' GLOP simplex, edited in place and re-solved warm."""

    features = frozenset({Feature.WARM_START, Feature.DUAL_RAY, Feature.PRIMAL_RAY})

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        deadline = time.perf_counter() + time_limit
        for scaled in (True, False):
            solution = LoadedGlop(lp, scaled).solve(time_limit=deadline - time.perf_counter())
            if solution.status is not LPStatus.FAILED:
                break
        return solution

    def load(self, lp: LinearProgram) -> "LoadedGlop":
        return LoadedGlop(lp, scaled=False)


class LoadedGlop:
    """A small LP gets one quick run in the caller's thread, which nearly always settles it."""

    def __init__(self, lp: LinearProgram, scaled: bool) -> None:
        self._simplex, self._is_scaled = GlopSimplex(lp, scaled), scaled
        self._quick_pivots = QUICK_WORK // (len(lp.matrix.values) + 20 * sum(lp.matrix.shape) + 1)

    def edit(self, edit: Edit) -> None:
        self._simplex.edit(edit)

    def solve(
        self, *, start: object = None, time_limit: float = math.inf, cutoff: float = math.inf
    ) -> LPSolution:
        deadline, simplex, solution = time.perf_counter() + time_limit, self._simplex, None
        is_warm = simplex.is_warm or isinstance(start, bytes)
        patience = _pivots(simplex.lp, WARM_PATIENCE if is_warm else COLD_PATIENCE)
        simplex.pivots = 0
        if self._quick_pivots >= LEAST_QUICK_PIVOTS:
            most = min(patience, self._quick_pivots)
            solution, start = simplex.run(most, start, cutoff, time_limit), None
            if not _lacks_ray(solution) and not _ran_out(solution, most):
                return solution
        # A call that is given up may still be using its simplex, so we take it back only after.
        self._simplex = GlopSimplex(simplex.lp, self._is_scaled)
        rest = partial(_finish, simplex, solution, start, cutoff, patience)
        if (solution := in_background(rest, deadline - time.perf_counter())) is None:
            return LPSolution(LPStatus.LIMIT)
        self._simplex = simplex
        return solution


def _finish(
    simplex: GlopSimplex,
    solution: LPSolution | None,
    start: object,
    cutoff: float,
    patience: int,
    interrupter: Any,
) -> LPSolution:
    """All that follows the quick run, whose solution this takes if there was one."""
    glop, is_scaled = simplex.settings, simplex.settings.use_scaling
    if solution is None or (solution.status is LPStatus.LIMIT and simplex.pivots < patience):
        solution = simplex.run(patience - simplex.pivots, start, cutoff, interrupter=interrupter)
    if solution.status is LPStatus.LIMIT and simplex.pivots >= patience:
        simplex.unload()
        glop.use_scaling = not is_scaled
        most = _pivots(simplex.lp, LAST_PATIENCE)
        solution = simplex.run(most, cutoff=cutoff, interrupter=interrupter)
    if _lacks_ray(solution):
        solution = _with_ray(simplex, solution.status is LPStatus.INFEASIBLE, interrupter)
    glop.use_scaling = is_scaled
    return replace(solution, iterations=simplex.pivots)


def _with_ray(simplex: GlopSimplex, dual: bool, interrupter: Any) -> LPSolution:
    """Only the dual simplex gives a dual ray, only the primal a primal one, and neither scaled."""
    glop, most = simplex.settings, _pivots(simplex.lp, COLD_PATIENCE)
    if not dual or glop.use_scaling:
        simplex.unload()  # from the dual simplex's last basis the primal one may fail
    glop.use_scaling, glop.allow_simplex_algorithm_change = False, False
    glop.use_dual_simplex = dual
    solution = simplex.run(most, interrupter=interrupter)
    glop.allow_simplex_algorithm_change = glop.use_dual_simplex = True
    if not _lacks_ray(solution) and not _ran_out(solution, most):
        return solution
    # The dual simplex finds a ray only where the dual is feasible, as it is with no cost.
    costless = GlopSimplex(replace(simplex.lp, cost=np.zeros_like(simplex.lp.cost)), scaled=False)
    costless.settings.allow_simplex_algorithm_change = False
    solution = costless.run(most, interrupter=interrupter)
    simplex.pivots += costless.pivots
    if solution.status in (LPStatus.INFEASIBLE, LPStatus.LIMIT):
        return solution
    return LPSolution(LPStatus.FAILED, detail="GLOP gave neither a solution nor a ray")


def _pivots(lp: LinearProgram, patience: int) -> int:
    return patience * (100 + sum(lp.matrix.shape))


def _ran_out(solution: LPSolution, most_pivots: int) -> bool:
    return solution.status is LPStatus.LIMIT and solution.iterations >= most_pivots


def _lacks_ray(solution: LPSolution) -> bool:
    has_ray = solution.dual_ray is not None or solution.primal_ray is not None
    return solution.status in (LPStatus.INFEASIBLE, LPStatus.UNBOUNDED) and not has_ray
