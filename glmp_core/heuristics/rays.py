"""Proof of unboundedness: a feasible point, and a ray from it that stays feasible and descends."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.heuristics.derivatives import Derivatives
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPSolver
from glmp_core.modeling.feasibility import ROUNDING
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms
from glmp_core.presolve.pipeline import Presolved

# The point is feasible only to about this share, so its digits from here on may not make a slope.
BLUR = 1e-7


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
    for hint in (x, far):
        lifted = problem.operand_values(hint)
        for direction in _directions(derivatives, solver, lifted):
            ray = presolved.direction_in_model(direction[: problem.size])
            if ray.any() and _is_descending(model, point, blur, ray / np.abs(ray).max()):
                return model.names[int(np.abs(ray).argmax())]
    return None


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


def _is_descending(model: Model, point: Floats, blur: Floats, ray: Floats) -> bool:
    """Whether a feasible point + t ray is feasible for all large t, and its objective diverges.

    Each function is a polynomial in t, and its highest term decides. Floats are rational, so
    some multiple of the ray is whole in every integer variable.
    """
    for variable, step in zip(model.variables, ray, strict=True):
        if step and math.isfinite(variable.ub if step > 0 else variable.lb):
            return False
    objective = model.objective.terms
    degree, lead = _leading_term(_along(objective, point, ray))
    near, far = (_along(objective, np.abs(point) + by, np.abs(ray), abs) for by in (0.0, blur))
    if not (lead if model.maximizing else -lead) > far[degree] - near[degree]:
        return False
    for row in model.constraints:
        _, lead = _leading_term(_along(row.terms, point, ray))
        if math.isnan(lead) or (lead and math.isfinite(row.upper if lead > 0 else row.lower)):
            return False
    return True


def _leading_term(coefficients: Floats) -> tuple[int, float]:
    """The highest power of t and its coefficient: 0 for a constant, NaN after an overflow."""
    if not np.isfinite(coefficients).all():
        return 0, math.nan
    degree = int(np.flatnonzero(coefficients).max(initial=0))
    return degree, float(coefficients[degree]) if degree else 0.0


def _along(
    function: Terms, point: Floats, ray: Floats, weight: Callable[[float], float] = float
) -> Floats:
    """The coefficients of function(point + t ray), with `weight` applied to its numbers."""
    known: dict[int, Floats] = {}
    lines = np.column_stack([point, ray])
    for terms in function.walk():
        parts = [np.array([weight(terms.constant)])]
        parts += [weight(c) * lines[i] for i, c in terms.linear.items()]
        for (i, j), c in terms.quadratic.items():
            parts.append(weight(c) * np.convolve(lines[i], lines[j]))
        for c, left, right in terms.products:
            parts.append(weight(c) * np.convolve(known[id(left)], known[id(right)]))
        table = np.zeros((len(parts), max(map(len, parts))))
        for line, part in zip(table, parts, strict=True):
            line[: len(part)] = part
        total = table.sum(axis=0)  # what is left of terms that cancel counts as zero
        known[id(terms)] = np.where(np.abs(total) < ROUNDING * np.abs(table).sum(axis=0), 0, total)
    return known[id(function)]
