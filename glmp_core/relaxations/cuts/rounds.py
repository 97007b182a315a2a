"""Separates cuts in rounds at the root, and states those that count as rows of the problem."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats, Ints, SparseMatrix, power_of_two, sum_by
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPContext
from glmp_core.presolve.problem import Problem, Products
from glmp_core.relaxations.cones import Cones
from glmp_core.relaxations.cuts.bound_factors import bound_factor_cuts
from glmp_core.relaxations.cuts.odd_cycles import odd_cycle_cuts
from glmp_core.relaxations.cuts.perspective import perspective_cuts, switches
from glmp_core.relaxations.cuts.roundings import rounding_cuts
from glmp_core.relaxations.cuts.rows import TERM_ERROR, Cuts, Vertex
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.relaxations.formulation import Formulation, with_rows

SEPARATORS = (odd_cycle_cuts, bound_factor_cuts, rounding_cuts, perspective_cuts)
LARGEST_LP = 100_000  # entries
MOST_ROUNDS = 30
SHORT_CUT = 10  # a cut with no more entries is kept even if it is slack, as nodes may need it
# The rounds end once `patience` in a row have closed less than this share of the gap.
LEAST_PROGRESS = 0.03
# A poor point overstates the gap, so it counts as at most this many times what has been gained.
HORIZON = 3.0
LEAST_DEPTH = 1e-4  # a cut's distance from the point, where each column's range is one


class Strengthened(NamedTuple):
    formulation: Formulation
    bound_before: float
    bound: float
    share: float  # of the gap that the cuts have closed


def with_cuts(
    formulation: Formulation,
    lps: LPContext,
    cutoff_after: Callable[[Floats], float],
    tree_bound: float = -math.inf,
    patience: int = 4,
) -> Strengthened | None:
    """None if no cut was found. `cutoff_after` may look for a better point near an LP's.

    The cutoff, and the bound that branching has reached, only say when to stop: the cuts hold
    at every feasible point.
    """
    lifted = formulation.problem.lifted
    has_use = lifted.integer.any() or (lifted.products.left != lifted.products.right).any()
    has_use &= formulation.kind is Envelopes  # no other has a vertex worth cutting off
    if not has_use or len(lifted.linear.values) + 10 * len(lifted.products.row) > LARGEST_LP:
        return None
    if Cones.of(lifted):
        return None  # the separators take each product for one with planes
    relaxation = formulation._replace(problem=_with_all_planes(lifted), lazy=False).relaxation()
    own = ~relaxation.monomials.is_inline
    left, right = relaxation.monomials.left[own], relaxation.monomials.right[own]
    box, solver = relaxation.directions.root, lps.solver()
    # The LP keeps its shape, and so its basis: a new cut takes the place of a slack one.
    pool = _Pool(50 + 2 * len(left) + int(lifted.integer.sum()))
    focus = basis = None
    kept = Cuts.none()
    bounds: list[float] = []
    gap = math.inf
    for _ in range(MOST_ROUNDS):
        lp = pool.added_to(relaxation.linear_program(box, focus))
        outcome = solver.solve(lp, start=basis)
        if outcome.point is None or outcome.duals is None or not math.isfinite(outcome.bound):
            break
        point, basis, duals = outcome.point, outcome.basis, outcome.duals[: -pool.capacity]
        bounds.append(max([outcome.bound, *bounds[-1:]]))
        is_tight = pool.is_tight(point)
        sizes = pool.cuts.matrix.row_sizes
        is_kept = (outcome.duals[-pool.capacity :] != 0) | (sizes <= SHORT_CUT)
        kept = pool.cuts.take(np.flatnonzero(is_kept & (sizes > 0)))
        cutoff = cutoff_after(point)
        gap = min(cutoff - bounds[0], HORIZON * (max(tree_bound, bounds[-1]) - bounds[0]))
        if bounds[-1] >= cutoff or _has_tailed_off(bounds, gap, patience):
            break
        focus = relaxation.assess(box, focus, point, duals, 0.0).focus
        vertex = Vertex(lifted, left, right, lp, point, outcome.duals)
        found = _deepest(vertex, Cuts.none().joined(*(separate(vertex) for separate in SEPARATORS)))
        if len(found.sides) == 0:
            break
        pool.refill(is_tight, found)
    if len(kept.sides) == 0:
        return None
    problem = _with_rows(formulation.problem, kept, left, right)
    description = f"{formulation.description}, cuts"
    stronger = formulation._replace(problem=problem, description=description)
    share = (bounds[-1] - bounds[0]) / gap if gap > 0 else 0.0
    return Strengthened(stronger, bounds[0], bounds[-1], share)


class _Pool:
    """A fixed number of rows, some of them empty."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.cuts = Cuts(SparseMatrix.empty((capacity, 0)), np.ones(capacity))

    def added_to(self, lp: LinearProgram) -> LinearProgram:
        return replace(
            lp,
            matrix=SparseMatrix.stacked(lp.matrix, self.cuts.matrix),
            row_lower=np.append(lp.row_lower, np.full(self.capacity, -np.inf)),
            row_upper=np.append(lp.row_upper, self.cuts.sides),
        )

    def is_tight(self, point: Floats) -> Bools:
        matrix, sides = self.cuts
        is_tight: Bools = sides - matrix.times(point[: matrix.shape[1]]) < 1e-7
        return is_tight

    def refill(self, is_tight: Bools, found: Cuts) -> None:
        """Empty rows are taken first, as a slack cut may be needed again."""
        free = np.flatnonzero(~is_tight)
        free = free[np.argsort(self.cuts.matrix.row_sizes[free] > 0, kind="stable")]
        free = free[: min(len(found.sides), self.capacity // 3)]
        sources = np.arange(self.capacity)
        sources[free] = self.capacity + np.arange(len(free))
        self.cuts = self.cuts.joined(found).take(sources)


def _has_tailed_off(bounds: list[float], gap: float, patience: int) -> bool:
    if len(bounds) <= patience:
        return False
    earlier = bounds[-1 - patience]
    return bounds[-1] - earlier <= LEAST_PROGRESS * (gap - (earlier - bounds[0]))


def _deepest(vertex: Vertex, cuts: Cuts) -> Cuts:
    """The distinct violated cuts, deep and short ones first, scaled to a norm near one."""
    matrix, sides = cuts
    moves = matrix.values * vertex.ranges[matrix.columns]
    norms = np.sqrt(sum_by(matrix.rows, moves**2, len(sides))) + 1e-300
    depths = (matrix.times(vertex.point[: matrix.shape[1]]) - sides) / norms
    # Parallel cuts take the same value at any probe.
    marks = sum_by(matrix.rows, moves * np.sin(matrix.columns + 1.0), len(sides)) / norms
    scores = np.where(depths > LEAST_DEPTH, depths / np.sqrt(1 + matrix.row_sizes), 0.0)
    order = np.argsort(-scores.round(9), kind="stable")[: np.count_nonzero(depths > LEAST_DEPTH)]
    order = order[np.sort(np.unique(marks[order].round(9), return_index=True)[1])]
    units = power_of_two(norms)
    return Cuts(matrix.with_values(matrix.values / units[matrix.rows]), sides / units).take(order)


def _with_all_planes(problem: Problem) -> Problem:
    """A two-sided row that cannot bind gives each product a column, and planes on both sides."""
    _, left, right, _ = problem.products
    sizes = np.maximum(-problem.lower, problem.upper)
    reaches = sizes[left] * sizes[right]
    is_wanted = (left != right) | np.isin(left, switches(problem).variable)
    terms = problem.products.only(is_wanted & (reaches > 0) & (reaches < np.inf))
    reaches = sizes[terms.left] * sizes[terms.right]
    terms = terms._replace(row=0 * terms.row, coefficient=power_of_two(1 / reaches))
    side = np.array([2.0 * len(reaches) + 1])
    empty = SparseMatrix.empty((1, problem.size))
    return with_rows(problem, empty, terms, -side, side)


def _with_rows(problem: Problem, cuts: Cuts, left: Ints, right: Ints) -> Problem:
    """The cuts in the problem's own terms, where a lifted variable is a form again."""
    (matrix, sides), size = cuts, problem.operands.shape[0]
    terms, linear = matrix.only(matrix.columns >= size), matrix.only(matrix.columns < size)
    products = Products(
        terms.rows, left[terms.columns - size], right[terms.columns - size], terms.values
    )
    in_forms = linear.only(linear.columns >= problem.size).absolute
    sizes = problem.operands.absolute.times(np.maximum(-problem.lower, problem.upper).clip(0, 1e99))
    sides = sides + (TERM_ERROR + EPSILON * in_forms.row_sizes) * in_forms.times(
        np.append(sizes, np.zeros(matrix.shape[1] - size))
    )
    linear = linear.times_matrix(problem.operands)
    return with_rows(problem, linear, products, np.full(len(sides), -np.inf), sides)
