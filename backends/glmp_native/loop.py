"""The compiled node loop, as a frontier that works on its own ordinary nodes."""

import math
import weakref
from collections.abc import Iterable, Iterator
from typing import Any

from glmp_core.arrays import Floats
from glmp_core.heuristics.incumbents import TIGHT
from glmp_core.modeling import curves
from glmp_core.relaxations.anchored import Anchored
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.search import branching, node_selection
from glmp_core.search.frontier import Frontier
from glmp_core.search.node import Node
from glmp_core.search.parcel import Parcel
from glmp_core.search.tree import Tree
from glmp_core.tightening.pruning import Pruner
from glmp_native.nodes import FocusShape, PackedNodes, PlainNode

# A subclass may do anything, so only these very classes count.
RULES = {
    branching.Auto: "auto",
    branching.LargestError: "largest-error",
    branching.LongestEdge: "longest-edge",
    branching.Pseudocost: "pseudocost",
}
SELECTIONS = {
    node_selection.Auto: "auto",
    node_selection.BestBound: "best-bound",
    node_selection.DepthFirst: "depth-first",
}
RELAXATIONS = Envelopes, Anchored
CURVES = curves.Power, curves.Log, curves.Exp, curves.Abs, curves.XLogX
# The loop returns after a tenth of the time so far, but within these many seconds.
SHORTEST_TURN, LONGEST_TURN = 0.001, 0.02
# With a stuck node the tree may give up, and that must not depend on the time.
NODES_WHILE_STUCK = 50
# What one of its LPs costs, as a share of one that Python sets up.
LP_PRICE = 0.05


def compiled_frontier(tree: Tree, instructions: str) -> Frontier | None:
    """None if the tree has a plugin that only the Python loop can run."""
    (rule, selection, is_plain), relaxation = tree.rules, tree.relaxation
    is_known = type(rule) in RULES and type(selection) in SELECTIONS
    if is_plain or not is_known or type(relaxation) not in RELAXATIONS:
        return None
    assert isinstance(relaxation, Envelopes)
    if relaxation.cones:
        return None
    if any(type(curve) not in CURVES for curve in relaxation.problem.curves.curves.kinds):
        return None
    return CompiledFrontier(tree, relaxation, instructions)


class CompiledFrontier(Frontier):
    """The open nodes live in C++, and only those that Python asks for are copied out."""

    name = "native"

    def __init__(self, tree: Tree, relaxation: Envelopes, instructions: str) -> None:
        from glmp_native._native import Loop

        rule, selection, _ = tree.rules
        super().__init__(selection)
        self._tree: Tree = weakref.proxy(tree)  # a cycle would keep all open nodes past the solve
        self._relaxation, self.pruner = relaxation, tree.pruner
        names = RULES[type(rule)], SELECTIONS[type(selection)], instructions
        relaxation.wake_all()  # the compiled simplex leaves out what it does not need
        self._loop = Loop(tree.incumbents.problem, relaxation, *names)
        self._root, self._counts = relaxation.directions.root, self._loop.counts
        self._is_next_hard = False
        tree.incumbents.lp_price = LP_PRICE

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickled as a plain frontier: the other side may lack the compiled module."""
        plain = Frontier(self._selection)
        plain.take_over(self)
        return Frontier, (self._selection,), plain.__dict__

    def __len__(self) -> int:
        return len(self._loop)

    def __iter__(self) -> Iterator[Node]:
        yield from (self._node(self._loop[k]) for k in range(len(self)))
        yield from self.set_aside

    @property
    def bound(self) -> float:
        return min([self._loop.bound, *(node.bound for node in self.set_aside)])

    @property
    def narrows_root(self) -> bool:
        return not self._loop.is_root_hard

    @property
    def gap(self) -> float:
        """The gap that proves the incumbent, or else a point near the global bound."""
        pruner = self.pruner
        return pruner.tolerances.gap_at(pruner.best if pruner.best < math.inf else self.bound)

    def add(self, nodes: Iterable[Node]) -> None:
        if isinstance(nodes, PackedNodes):
            self._loop.add_packed(nodes.numbers, nodes.bases)
        else:
            for node in nodes:
                self._loop.add(PlainNode.of(node))

    def next(self, cutoff: float) -> Node | None:
        found = self._loop.next(cutoff)
        return None if found is None else self._node(found)

    def replace(self, successors: list[Node]) -> None:
        self._loop.replace([PlainNode.of(node) for node in successors])
        self._is_next_hard = False

    def first(self, count: int) -> Parcel:
        count = min(count, len(self))
        numbers, bases, bound = self._loop.first(count)
        return Parcel(PackedNodes(count, numbers, bases, self._focus_shape), bound)

    def drop_first(self, count: int) -> None:
        self._loop.drop_first(count)
        self._is_next_hard = False

    def prune(self, pruner: Pruner) -> None:
        try:
            self._loop.prune(pruner.cutoff)
        finally:
            self._settle()

    def advance(self, most_nodes: float) -> bool:
        if self._is_next_hard:
            return False
        self._follow_python()
        clock = self._tree.lps.clock
        seconds = min(max(clock.elapsed / 10, SHORTEST_TURN), LONGEST_TURN)
        if self.set_aside:
            most_nodes, seconds = min(most_nodes, NODES_WHILE_STUCK), math.inf
        time_left = clock.check() if most_nodes else math.inf
        try:
            self._is_next_hard = not self._loop.run(self, most_nodes, seconds, time_left)
        finally:
            self._settle()
        return True

    def judge(self, x: Floats, offer: str) -> None:
        """The loop's point moves the cutoff only if the user's own model accepts it."""
        self._settle()
        incumbents = self._tree.incumbents
        if offer == "start":
            incumbents.explore(x, self._descend)
        elif offer == "near" or not incumbents.offer(x, TIGHT, is_polished=offer == "polished"):
            incumbents.visit(x)

    def _descend(self, x: Floats) -> Floats:
        try:
            return self._loop.descend(x)
        finally:
            self._settle()

    def look_up(self) -> None:
        """Called during long steps. The clock raises what is to stop the solve."""
        self._settle()
        self._tree.lps.clock.check()

    def _node(self, fields: tuple[Any, ...]) -> Node:
        return PlainNode(*fields).to_node(self._focus_shape)

    @property
    def _focus_shape(self) -> FocusShape:
        return FocusShape.of(self._relaxation.lp)

    def _follow_python(self) -> None:
        """A hard node may have led to a smaller root."""
        if (root := self._tree.root.box) is not None and root is not self._root:
            self._loop.narrow_root(root)
            self._root = root

    def _settle(self) -> None:
        """Book what the loop has given up and counted."""
        tree, pruner = self._tree, self.pruner
        pruner.floor = min(pruner.floor, pruner.rounded_up(self._loop.floor))
        old, self._counts = self._counts, self._loop.counts
        nodes, splits, solves, pivots = (b - a for a, b in zip(old, self._counts, strict=True))
        tree.nodes += nodes
        tree.splits += splits
        tree.lps.solves += solves
        tree.lps.pivots += pivots
