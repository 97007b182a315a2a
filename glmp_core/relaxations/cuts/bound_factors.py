"""RLT cuts: a linear row times a variable's distance from a bound (Sherali and Alameddine 1992).

A product that has no column is replaced by one of McCormick's planes (Bestuzheva, Gleixner and
Achterberg 2023).
"""

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, SparseMatrix, sum_by
from glmp_core.relaxations.cuts.rows import Cuts, Terms, Vertex

MOST_TERMS = 100_000


def bound_factor_cuts(vertex: Vertex) -> Cuts:
    """(a x - b) * sign * (x[j] - end) <= 0, for each row and variable that share a product."""
    problem, x = vertex.problem, vertex.point
    rows, sides, variables = _pairs(vertex)
    i, j = rows.columns, variables[rows.rows]
    columns = vertex.column_of(i, j)
    found = []
    for sign, ends in ((1.0, problem.lower[variables]), (-1.0, problem.upper[variables])):
        weights = sign * rows.values
        a, b = _best_corners(vertex, i, j, weights > 0)
        taken = np.where(columns >= 0, x[columns], b * x[i] + a * x[j] - a * b)
        excess = sum_by(rows.rows, weights * (taken - ends[rows.rows] * x[i]), len(sides))
        excess -= sign * sides * (x[variables] - ends)
        is_violated = (excess > 1e-6) & (excess < np.inf)
        cut, cuts = (np.cumsum(is_violated) - 1)[rows.rows], np.arange(is_violated.sum())
        every = is_violated[rows.rows]
        known, new = every & (columns >= 0), every & (columns < 0)
        found.append(
            vertex.cuts(
                len(cuts),
                Terms(cut[known], columns[known], weights[known]),
                Terms(cut[new], i[new], (weights * b)[new]),
                Terms(cut[new], j[new], (weights * a)[new]),
                Terms(cut[new], -1, (-weights * a * b)[new]),
                Terms(cut[every], i[every], (-weights * ends[rows.rows])[every]),
                Terms(cuts, variables[is_violated], -sign * sides[is_violated]),
                Terms(cuts, -1, sign * (sides * ends)[is_violated]),
            )
        )
    return found[0].joined(found[1])


def _pairs(vertex: Vertex) -> tuple[SparseMatrix, Floats, Ints]:
    """Rows a x <= b and their variables, the tightest rows first."""
    polytope, size = vertex.problem.polytope, vertex.problem.size
    matrix = polytope.matrix
    matrix = SparseMatrix.stacked(matrix, matrix.with_values(-matrix.values))
    sides = np.concatenate([polytope.row_upper, -polytope.row_lower])
    slacks = (sides - matrix.times(vertex.point[:size])) / matrix.absolute.times(
        vertex.ranges[:size]
    )
    order = np.argsort(slacks, kind="stable")[: np.count_nonzero(slacks < 0.5)]

    # Only a product that the LP has wrong can make a cut.
    left, right, x = vertex.left, vertex.right, vertex.point
    is_wrong = np.abs(x[left] * x[right] - x[size : vertex.width]) > 1e-6 * vertex.ranges[size:]
    ends = np.concatenate([left[is_wrong], right[is_wrong]])
    partners = SparseMatrix.from_triplets(
        (size, size), ends, np.roll(ends, len(ends) // 2), np.ones(len(ends))
    )
    work = sum_by(matrix.rows, partners.row_sizes[matrix.columns].astype(float), len(sides))
    order = order[np.cumsum(work[order]) <= MOST_TERMS]
    shared = matrix.take_rows(order).absolute.times_matrix(partners)
    chosen = order[shared.rows]
    count = np.count_nonzero(np.cumsum(matrix.row_sizes[chosen]) <= MOST_TERMS)
    return matrix.take_rows(chosen[:count]), sides[chosen[:count]], shared.columns[:count]


def _best_corners(vertex: Vertex, i: Ints, j: Ints, is_below: Bools) -> tuple[Floats, Floats]:
    """(a, b) such that the plane b x[i] + a x[j] - a b is nearest to the product on that side."""
    problem, x = vertex.problem, vertex.point
    lower, upper = problem.lower, problem.upper
    first, second = np.where(is_below, lower[j], upper[j]), np.where(is_below, upper[j], lower[j])
    gaps = np.abs([(x[i] - lower[i]) * (x[j] - first), (x[i] - upper[i]) * (x[j] - second)])
    is_first = (gaps[0] <= gaps[1]) | np.isnan(gaps[1])
    a, b = np.where(is_first, lower[i], upper[i]), np.where(is_first, first, second)
    # Below a square lies its tangent, or for a whole number the chord between its neighbours.
    is_tangent, is_whole = is_below & (i == j), problem.integer[i]
    touch = np.where(is_whole, np.floor(x[i]), x[i])
    return np.where(is_tangent, touch, a), np.where(is_tangent, touch + is_whole, b)
