"""The safe dual bound, which holds for any multipliers (Neumaier and Shcherbina 2004).

For any y, cost @ x = y @ (A x) + (cost - A'y) @ x, and each term is bounded over its own range.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats
from glmp_core.lp.program import LinearProgram

# Towards a missing bound, a reduced cost counts as zero below this share of the terms it sums.
ZERO_REDUCED_COST = 1e-11
LARGEST_ZERO = 1e-7  # and below this share of the largest cost
# A loose bound must not do worse than none, so towards a far end rounding noise is zero too.
FAR_END = 1e6
ZERO_TOWARDS_FAR_END = 1e-13
# The share by which an LP's numbers may differ from those that the typed model implies.
CARRIED = 8 * EPSILON
LARGEST_REPAIR = 500


class DualBound(NamedTuple):
    """cost @ x + offset >= value + reduced @ (x - nearest end), at every feasible x."""

    value: float
    duals: Floats
    reduced: Floats


def dual_bound(lp: LinearProgram, duals: Floats) -> DualBound:
    """A lower bound on the LP from any finite multipliers; minus infinity if they prove none."""
    bound, unpriced = _bound(lp, duals)
    fixed = np.zeros(len(lp.cost), dtype=bool)
    for _ in range(3):
        if unpriced is None:
            break
        fixed |= unpriced
        bound, unpriced = _bound(lp, _repaired(lp, bound.duals, fixed))
    return bound


def proves_infeasible(lp: LinearProgram, ray: Floats) -> bool:
    """With no cost every feasible point is worth zero, so a bound above zero leaves none."""
    return dual_bound(replace(lp, cost=np.zeros(len(lp.cost)), offset=0.0), ray).value > 0


def _bound(lp: LinearProgram, duals: Floats) -> tuple[DualBound, Bools | None]:
    """The bound, and the columns whose reduced cost points to a missing bound, if any."""
    sides = np.where(duals > 0, lp.row_lower, lp.row_upper)
    is_open = np.isinf(sides)
    sides[is_open] = 0.0
    duals = np.where(is_open, 0.0, duals)
    reduced = lp.cost - lp.matrix.transposed_times(duals)
    weights = np.abs(duals)
    summed = np.abs(lp.cost) + lp.matrix.absolute.transposed_times(weights)
    ends = np.where(reduced > 0, lp.lower, lp.upper)
    is_zero = is_far = np.abs(ends) > FAR_END
    if is_far.any():
        # Huge duals that cancel must not swallow a real cost.
        most = LARGEST_ZERO * np.abs(lp.cost).max(initial=0.0) or np.inf
        is_open = np.isinf(ends)
        share = np.where(is_open, ZERO_REDUCED_COST, ZERO_TOWARDS_FAR_END)
        is_zero = is_far & (np.abs(reduced) <= np.minimum(share * summed, most))
        if (unpriced := is_open & ~is_zero).any():
            return DualBound(-np.inf, duals, reduced), unpriced
        ends = np.where(is_zero, np.clip(0.0, lp.lower, lp.upper), ends)
    # Each addition in a column's sum rounds once more.
    lengths = np.minimum(lp.matrix.column_sizes, np.count_nonzero(duals))
    errors = (CARRIED + EPSILON / 2 * lengths) * summed
    # A reduced cost within its error may have the other sign, and then the other end counts.
    doubts = np.maximum(errors - np.abs(reduced), 0.0)
    widths = lp.upper - lp.lower
    charge = errors @ np.abs(ends) + doubts @ np.where(widths <= FAR_END, widths, 0.0)
    charge += CARRIED * (weights @ np.abs(sides) + abs(lp.offset))
    value = -math.inf
    if charge < 1e280:
        terms = np.concatenate([duals * sides, reduced * ends, [lp.offset, -charge]])
        value = math.fsum(terms[terms != 0].tolist())
    reduced = np.where(is_zero, 0.0, np.copysign(np.maximum(np.abs(reduced) - errors, 0), reduced))
    return DualBound(value, duals, reduced), None


def _repaired(lp: LinearProgram, duals: Floats, columns: Bools) -> Floats:
    """Nearby duals that give these columns no reduced cost. Noise is dropped, the rest is moved."""
    duals = np.where(np.abs(duals) > 1e-12 * np.abs(duals).max(initial=0), duals, 0.0)
    block = lp.matrix.only(columns[lp.matrix.columns] & (duals != 0)[lp.matrix.rows])
    rows, row = np.unique(block.rows, return_inverse=True)
    chosen, column = np.unique(block.columns, return_inverse=True)
    if not 0 < len(rows) * len(chosen) <= LARGEST_REPAIR**2:
        return duals
    terms = np.zeros((len(chosen), len(rows)))
    terms[column, row] = block.values * duals[block.rows]
    size = np.abs(terms).sum(axis=1) + 1e-300
    misfit = (lp.cost[chosen] - terms.sum(axis=1)) / size
    if not (np.isfinite(misfit).all() and np.isfinite(size).all()):
        return duals
    factors = 1 + np.linalg.lstsq(terms / size[:, None], misfit, rcond=1e-13)[0]
    duals[rows] *= np.where(np.abs(factors) > 1e-9, factors, 0.0)
    return duals
