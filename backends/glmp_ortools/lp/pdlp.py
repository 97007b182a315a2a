"""PDLP, OR-Tools' first-order method, through the same solver object as GLOP.

PDLP's own Python binding prints warnings to standard output whatever its verbosity, and holds
the GIL. MathOpt hands the warnings to a callback and releases it.
"""

import math
import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver as mathopt_core

from glmp_core.arrays import Floats
from glmp_core.lp import Edit, Feature, LinearProgram, LPSolution, LPStatus
from glmp_core.lp.dual_bound import proves_infeasible
from glmp_ortools.lp.background import in_background
from glmp_ortools.lp.pdlp_programs import (
    dual_ray_program,
    primal_ray_program,
    without_redundant_rows,
)
from glmp_ortools.lp.protos import fill, model_proto, values_of

STATUS_OF = {
    result_pb2.TERMINATION_REASON_OPTIMAL: LPStatus.OPTIMAL,
    result_pb2.TERMINATION_REASON_INFEASIBLE: LPStatus.INFEASIBLE,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED: LPStatus.UNBOUNDED,
    result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND: LPStatus.LIMIT,
}
# Near the optimum PDLP gains digits at a steady rate, so the last few come cheaply.
TOLERANCE = 1e-11
# A run that stalls short of TOLERANCE is still optimal, for an inexact backend, within this.
STALLED_TOLERANCE = 1e-7
# PDLP has no limit of its own. These count iterations, so that a search repeats exactly.
WARM_ITERATIONS = 10_000
COLD_ITERATIONS = 100_000


@dataclass(frozen=True, eq=False)
class Iterate:
    """What PDLP starts from, in place of a basis."""

    point: Floats
    duals: Floats


class PdlpBackend:
    """OR-Tools' PDLP, a first-order method: inexact, and started from the last point."""

    features = frozenset(
        {Feature.WARM_START, Feature.DUAL_RAY, Feature.PRIMAL_RAY, Feature.INEXACT}
    )

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        return _solve(lp, None, COLD_ITERATIONS, time_limit)

    def load(self, lp: LinearProgram) -> "LoadedPdlp":
        return LoadedPdlp(lp)


class LoadedPdlp:
    """PDLP factorises nothing, so all that is worth keeping between solves is the iterate."""

    def __init__(self, lp: LinearProgram) -> None:
        self._lp = lp
        self._last: object = None

    def edit(self, edit: Edit) -> None:
        self._lp = edit.lp

    def solve(
        self, *, start: object = None, time_limit: float = math.inf, cutoff: float = math.inf
    ) -> LPSolution:
        solution = _solve(self._lp, start or self._last, WARM_ITERATIONS, time_limit)
        self._last = solution.basis or self._last
        return solution


def _solve(lp: LinearProgram, start: object, iterations: int, time_limit: float) -> LPSolution:
    """One run, and where that settles nothing, a search for each kind of ray.

    PDLP reads a ray off its iterates as they diverge. That can stall, overflow, or end in a false
    claim of infeasibility. The LPs of the search for a ray always have an optimum.
    """
    lp = without_redundant_rows(lp)
    deadline, spent = time.monotonic() + time_limit, 0

    def run(program: LinearProgram, start: object = None, may_diverge: bool = False) -> LPSolution:
        nonlocal spent
        call = partial(_run, program, start, iterations, deadline - time.monotonic(), may_diverge)
        solution = in_background(call, math.inf)  # at its own time limit PDLP still gives duals
        assert solution is not None
        spent += solution.iterations
        return solution

    solution = run(lp, start, may_diverge=True)
    if solution.status in (LPStatus.OPTIMAL, LPStatus.UNBOUNDED) or _is_ray(lp, solution.dual_ray):
        return solution
    if time.monotonic() >= deadline:
        return replace(solution, status=LPStatus.LIMIT, dual_ray=None)
    if _is_ray(lp, duals := run(dual_ray_program(lp)).duals):
        solution = LPSolution(LPStatus.INFEASIBLE, dual_ray=duals)
    elif _falls(lp, steepest := run(primal_ray_program(lp))):
        solution = LPSolution(LPStatus.UNBOUNDED, primal_ray=steepest.point)
    elif solution.status is LPStatus.INFEASIBLE:
        solution = run(lp, start)
    return replace(solution, iterations=spent)


def _is_ray(lp: LinearProgram, duals: Floats | None) -> bool:
    return duals is not None and proves_infeasible(lp, duals)


def _falls(lp: LinearProgram, steepest: LPSolution) -> bool:
    if steepest.status is not LPStatus.OPTIMAL or steepest.point is None:
        return False
    return bool(lp.cost @ steepest.point < -STALLED_TOLERANCE * max(1.0, np.abs(lp.cost).sum()))


def _run(
    lp: LinearProgram,
    start: object,
    iterations: int,
    time_limit: float,
    may_diverge: bool,
    interrupter: Any,
) -> LPSolution:
    try:
        solver = mathopt_core.new(
            parameters_pb2.SOLVER_TYPE_PDLP,
            model_proto(lp),
            parameters_pb2.SolverInitializerProto(),
        )
        result = solver.solve(
            _parameters(iterations, time_limit, may_diverge),
            _hints(start),
            _discard_messages,
            callback_pb2.CallbackRegistrationProto(),
            None,
            interrupter,
        )
    except Exception as error:  # MathOpt's own error class is not importable everywhere
        return LPSolution(LPStatus.FAILED, detail=str(error.__context__ or error))
    return _translate(result, lp)


def _parameters(iterations: int, time_limit: float, may_diverge: bool) -> Any:
    parameters = parameters_pb2.SolveParametersProto()
    pdlp = parameters.pdlp
    pdlp.verbosity_level = 0  # a message callback would raise it
    # PDLP's gap is then that of the bound which the search derives from the duals.
    pdlp.handle_some_primal_gradients_on_finite_bounds_as_residuals = False
    criteria = pdlp.termination_criteria
    criteria.simple_optimality_criteria.eps_optimal_absolute = TOLERANCE
    criteria.simple_optimality_criteria.eps_optimal_relative = TOLERANCE
    criteria.eps_primal_infeasible = criteria.eps_dual_infeasible = TOLERANCE * may_diverge
    criteria.iteration_limit = iterations
    criteria.time_sec_limit = max(time_limit, 0.0)
    return parameters


def _hints(start: object) -> Any:
    hints = model_parameters_pb2.ModelSolveParametersProto()
    hints.reduced_costs_filter.filter_by_ids = True  # none: the caller derives its own
    if isinstance(start, Iterate):
        hint = hints.solution_hints.add()
        fill(hint.variable_values, np.arange(len(start.point)), start.point)
        fill(hint.dual_values, np.arange(len(start.duals)), start.duals)
    return hints


def _discard_messages(lines: list[str]) -> None:
    """Without a callback PDLP would print its warnings."""


def _translate(result: Any, lp: LinearProgram) -> LPSolution:
    status = STATUS_OF.get(result.termination.reason, LPStatus.FAILED)
    rows, columns = lp.matrix.shape
    point = duals = dual_ray = primal_ray = iterate = None
    if result.solutions:  # at a limit too: any duals give a bound, and these a good one
        point = values_of(result.solutions[0].primal_solution.variable_values, columns)
        duals = values_of(result.solutions[0].dual_solution.dual_values, rows)
        if _is_nearly_optimal(result.pdlp_output.convergence_information):
            status = LPStatus.OPTIMAL
        if status is LPStatus.OPTIMAL:  # another iterate may be on its way to infinity
            iterate = Iterate(point, duals)
    if result.dual_rays:
        dual_ray = values_of(result.dual_rays[0].dual_values, rows)
    if result.primal_rays:
        primal_ray = values_of(result.primal_rays[0].variable_values, columns)
    iterations = result.solve_stats.first_order_iterations
    detail = result.termination.detail if status is LPStatus.FAILED else ""
    return LPSolution(status, point, duals, dual_ray, primal_ray, iterate, iterations, detail)


def _is_nearly_optimal(progress: Any) -> bool:
    primal, dual = progress.primal_objective, progress.dual_objective
    gap = abs(primal - dual) / max(1.0, abs(primal))
    errors = gap, progress.l_inf_primal_residual, progress.l_inf_dual_residual
    is_measured = progress.HasField("primal_objective")
    return bool(is_measured) and all(error <= STALLED_TOLERANCE for error in errors)
