"""glmp in the place of `mathopt.solve`: MathOpt's parameters in, and its result out."""

import math
from collections.abc import Callable
from datetime import timedelta
from numbers import Real
from typing import Any

from ortools.math_opt.python import mathopt

from glmp_core import ModelError, OptionError, Progress, Result, Status, UnsupportedError
from glmp_ortools.bridge.hosts import MathOptHost, type_name
from glmp_ortools.bridge.solving import solve_host

OPTION_OF = {
    "time_limit": "time_limit",
    "node_limit": "node_limit",
    "relative_gap_tolerance": "gap_rel",
    "absolute_gap_tolerance": "gap_abs",
}
REFUSED = {"iteration_limit": "use node_limit", "cutoff_limit": "use best_bound_limit"}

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
    model: mathopt.Model, *, params: mathopt.SolveParameters | None = None, **options: Any
) -> mathopt.SolveResult:
    """Solve a MathOpt model to a proved global optimum, convex or not.

    Takes the limits and gaps of `params`, and any option of `glmp_core.solve`. Where both set
    the same thing, the option wins.
    """
    if not isinstance(model, mathopt.Model):
        raise ModelError(
            f"expected a mathopt.Model, not {type_name(model)}; "
            "solve a pywraplp or model_builder model with Products(model).solve()"
        )
    params = mathopt.SolveParameters() if params is None else params
    options = _options_in(params) | {k: v for k, v in options.items() if v is not None}
    targets = _Targets(params, model.objective.is_maximize, options.get("on_progress"))
    if targets.are_set:
        options["on_progress"] = targets
    result = solve_host(MathOptHost(model), options)
    return mathopt.SolveResult(
        termination=_termination(result, targets),
        solve_stats=mathopt.SolveStats(
            solve_time=timedelta(seconds=result.seconds),
            simplex_iterations=result.pivots,
            node_count=result.nodes,
        ),
        solutions=[] if result.objective is None else [_solution(result, model)],
    )


def _options_in(params: object) -> dict[str, Any]:
    if not isinstance(params, mathopt.SolveParameters):
        raise OptionError(f"params must be a mathopt.SolveParameters, not {type_name(params)}")
    for name, advice in REFUSED.items():
        if getattr(params, name) is not None:
            raise UnsupportedError(f"glmp has no {name}; {advice}")
    options = {option: getattr(params, name) for name, option in OPTION_OF.items()}
    if isinstance(options["time_limit"], timedelta):
        options["time_limit"] = options["time_limit"].total_seconds()
    return {option: value for option, value in options.items() if value is not None}


class _Targets:
    """The limits that glmp has no option for, as an `on_progress` that stops the solve."""

    def __init__(
        self, params: Any, maximizing: bool, on_progress: Callable[[Progress], object] | None
    ) -> None:
        if on_progress is not None and not callable(on_progress):
            raise OptionError(f"on_progress must be callable, not {type_name(on_progress)}")
        self._on_progress = on_progress
        self._sign = -1.0 if maximizing else 1.0
        self._objective = _number(params, "objective_limit")
        self._bound = _number(params, "best_bound_limit")
        self._solutions_left = _number(params, "solution_limit")
        if self._solutions_left < 1:
            raise OptionError(f"solution_limit must be at least 1, not {params.solution_limit}")
        self.are_set = not all(
            map(math.isnan, (self._objective, self._bound, self._solutions_left))
        )
        self.reached: tuple[mathopt.Limit, str] | None = None

    def __call__(self, progress: Progress) -> bool:
        self._solutions_left -= progress.improved
        objective = math.nan if progress.objective is None else progress.objective
        if self._sign * objective <= self._sign * self._objective:
            self.reached = mathopt.Limit.OBJECTIVE, "the objective_limit was reached"
        elif self._sign * progress.bound >= self._sign * self._bound:
            self.reached = mathopt.Limit.OBJECTIVE, "the best_bound_limit was reached"
        elif self._solutions_left <= 0:
            self.reached = mathopt.Limit.SOLUTION, "the solution_limit was reached"
        asked_to_stop = self._on_progress is not None and bool(self._on_progress(progress))
        return asked_to_stop or self.reached is not None


def _number(params: Any, name: str) -> float:
    """A limit, or NaN if it is not set, which no comparison then reaches."""
    value = getattr(params, name)
    if value is not None and (not isinstance(value, Real) or math.isnan(value)):
        raise OptionError(f"{name} must be a number, not {value!r}")
    return math.nan if value is None else float(value)


def _termination(result: Result, targets: _Targets) -> mathopt.Termination:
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
    elif result.status is Status.INTERRUPTED and targets.reached:
        limit, detail = targets.reached
    return mathopt.Termination(
        reason=REASON_OF.get(result.status, stopped),
        limit=limit,
        detail=detail,
        problem_status=mathopt.ProblemStatus(primal_status, dual_status),
        objective_bounds=mathopt.ObjectiveBounds(primal_bound, result.bound),
    )


def _solution(result: Result, model: mathopt.Model) -> mathopt.Solution:
    # `variables` goes by rising id, as the values do.
    values = dict(zip(model.variables(), result.values.values(), strict=True))
    point = mathopt.PrimalSolution(
        variable_values=values,
        objective_value=result.objective,
        feasibility_status=mathopt.SolutionStatus.FEASIBLE,
    )
    return mathopt.Solution(primal_solution=point)
