"""The part of the plane to show for a model of two variables."""

import math
from copy import copy

import numpy as np

from glmp_core import Expression, Result, Status, solve
from glmp_core.arrays import Floats

# The stated bounds are the window, unless the feasible region would fill less of it than this.
LEAST_SHARE = 0.3
MARGIN = 0.15
# A bound this many times farther out than the rest of the picture counts as none.
FAR = 1e4


def window_of(result: Result) -> Floats:
    """The lower and the upper end of each axis, as the rows of an array."""
    return np.array([_axis(result, index) for index in range(2)])


def _axis(result: Result, index: int) -> tuple[float, float]:
    variable = result.model.variables[index]
    stated = variable.ub - variable.lb
    lower = max(_extreme(result, index, 1.0), variable.lb)
    upper = min(-_extreme(result, index, -1.0), variable.ub)
    if lower > upper:  # nothing is feasible
        lower, upper = sorted((variable.lb, variable.ub))
    centre = result.values.get(variable.name, min(max(0.0, lower), upper))
    lower, upper = min(lower, centre), max(upper, centre)

    size = max(abs(centre), 1.0)
    if upper - lower > FAR * size:
        near = [reach for reach in (centre - lower, upper - centre) if reach < FAR * size]
        reach = 2 * max([size, *near])
        lower, upper = max(lower, centre - reach), min(upper, centre + reach)
    if upper - lower <= 1e-5 * max(abs(centre), min(stated, 1.0)):
        return centre - size, centre + size
    if upper - lower >= LEAST_SHARE * stated:
        lower, upper, margin = variable.lb, variable.ub, MARGIN / 3 * stated
    else:
        margin = MARGIN * (upper - lower)
    return lower - margin, upper + margin


def _extreme(result: Result, index: int, sign: float) -> float:
    """A proved lower bound on sign * variable over the feasible region, from a short search."""
    if result.status is Status.INFEASIBLE:
        return math.inf
    model = copy(result.model)  # shares everything but the objective
    model.minimize(Expression(model, (sign * model.variables[index]).terms))
    found = solve(model, gap_rel=1e-4, node_limit=50, time_limit=1.0)
    if found.status is Status.INTERRUPTED:
        raise KeyboardInterrupt
    return found.bound
