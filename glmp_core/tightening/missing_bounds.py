"""Bounds for the variables of products that came without any."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints
from glmp_core.lp.solver import LPContext
from glmp_core.presolve.problem import OUTWARDS, Problem
from glmp_core.relaxations.base import Box
from glmp_core.tightening.boxes import WIDE, rounded

# With more open variables than this, the root finds its directions' ranges with fewer LPs.
MOST_VARIABLES = 100
ROUNDS = 4


def with_derived_bounds(
    problem: Problem, lps: LPContext, obbt: Callable[[Problem, Ints], Box | None]
) -> Problem | None:
    """A problem that keeps every point below the cutoff; None if there is no such point.

    `obbt` gives the ranges of some of a problem's variables over those points.
    """
    if not _is_open(problem).any():
        return problem
    problem = _with_bounded_sum(problem, lps)
    for _ in range(ROUNDS):
        is_open = _is_open(problem)
        if not 0 < is_open.sum() <= MOST_VARIABLES:
            break
        bounds = obbt(problem, np.flatnonzero(is_open))
        if bounds is None:
            return None
        lower, upper = problem.lower.copy(), problem.upper.copy()
        lower[is_open], upper[is_open] = rounded(bounds, problem.integer[is_open])
        if (lower > upper).any():
            return None
        open_ends = np.isinf([problem.lower, problem.upper]).sum()
        problem = replace(problem, lower=lower, upper=upper)
        if np.isinf([lower, upper]).sum() == open_ends:
            break
    return problem


def _is_open(problem: Problem) -> Bools:
    """The variables of products whose range is infinite, or too loose to be of use."""
    return problem.is_nonlinear & (problem.upper - problem.lower > WIDE)


def _with_bounded_sum(problem: Problem, lps: LPContext) -> Problem:
    """One LP bounds all half-open variables at once: none exceeds the sum of their distances."""
    is_open = problem.is_nonlinear & np.isinf(problem.upper - problem.lower)
    rises, falls = is_open & (problem.lower > -np.inf), is_open & (problem.upper < np.inf)
    if not (rises | falls).any() or not problem.is_linear_row.any():
        return problem
    cost: Floats = 1.0 * falls - rises
    ends = np.where(rises, problem.lower, np.where(falls, problem.upper, 0.0))
    least = lps.solver().solve(replace(problem.polytope, cost=cost)).bound
    if not math.isfinite(least):
        return problem
    distance = max(cost @ ends - least, 0.0) + OUTWARDS * (np.abs(ends).sum() + abs(least))
    lower, upper = rounded(Box(ends - distance, ends + distance), problem.integer)
    return replace(
        problem,
        lower=np.where(falls, lower, problem.lower),
        upper=np.where(rises, upper, problem.upper),
    )
