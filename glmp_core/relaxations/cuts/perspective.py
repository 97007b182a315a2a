"""Perspective cuts (Frangioni and Gentile 2006), for the square of a variable that has a switch.

If x <= e while a binary `on` is zero, then (x - e)^2 >= 2 p (x - e) - p^2 on, for any p >= 0.
"""

from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Floats, Ints, distinct, marked
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.cuts.rows import Cuts, Terms, Vertex

FEW_BINARIES = 10  # a tree over so few ends before the rounds of cuts would


class Switches(NamedTuple):
    """sign * (x[variable] - end) <= 0 wherever x[binary] == off."""

    variable: Ints
    sign: Floats
    end: Floats
    binary: Ints
    off: Floats


def switches(problem: Problem) -> Switches:
    """From the rows that hold one squared variable and one binary."""
    (_, left, right, _), lower, upper = problem.products, problem.lower, problem.upper
    is_squared = marked(left[left == right], problem.size) & (upper - lower < np.inf)
    is_binary = problem.integer & (upper - lower == 1)
    rows = np.flatnonzero(problem.is_linear_row & (problem.linear.row_sizes == 2))
    pairs = problem.linear.take_rows(rows)
    # A row's two entries are neighbours, so entry ^ 1 is the other. Each side counts apart.
    own = np.flatnonzero(is_squared[pairs.columns] & ~is_binary[pairs.columns])
    own = own[is_binary[pairs.columns[own ^ 1]]]
    sides = np.append(problem.row_upper[rows[own // 2]], -problem.row_lower[rows[own // 2]])
    a, b = (np.append(pairs.values[at], -pairs.values[at]) for at in (own, own ^ 1))
    variable, binary = (np.tile(pairs.columns[at], 2) for at in (own, own ^ 1))
    off = np.where(b < 0, lower[binary], upper[binary])
    end = (sides - b * off + 4 * EPSILON * (np.abs(sides) + np.abs(b * off))) / a
    is_kept = np.where(a > 0, end < upper[variable], end > lower[variable])
    is_kept &= len(distinct(binary[is_kept])) > FEW_BINARIES
    return Switches(*(part[is_kept] for part in (variable, np.sign(a), end, binary, off)))


def perspective_cuts(vertex: Vertex) -> Cuts:
    problem, x = vertex.problem, vertex.point
    variable, sign, end, binary, off = switches(problem)
    turn = np.where(off == problem.lower[binary], 1.0, -1.0)  # on = turn * (x[binary] - off)
    on, step = turn * (x[binary] - off), x[variable] - end
    p = np.clip(
        step / np.maximum(on, 1e-9), problem.lower[variable] - end, problem.upper[variable] - end
    )
    square = vertex.column_of(variable, variable)
    excess = 2 * p * step - p**2 * on - (x[square] - 2 * end * x[variable] + end**2)
    chosen = np.flatnonzero((square >= 0) & (sign * p > 0) & (excess > 1e-6 * p**2))
    cuts, p, end, turn = np.arange(len(chosen)), p[chosen], end[chosen], turn[chosen]
    return vertex.cuts(
        len(cuts),
        Terms(cuts, square[chosen], -np.ones(len(cuts))),
        *(Terms(cuts, variable[chosen], 2 * part) for part in (p, end)),
        Terms(cuts, binary[chosen], -(p**2) * turn),
        *(Terms(cuts, -1, part) for part in (p**2 * turn * off[chosen], -2 * p * end, -(end**2))),
    )
