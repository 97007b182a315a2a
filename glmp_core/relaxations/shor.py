"""Weights of squares that make a quadratic convex with the best bound: Shor's semidefinite program.

A primal-dual interior-point method solves it (Helmberg, Rendl, Vanderbei and Wolkowicz 1996).
The weights need not be accurate, as whoever uses them checks the convexity.
"""

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.clock import Clock

ACCURACY = 0.003  # the duality gap, as a share of the weights' sum
MOST_STEPS = 50
CENTRING, TO_BOUNDARY = 0.3, 0.9


def weights_of_squares(matrix: Floats, rows: Floats, clock: Clock) -> Floats:
    """For z' matrix z over z = (x, 1), with x in [-1, 1] and rows @ z <= 0.

    The weights d >= 0 come with prices p >= 0 and the least s for which
    z' matrix z + d @ (x^2 - 1) + p @ (rows @ z) + s is never negative.
    """
    size, values = len(matrix) - 1, np.linalg.eigvalsh(matrix[:-1, :-1])
    unit = max(-values[0], 1e-6 * values[-1])
    matrix, eye, count = matrix / unit, np.eye(size + 1), len(rows) + 1
    # Each of y = (d, p, s) weighs a product of two affine functions.
    one = eye[-1:]
    left = np.vstack([eye[:-1] - one, rows / np.abs(rows).sum(axis=1, keepdims=True), one])
    right = np.vstack([eye[:-1] + one, one.repeat(count, axis=0)])
    y = np.concatenate([np.full(size, 2.0), np.full(count - 1, 0.5 / count), [0.0]])
    start = matrix + _weighted(left, y, right)
    y[-1] = start[-1, :-1] @ np.linalg.solve(start[:-1, :-1], start[-1, :-1]) - start[-1, -1] + size
    # The primal side: z z' relaxed to a semidefinite matrix, and the products' slacks.
    moments, slacks = (eye + one.T @ one) / 2, np.full(len(y) - 1, 0.5)
    for _ in range(MOST_STEPS):
        clock.check()
        convex = matrix + _weighted(left, y, right)
        gap = np.vdot(convex, moments) + slacks @ y[:-1]
        if gap < ACCURACY * y[:size].sum():
            break
        target, root = CENTRING * gap / (len(y) + size), _inverse_root(convex)
        inverse = root.T @ root
        system = _traces(left, right, moments, inverse) + np.diag(np.append(slacks / y[:-1], 0.0))
        pulls = target * ((left @ inverse) * right).sum(axis=1) + np.append(target / y[:-1], -1.0)
        step = np.linalg.solve(system, pulls)
        change = _weighted(left, step, right)
        turn = moments @ change @ inverse
        move = target * inverse - moments - (turn + turn.T) / 2
        slack_move = (target - slacks * step[:-1]) / y[:-1] - slacks
        dual = _step_length(root, change, step[:-1] / y[:-1])
        primal = _step_length(_inverse_root(moments), move, slack_move / slacks)
        y, moments, slacks = y + dual * step, moments + primal * move, slacks + primal * slack_move
    weights: Floats = unit * y[:size]
    return weights


def _weighted(left: Floats, weights: Floats, right: Floats) -> Floats:
    """The symmetric matrix of a weighted sum of products."""
    half: Floats = (left.T * weights) @ right / 2
    return half + half.T


def _traces(u: Floats, v: Floats, first: Floats, second: Floats) -> Floats:
    """trace(A first B second), for the matrices A and B of any two products u v."""
    uf, vf, us, vs = u @ first, v @ first, u @ second, v @ second
    mixed = (uf @ v.T) * (vs @ u.T)
    traces: Floats = (uf @ u.T) * (vs @ v.T) + (vf @ v.T) * (us @ u.T) + mixed + mixed.T
    return traces / 4


def _inverse_root(matrix: Floats) -> Floats:
    return np.linalg.inv(np.linalg.cholesky(matrix))


def _step_length(root: Floats, change: Floats, rates: Floats) -> float:
    """Up to 1, keeping definite the matrix with this inverse root, and positive 1 + rates."""
    fall = -min(np.linalg.eigvalsh(root @ change @ root.T)[0], rates.min())
    return float(TO_BOUNDARY / max(fall, TO_BOUNDARY))
