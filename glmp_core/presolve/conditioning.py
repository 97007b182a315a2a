"""Steps that tame huge numbers and keep every feasible point."""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import EPSILON, Floats, marked, sum_by
from glmp_core.presolve.fbbt import LARGEST_BOUND
from glmp_core.presolve.problem import OUTWARDS, Problem

# A row cancels if the bounds force its terms to be this many times what they can move by.
CANCELLING = 1e4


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
    signs: Floats = np.where(problem.is_linear_row, 1.0 * is_capped - is_floored, 0.0)
    # From here on, each inequality reads values @ x <= sides.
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
