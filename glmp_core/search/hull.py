"""One box around all points below the cutoff. Its ranges are optimised as the tree earns it."""

import math
from dataclasses import replace

import numpy as np

from glmp_core.relaxations.base import Box, Directions
from glmp_core.search.bounding import Bounder
from glmp_core.search.incumbents import Incumbents
from glmp_core.search.ledger import Ledger
from glmp_core.search.node import Node
from glmp_core.search.range_reduction import shrinkage
from glmp_core.search.splitting import WIDE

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


class Hull:
    def __init__(
        self, directions: Directions, bounder: Bounder, incumbents: Incumbents, ledger: Ledger
    ) -> None:
        self._bounder, self._incumbents, self._ledger = bounder, incumbents, ledger
        self._nonconvex, self._root = directions.nonconvex, directions.root
        self._node: Node | None = Node(directions.root, -math.inf)
        widths = (directions.root.upper - directions.root.lower)[directions.nonconvex]
        count = len(widths)
        self._first = max(NODES_PER_DIRECTION * count, count**2 // 5)
        self._due = self._first if count > FEW_DIRECTIONS else math.inf
        if (widths > WIDE).any():
            self._due = 0
        self._cutoff = math.nan  # at the last round

    @property
    def bound(self) -> float:
        return self._node.bound if self._node else math.inf

    def clip(self, node: Node) -> Node | None:
        """The part of the node inside the hull; None if the ledger closes it."""
        if self._node is None:
            self._ledger.narrows(node.box, None)
            return None
        (lower, upper), box = self._node.box, node.box
        if self._node.box is self._root or ((box.lower >= lower) & (box.upper <= upper)).all():
            return node
        kept = self._ledger.narrows(box, Box(np.fmax(box.lower, lower), np.fmin(box.upper, upper)))
        return kept and replace(node, box=kept, bound=max(node.bound, self.bound))

    def narrow_if_due(self, nodes: int) -> None:
        """Only a lower cutoff can move ranges that have been optimised before."""
        if nodes < self._due or self._ledger.cutoff == self._cutoff or self._node is None:
            return
        self._due = max(GROWTH * nodes, self._first)
        self._node = self._bounder.bounded(self._node)
        for _ in range(MOST_ROUNDS):
            if not self._node or self._narrow(self._node) < WORTHWHILE_SHRINKAGE:
                break

    def _narrow(self, node: Node) -> float:
        """One round. Returns the mean share by which the ranges shrank."""
        self._incumbents.polish()
        self._cutoff = self._ledger.cutoff
        chosen = self._nonconvex & (node.box.lower < node.box.upper)
        if not chosen.any():
            return 0.0
        box = self._bounder.narrowed(node, chosen)
        self._node = box and self._bounder.bounded(replace(node, box=box))
        return shrinkage(node.box, self._node.box, np.flatnonzero(chosen)) if self._node else 0.0
