"""Proof of unboundedness: a feasible point, and a ray from it that stays feasible and descends."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.heuristics.derivatives import Derivatives
from glmp_core.heuristics.growth import LEVEL, Unknown, along, is_constant, lead_of
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPSolver
from glmp_core.modeling.curves import Abs, Extremum
from glmp_core.modeling.feasibility import ROUNDING
from glmp_core.modeling.model import Constraint, Model
from glmp_core.presolve.pipeline import Presolved

# The point is feasible only to about this share, so its digits from here on may not make a slope.
BLUR = 1e-7
MOST_AXES = 8


class Unbounded(Exception):
    """A checked ray ends the search. The text names the variable that moves most."""


def find_ray(
    presolved: Presolved, derivatives: Derivatives, solver: LPSolver, x: Floats, far: Floats
) -> str | None:
    """The variable that moves most on a ray from the feasible x. An LP ran off towards `far`."""
    problem, model = presolved.problem, presolved.model
    point = presolved.to_model(x)
    units = np.abs(presolved.direction_in_model(np.ones(problem.size)))
    blur = BLUR * (np.abs(point) + np.where(units > 0, units, 1.0))
    hints = (problem.operand_values(hint) for hint in (x, far))
    directions = chain.from_iterable(_directions(derivatives, solver, hint) for hint in hints)
    rays = (presolved.direction_in_model(direction[: problem.size], x) for direction in directions)
    for ray in chain(rays, _axes(model, presolved.to_model(far))):
        if ray.any() and is_descending(model, point, blur, ray / np.abs(ray).max()):
            return model.names[int(np.abs(ray).argmax())]
    return None


def endless_approach(model: Model, point: Floats) -> Floats | None:
    """A ray from a feasible point, along which the objective improves for ever by less and less."""
    if model.objective.terms.is_polynomial:
        return None  # along a ray, it is constant or diverges
    lower, upper = np.array(model.columns.lower), np.array(model.columns.upper)
    outwards = np.where(np.isinf(np.where(point > 0, upper, lower)), point, 0.0)
    axes = (axis * np.maximum(np.abs(point), 1.0) for axis in _axes(model, point))
    for ray in chain(axes, [outwards]):
        if ray.any() and np.isinf(np.where(ray > 0, upper, lower)[ray != 0]).all():
            with suppress(Unknown):
                start = np.clip(point + (BLUR - 1) * ray, lower, upper)
                if _levels_off(model, start, point, ray) and _stays(model, point, ray):
                    return ray
    return None


def _levels_off(model: Model, start: Floats, point: Floats, ray: Floats) -> bool:
    """Whether the objective improves from the start to the point, and on, but is never level."""
    objective, sign = model.objective.terms, -1.0 if model.maximizing else 1.0
    value, magnitude = objective.value_and_magnitude(point.tolist())
    ahead = []
    for step in (1e-3, 1.0, 1e3, 1e6):
        ahead.append(sign * (objective.value((point + step * ray).tolist()) - value))
        if not -math.inf < ahead[-1] <= 0:
            return False
    if sign * (objective.value(start.tolist()) - value) - ahead[-1] <= BLUR * magnitude:
        return False
    try:
        growth = along(objective, start, ray)
    except Unknown:
        # Without a kink, a function that has moved is level nowhere.
        functions = (call.function for part in objective.walk() for call in part.calls)
        return not any(isinstance(function, Abs | Extremum) for function in functions)
    limit = lead_of(growth).limit
    return not is_constant(growth) and -math.inf < sign * limit <= sign * value


def _axes(model: Model, far: Floats) -> Iterator[Floats]:
    """One open variable alone, either way. Those that ran farthest come first."""
    open_ones = [v.index for v in model.variables if v.ub - v.lb == math.inf]
    for j in sorted(open_ones, key=lambda j: -abs(far[j]))[:MOST_AXES]:
        axis = np.eye(1, len(far), j)[0]
        yield from (axis, -axis)


def _directions(derivatives: Derivatives, solver: LPSolver, far: Floats) -> Iterator[Floats]:
    """The steepest descent that the rows' tangents allow, with fewer and fewer factors held."""
    problem, jacobian = derivatives.problem, derivatives.jacobian(far)
    rows = np.arange(1, problem.row_count)
    cone = LinearProgram(
        jacobian.take_rows(np.zeros(1, dtype=np.intp)).to_dense()[0],
        np.where(problem.lower > -np.inf, 0.0, -1.0),
        np.where(problem.upper < np.inf, 0.0, 1.0),
        _unit_rows(jacobian.take_rows(rows)),
        np.where(problem.row_lower > -np.inf, 0.0, -np.inf)[rows],
        np.where(problem.row_upper < np.inf, 0.0, np.inf)[rows],
    )
    sizes = np.abs(far) / max(np.abs(far).max(initial=0.0), 1e-300)
    for held in (problem.is_factor, problem.is_factor & (sizes < 1e-2), sizes < 0):
        lp = replace(cone, lower=cone.lower * ~held, upper=cone.upper * ~held)
        if (direction := solver.guess(lp).point) is not None:
            yield np.where(np.abs(direction) > 1e-12, direction, 0.0)
    heading = np.clip(np.sign(far) * sizes, cone.lower, cone.upper)
    yield np.round(heading, 2)
    yield np.where(sizes > 1e-6, heading, 0.0)


def _unit_rows(matrix: SparseMatrix) -> SparseMatrix:
    norms = matrix.absolute.times(np.ones(matrix.shape[1])) + 1e-300
    return matrix.with_values(matrix.values / norms[matrix.rows])


def is_descending(model: Model, point: Floats, blur: Floats, ray: Floats) -> bool:
    """Whether a feasible point + t ray is feasible for all large t, and its objective diverges.

    Each function's leading term in t decides. Floats are rational, so some multiple of the ray
    is whole in every integer variable.
    """
    for variable, step in zip(model.variables, ray, strict=True):
        if step and math.isfinite(variable.ub if step > 0 else variable.lb):
            return False
    try:
        return _diverges(model, point, blur, ray) and _stays(model, point, ray)
    except Unknown:
        return False


def _stays(model: Model, point: Floats, ray: Floats) -> bool:
    return all(_holds_far_out(row, point, ray) for row in model.constraints)


def _diverges(model: Model, point: Floats, blur: Floats, ray: Floats) -> bool:
    """Whether the objective does so by a leading term that the point's blur cannot explain."""
    objective, goal = model.objective.terms, math.inf if model.maximizing else -math.inf
    lead = lead_of(along(objective, point, ray))
    if lead.limit != goal:
        return False
    if objective.is_polynomial:
        near, far = (along(objective, np.abs(point) + by, np.abs(ray), abs) for by in (0.0, blur))
        return bool(abs(lead.coefficient) > np.subtract(far, near)[int(lead.order[1])])
    lower, upper = np.array([(v.lb, v.ub) for v in model.variables]).T
    inside = {j for part in objective.walk() if part is not objective for j in part.linear}
    inside.update(j for part in objective.walk() for pair in part.quadratic for j in pair)
    steps = (sign * blur * (np.arange(len(blur)) == j) for j in inside for sign in (-1, 1))
    return all(
        lead_of(along(objective, np.clip(point + step, lower, upper), ray)).limit == goal
        for step in steps
    )


def _holds_far_out(row: Constraint, point: Floats, ray: Floats) -> bool:
    growth = along(row.terms, point, ray)
    lead = lead_of(growth)
    if is_constant(growth):
        if row.terms.is_polynomial:
            return True  # as it does at the point
        # Past the kink of an abs, max or min, the constant is not the value at the point.
        value, magnitude = row.terms.value_and_magnitude(point.tolist())
        noise = ROUNDING * magnitude
        return min(row.lower, value) - noise <= lead.limit <= max(row.upper, value) + noise
    if math.isinf(lead.limit):
        return lead.limit in (row.lower, row.upper)
    if lead.order < LEVEL:  # it tends to zero from one side
        return row.lower <= 0 < row.upper if lead.coefficient > 0 else row.lower < 0 <= row.upper
    margin = BLUR * abs(lead.limit)
    return row.lower < lead.limit - margin and lead.limit + margin < row.upper
