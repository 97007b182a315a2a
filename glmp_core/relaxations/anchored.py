"""Envelopes whose large convex terms have one tangent each, at the box's convex minimiser.

By the optimality conditions that LP has the convex program's bound, with no row for any convex
direction. Its optima are many, so the minimiser stands in for its point.
"""

import math
from typing import NamedTuple

from glmp_core.arrays import Floats
from glmp_core.lp.program import LinearProgram
from glmp_core.relaxations.base import Assessment, Box
from glmp_core.relaxations.convex_program import ConvexProgram, Iterate
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.relaxations.tangents import TangentPoints


class Start(NamedTuple):
    tangents: object
    iterate: Iterate | None


class Anchored(Envelopes):
    is_anchored = True
    _tangents: TangentPoints
    _iterate: Iterate
    _cutoff = math.inf  # the last one seen, which only saves steps

    def tightened(self, box: Box, cutoff: float) -> Box | None:
        self._cutoff = cutoff
        return super().tightened(box, cutoff)

    def linear_program(self, box: Box, focus: object) -> LinearProgram:
        start = focus if isinstance(focus, Start) else Start(focus, None)
        tangents = self._focus(self._bounds(box), start.tangents)
        at_zero = tangents._replace(anchors=tuple(0 * anchor for anchor in tangents.anchors))
        lp = super().linear_program(box, at_zero)
        self._iterate = ConvexProgram(lp, self._remainders, self._cutoff).solve(start.iterate)
        anchors = tuple(self._iterate.x[term.variables] for term in self._remainders)
        self._tangents = tangents._replace(anchors=anchors)
        return super().linear_program(box, self._tangents)

    def assess(
        self, box: Box, focus: object, point: Floats, duals: Floats, accuracy: float
    ) -> Assessment:
        if not self._iterate.is_optimal:
            found = super().assess(box, self._tangents, point, duals, accuracy)
            return found._replace(refinable=0.0)
        x = self._iterate.x
        found = super().assess(box, self._tangents, x, duals, accuracy)
        return found._replace(focus=Start(found.focus, self._iterate), point=x)
