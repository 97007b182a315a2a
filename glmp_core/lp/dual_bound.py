"""The safe dual bound, which holds for any multipliers (Neumaier and Shcherbina 2004).

For any y, cost @ x = y @ (A x) + (cost - A'y) @ x, and each term is bounded over its own range.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats, SparseMatrix, sum_by
from glmp_core.lp.program import LinearProgram

# Over a wider range, a reduced cost that is only rounding counts as zero: a missing bound would
# otherwise leave no proof at all, and a loose one must not do worse than none.
FAR_END = 1e6
ZERO_REDUCED_COST = 1e-13  # of the terms that it sums, whose ranges were rounded outwards too
LARGEST_ZERO = 1e-7  # of the largest cost, so that huge duals that cancel swallow no real one
REPAIRABLE = 1e-11  # a reduced cost below this share of its terms may be the backend's error
# The share by which an LP's numbers may differ from those that the typed model implies.
CARRIED = 8 * EPSILON
# Each repair in turn drops the duals below this share of the largest.
DUAL_NOISES = 1e-12, 1e-12, 1e-10, 1e-8
LARGEST_DENSE_REPAIR = 500**2  # entries
RIDGE = 1e-9


class DualBound(NamedTuple):
    """cost @ x + offset >= value + reduced @ (x - nearest end), at every feasible x."""

    value: float
    duals: Floats
    reduced: Floats


def dual_bound(lp: LinearProgram, duals: Floats) -> DualBound:
    """A lower bound on the LP from any finite multipliers; minus infinity if they prove none."""
    best, spoilt = _bound(lp, duals)
    bound, fixed = best, np.zeros(len(lp.cost), dtype=bool)
    for noise in DUAL_NOISES:
        if spoilt is None:
            break
        fixed |= spoilt
        bound, spoilt = _bound(lp, _repaired(lp, bound.duals, fixed, noise))
        best = bound if bound.value >= best.value else best
    return best


def proves_infeasible(lp: LinearProgram, ray: Floats) -> bool:
    """With no cost every feasible point is worth zero, so a bound above zero leaves none."""
    return dual_bound(replace(lp, cost=np.zeros(len(lp.cost)), offset=0.0), ray).value > 0


def _bound(lp: LinearProgram, duals: Floats) -> tuple[DualBound, Bools | None]:
    """The bound, and if a wide column spoils it, all those that should have no reduced cost."""
    sides = np.where(duals > 0, lp.row_lower, lp.row_upper)
    is_open = np.isinf(sides)
    sides[is_open] = 0.0
    duals = np.where(is_open, 0.0, duals)
    reduced = lp.cost - lp.matrix.transposed_times(duals)
    weights = np.abs(duals)
    summed = np.abs(lp.cost) + lp.matrix.absolute.transposed_times(weights)
    # Each addition in a column's sum rounds once more.
    lengths = np.minimum(lp.matrix.column_sizes, np.count_nonzero(duals))
    errors = (CARRIED + EPSILON / 2 * lengths) * summed
    # A reduced cost within its error may have the other sign, and then the other end counts.
    slopes, widths = np.abs(reduced), lp.upper - lp.lower
    doubts = np.maximum(errors - slopes, 0.0)
    ends, spoilt = np.where(reduced > 0, lp.lower, lp.upper), None
    if (is_wide := widths > FAR_END).any():
        is_flat = _is_flat(lp, weights, slopes, ZERO_REDUCED_COST * summed + errors, is_wide)
        is_zero = is_flat & (slopes <= (LARGEST_ZERO * np.abs(lp.cost).max() or np.inf))
        ends = np.where(is_zero, np.clip(0.0, lp.lower, lp.upper), ends)
        widths = np.where(is_flat | (doubts == 0), 0.0, widths)
        slopes[is_zero] = 0.0
        reach = np.abs(ends) + widths
        is_noise = is_wide & (slopes <= REPAIRABLE * summed)
        if (is_open := np.isinf(reach)).any():
            return DualBound(-np.inf, duals, reduced), is_open | is_noise
        if (is_noise & ~is_zero & (reach > FAR_END)).any():
            spoilt = is_noise
    charge = errors @ np.abs(ends) + doubts @ widths
    charge += CARRIED * (weights @ np.abs(sides) + abs(lp.offset))
    value = -math.inf
    if charge < 1e280:
        terms = np.concatenate([duals * sides, reduced * ends, [lp.offset, -charge]])
        value = math.fsum(terms[terms != 0].tolist())
    return DualBound(value, duals, np.copysign(np.maximum(slopes - errors, 0), reduced)), spoilt


def _is_flat(
    lp: LinearProgram, weights: Floats, slopes: Floats, noises: Floats, is_wide: Bools
) -> Bools:
    """The wide columns whose reduced cost is within the noise, and whose every term is beyond it.

    To ignore a smaller term would be to take the column out of that row, though the column may
    have to go very far to meet it.
    """
    is_flat: Bools = is_wide & (slopes <= noises)
    if (limits := np.where(is_flat, 2 * noises, 0.0)).any():
        matrix = lp.matrix.absolute
        terms = matrix.values * weights[matrix.rows]
        is_flat[matrix.columns[(terms > 0) & (terms < limits[matrix.columns])]] = False
    return is_flat


def _repaired(lp: LinearProgram, duals: Floats, columns: Bools, noise: float) -> Floats:
    """Nearby duals that give these columns no reduced cost. Noise is dropped, the rest is moved."""
    duals = np.where(np.abs(duals) > noise * np.abs(duals).max(initial=0), duals, 0.0)
    block = lp.matrix.only(columns[lp.matrix.columns] & (duals != 0)[lp.matrix.rows])
    rows, row = np.unique(block.rows, return_inverse=True)
    chosen, column = np.unique(block.columns, return_inverse=True)
    terms = block.values * duals[block.rows]
    size = sum_by(column, np.abs(terms), len(chosen)) + 1e-300
    misfit = (lp.cost[chosen] - sum_by(column, terms, len(chosen))) / size
    if not (len(terms) and np.isfinite(misfit).all() and np.isfinite(size).all()):
        return duals
    shares = SparseMatrix((len(rows), len(chosen)), row, column, terms / size[column])
    factors = 1 + _least_change(shares, misfit)
    duals[rows] *= np.where(np.abs(factors) > 1e-9, factors, 0.0)
    return duals


def _least_change(matrix: SparseMatrix, misfit: Floats) -> Floats:
    """The shortest x that brings x @ matrix nearest to the misfit."""
    if math.prod(matrix.shape) <= LARGEST_DENSE_REPAIR:
        return np.linalg.lstsq(matrix.to_dense().T, misfit, rcond=1e-13)[0].astype(float)
    from scipy.sparse import block_array, eye_array
    from scipy.sparse.linalg import splu

    # Ridge regression, as the columns may depend on each other. This form squares no small number.
    block, (count, size) = matrix.to_scipy(), matrix.shape
    system = block_array([[-RIDGE * eye_array(count), block], [block.T, RIDGE * eye_array(size)]])
    change: Floats = splu(system.tocsc()).solve(np.append(np.zeros(count), misfit))[:count]
    return change
