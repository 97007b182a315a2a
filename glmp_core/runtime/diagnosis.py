"""What to tell the user when a search ends without a proof."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from glmp_core.heuristics.rays import endless_approach
from glmp_core.lp.solver import LPContext
from glmp_core.modeling.curves import Curve
from glmp_core.modeling.model import Model
from glmp_core.modeling.printing import format_call, format_terms
from glmp_core.modeling.terms import Call
from glmp_core.presolve.fbbt import FBBT, LARGEST_BOUND
from glmp_core.presolve.pipeline import Presolved
from glmp_core.presolve.ranges import Interval, ranges
from glmp_core.presolve.statement import variables_of
from glmp_core.search.node import Node
from glmp_core.search.tree import Tree
from glmp_core.tightening.missing_bounds import box_in_model

ROUNDING = "rounding error is larger than the gap; widen the gap, or rescale the model"
NEAR_ZERO = 1e-6
ROUNDED_ZERO = 1e-12  # of the terms that cancel


def why_unattained(model: Model, point: list[float]) -> str:
    """Empty, unless the objective goes on improving from the point and only tends to its best."""
    if (ray := endless_approach(model, np.array(point))) is None:
        return ""
    variable = int(np.abs(ray).argmax())
    rises = bool(ray[variable] > 0)
    name, objective = model.names[variable], model.objective.terms
    calls = [call for part in objective.walk() for call in part.calls if _holds(call, variable)]
    term = format_call(calls[-1], model.names) if calls else format_terms(objective, model.names)
    return (
        f"the objective improves towards a limit that it never reaches as {name} "
        f"{'grows' if rises else 'falls'} in {term}; give {name} {_side(rises)} bound"
    )


def why_unresolved(presolved: Presolved, tree: Tree, lps: LPContext) -> str:
    if not (stuck := tree.stuck_nodes()):
        return ROUNDING
    node = min(stuck, key=lambda node: node.bound)
    pole, is_reached = _pole_in(node, presolved, tree)
    if is_reached:
        return pole
    reason = _why_stuck(presolved.model, node, tree, lps)
    return f"{reason}; also, {pole}" if pole else reason


def _pole_in(node: Node, presolved: Presolved, tree: Tree) -> tuple[str, bool]:
    """Of a term that is undefined somewhere in the node, and whether the search has run into it."""
    model, x = presolved.model, tree.pruner.point
    if not (poles := list(_poles(model))):
        return "", False
    box, point = _box_of(node, presolved, tree), None if x is None else presolved.to_model(x)
    nearest, message = math.inf, ""
    for call, place in poles:
        (argument,) = call.arguments
        span = abs(ranges(argument, box)[id(argument)])
        value, size = (1.0, 1.0) if point is None else argument.value_and_magnitude(point.tolist())
        distance = min(span.upper, abs(value), 1)
        # A best point that all but lies on a pole sets a cutoff that stalls other nodes too.
        if (span.lower <= NEAR_ZERO or abs(value) <= ROUNDED_ZERO * size) and distance < nearest:
            nearest, text = distance, format_terms(argument, model.names)
            message = (
                f"{format_call(call, model.names)} in {place} is undefined where {text} is zero, "
                "and no proof is possible next to that; add a bound or a row that keeps it away"
            )
    is_boxed = all(span.width < math.inf for span in box)
    return message, bool(message) and (nearest <= NEAR_ZERO or is_boxed)


def _poles(model: Model) -> Iterator[tuple[Call, str]]:
    for index, function in enumerate(model.objective_and_rows):
        for part in () if function.is_polynomial else function.walk():
            for call in part.calls:
                if isinstance(call.function, Curve) and not call.function.is_defined_at_zero:
                    yield call, model.constraint_name(index - 1) if index else "the objective"


def _box_of(node: Node, presolved: Presolved, tree: Tree) -> list[Interval]:
    """The ranges of the model's variables in the node."""
    problem, forms = tree.incumbents.problem, tree.relaxation.directions.forms
    lower, upper = problem.lifted.lower.copy(), problem.lifted.upper.copy()
    is_variable = (forms.row_sizes[forms.rows] == 1) & (forms.values == 1)
    directions, variables = forms.rows[is_variable], forms.columns[is_variable]
    lower[variables], upper[variables] = node.box.lower[directions], node.box.upper[directions]
    lower, upper = FBBT(problem.lifted).tighten(lower, upper) or (lower, upper)
    size = problem.size
    return box_in_model(presolved, replace(problem, lower=lower[:size], upper=upper[:size]))


def _holds(call: Call, variable: int) -> bool:
    return any(variable in variables_of(part) for y in call.arguments for part in y.walk())


def _side(rises: bool) -> str:
    return "an upper" if rises else "a lower"


def _why_stuck(model: Model, node: Node, tree: Tree, lps: LPContext) -> str:
    problem, directions = tree.incumbents.problem, tree.relaxation.directions
    (lower, upper), forms = node.box, directions.forms
    is_open = np.isinf(upper - lower)
    # The half-line that was followed farthest is the one that never closed.
    distances = np.where(is_open, np.abs(np.clip(0.0, lower, upper)) + directions.nonconvex, 0.0)
    lacks_bound = np.isinf(problem.upper - problem.lower)
    if distances.max(initial=0.0) > 1 or (node.bound == -np.inf and distances.any()):
        direction = int(distances.argmax())
        weights = forms.take_rows(np.array([direction])).to_dense()[0]
        variable = int((np.abs(weights) * (lacks_bound + 1e-9)).argmax())
        name, rises = (
            problem.names[variable],
            (upper[direction] == np.inf) == (weights[variable] > 0),
        )
        # An added variable borrows the name of one of the model's, but not its sides.
        stated = model.variables[model.names.index(name)]
        has_lower, has_upper = -stated.lb < LARGEST_BOUND, stated.ub < LARGEST_BOUND
        if has_lower and has_upper:
            return f"a term in {name} has no bound, and without one no proof is possible"
        side = _side(has_lower or (rises and not has_upper))
        return f"{name} needs {side} bound, below 1e15 in size: without one no proof is possible"
    if lps.last_failure and (node.solution is None or node.solution.proof is None):
        return f"the LP backend fails on a part of the search: {lps.last_failure}"
    if node.bound == -np.inf and lacks_bound.any():
        name = problem.names[tree.incumbents.farthest_variable(lacks_bound)]
        return f"{name} needs a bound: the relaxation is unbounded, but no ray could be checked"
    if node.solution is None or not node.solution.errors.any():
        return ROUNDING
    worst = forms.take_rows(np.array([node.solution.errors.argmax()])).to_dense()[0]
    name = problem.names[int(np.abs(worst).argmax())]
    return f"the range of {name} is too narrow to split: {ROUNDING}"
