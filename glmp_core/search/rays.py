"""Proof of unboundedness: a feasible point, and a ray from it that stays feasible and descends."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial import polynomial

from glmp_core.arrays import EPSILON, Floats, SparseMatrix
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPSolver
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms
from glmp_core.presolve.pipeline import Presolved
from glmp_core.search.derivatives import Derivatives

# A coefficient along the ray counts as zero below this share of the terms that it sums.
ROUNDING = 16 * EPSILON


class Unbounded(Exception):
    """A checked ray ends the search. The text names the variable that moves most."""


def look_for_ray(
    presolved: Presolved, derivatives: Derivatives, solver: LPSolver, x: Floats, far: Floats
) -> None:
    """Raise Unbounded if a ray leads from the incumbent x. `far` is where an LP runs off to."""
    problem, model = presolved.problem, presolved.model
    point = presolved.to_model(x).tolist()
    for hint in (x, far):
        lifted = problem.operand_values(hint)
        for direction in _directions(derivatives, solver, lifted):
            ray = presolved.direction_in_model(direction[: problem.size])
            if ray.any() and is_descending_ray(model, point, (ray / np.abs(ray).max()).tolist()):
                raise Unbounded(model.names[int(np.abs(ray).argmax())])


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


def is_descending_ray(model: Model, point: Sequence[float], ray: Sequence[float]) -> bool:
    """Whether a feasible point + t ray is feasible for all large t, and its objective diverges.

    Each function is a polynomial in t, and its highest term decides. Floats are rational, so
    some multiple of the ray is whole in every integer variable.
    """
    for variable, step in zip(model.variables, ray, strict=True):
        if step and math.isfinite(variable.ub if step > 0 else variable.lb):
            return False
    if _trend(model.objective.terms, point, ray) != (1 if model.maximizing else -1):
        return False
    for row in model.constraints:
        trend = _trend(row.terms, point, ray)
        if trend is None or (trend and math.isfinite(row.upper if trend > 0 else row.lower)):
            return False
    return True


def _trend(function: Terms, point: Sequence[float], ray: Sequence[float]) -> int | None:
    """1 if the function rises without end along the ray, -1 if it falls, 0 if it is constant.

    None if the numbers overflow.
    """
    known: dict[int, Floats] = {}
    for terms in function.walk():
        parts = [np.array([terms.constant])]
        parts += [np.array([c * point[i], c * ray[i]]) for i, c in terms.linear.items()]
        for (i, j), c in terms.quadratic.items():
            parts.append(c * polynomial.polymul([point[i], ray[i]], [point[j], ray[j]]))
        for c, left, right in terms.products:
            parts.append(c * polynomial.polymul(known[id(left)], known[id(right)]))
        table = np.zeros((len(parts), max(map(len, parts))))
        for line, part in zip(table, parts, strict=True):
            line[: len(part)] = part
        total = table.sum(axis=0)
        known[id(terms)] = np.where(np.abs(total) < ROUNDING * np.abs(table).sum(axis=0), 0, total)
    moving = np.trim_zeros(known[id(function)][1:], "b")
    if not np.isfinite(moving).all():
        return None
    return int(np.sign(moving[-1])) if len(moving) else 0
