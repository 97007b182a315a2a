"""The SCIP inside OR-Tools, through MathOpt."""

import time
from datetime import timedelta
from typing import Any

from ortools.math_opt.python import mathopt

from benchmarks.outcome import Outcome
from benchmarks.solvers import GAP
from benchmarks.solvers.forms import in_form
from glmp_conformance.families import Instance

STATUS_OF = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "INFEASIBLE_OR_UNBOUNDED": "infeasible",  # every family's feasible set is bounded
    "FEASIBLE": "time_limit",
    "NO_SOLUTION_FOUND": "time_limit",
}


def build(instance: Instance, form: str) -> Any:
    program, model = in_form(instance, form), mathopt.Model()
    x = [model.add_variable(lb=lower, ub=upper) for lower, upper in program.bounds]
    for lower, function, upper in program.rows:
        add = model.add_quadratic_constraint if function.pairs else model.add_linear_constraint
        add(lb=lower, ub=upper, expr=function.expression(x, mathopt.fast_sum))
    model.minimize(program.objective.expression(x, mathopt.fast_sum))
    return model


def solve(model: Any, time_limit: float) -> Outcome:
    parameters = mathopt.SolveParameters(
        time_limit=timedelta(seconds=time_limit),
        threads=1,
        relative_gap_tolerance=GAP,
        absolute_gap_tolerance=GAP,
    )
    start = time.perf_counter()
    result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=parameters)
    return outcome_of(result, time.perf_counter() - start)


def outcome_of(result: Any, seconds: float) -> Outcome:
    return Outcome(
        STATUS_OF.get(result.termination.reason.name, "unresolved"),
        result.objective_value() if result.has_primal_feasible_solution() else None,
        result.termination.objective_bounds.dual_bound,
        result.solve_stats.node_count,
        seconds,
    )
