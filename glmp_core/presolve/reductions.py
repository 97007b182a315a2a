"""Steps that remove variables or rows. One that removes variables returns the way back."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats, Ints, SparseMatrix, marked, sum_by
from glmp_core.presolve.problem import OUTWARDS, Problem, linear_ranges
from glmp_core.presolve.propagation import LARGEST_BOUND
from glmp_core.presolve.rewriting import substituted, without_rows

# A row cancels if the bounds force its terms to be this many times what they can move by.
CANCELLING = 1e4


class Substitution(NamedTuple):
    """The old variables are matrix @ y + shift, and y[k] stands for old variable kept[k]."""

    kept: Ints
    matrix: SparseMatrix
    shift: Floats

    def then(self, later: "Substitution") -> "Substitution":
        shift = self.matrix.times(later.shift) + self.shift
        return Substitution(self.kept[later.kept], self.matrix.times_matrix(later.matrix), shift)


def with_singleton_rows_as_bounds(problem: Problem) -> Problem:
    is_singleton = problem.is_linear_row & (problem.linear.row_sizes == 1)
    # Rounding an integer's bound allows a slack that its row may not.
    is_singleton[problem.linear.rows[problem.integer[problem.linear.columns]]] = False
    if not is_singleton.any():
        return problem
    entry = problem.linear.starts[:-1][is_singleton]
    sides = np.array([problem.row_lower[is_singleton], problem.row_upper[is_singleton]])
    sides = sides / problem.linear.values[entry]
    sides = np.where(problem.linear.values[entry] > 0, sides, sides[::-1])
    lower, upper = problem.lower.copy(), problem.upper.copy()
    np.maximum.at(lower, problem.linear.columns[entry], sides[0])
    np.minimum.at(upper, problem.linear.columns[entry], sides[1])
    return replace(without_rows(problem, is_singleton), lower=lower, upper=upper)


def with_room_for_rounding(problem: Problem) -> Problem:
    """Widen the rows whose large constant parts cancel, by what rounding those has cost.

    x + y + w = 1e7 + 0.1 with w = 1e7 must not contradict x + y = 0.1.
    """
    widths = problem.upper - problem.lower
    forced = problem.magnitudes(np.abs(np.clip(0.0, problem.lower, problem.upper)))
    swings = problem.magnitudes(np.where(widths < np.inf, widths, 1.0))
    room = np.where((forced > CANCELLING * swings) & (forced < np.inf), 4 * EPSILON * forced, 0.0)
    return replace(problem, row_lower=problem.row_lower - room, row_upper=problem.row_upper + room)


def without_huge_bounds(problem: Problem) -> Problem:
    """Many tools spell infinity as 1e20. No LP could use such a bound, and points are checked."""
    is_wide = problem.upper - problem.lower >= LARGEST_BOUND
    lower = np.where(is_wide & (problem.lower <= -LARGEST_BOUND), -np.inf, problem.lower)
    upper = np.where(is_wide & (problem.upper >= LARGEST_BOUND), np.inf, problem.upper)
    return replace(problem, lower=lower, upper=upper)


def with_least_big_m(problem: Problem) -> Problem:
    """Cut each integer's coefficient to what it takes to switch its inequality off."""
    rows, columns, count = problem.linear.rows, problem.linear.columns, problem.row_count
    is_capped, is_floored = problem.sides_in_force
    signs = problem.is_linear_row * (1.0 * is_capped - is_floored)  # sign * row <= sides
    sides = signs * np.where(is_capped, problem.row_upper, problem.row_lower)
    values = signs[rows] * problem.linear.values
    ends = np.where(values > 0, problem.upper[columns], problem.lower[columns])
    most = values * ends
    excess = sum_by(rows, most + OUTWARDS * np.abs(most), count) - sides
    # A row that only rounding can violate must not become one that counts.
    is_real = excess > 1e-6 + 100 * OUTWARDS * (sum_by(rows, np.abs(most), count) + np.abs(sides))
    is_cut = problem.integer[columns] & (np.abs(values) > 1.1 * excess[rows]) & is_real[rows]
    if not is_cut.any():
        return problem
    # The big terms cancel against the side first, so that the rest keeps its digits.
    sides = sides - sum_by(rows, most * is_cut, count)
    excess = sum_by(rows, (most + OUTWARDS * np.abs(most)) * ~is_cut, count) - sides
    values = np.where(is_cut, np.sign(values) * np.maximum(excess[rows], 0.0), values)
    sides = signs * (sides + sum_by(rows, values * ends * is_cut, count))
    has_cut = marked(rows[is_cut], count)
    linear = problem.linear.with_values(
        np.where(is_cut, signs[rows] * values, problem.linear.values)
    )
    return replace(
        problem,
        linear=linear.without_zeros(),
        row_lower=np.where(has_cut & is_floored, sides, problem.row_lower),
        row_upper=np.where(has_cut & is_capped, sides, problem.row_upper),
    )


def without_idle_rows(problem: Problem) -> Problem:
    """Drop the linear rows that the bounds imply. Propagation has already passed the empty ones."""
    least, most = linear_ranges(problem.linear, problem.lower, problem.upper)
    is_implied = (least >= problem.row_lower) & (most <= problem.row_upper)
    is_idle = problem.is_linear_row & (is_implied | (problem.linear.row_sizes == 0))
    return without_rows(problem, is_idle) if is_idle.any() else problem


def without_fixed_variables(problem: Problem) -> tuple[Problem, Substitution] | None:
    is_fixed = problem.lower == problem.upper
    if not is_fixed.any():
        return None
    way_back = _keeping(~is_fixed, np.where(is_fixed, problem.lower, 0.0))
    return substituted(problem, *way_back), way_back


def with_factors_recovered(problem: Problem) -> tuple[Problem, Substitution] | None:
    """Put a'x + b back for each factor y that a file had to define by a row y = a'x + b."""
    linear, size = problem.linear, problem.size
    is_definition = problem.is_linear_row & (problem.row_lower == problem.row_upper)
    is_candidate = problem.is_factor[:size] & ~problem.integer
    is_candidate &= np.bincount(linear.columns[linear.rows > 0], minlength=size) == 1
    is_candidate &= (problem.lower == -np.inf) & (problem.upper == np.inf)
    entries = np.flatnonzero(is_definition[linear.rows] & is_candidate[linear.columns])
    rows, first = np.unique(linear.rows[entries], return_index=True)
    defined, pivots = linear.columns[entries[first]], linear.values[entries[first]]
    sides = problem.row_upper[rows]
    is_tame = np.abs(sides) <= 1e3 * np.abs(pivots)  # a far shift is better left in its row
    rows, defined, pivots, sides = rows[is_tame], defined[is_tame], pivots[is_tame], sides[is_tame]
    if len(rows) == 0:
        return None
    shift = np.zeros(size)
    shift[defined] = sides / pivots
    kept, selection, _ = _keeping(~marked(defined, size), shift)
    rest = linear.take_rows(rows).times_matrix(selection)
    definitions = SparseMatrix.from_triplets(
        selection.shape, defined[rest.rows], rest.columns, -rest.values / pivots[rest.rows]
    )
    way_back = Substitution(kept, selection.plus(definitions), shift)
    return substituted(without_rows(problem, marked(rows, problem.row_count)), *way_back), way_back


def _keeping(is_kept: Bools, shift: Floats) -> Substitution:
    kept = np.flatnonzero(is_kept)
    count = len(kept)
    matrix = SparseMatrix((len(is_kept), count), kept, np.arange(count), np.ones(count))
    return Substitution(kept, matrix, shift)
