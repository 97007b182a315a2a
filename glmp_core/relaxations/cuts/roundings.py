"""Mixed-integer rounding cuts (Nemhauser and Wolsey 1990) on aggregated rows.

As in Marchand and Wolsey's method (2001), tight rows are summed so that the columns strictly
inside their bounds cancel. Any multipliers give a valid cut, so they need no accuracy.
"""

from collections.abc import Iterator

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats, Ints, SparseMatrix, marked, max_by
from glmp_core.relaxations.cuts.rows import TERM_ERROR, Cuts, Terms, Vertex

LEAST_FRACTION = 0.02
MOST_SUMS = 100
LARGEST_TABLEAU = 300_000
# A dense cut slows every node's LP. It may have this many entries, and this share of the columns.
FEW_ENTRIES, DENSE_SHARE = 30, 0.2


def rounding_cuts(vertex: Vertex) -> Cuts:
    z, lower, upper = (a[: vertex.width] for a in (vertex.point, vertex.lp.lower, vertex.lp.upper))
    fractions = np.abs(z - np.rint(z)) * vertex.integer
    if fractions.max(initial=0.0) < LEAST_FRACTION:
        return Cuts.none()
    rows, sides, has_whole_slack = _tight_rows(vertex)
    inner = np.flatnonzero(np.minimum(z - lower, upper - z) > 1e-7 * vertex.ranges)
    if not 0 < len(sides) * (len(sides) + vertex.width) <= LARGEST_TABLEAU:
        return Cuts.none()
    matrix = rows.to_dense()
    # Continuous columns cancel first, general integers next, and binaries stay.
    stages = 1 * vertex.integer + (vertex.integer & (vertex.ranges < 1.5))
    stages[vertex.problem.size :] = 0  # a product may be whole, but rounding it gains little
    multipliers = np.vstack(list(_sums(matrix[:, inner], stages[inner], fractions[inner])))
    multipliers[np.abs(multipliers) < 1e-10] = 0.0

    # Each column becomes its distance from the nearer bound, and each row gets its slack.
    signs = np.where(upper - z < z - lower, -1.0, 1.0)
    ends = np.where(signs > 0, lower, upper)
    ends = np.where(vertex.integer, signs * np.ceil(signs * ends - 1e-9), ends)
    sizes = np.where(vertex.sizes[:-1] < np.inf, vertex.sizes[:-1], 0.0)
    ends = np.where(np.isfinite(ends), ends, 0.0)
    summed = multipliers @ matrix
    share = TERM_ERROR + EPSILON * (len(sides) + vertex.width)
    errors = share * (np.abs(multipliers) @ (2 * np.abs(matrix) @ sizes + np.abs(sides)))
    totals = multipliers @ sides - summed @ ends + errors
    rests = totals - np.floor(totals)
    on_columns = signs * _rounded(signs * summed, vertex.integer, rests)
    on_slacks = _rounded(multipliers, has_whole_slack, rests)

    entries = on_columns - on_slacks @ matrix
    # A rounded weight may be near zero and yet as far off as a number near one.
    slack_sizes = np.abs(on_slacks) + 2 * (multipliers != 0) * has_whole_slack
    magnitudes = slack_sizes @ (np.abs(matrix) @ sizes + np.abs(sides))
    magnitudes += 2 * (np.abs(on_columns) + 2 * (summed != 0) * vertex.integer) @ sizes
    constants = on_slacks @ sides - on_columns @ ends - np.floor(totals) - share * magnitudes
    is_usable = np.abs(rests - 0.5) < 0.5 - LEAST_FRACTION / 2
    is_usable &= (np.abs(entries) > 1e-9).sum(axis=1) <= FEW_ENTRIES + DENSE_SHARE * vertex.width
    found, count = SparseMatrix.from_dense(entries[is_usable]), int(is_usable.sum())
    return vertex.cuts(
        count,
        Terms(found.rows, found.columns, found.values),
        Terms(np.arange(count), -1, constants[is_usable]),
    )


def _rounded(weights: Floats, is_whole: Bools, rests: Floats) -> Floats:
    """The weights of a mixed-integer rounding, for a side with these fractional parts."""
    rows, columns = np.nonzero(weights)
    values, rest = weights[rows, columns], rests[rows]
    floors = np.floor(values)
    whole = floors + np.maximum(values - floors - rest, 0.0) / (1 - rest)
    rounded = np.zeros(weights.shape)
    rounded[rows, columns] = np.where(is_whole[columns], whole, values.clip(max=0.0) / (1 - rest))
    return rounded


def _tight_rows(vertex: Vertex) -> tuple[SparseMatrix, Floats, Bools]:
    """Rows a z <= b over bounded columns, those with duals first, and whose slack is whole."""
    lp, matrix, count = vertex.lp, vertex.lp.matrix.without_zeros(), len(vertex.duals)
    activity = matrix.times(vertex.point)
    signs = np.where(lp.row_upper - activity <= activity - lp.row_lower, 1.0, -1.0)
    sides = np.where(signs > 0, lp.row_upper, -lp.row_lower)
    is_bounded = np.append(vertex.sizes[:-1] < np.inf, np.zeros(len(lp.cost) - vertex.width, bool))
    is_tight = (sides - signs * activity < 1e-7) & (matrix.row_sizes > 0)
    chosen = np.flatnonzero(is_tight & ~marked(matrix.rows[~is_bounded[matrix.columns]], count))
    chosen = chosen[np.lexsort((matrix.row_sizes[chosen], vertex.duals[chosen] == 0))]
    rows = matrix.take_rows(chosen)

    # A power of two divides exactly.
    smallest = 1 / max_by(rows.rows, 1 / np.abs(rows.values), len(chosen))
    units = signs[chosen] * np.exp2(np.floor(np.log2(smallest)))
    values, sides = rows.values / units[rows.rows], sides[chosen] / np.abs(units)
    is_whole = vertex.integer[rows.columns] & (values == np.rint(values))
    has_whole_slack = ~marked(rows.rows[~is_whole], len(chosen))
    has_whole_slack &= np.abs(sides - np.rint(sides)) < 1e-6
    sides = np.where(has_whole_slack, np.rint(sides), sides)
    shape = len(chosen), vertex.width
    return SparseMatrix(shape, rows.rows, rows.columns, values), sides, has_whole_slack


def _sums(matrix: Floats, stages: Ints, fractions: Floats) -> Iterator[Floats]:
    """Multipliers that cancel the columns of stage 0, and then those of stage 1 too.

    Each sum is divided so that some fractional column's weight is one, or minus one.
    """
    height, width = matrix.shape
    table = np.hstack([matrix, np.eye(height)])
    for stage in range(1 + bool((stages == 1).any())):
        for column in np.flatnonzero(stages == stage).tolist():
            _eliminate(table, column)
        sizes = np.abs(table[:, :width])
        rows, columns = np.nonzero((sizes > 1e-6) & (fractions >= LEAST_FRACTION))
        weights = sizes[rows, columns]
        first = np.unique(rows + 1j * weights.round(6), return_index=True)[1]
        best = first[np.argsort(-fractions[columns[first]], kind="stable")[:MOST_SUMS]]
        sums = table[rows[best], width:] / weights[best, None]
        yield from (sums, -sums)


def _eliminate(table: Floats, column: int) -> None:
    """Gauss's step, which uses up the first row with a large enough entry."""
    rows = np.flatnonzero(np.abs(table[:, column]) > 1e-9)
    if len(rows):
        entries = table[rows, column]
        pivot = (np.abs(entries) >= 0.1 * np.abs(entries).max()).argmax()
        table[rows] -= (entries / entries[pivot])[:, None] * table[rows[pivot]]
