"""Newton's method on the rows and bounds that hold with equality. It gives the last digits."""

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, SparseMatrix
from glmp_core.heuristics.derivatives import Derivatives, places

STEPS = 12
LARGEST_DENSE = 600
DAMPING = 1e-13


def newton(derivatives: Derivatives, x: Floats, weights: Floats | None = None) -> Floats:
    """A nearby point on the violated rows; with the rows' multipliers, a stationary one.

    Integer variables, and variables at a bound, stay where they are.
    """
    problem = derivatives.problem
    lower, upper, floors, caps = problem.lower, problem.upper, problem.row_lower, problem.row_upper
    is_active = problem.is_equation | (False if weights is None else weights != 0)
    is_active[0] = False
    is_free = ~problem.integer
    for _ in range(STEPS):
        functions, jacobian = problem.functions(x), derivatives.jacobian(x)
        is_active |= problem.excess(functions) > 0
        is_free &= (x > lower) & (x < upper)
        rows, free = np.flatnonzero(is_active), np.flatnonzero(is_free)
        sides = np.where(functions - floors < caps - functions, floors, caps)
        residuals = (sides - functions)[rows]
        is_large = len(free) + len(rows) > LARGEST_DENSE
        if len(free) == 0 or (is_large and weights is not None):
            return x
        if is_large:
            return np.clip(x + _sparse_step(jacobian, rows, is_free, residuals), lower, upper)
        slopes = _dense(jacobian, np.append(0, rows), free)
        if weights is None:
            move, _ = _solve(np.eye(len(free)), 0 * slopes[0], slopes[1:], residuals)
        else:
            hessian = derivatives.hessian(x, weights, free)
            move, multipliers = _solve(hessian, slopes[0], slopes[1:], residuals)
            weights = np.zeros(len(weights))
            weights[0], weights[rows] = 1.0, multipliers
        step = np.zeros(len(x))
        step[free] = move
        if not np.isfinite(move).all():
            return x
        change = jacobian.times(step)
        to_rows = np.where(is_active, np.inf, _distances(functions, change, floors, caps))
        to_bounds = _distances(x, step, lower, upper)
        length = min(1.0, to_rows.min(), to_bounds.min())
        x = np.where(to_bounds <= length, np.where(step > 0, upper, lower), x + length * step)
        is_active |= to_rows <= length
        if length == 1 and (np.abs(step) <= 1e-9 * (np.abs(x) + 1e-3)).all():
            break
    return x


def _dense(matrix: SparseMatrix, rows: Ints, columns: Ints) -> Floats:
    dense = np.zeros((len(rows) + 1, len(columns) + 1))
    row, column = places(rows, matrix.shape[0]), places(columns, matrix.shape[1])
    dense[row[matrix.rows], column[matrix.columns]] = matrix.values
    return dense[:-1, :-1]


def _solve(
    hessian: Floats, gradient: Floats, slopes: Floats, residuals: Floats
) -> tuple[Floats, Floats]:
    """The step and the multipliers of an equality-constrained quadratic program."""
    count, size = slopes.shape
    norms = np.abs(slopes).max(axis=1, initial=0.0)
    scales = np.where(norms > 0, 1 / norms, 0.0)
    unit = max(np.abs(hessian).max(), np.abs(gradient).max(), 1e-300)
    system = np.zeros((size + count, size + count))
    system[:size, :size] = hessian / unit
    system[size:, :size] = slopes * scales[:, None]
    system[:size, size:] = system[size:, :size].T
    # Damping lets dependent rows and flat directions through.
    system.flat[:: size + count + 1] += np.repeat([DAMPING, -DAMPING], [size, count])
    try:
        solution = np.linalg.solve(system, np.concatenate([-gradient / unit, residuals * scales]))
    except np.linalg.LinAlgError:
        solution = np.full(size + count, np.nan)
    return solution[:size], solution[size:] * scales * unit


def _sparse_step(jacobian: SparseMatrix, rows: Ints, is_free: Bools, residuals: Floats) -> Floats:
    from scipy.sparse.linalg import lsqr

    slopes = jacobian.only(is_free[jacobian.columns]).take_rows(rows)
    step: Floats = lsqr(slopes.to_scipy(), residuals, atol=1e-14, btol=1e-14, iter_lim=300)[0]
    return step


def _distances(values: Floats, change: Floats, lower: Floats, upper: Floats) -> Floats:
    """How many times the change fits before each value meets a bound."""
    room = np.where(change > 0, upper, lower) - values
    return np.where(change != 0, np.maximum(room / change, 0.0), np.inf)
