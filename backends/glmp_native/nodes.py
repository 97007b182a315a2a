"""Nodes as the compiled loop takes and gives them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.relaxations.base import Box
from glmp_core.relaxations.curve_estimators import CurveFocus
from glmp_core.relaxations.envelope_lp import EnvelopeLP
from glmp_core.relaxations.tangents import TangentPoints
from glmp_core.search.node import Node, Solution
from glmp_core.tightening.reduced_cost_fixing import Proof

EMPTY = np.zeros(0)


class FocusShape(NamedTuple):
    """How a relaxation divides the three flat arrays of a node's focus."""

    squares: int
    estimators: int | None  # of the curves, if there are any
    ends: tuple[int, ...]  # of each remainder's anchors, after a zero

    @classmethod
    def of(cls, lp: EnvelopeLP) -> "FocusShape":
        ends = 0, *accumulate(len(part.variables) for part in lp.remainders)
        return cls(len(lp.squares), len(lp.curves.curve) if lp.curves else None, ends)

    def focus(self, centres: Floats, reaches: Floats, anchors: Floats) -> TangentPoints | None:
        count, estimators, ends = self
        if len(anchors) != ends[-1] or len(centres) != count + (estimators or 0):
            return None
        curves = None if estimators is None else CurveFocus(centres[count:], reaches[count:])
        parts = tuple(anchors[start:end] for start, end in pairwise(ends))
        return TangentPoints(centres[:count], reaches[:count], parts, curves)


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

    def to_node(self, shape: FocusShape) -> Node:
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
            shape.focus(self.centres, self.reaches, self.anchors),
            self.basis,
            fallback_splits=self.fallback_splits,
            is_retried=self.is_retried,
        )


@dataclass(frozen=True)
class PackedNodes:
    """Many nodes in two arrays, which pass between compiled loops with no object for each.

    Iterating unpacks them, and needs no compiled module.
    """

    count: int
    numbers: Floats  # the fields of each `PlainNode` in turn, and each array after its length
    bases: bytes  # of these, `numbers` has only the lengths
    shape: FocusShape

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Node]:
        at, bases = 0, BytesIO(self.bases)
        for _ in range(self.count):
            fields: list[Any] = []
            for kind in PlainNode.__annotations__.values():
                head, at = self.numbers[at], at + 1
                if kind is Floats:
                    start, at = at, at + int(head)
                    fields.append(self.numbers[start:at].copy())  # a view would hold them all
                else:
                    fields.append(bases.read(int(head)) if kind is bytes else kind(head))
            yield PlainNode(*fields).to_node(self.shape)


def _flat(focus: object) -> tuple[Floats, Floats, Floats]:
    if not isinstance(focus, TangentPoints):
        return EMPTY, EMPTY, EMPTY
    centres, reaches, anchors, curves, _ = focus
    if curves:
        centres, reaches = np.append(centres, curves.centres), np.append(reaches, curves.reaches)
    return centres, reaches, np.concatenate(anchors) if anchors else EMPTY
