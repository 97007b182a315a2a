"""Spatial branch and bound (Falk and Soland 1969)."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from glmp_core.heuristics.incumbents import Incumbents
from glmp_core.lp.backend import Feature
from glmp_core.lp.solver import LPContext
from glmp_core.relaxations.base import Relaxation
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.result import Status
from glmp_core.search.bounding import Bounder
from glmp_core.search.branching import BranchingRule
from glmp_core.search.frontier import Frontier
from glmp_core.search.node import Node
from glmp_core.search.node_selection import NodeSelection
from glmp_core.search.root import Root
from glmp_core.search.splitting import Splitter
from glmp_core.search.whole_poles import WholePoles
from glmp_core.tightening.pruning import Pruner

# Once a node is stuck no proof can follow, unless a better point closes it. This many more
# nodes, and this many more stuck ones, are spent on finding that point.
PATIENCE = 3000
MOST_STUCK = 100
LAST_LOOK = 50  # no point closes a node without a bound, but a ray may still be found


class Rules(NamedTuple):
    branching: BranchingRule
    node_selection: NodeSelection
    is_plain: bool  # no local search and no range reduction


class Tree:
    """The open nodes and all that works on them. It can be pickled."""

    def __init__(
        self,
        relaxation: Relaxation,
        rules: Rules,
        incumbents: Incumbents,
        pruner: Pruner,
        lps: LPContext,
    ) -> None:
        self.relaxation, self.rules, self.pruner = relaxation, rules, pruner
        self.incumbents, self.lps = incumbents, lps
        directions = relaxation.directions
        integer = directions.integer_in(incumbents.problem)
        self.bounder = Bounder(relaxation, integer, rules.is_plain, pruner, incumbents, lps)
        self.root = Root(directions, self.bounder, incumbents, pruner)
        self._splitter = Splitter(rules.branching, pruner, integer, directions)
        self.frontier = Frontier(rules.node_selection)
        self.nodes = self.splits = 0
        self.node_limit = math.inf  # `stop_reason` is sure to be asked at this count
        self._first_stuck_at = 0

    @property
    def method(self) -> str:
        loop = self.frontier.name
        return self.relaxation.description + (f" ({loop})" if loop else "")

    @property
    def bound(self) -> float:
        """No feasible point is worth less."""
        pruner = self.pruner
        of_open_nodes = max(self.frontier.bound, self.root.bound)
        return min(pruner.rounded_up(of_open_nodes), pruner.floor, pruner.best)

    def run(self, stop_reason: Callable[[], Status | None]) -> Status | None:
        """Work until no node is left, or else return what `stop_reason` gave before some node."""
        self._take_node_loop()
        if isinstance(self.relaxation, Envelopes):
            self.incumbents.relaxed_products = self.relaxation.monomials.count
        frontier, pruner, first = self.frontier, self.pruner, self.nodes
        while (node := frontier.next(pruner.cutoff)) is not None:
            is_new = node.solution is None and node.bound < pruner.cutoff
            if is_new and (stop := stop_reason()):
                return stop
            if is_new and self.is_hopeless():
                return Status.UNRESOLVED
            # A caller that wants a pause gets it after one node.
            most = max(self.node_limit - self.nodes, 1) if self.nodes > first else 1
            if not frontier.advance(most if is_new else 0):
                frontier.replace(self._successors(node))
        return Status.UNRESOLVED if self.stuck_nodes() else None

    def stuck_nodes(self) -> list[Node]:
        """The nodes that could not be split, and that no later point has closed."""
        stuck = [node for node in self.frontier.set_aside if not self.pruner.closes(node.bound)]
        self.frontier.set_aside = stuck
        return stuck

    def _take_node_loop(self) -> None:
        """Move the nodes to the backend's own loop, if it has one that can run this tree."""
        backend: Any = self.lps.backend
        has_loop = Feature.NODE_LOOP in getattr(backend, "features", ())
        if has_loop and not self.frontier.name and hasattr(backend, "node_loop"):
            root = self.relaxation.directions.root
            if (root.upper - root.lower == math.inf).any() and self._whole_poles.parts(root):
                return  # that loop would split the open ratio, and not its denominator
            frontier = backend.node_loop(self)
            if frontier is not None:
                frontier.take_over(self.frontier)
                self.frontier = frontier

    def _successors(self, node: Node) -> list[Node]:
        if self.pruner.closes(node.bound):
            return []
        return self._bound(node) if node.solution is None else self._split(node)

    def _bound(self, node: Node) -> list[Node]:
        self.lps.clock.check()
        if not (self.rules.is_plain or self.frontier.narrows_root):
            self.root.narrow_if_due(self.nodes)
        self.nodes += 1
        clipped = self.root.clip(node)
        solved = clipped and self.bounder.bounded(clipped)
        if node.origin:
            if clipped and solved and _is_flat(clipped.bound, solved.bound, self.pruner.cutoff):
                solved = replace(solved, bound=clipped.bound)
            reached = solved.bound if solved else self.pruner.cutoff
            self._splitter.pseudocosts.record(node.origin, reached - node.bound)
        return [solved] if solved else []

    def _split(self, node: Node) -> list[Node]:
        if (parts := self._whole_poles.parts(node.box)) is not None:
            self.splits += bool(parts)
            return [Node(part, node.bound, node.depth + 1) for part in parts]
        children = self._splitter.children(node)
        if children is not None:
            self.splits += 1
            return children
        if not node.is_retried:
            # A point found since its LP may narrow the box, and with it the charge for rounding.
            return [replace(node, solution=None, origin=None, is_retried=True)]
        self.set_aside([node])
        return []

    @cached_property
    def _whole_poles(self) -> WholePoles:
        directions, presolved = self.relaxation.directions, self.incumbents.presolved
        return WholePoles(presolved, directions, directions.integer_in(presolved.problem))

    def set_aside(self, nodes: list[Node]) -> None:
        """Keep nodes that can be neither closed nor split, so that they stay in the bound."""
        if not self.stuck_nodes():
            self._first_stuck_at = self.nodes
        self.frontier.set_aside.extend(nodes)

    def is_hopeless(self) -> bool:
        if not self.frontier.set_aside or not (stuck := self.stuck_nodes()):
            return False
        is_lost = self.pruner.point is not None and any(node.bound == -math.inf for node in stuck)
        patience = LAST_LOOK if is_lost else PATIENCE
        return len(stuck) > MOST_STUCK or self.nodes > 2 * self._first_stuck_at + patience


def _is_flat(before: float, after: float, cutoff: float) -> bool:
    """Whether a bound rose only by rounding, which must neither order nodes nor pass for a gain."""
    return after - before < min(1e-9 * (abs(before) + 1e-3), 1e-3 * (cutoff - before))
