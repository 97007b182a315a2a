"""Steps that tame huge numbers and keep every feasible point."""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import Floats, max_by, sum_by
from glmp_core.presolve.fbbt import LARGEST_BOUND
from glmp_core.presolve.problem import OUTWARDS, Problem, outward_shares
from glmp_core.presolve.rounding import Addends, with_constants

HUGE_SIDE = 1e20


def without_huge_bounds(problem: Problem) -> Problem:
    """Many tools spell infinity as 1e20. No LP could use such a bound, and points are checked."""
    ends = np.abs(
        np.concatenate([problem.lower, problem.upper, problem.row_lower, problem.row_upper])
    )
    if not ((ends >= LARGEST_BOUND) & (ends < np.inf)).any():
        return problem
    is_wide = problem.upper - problem.lower >= LARGEST_BOUND
    lower = np.where(is_wide & (problem.lower <= -LARGEST_BOUND), -np.inf, problem.lower)
    upper = np.where(is_wide & (problem.upper >= LARGEST_BOUND), np.inf, problem.upper)
    # A row's own size can be as large, so only a side that dwarfs its coefficients goes.
    linear, products = problem.linear, problem.products
    sizes = max_by(linear.rows, np.abs(linear.values), problem.row_count)
    sizes = np.maximum(sizes, max_by(products.row, np.abs(products.coefficient), len(sizes)))
    huge = HUGE_SIDE * np.maximum(sizes, 1.0)
    is_wide = ~(problem.row_upper - problem.row_lower < huge)
    return replace(
        problem,
        lower=lower,
        upper=upper,
        row_lower=np.where(is_wide & (problem.row_lower <= -huge), -np.inf, problem.row_lower),
        row_upper=np.where(is_wide & (problem.row_upper >= huge), np.inf, problem.row_upper),
    )


def with_least_big_m(problem: Problem) -> Problem:
    """Cut each integer's coefficient to what it takes to switch its inequality off."""
    rows, columns, count = problem.linear.rows, problem.linear.columns, problem.row_count
    is_capped, is_floored = problem.sides_in_force
    signs: Floats = np.where(problem.is_linear_row, 1.0 * is_capped - is_floored, 0.0)
    # From here on, each inequality reads values @ x <= sides.
    sides = _sides(problem, signs)
    values = signs[rows] * problem.linear.values
    ends = np.where(values > 0, problem.upper[columns], problem.lower[columns])
    most = values * ends
    outwards = most + outward_shares(problem.linear.row_sizes)[rows] * np.abs(most)
    excess = sum_by(rows, outwards, count) - sides
    # A row that only rounding can violate must not become one that counts.
    is_real = excess > 1e-6 + 100 * OUTWARDS * (sum_by(rows, np.abs(most), count) + np.abs(sides))
    is_cut = problem.integer[columns] & (np.abs(values) > 1.1 * excess[rows]) & is_real[rows]
    if not is_cut.any():
        return problem
    # The big terms cancel against the side first, so that the rest keeps its digits.
    cut_rows, cut_ends = rows[is_cut], ends[is_cut]
    big = Addends.product(problem.linear.values[is_cut], cut_ends).summed(cut_rows, count)
    problem = with_constants(problem, big)
    excess = sum_by(rows, np.where(is_cut, 0.0, outwards), count) - _sides(problem, signs)
    least = np.sign(problem.linear.values) * np.maximum(excess[rows], 0.0)
    linear = problem.linear.with_values(np.where(is_cut, least, problem.linear.values))
    small = Addends.product(-least[is_cut], cut_ends).summed(cut_rows, count)
    return replace(with_constants(problem, small), linear=linear.without_zeros())


def _sides(problem: Problem, signs: Floats) -> Floats:
    return signs * np.where(signs > 0, problem.row_upper, problem.row_lower)
