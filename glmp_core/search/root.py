"""The root node, kept as one box around all points below the cutoff. OBBT narrows it."""

import math
from dataclasses import replace

import numpy as np

from glmp_core.heuristics.incumbents import Incumbents
from glmp_core.relaxations.base import Box, Directions
from glmp_core.search.bounding import Bounder
from glmp_core.search.node import Node
from glmp_core.tightening import obbt
from glmp_core.tightening.pruning import Pruner


class Root:
    def __init__(
        self, directions: Directions, bounder: Bounder, incumbents: Incumbents, pruner: Pruner
    ) -> None:
        self._bounder, self._incumbents, self._pruner = bounder, incumbents, pruner
        self._nonconvex, self._first_box = directions.nonconvex, directions.root
        self._node: Node | None = Node(directions.root, -math.inf)
        self._schedule = obbt.Schedule(directions)
        self._cutoff = math.nan  # at the last round

    @property
    def bound(self) -> float:
        return self._node.bound if self._node else math.inf

    @property
    def box(self) -> Box | None:
        return self._node.box if self._node else None

    def clip(self, node: Node) -> Node | None:
        """The part of the node inside the root's box; None if it is pruned."""
        if self._node is None:
            self._pruner.narrows(node.box, None)
            return None
        (lower, upper), box = self._node.box, node.box
        if self._node.box is self._first_box:
            return node
        if ((box.lower >= lower) & (box.upper <= upper)).all():
            return node
        kept = self._pruner.narrows(box, Box(np.fmax(box.lower, lower), np.fmin(box.upper, upper)))
        return kept and replace(node, box=kept, bound=max(node.bound, self.bound))

    def narrow_if_due(self, nodes: int) -> None:
        """Only a lower cutoff can move ranges that have been optimised before."""
        if (
            nodes < self._schedule.due_at
            or self._pruner.cutoff == self._cutoff
            or self._node is None
        ):
            return
        self._schedule.ran_at(nodes)
        self._node = self._bounder.bounded(self._node)
        for _ in range(obbt.MOST_ROUNDS):
            if not self._node or self._narrow(self._node) < obbt.WORTHWHILE_SHRINKAGE:
                break

    def _narrow(self, node: Node) -> float:
        """One round. Returns the mean share by which the ranges shrank."""
        self._incumbents.polish()
        self._cutoff = self._pruner.cutoff
        chosen = self._nonconvex & (node.box.lower < node.box.upper)
        if not chosen.any():
            return 0.0
        box = self._bounder.narrowed(node, chosen)
        self._node = box and self._bounder.bounded(replace(node, box=box))
        if self._node is None:
            return 0.0
        return obbt.shrinkage(node.box, self._node.box, np.flatnonzero(chosen))
