"""Optimisation-based bound tightening, OBBT (Quesada and Grossmann 1993; Gleixner et al. 2017)."""

import math
from dataclasses import replace

import numpy as np

from glmp_core.arrays import Floats, Ints, SparseMatrix
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.ranges import ranges
from glmp_core.lp.solver import LPSolver
from glmp_core.presolve.problem import OUTWARDS
from glmp_core.relaxations.base import Box, Directions
from glmp_core.tightening.boxes import WIDE

# A round takes two LPs for each direction, and many trees end in fewer. So the first round waits
# for this many nodes a direction (more with many directions, which take more rounds to settle),
# and each later one for a tree this many times as large.
NODES_PER_DIRECTION = 2
GROWTH = 4
# In so few dimensions, splitting narrows the ranges with cheaper LPs.
FEW_DIRECTIONS = 3
# Rounds follow each other while the ranges shrink by this share on average.
WORTHWHILE_SHRINKAGE = 0.15
MOST_ROUNDS = 10


class Schedule:
    """OBBT runs once the tree has grown enough to repay it."""

    def __init__(self, directions: Directions) -> None:
        widths = (directions.root.upper - directions.root.lower)[directions.nonconvex]
        count = len(widths)
        self._first = max(NODES_PER_DIRECTION * count, count**2 // 5)
        self.due_at = self._first if count > FEW_DIRECTIONS else math.inf  # a count of nodes
        if (widths > WIDE).any():
            self.due_at = 0

    def ran_at(self, nodes: int) -> None:
        self.due_at = max(GROWTH * nodes, self._first)


def optimised_ranges(
    solver: LPSolver, lp: LinearProgram, cutoff: float, columns: Ints
) -> Box | None:
    """Minimise and maximise some columns over the LP, with its cost below the cutoff."""
    count, size = len(columns), len(lp.cost)
    objective = SparseMatrix((1, size), np.zeros(size, dtype=np.intp), np.arange(size), lp.cost)
    side = cutoff - lp.offset + OUTWARDS * (abs(cutoff) + abs(lp.offset))
    capped = replace(
        lp,
        matrix=SparseMatrix.stacked(lp.matrix, objective.without_zeros()),
        row_lower=np.append(lp.row_lower, -np.inf),
        row_upper=np.append(lp.row_upper, side),
    )
    forms = SparseMatrix((count, size), np.arange(count), columns, np.ones(count))
    found = ranges(solver, capped, forms, lp.lower[columns], lp.upper[columns])
    return found and Box(*found)


def shrinkage(before: Box, after: Box, chosen: Ints) -> float:
    """The mean share by which the chosen ranges shrank. A newly finite end counts in full."""
    old, new = ((box.upper - box.lower)[chosen] for box in (before, after))
    closed = sum(
        np.isinf(a[chosen]) != np.isinf(b[chosen]) for a, b in zip(before, after, strict=True)
    )
    shares: Floats = np.where(closed, 1.0, np.nan_to_num(1 - new / old))
    return float(shares.mean())
