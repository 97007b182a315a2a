"""Changes the relaxation of a search that has not ended soon, where a trial shows a better one.

Most solves end before that, and so pay for neither the trials nor the cuts.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.auto import formulations
from glmp_core.relaxations.base import BuildContext, Relaxation
from glmp_core.result import Status
from glmp_core.runtime.parallel.plan import run_until
from glmp_core.runtime.stages import Searching
from glmp_core.search.node import Node
from glmp_core.search.tree import Tree

# The first tree gets about as much work as the trials will take: pivots times columns.
FIRST_WORK = 500_000
FIRST_NODES = 300
# A rival wins if it leaves less than this share of the gap, with half of that.
RIVAL_GAP = 0.5
# Cuts slow every node, so they must leave less than this share of the root's gap.
CUT_GAP = 0.8


class Trials:
    """`auto`'s formulations of one problem, and the one that the search is using."""

    def __init__(self, problem: Problem, context: BuildContext) -> None:
        self._problem, self._context = problem, context
        self._formulation = next(formulations(problem, context))

    def first(self, fitted: Callable[[Relaxation], Relaxation | None]) -> Relaxation | None:
        """What the shape suggests, unless a saved search had gone on with another formulation.

        `fitted` adds the directions that the saved boxes need, or returns None if it cannot.
        """
        relaxation = self._formulation.relaxation()
        if (widened := fitted(relaxation)) is not relaxation:
            for formulation in formulations(self._problem, self._context, self._formulation):
                if fitted(other := formulation.relaxation()) is other:
                    self._formulation = formulation
                    return other
        return widened

    def run(
        self,
        stage: Searching,
        stop_reason: Callable[[], Status | None],
        is_urgent: Callable[[], bool],
    ) -> tuple[bool, Status | None]:
        """Search a little, and give the stage each better tree. Returns as `run_until` does."""
        tree, problem = stage.tree, self._formulation.problem
        pivots = FIRST_WORK / (1 + problem.size + len(problem.products.row))
        is_paused, stop = _advance(tree, _Budget(FIRST_NODES, pivots), stop_reason, is_urgent)
        if not is_paused:
            return False, stop
        budget = _Budget(FIRST_NODES // 2, pivots / 2)
        for formulation in formulations(self._problem, self._context, self._formulation):
            rival = _successor(tree, relaxation := formulation.relaxation())
            rival.frontier.add([Node(relaxation.directions.root, -math.inf)])
            is_paused, stop = _try(rival, tree, budget, stop_reason)
            if stop is None or _narrows(tree.bound, rival.bound, tree.pruner.cutoff, RIVAL_GAP):
                self._formulation = formulation
                stage.adopt(tree := rival)
            if not is_paused and stop is not Status.UNRESOLVED:
                return False, stop
        if stronger := self._with_cuts(tree):
            stage.adopt(stronger)
        return True, None

    def _with_cuts(self, tree: Tree) -> Tree | None:
        from glmp_core.relaxations.cuts.rounds import with_cuts  # a short solve never needs it

        def cutoff_after(point: Floats) -> float:
            tree.incumbents.visit(point)
            tree.incumbents.polish()
            return tree.pruner.cutoff

        found = with_cuts(self._formulation, self._context.lps, cutoff_after)
        if found is None:
            return None
        is_ahead = found.bound > max(tree.bound, found.bound_before)
        if not (is_ahead or _narrows(found.bound_before, found.bound, tree.pruner.cutoff, CUT_GAP)):
            return None
        stronger = _successor(tree, found.formulation.relaxation())
        old, new = tree.relaxation.directions, stronger.relaxation.directions
        if is_ahead:
            stronger.frontier.add([Node(new.root, found.bound)])
        elif np.array_equal(old.columns, new.columns):
            stronger.frontier.add(Node(node.box, node.bound, node.depth) for node in tree.frontier)
        else:
            return None
        return stronger


def _narrows(old: float, new: float, cutoff: float, share: float) -> bool:
    """Whether the new bound leaves less than this share of the old one's gap."""
    return cutoff - new < share * (cutoff - old) if cutoff < math.inf else new > old


def _successor(tree: Tree, relaxation: Relaxation) -> Tree:
    """A tree with no open node yet, which takes over the incumbent and the counts."""
    successor = Tree(relaxation, tree.rules, tree.incumbents, tree.pruner, tree.lps)
    successor.nodes, successor.splits = tree.nodes, tree.splits
    successor.node_limit = tree.node_limit
    return successor


class _Budget(NamedTuple):
    nodes: int
    pivots: float


def _try(
    rival: Tree, tree: Tree, budget: _Budget, stop_reason: Callable[[], Status | None]
) -> tuple[bool, Status | None]:
    """Advance the rival. Reports and limits look at the tree, so its nodes are counted there."""

    def counted_stop() -> Status | None:
        tree.nodes, tree.splits = rival.nodes, rival.splits
        return stop_reason()

    try:
        return _advance(rival, budget, counted_stop, lambda: False)
    finally:
        tree.nodes, tree.splits = rival.nodes, rival.splits


def _advance(
    tree: Tree,
    budget: _Budget,
    stop_reason: Callable[[], Status | None],
    is_urgent: Callable[[], bool],
) -> tuple[bool, Status | None]:
    """In steps that double, as only a count of nodes stops every loop at the same place."""
    limit, first, most_pivots = tree.node_limit, tree.nodes, tree.lps.pivots + budget.pivots
    try:
        while True:
            tree.node_limit = min(limit, first + min(2 * (tree.nodes - first) + 5, budget.nodes))
            is_paused, stop = run_until(
                tree, stop_reason, lambda: tree.nodes >= tree.node_limit or is_urgent()
            )
            is_spent = tree.nodes >= first + budget.nodes or tree.lps.pivots >= most_pivots
            if not is_paused or is_spent or is_urgent():
                return is_paused, stop
    finally:
        tree.node_limit = limit
