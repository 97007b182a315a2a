"""glmp in the place of `mathopt.solve`: MathOpt's parameters in, and its result out."""

import math
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import Any

from ortools.math_opt.python import mathopt

from glmp_core import ModelError, Result, Status
from glmp_ortools.bridge.hosts import MathOptHost, refuse_cp_sat, type_name
from glmp_ortools.bridge.mathopt_arguments import Stops, checked, options_in, refuse_callbacks
from glmp_ortools.bridge.solving import solve_host

REASON_OF = {
    Status.OPTIMAL: mathopt.TerminationReason.OPTIMAL,
    Status.INFEASIBLE: mathopt.TerminationReason.INFEASIBLE,
    Status.UNBOUNDED: mathopt.TerminationReason.UNBOUNDED,
}
LIMIT_OF = {
    Status.TIME_LIMIT: mathopt.Limit.TIME,
    Status.NODE_LIMIT: mathopt.Limit.NODE,
    Status.INTERRUPTED: mathopt.Limit.INTERRUPTED,
    Status.UNRESOLVED: mathopt.Limit.OTHER,
}


def solve(
    model: mathopt.Model | None = None,
    solver_type: mathopt.SolverType | None = None,
    *,
    params: mathopt.SolveParameters | None = None,
    model_params: mathopt.ModelSolveParameters | None = None,
    msg_cb: Callable[[Sequence[str]], object] | None = None,
    callback_reg: mathopt.CallbackRegistration | None = None,
    cb: object = None,
    streamable_init_args: object = None,
    remove_names: bool = False,
    interrupter: object = None,
    opt_model: mathopt.Model | None = None,
    **options: Any,
) -> mathopt.SolveResult:
    """Solve a MathOpt model to a proved global optimum, convex or not.

    Takes the arguments of `mathopt.solve`, which calls the model `opt_model`, and any option of
    `glmp_core.solve`. Where both set the same thing, the option wins. `solver_type`,
    `streamable_init_args` and `remove_names` have no effect, and a callback is refused.
    """
    model = opt_model if model is None else model
    if not isinstance(model, mathopt.Model):
        refuse_cp_sat(model)
        raise ModelError(
            f"expected a mathopt.Model, not {type_name(model)}; "
            "solve a pywraplp or model_builder model with Products(model).solve()"
        )
    checked(solver_type, "solver_type", mathopt.SolverType)
    params = checked(params, "params", mathopt.SolveParameters) or mathopt.SolveParameters()
    model_params = checked(model_params, "model_params", mathopt.ModelSolveParameters)
    model_params = model_params or mathopt.ModelSolveParameters()
    refuse_callbacks(cb, checked(callback_reg, "callback_reg", mathopt.CallbackRegistration))
    given = {name: value for name, value in options.items() if value is not None}
    options = options_in(params, model_params, msg_cb) | given
    stops = Stops(params, model.objective.is_maximize, interrupter, options.get("on_progress"))
    if stops.are_set:
        options["on_progress"] = stops
    result = solve_host(MathOptHost(model), options)
    wanted = model_params.variable_values_filter
    return mathopt.SolveResult(
        termination=_termination(result, stops),
        solve_stats=mathopt.SolveStats(
            solve_time=timedelta(seconds=result.seconds),
            simplex_iterations=result.pivots,
            node_count=result.nodes,
        ),
        solutions=[] if result.objective is None else [_solution(result, model, wanted)],
    )


def _termination(result: Result, stops: Stops) -> mathopt.Termination:
    """Every field is set, since those of a default `Termination` claim an optimum of zero."""
    reasons, claims = mathopt.TerminationReason, mathopt.FeasibilityStatus
    worst = -math.inf if result.model.maximizing else math.inf
    if result.objective is None:
        stopped, primal_status, primal_bound = reasons.NO_SOLUTION_FOUND, claims.UNDETERMINED, worst
    else:
        stopped, primal_status, primal_bound = reasons.FEASIBLE, claims.FEASIBLE, result.objective
    dual_status = claims.UNDETERMINED if result.bound == -worst else claims.FEASIBLE
    limit, detail = LIMIT_OF.get(result.status), result.message
    if result.status is Status.INFEASIBLE:
        primal_status = claims.INFEASIBLE
    elif result.status is Status.UNBOUNDED:
        dual_status, primal_bound = claims.INFEASIBLE, -worst
    elif result.status is Status.INTERRUPTED and stops.reached:
        limit, detail = stops.reached
    return mathopt.Termination(
        reason=REASON_OF.get(result.status, stopped),
        limit=limit,
        detail="; ".join([detail, *(f"warning: {warning}" for warning in result.warnings)]),
        problem_status=mathopt.ProblemStatus(primal_status, dual_status),
        objective_bounds=mathopt.ObjectiveBounds(primal_bound, result.bound),
    )


def _solution(result: Result, model: mathopt.Model, wanted: Any) -> mathopt.Solution:
    # `variables` goes by rising id, as the values do.
    values = dict(zip(model.variables(), result.values.values(), strict=True))
    if (listed := wanted.filtered_items) is not None:
        values = {variable: value for variable, value in values.items() if variable in listed}
    if wanted.skip_zero_values:
        values = {variable: value for variable, value in values.items() if value}
    point = mathopt.PrimalSolution(
        variable_values=values,
        objective_value=result.objective,
        feasibility_status=mathopt.SolutionStatus.FEASIBLE,
    )
    return mathopt.Solution(primal_solution=point)
