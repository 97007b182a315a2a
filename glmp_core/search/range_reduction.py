"""Boxes that hold all of a node's points below the cutoff. The ledger gives up the rest."""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, SparseMatrix
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.ranges import ranges
from glmp_core.lp.solver import LPSolver
from glmp_core.presolve.problem import OUTWARDS
from glmp_core.relaxations.base import Box
from glmp_core.search.node import Proof


def holes(proof: Proof, cutoff: float) -> Box:
    """For each direction, the open interval in which the proof reaches the cutoff.

    An empty hole has lower >= upper.
    """
    (lower, upper), room = proof.box, (cutoff - proof.bound) * (1 + 1e-9)
    width = np.minimum(upper - lower, 1e30)
    curvature = proof.curvature
    # At a distance t from either end, the proof adds start + slope t - curvature t^2.
    reduced = np.array([proof.reduced, -proof.reduced])
    left = room + np.minimum(reduced, 0.0) * width
    slope = reduced + curvature * width
    root = 2 * left / (slope + np.sqrt(slope * slope - 4 * curvature * left))
    distance = np.where(left < 0, -np.inf, np.where(root >= 0, root, np.inf))
    # Rounded towards the inside of the hole, which leaves an infinite end where it is.
    start = np.where(np.isinf(distance[0]), distance[0], lower + distance[0])
    end = np.where(np.isinf(distance[1]), -distance[1], upper - distance[1])
    return Box(
        np.fmax(start, start + np.abs(np.spacing(start))),
        np.fmin(end, end - np.abs(np.spacing(end))),
    )


def outside(box: Box, hole: Box, integer: Bools) -> Box:
    """The box without the ends that lie in a hole. It may come out with crossed bounds."""
    starts_inside = (box.lower > hole.lower) | (hole.lower == -np.inf)
    ends_inside = (box.upper < hole.upper) | (hole.upper == np.inf)
    lower = np.where(starts_inside & (box.lower < hole.upper), hole.upper, box.lower)
    upper = np.where(ends_inside & (box.upper > hole.lower), hole.lower, box.upper)
    return rounded(Box(lower, upper), integer)


def rounded(box: Box, integer: Bools) -> Box:
    """The same box if the integer directions' ends are whole already."""
    if not integer.any() or not (np.array(box)[:, integer] % 1 > 0).any():
        return box
    lower = np.where(integer, np.ceil(box.lower - 1e-6), box.lower)
    return Box(lower, np.where(integer, np.floor(box.upper + 1e-6), box.upper))


def by_optimisation(
    solver: LPSolver, lp: LinearProgram, cutoff: float, columns: Ints
) -> Box | None:
    """Minimise and maximise some columns over the LP, with its cost below the cutoff."""
    count, size = len(columns), len(lp.cost)
    objective = SparseMatrix((1, size), np.zeros(size, dtype=np.intp), np.arange(size), lp.cost)
    side = cutoff - lp.offset
    capped = replace(
        lp,
        matrix=SparseMatrix.stacked(lp.matrix, objective.without_zeros()),
        row_lower=np.append(lp.row_lower, -np.inf),
        row_upper=np.append(lp.row_upper, side + OUTWARDS * (abs(cutoff) + abs(lp.offset))),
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
