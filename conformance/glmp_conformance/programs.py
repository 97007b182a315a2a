"""Small linear programs with known answers."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from glmp_core.lp import LinearProgram, SparseMatrix

Row = tuple[float, Sequence[float], float]  # lower side, coefficients, upper side
Bounds = tuple[float, float]

FREE = (-inf, inf)


def program(
    cost: Sequence[float], rows: Sequence[Row] = (), bounds: Sequence[Bounds] | None = None
) -> LinearProgram:
    """An LP as one writes it down. Without `bounds`, x >= 0."""
    lower, upper = np.array(bounds or [(0, inf)] * len(cost), dtype=float).reshape(-1, 2).T
    matrix = np.array([row[1] for row in rows], dtype=float).reshape(len(rows), len(cost))
    return LinearProgram(
        cost=np.array(cost, dtype=float),
        lower=lower.copy(),
        upper=upper.copy(),
        matrix=SparseMatrix.from_dense(matrix),
        row_lower=np.array([row[0] for row in rows], dtype=float),
        row_upper=np.array([row[2] for row in rows], dtype=float),
    )


def planted(rows: int, columns: int, seed: int) -> tuple[LinearProgram, float]:
    """A dense boxed LP and its optimum, made from a point and duals that prove each other."""
    rng = np.random.default_rng(seed)
    matrix = rng.uniform(-1, 1, (rows, columns))
    # 1 holds a column or a row at its lower side, -1 at its upper side, and 0 at neither.
    column_side, row_side = rng.integers(-1, 2, columns), rng.integers(-1, 2, rows)
    point = rng.uniform(-1, 1, columns)
    activity = matrix @ point
    cost = (row_side * rng.uniform(0.5, 2, rows)) @ matrix + column_side
    lp = LinearProgram(
        cost=cost,
        lower=point - (column_side != 1),
        upper=point + (column_side != -1),
        matrix=SparseMatrix.from_dense(matrix),
        row_lower=activity - (row_side != 1),
        row_upper=activity + (row_side != -1),
    )
    return lp, float(cost @ point)


def mixed() -> tuple[LinearProgram, float]:
    """One row of each kind. The optimum is at (2, 1, 3, 4), with duals (-1, 2, 1, 0)."""
    rows: list[Row] = [
        (-inf, [1, 1, 1, 0], 6),
        (3, [2, -1, 0, 0], inf),
        (0, [0, 1, 1, -1], 0),
        (-1, [1, 0, -1, 1], 5),
    ]
    return program([3, -2, 0, -2], rows, [(0, 5), (0, 5), (0, 5), (0, 4)]), -4


def with_optimum() -> dict[str, tuple[LinearProgram, float]]:
    """Each LP with its optimal value."""
    corner: list[Row] = [(-inf, [1, 2], 8), (-inf, [3, 1], 9)]  # they meet at (2, 3)
    return {
        "optimal": (program([-1, -1], corner), -5),
        "objective offset": (replace(program([-1, -1], corner), offset=7.5), 2.5),
        "zero cost": (program([0, 0], [(1, [1, 1], inf), *corner]), 0),
        "many optima": (program([-1, -2], corner), -8),
        "every kind of row": mixed(),
        "dense, 15 by 30": planted(15, 30, seed=1),
        "dual sign at a lower side": (program([2], [(3, [1], inf)], [FREE]), 6),
        "dual sign at an upper side": (program([-2], [(-inf, [1], 3)], [FREE]), -6),
        "dual signs of equalities": (
            program([1, 3], [(4, [1, 1], 4), (2, [1, -1], 2)], [FREE, FREE]),
            6,
        ),
        "dual signs of ranged rows": (
            program([1, 3], [(1, [1, 1], 4), (-2, [1, -1], 3)], [FREE, FREE]),
            -1,
        ),
        "free variables": (
            program([0, 1], [(-1, [-1, 1], inf), (-5, [1, 1], inf)], [FREE, FREE]),
            -3,
        ),
        "fixed variables": (program([-1, -1], corner, [(1, 1), (0, inf)]), -4.5),
        "all variables fixed": (program([-1, 2], corner, [(1, 1), (2, 2)]), 3),
        "negative bounds": (program([1, -1], [(-7, [1, 1], inf)], [(-inf, -1), (-4, -2)]), -3),
        "no rows": (program([1, -2, 0], [], [(-1, 3), (-inf, 4), FREE]), -9),
        "empty row and column": (
            program([1, -1], [(-1, [0, 0], 1), (2, [1, 0], 4)], [(0, 9)] * 2),
            -7,
        ),
        "free row": (program([-1, -1], [(-inf, [5, 7], inf), *corner]), -5),
        "stored zeros": (_storing_zeros(mixed()[0]), mixed()[1]),
        "dependent equalities": (
            program([1, 2, 4], [(2, [1, 1, 0], 2), (3, [0, 1, 1], 3), (5, [1, 2, 1], 5)]),
            8,
        ),
        "degenerate": (program([-1, -1], [*corner, (-inf, [1, 1], 5), (-inf, [1, 0], 2)]), -5),
        "one feasible point": (program([1, -3], [*corner, (5, [1, 1], inf)]), -7),
        "cycling (Beale)": (_beale(), -1.25),
        "cycling (Hall and McKinnon)": (hall_mckinnon(), -1.75),
        "long path (Klee and Minty)": (_klee_minty(), -625),
    }


def infeasible() -> dict[str, LinearProgram]:
    """The cost of each is bounded below, so no other status is right."""
    return {
        "infeasible rows": program([1, 1], [(-inf, [1, 1], 1), (2, [1, 1], inf)]),
        "infeasible bounds": program([1, -1], [(5, [1, 2], inf)], [(0, 1), (0, 1)]),
        "infeasible equalities": program(
            [0, 0], [(1, [1, 1], 1), (0, [1, -1], 0), (2, [1, 0], 2)], [FREE, FREE]
        ),
        "infeasible empty row": program([1], [(1, [0], 2), (0, [1], 1)]),
        "infeasible by 0.001": program([1, 1], [(2.001, [1, 1], inf)], [(0, 1), (0, 1)]),
    }


def unbounded() -> dict[str, LinearProgram]:
    """Each is feasible, so no other status is right."""
    return {
        "unbounded": program([-1, -1], [(-1, [1, -1], 1)]),
        "unbounded free variable": program([1, 0], [(2, [1, 1], 2)], [FREE, (1, inf)]),
        "unbounded with no rows": program([1, -1], [], [(0, 1), (0, inf)]),
    }


def infeasible_with_falling_ray() -> LinearProgram:
    return program([-1, -1], [(1, [1, -1], inf), (1, [-1, 1], inf)])


def hall_mckinnon() -> LinearProgram:
    """The largest reduced cost and the largest pivot lead round a circle of six bases."""
    rows: list[Row] = [(-inf, [0.4, 0.2, -1.4, -0.2], 0), (-inf, [-7.8, -1.4, 7.8, 0.4], 0)]
    return program([-2.3, -2.15, 13.55, 0.4], rows, [(0, 1)] * 4)


def _beale() -> LinearProgram:
    """The largest reduced cost and the first tied row lead round a circle."""
    rows: list[Row] = [
        (-inf, [0.25, -8, -1, 9], 0),
        (-inf, [0.5, -12, -0.5, 3], 0),
        (-inf, [0, 0, 1, 0], 1),
    ]
    return program([-0.75, 20, -0.5, 6], rows)


def _klee_minty() -> LinearProgram:
    """The largest reduced cost visits all 16 vertices."""
    rows: list[Row] = [
        (-inf, [1, 0, 0, 0], 5),
        (-inf, [4, 1, 0, 0], 25),
        (-inf, [8, 4, 1, 0], 125),
        (-inf, [16, 8, 4, 1], 625),
    ]
    return program([-8, -4, -2, -1], rows)


def _storing_zeros(lp: LinearProgram) -> LinearProgram:
    rows, columns = np.indices(lp.matrix.shape).reshape(2, -1)
    matrix = SparseMatrix(lp.matrix.shape, rows, columns, lp.matrix.to_dense().ravel())
    return replace(lp, matrix=matrix)
