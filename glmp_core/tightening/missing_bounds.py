"""Bounds for the variables of products that came without any."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints
from glmp_core.lp.solver import LPContext
from glmp_core.presolve.fbbt import FBBT
from glmp_core.presolve.pipeline import Presolved
from glmp_core.presolve.problem import OUTWARDS, Problem, linear_ranges
from glmp_core.presolve.ranges import ANYTHING, Interval, ranges
from glmp_core.relaxations.base import Box
from glmp_core.tightening import leading_terms
from glmp_core.tightening.boxes import WIDE, rounded
from glmp_core.tightening.pruning import Pruner

# With more open variables than this, the root finds its directions' ranges with fewer LPs.
MOST_VARIABLES = 100
ROUNDS = 4
# Bounds keep the points that are worse than the incumbent by up to this share of its value.
ROOM = 1e-3

Ranges = Callable[[Problem, Ints], Box | None]


def with_derived_bounds(
    presolved: Presolved,
    pruner: Pruner,
    lps: LPContext,
    obbt: Ranges,
    seek: Callable[[], object],
    exhausts: Callable[[Problem], bool],
) -> Problem | None:
    """A problem that keeps every point below the cutoff; None if there is no such point.

    `obbt` gives the ranges of some of a problem's variables over those points, and `seek` looks
    for a point that lowers the cutoff. `exhausts` is true if a short search leaves no such point.
    """
    problem: Problem | None = presolved.problem
    # In logs, a first point bounds each factor by the others' least values, with no LP.
    if presolved.problem.curves and pruner.point is not None and _is_open(presolved.problem).any():
        problem = _propagated(presolved.problem, pruner)
    if problem is None or not _is_open(problem).any():
        return problem
    problem = _with_optimised_ranges(_with_bounded_sum(problem, lps), obbt)
    if problem is None or not _is_open(problem).any():
        return problem
    seek()
    for round in range(ROUNDS):
        before, problem = problem, _propagated(problem, pruner)
        # Many an open range does no harm, and comparing growths takes hundreds of LPs.
        if round == 0 and problem and _is_open(problem).any() and exhausts(problem):
            return None
        problem = problem and _by_leading_terms(problem, presolved, pruner, lps)
        if problem and _wide_ends(problem) >= _wide_ends(before):
            break
        problem = problem and _propagated(problem, pruner)
        problem = problem and _with_optimised_ranges(problem, obbt)
        if problem is None or not _is_open(problem).any():
            break
    return problem


def _wide_ends(problem: Problem) -> int:
    ends = np.abs([problem.lower, problem.upper])
    return int((ends > WIDE).sum() + np.isinf(ends).sum())


def _within(problem: Problem, pruner: Pruner, lower: Floats, upper: Floats) -> Problem | None:
    box = Box(problem.lower, problem.upper)
    kept = Box(np.fmax(box.lower, lower), np.fmin(box.upper, upper))
    narrowed = pruner.narrows(box, rounded(kept, problem.integer))
    return narrowed and replace(problem, lower=narrowed.lower, upper=narrowed.upper)


def _propagated(problem: Problem, pruner: Pruner) -> Problem | None:
    """Only the open ranges shrink, and they keep the incumbent, so that no LP gets a sliver."""
    lifted, is_open = problem.lifted, problem.upper - problem.lower > WIDE
    bounds = FBBT(lifted).tighten(lifted.lower, lifted.upper, _roomy(pruner.best))
    if bounds is None:
        pruner.closes(pruner.cutoff)
        return None
    lower, upper = (np.where(is_open, ends[: problem.size], np.nan) for ends in bounds)
    return _within(problem, pruner, lower, upper)


def _by_leading_terms(
    problem: Problem, presolved: Presolved, pruner: Pruner, lps: LPContext
) -> Problem | None:
    model, (kept, matrix, _) = presolved.model, presolved.way_back
    if not _is_open(problem).any() or (kept >= len(model.variables)).all():
        return problem
    rows = [(row.terms, row.lower, row.upper) for row in model.constraints]
    if pruner.point is not None:
        terms, point = model.objective.terms, presolved.to_model(pruner.point).tolist()
        value, magnitude = terms.value_and_magnitude(point)
        room = ROOM * abs(value) + OUTWARDS * magnitude
        rows.append(
            (terms, value - room, math.inf)
            if model.maximizing
            else (terms, -math.inf, value + room)
        )
    box = leading_terms.tightened(rows, box_in_model(presolved, problem), lps.solver())
    ends = np.full((len(presolved.way_back.shift), 2), np.nan)
    ends[: len(box)] = [(span.lower, span.upper) for span in box]
    ends[[index for index, _ in presolved.eliminated]] = np.nan
    lower, upper = ends[kept].T / matrix.values[matrix.starts[kept]]  # powers of two
    return _within(problem, pruner, lower, upper)


def box_in_model(presolved: Presolved, problem: Problem) -> list[Interval]:
    """The ranges of the model's variables over a problem's box."""
    _, matrix, shift = presolved.way_back
    lower, upper = linear_ranges(matrix, problem.lower, problem.upper)
    stated = [Interval.around(v.lb, v.ub) for v in presolved.model.variables]
    stated += [ANYTHING] * (len(shift) - len(stated)) * bool(presolved.eliminated)
    box = [
        (Interval(low, high) + Interval.around(by)).within(span)
        for span, low, high, by in zip(
            stated, lower.tolist(), upper.tolist(), shift.tolist(), strict=False
        )
    ]
    for index, terms in presolved.eliminated:  # the problem holds a zero in their place
        box[index] = ranges(terms, box)[id(terms)].within(stated[index])
    return box[: len(presolved.model.variables)]


def _roomy(value: float) -> float:
    return value + ROOM * (1 + abs(value))


def _with_optimised_ranges(problem: Problem, obbt: Ranges) -> Problem | None:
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
    curves, (_, left, right, _) = problem.curves.curves, problem.products
    # The argument of a log or a power is split by magnitude, so a few splits tame a loose range.
    is_tame = np.zeros(len(problem.is_factor), dtype=bool)
    is_tame[curves.argument] = curves.trait(lambda curve: curve.is_scale_free)
    is_tame[left] = is_tame[right] = is_tame[problem.forms.columns] = False
    widest = np.where(is_tame[: problem.size], WIDE**2, WIDE)
    return problem.is_nonlinear & (problem.upper - problem.lower > widest)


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
