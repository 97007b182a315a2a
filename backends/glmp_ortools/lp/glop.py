"""GLOP, through the solver object below MathOpt's Python layer.

That layer is undocumented, so it stays in this module. The documented `IncrementalSolver`
spends longer parsing a result than GLOP spends on a small LP.
"""

import math
import time
from typing import Any

import numpy as np
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_update_pb2,
    parameters_pb2,
    result_pb2,
)
from ortools.math_opt.core.python import solver as mathopt_core

from glmp_core.lp import Edit, Feature, LinearProgram, LPSolution, LPStatus
from glmp_ortools.lp.protos import fill, fill_matrix, model_proto, values_of

STATUS_OF = {
    result_pb2.TERMINATION_REASON_OPTIMAL: LPStatus.OPTIMAL,
    result_pb2.TERMINATION_REASON_INFEASIBLE: LPStatus.INFEASIBLE,
    result_pb2.TERMINATION_REASON_UNBOUNDED: LPStatus.UNBOUNDED,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED: LPStatus.UNBOUNDED,
    result_pb2.TERMINATION_REASON_FEASIBLE: LPStatus.LIMIT,
    result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND: LPStatus.LIMIT,
}
TOLERANCE = 1e-9
# Ctrl-C is seen only between calls, so a long solve is cut into calls of about this much work.
SLICE = 300_000_000


class GlopBackend:
    """OR-Tools' GLOP simplex, edited in place and re-solved warm."""

    features = frozenset({Feature.WARM_START, Feature.DUAL_RAY, Feature.PRIMAL_RAY})

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        solution = LoadedGlop(lp, scaled=True).solve(time_limit=time_limit)
        if solution.status in (LPStatus.OPTIMAL, LPStatus.LIMIT):
            return solution
        return self.load(lp).solve(time_limit=time_limit)  # rays come only without scaling

    def load(self, lp: LinearProgram) -> "LoadedGlop":
        return LoadedGlop(lp, scaled=False)


class LoadedGlop:
    """One LP inside GLOP. After an error the LP is loaded again on the next solve."""

    def __init__(self, lp: LinearProgram, scaled: bool) -> None:
        self._lp = lp
        self._solver: Any = None
        self._basis: bytes | None = None  # the one that GLOP holds now
        self._callbacks = callback_pb2.CallbackRegistrationProto()
        self._parameters = parameters_pb2.SolveParametersProto()
        glop = self._parameters.glop
        glop.use_preprocessing = False
        glop.use_scaling = scaled
        glop.use_dual_simplex = True
        glop.allow_simplex_algorithm_change = True
        glop.primal_feasibility_tolerance = glop.dual_feasibility_tolerance = TOLERANCE
        glop.change_status_to_imprecise = False  # the caller checks every answer anyway
        self._most_pivots = 1000 + 50 * sum(lp.matrix.shape)
        work = len(lp.matrix.values) + 20 * sum(lp.matrix.shape) + 1
        glop.max_number_of_iterations = min(self._most_pivots, max(SLICE // work, 200))

    def edit(self, edit: Edit) -> None:
        lp = self._lp = edit.lp
        if self._solver is None:
            return
        update = model_update_pb2.ModelUpdateProto()
        if len(edit.cost):
            fill(update.objective_updates.linear_coefficients, edit.cost, lp.cost)
        if len(edit.lower):
            fill(update.variable_updates.lower_bounds, edit.lower, lp.lower)
        if len(edit.upper):
            fill(update.variable_updates.upper_bounds, edit.upper, lp.upper)
        if len(edit.row_lower):
            fill(update.linear_constraint_updates.lower_bounds, edit.row_lower, lp.row_lower)
        if len(edit.row_upper):
            fill(update.linear_constraint_updates.upper_bounds, edit.row_upper, lp.row_upper)
        if len(edit.entries):
            fill_matrix(update.linear_constraint_matrix_updates, lp, edit.entries)
        try:
            is_updated = self._solver.update(update)
        except Exception:
            is_updated = False
        if not is_updated:
            self._solver = None

    def solve(
        self, *, start: object = None, time_limit: float = math.inf, cutoff: float = math.inf
    ) -> LPSolution:
        try:
            solution = self._run(start, time_limit, cutoff)
            if solution.status is LPStatus.INFEASIBLE and solution.dual_ray is None:
                return self._run_for_ray(dual=True, time_limit=time_limit)
            if solution.status is LPStatus.UNBOUNDED and solution.primal_ray is None:
                return self._run_for_ray(dual=False, time_limit=time_limit)
        except Exception as error:  # MathOpt's own error class is not importable everywhere
            self._solver = self._basis = None
            return LPSolution(LPStatus.FAILED, detail=str(error.__context__ or error))
        return solution

    def _run_for_ray(self, dual: bool, time_limit: float) -> LPSolution:
        """Only the dual simplex gives a dual ray, and only the primal simplex a primal one."""
        if not dual:
            self._solver = None  # from the dual simplex's last basis the primal one may fail
        glop = self._parameters.glop
        glop.allow_simplex_algorithm_change, glop.use_dual_simplex = False, dual
        try:
            solution = self._run(None, time_limit, math.inf)
        finally:
            glop.allow_simplex_algorithm_change = glop.use_dual_simplex = True
        has_no_ray = solution.dual_ray is None and solution.primal_ray is None
        if has_no_ray and solution.status in (LPStatus.INFEASIBLE, LPStatus.UNBOUNDED):
            return self._run_without_cost(time_limit)
        return solution

    def _run_without_cost(self, time_limit: float) -> LPSolution:
        """The dual simplex finds a ray only where the dual is feasible, as it is with no cost."""
        lp = self._lp
        costless = LinearProgram(
            np.zeros_like(lp.cost), lp.lower, lp.upper, lp.matrix, lp.row_lower, lp.row_upper
        )
        loaded = LoadedGlop(costless, scaled=False)
        loaded._parameters.glop.allow_simplex_algorithm_change = False
        solution = loaded._run(None, time_limit, math.inf)
        if solution.status in (LPStatus.INFEASIBLE, LPStatus.LIMIT):
            return solution
        return LPSolution(LPStatus.FAILED, detail="GLOP gave neither a solution nor a ray")

    def _run(self, start: object, time_limit: float, cutoff: float) -> LPSolution:
        if self._solver is None:
            self._basis = None
            self._solver = mathopt_core.new(
                parameters_pb2.SOLVER_TYPE_GLOP,
                model_proto(self._lp),
                parameters_pb2.SolverInitializerProto(),
            )
        hints = model_parameters_pb2.ModelSolveParametersProto()
        hints.reduced_costs_filter.filter_by_ids = True  # none: the caller derives its own
        if isinstance(start, bytes) and start is not self._basis:
            hints.initial_basis.ParseFromString(start)
        glop = self._parameters.glop
        glop.objective_upper_limit = cutoff - self._lp.offset
        deadline, pivots = time.perf_counter() + time_limit, 0
        while True:
            glop.max_time_in_seconds = max(deadline - time.perf_counter(), 0.0)
            result = self._solver.solve(self._parameters, hints, None, self._callbacks, None, None)
            pivots += (last := result.solve_stats.simplex_iterations)
            solution = self._translate(result, cutoff, pivots)
            is_cut_short = (
                solution.status is LPStatus.LIMIT and last >= glop.max_number_of_iterations
            )
            if not is_cut_short or pivots >= self._most_pivots:
                return solution
            hints.ClearField("initial_basis")

    def _translate(self, result: Any, cutoff: float, iterations: int) -> LPSolution:
        status = STATUS_OF.get(result.termination.reason, LPStatus.FAILED)
        rows, columns = self._lp.matrix.shape
        point = duals = dual_ray = primal_ray = self._basis = None
        if result.solutions:
            solution = result.solutions[0]
            self._basis = solution.basis.SerializeToString()
            if status is LPStatus.LIMIT and result.termination.objective_bounds.dual_bound >= (
                cutoff - self._lp.offset
            ):
                status = LPStatus.CUTOFF
            if status in (LPStatus.OPTIMAL, LPStatus.CUTOFF):
                point = values_of(solution.primal_solution.variable_values, columns)
                duals = values_of(solution.dual_solution.dual_values, rows)
        if status is LPStatus.INFEASIBLE and result.dual_rays:
            dual_ray = values_of(result.dual_rays[0].dual_values, rows)
        if status is LPStatus.UNBOUNDED and result.primal_rays:
            primal_ray = values_of(result.primal_rays[0].variable_values, columns)
        detail = result.termination.detail if status is LPStatus.FAILED else ""
        return LPSolution(
            status, point, duals, dual_ray, primal_ray, self._basis, iterations, detail
        )
