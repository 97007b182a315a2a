"""Single runs of GLOP's simplex, through the solver object below MathOpt's Python layer.

That layer is undocumented, so it stays in this module. The documented `IncrementalSolver`
spends longer parsing a result than GLOP spends on a small LP.
"""

import math
from typing import Any

from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_update_pb2,
    parameters_pb2,
    result_pb2,
)
from ortools.math_opt.core.python import solver as mathopt_core

from glmp_core.lp import Edit, LinearProgram, LPSolution, LPStatus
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


class GlopSimplex:
    """One LP inside GLOP. After an error the LP is loaded again on the next run."""

    def __init__(self, lp: LinearProgram, scaled: bool) -> None:
        self.lp = lp
        self.pivots = 0  # of all runs
        self._solver: Any = None
        self._basis: bytes | None = None  # the one that GLOP holds now
        self._callbacks = callback_pb2.CallbackRegistrationProto()
        self._no_hints = _empty_hints()
        self._parameters = parameters_pb2.SolveParametersProto()
        glop = self.settings = self._parameters.glop
        glop.use_preprocessing = False
        glop.use_scaling = scaled
        glop.use_dual_simplex = True
        glop.allow_simplex_algorithm_change = True
        glop.primal_feasibility_tolerance = glop.dual_feasibility_tolerance = TOLERANCE
        glop.change_status_to_imprecise = False  # the caller checks every answer anyway

    @property
    def is_warm(self) -> bool:
        return self._basis is not None

    def unload(self) -> None:
        """The next run starts afresh."""
        self._solver = self._basis = None

    def edit(self, edit: Edit) -> None:
        lp = self.lp = edit.lp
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
            self.unload()

    def run(
        self,
        most_pivots: int,
        start: object = None,
        cutoff: float = math.inf,
        time_limit: float = math.inf,
        interrupter: Any = None,
    ) -> LPSolution:
        """Go on from `start`, or else from where the last run ended."""
        glop = self.settings
        glop.max_number_of_iterations, glop.max_time_in_seconds = most_pivots, max(time_limit, 0.0)
        glop.objective_upper_limit = cutoff - self.lp.offset
        hints = self._no_hints
        try:
            if self._solver is None:
                self._solver = mathopt_core.new(
                    parameters_pb2.SOLVER_TYPE_GLOP,
                    model_proto(self.lp),
                    parameters_pb2.SolverInitializerProto(),
                )
            if isinstance(start, bytes) and start is not self._basis:
                hints = _empty_hints()
                hints.initial_basis.ParseFromString(start)
            arguments = self._parameters, hints, None, self._callbacks, None, interrupter
            solution = self._translate(self._solver.solve(*arguments), cutoff)
        except Exception as error:  # MathOpt's own error class is not importable everywhere
            self.unload()
            return LPSolution(LPStatus.FAILED, detail=str(error.__context__ or error))
        self.pivots += solution.iterations
        return solution

    def _translate(self, result: Any, cutoff: float) -> LPSolution:
        status = STATUS_OF.get(result.termination.reason, LPStatus.FAILED)
        rows, columns = self.lp.matrix.shape
        point = duals = dual_ray = primal_ray = self._basis = None
        if result.solutions:
            solution = result.solutions[0]
            self._basis = solution.basis.SerializeToString()
            if status is LPStatus.LIMIT and result.termination.objective_bounds.dual_bound >= (
                cutoff - self.lp.offset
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
        iterations = result.solve_stats.simplex_iterations
        return LPSolution(
            status, point, duals, dual_ray, primal_ray, self._basis, iterations, detail
        )


def _empty_hints() -> Any:
    hints = model_parameters_pb2.ModelSolveParametersProto()
    hints.reduced_costs_filter.filter_by_ids = True  # none: the caller derives its own
    return hints
