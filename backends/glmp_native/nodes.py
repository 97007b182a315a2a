"""Nodes as the compiled loop takes and gives them."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.relaxations.base import Box
from glmp_core.relaxations.curve_estimators import CurveFocus
from glmp_core.relaxations.envelope_lp import EnvelopeLP
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.relaxations.tangents import TangentPoints
from glmp_core.search.node import Node, Solution
from glmp_core.tightening.reduced_cost_fixing import Proof

EMPTY = np.zeros(0)


class PlainNode(NamedTuple):
    lower: Floats
    upper: Floats
    bound: float
    depth: int
    is_solved: bool
    values: Floats
    errors: Floats
    proved: float  # the bound of the proof over this box; minus infinity if there is none
    reduced: Floats
    curvature: Floats
    centres: Floats  # of the squares, and then of the curves' estimators
    reaches: Floats
    anchors: Floats  # of all remainders, one after another
    basis: bytes  # the compiled loop's own, which Python's LPs ignore; empty if there is none
    fallback_splits: int
    is_retried: bool

    @classmethod
    def of(cls, node: Node) -> "PlainNode":
        values, errors, proof = node.solution or Solution(EMPTY, EMPTY)
        if proof is None or not np.array_equal(proof.box, node.box):
            proof = Proof(node.box, -math.inf, EMPTY, EMPTY)
        return cls(
            *node.box,
            node.bound,
            node.depth,
            node.solution is not None,
            values,
            errors,
            proof.bound,
            proof.reduced,
            proof.curvature,
            *_flat(node.focus),
            node.basis if isinstance(node.basis, bytes) else b"",
            node.fallback_splits,
            node.is_retried,
        )

    def to_node(self, relaxation: Envelopes) -> Node:
        box, solution = Box(self.lower, self.upper), None
        if self.is_solved:
            proof = Proof(box, self.proved, self.reduced, self.curvature)
            solution = Solution(
                self.values, self.errors, proof if proof.bound > -math.inf else None
            )
        return Node(
            box,
            self.bound,
            self.depth,
            solution,
            self._focus(relaxation.lp),
            self.basis,
            fallback_splits=self.fallback_splits,
            is_retried=self.is_retried,
        )

    def _focus(self, lp: EnvelopeLP) -> TangentPoints | None:
        ends, count = (
            [0, *accumulate(len(part.variables) for part in lp.remainders)],
            len(lp.squares),
        )
        curves = CurveFocus(self.centres[count:], self.reaches[count:])
        estimators = len(lp.curves.curve) if lp.curves else 0
        if len(self.anchors) != ends[-1] or len(self.centres) != count + estimators:
            return None
        anchors = tuple(self.anchors[start:end] for start, end in pairwise(ends))
        return TangentPoints(
            self.centres[:count], self.reaches[:count], anchors, lp.curves and curves
        )


def _flat(focus: object) -> tuple[Floats, Floats, Floats]:
    if not isinstance(focus, TangentPoints):
        return EMPTY, EMPTY, EMPTY
    centres, reaches, anchors, curves, _ = focus
    if curves:
        centres, reaches = np.append(centres, curves.centres), np.append(reaches, curves.reaches)
    return centres, reaches, np.concatenate(anchors) if anchors else EMPTY
