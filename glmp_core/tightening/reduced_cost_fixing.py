"""Reduced-cost fixing, also called duality-based range reduction (Ryoo and Sahinidis 1996).

A node's own duals say how far each direction can move before the bound reaches the cutoff.
"""

from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Bools, Floats
from glmp_core.relaxations.base import Box
from glmp_core.tightening.boxes import rounded


class Proof(NamedTuple):
    """At direction values v in the box, the objective is at least `bound` plus the sum of

    |reduced| * (distance of v from its cheaper end) + curvature * (v - lower) * (upper - v).
    """

    box: Box
    bound: float
    reduced: Floats
    curvature: Floats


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
