"""Races other formulations against a search that has not ended soon, and goes on with the best.

Each has its own tree, and all share the incumbent. Most solves end before the first trial, and so
pay for neither rivals nor cuts.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.auto import alternatives, by_shape
from glmp_core.relaxations.base import BuildContext, Relaxation
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.relaxations.formulation import Formulation
from glmp_core.result import Status
from glmp_core.runtime.decomposition import Decomposition
from glmp_core.runtime.parallel.plan import run_until
from glmp_core.runtime.stages import Searching
from glmp_core.search.node import Node
from glmp_core.search.tree import Tree

# Work is counted from LPs and pivots, so that runs repeat. Its unit is about a microsecond.
LP_WORK, PIVOT_WORK, WORK_PER_ENTRY = 600.0, 3.0, 0.005
DENSE_WORK = 0.01  # of a convex program, times the square of its rows and columns
CUT_WORK = 10.0  # of all rounds of cuts, times the square of the products
# The leader's work at each trial. A rival gets that of the one before, unless it is ahead by then.
SCHEDULE = 25e3, 100e3, 400e3, 1600e3
# The fruitless rounds of cuts that each trial allows. A bound may stall for long, and then jump.
PATIENCE = 4, 4, 12
# A rival is dropped once the same work leaves it this many times the leader's gap.
HOPELESS = 2.0
# Cuts slow every node, so they must close this share of the root's gap.
LEAST_CUT_SHARE = 0.1
# What an independent component may take, and what its tree costs before the first node.
COMPONENT_WORK, SET_UP_WORK = 1000e3, 5e3


@dataclass(eq=False)
class Contender:
    formulation: Formulation
    tree: Tree
    patience: float = 0  # with which cuts were last sought for it
    work: float = 0.0
    nodes: int = 0
    before: tuple[float, float] = (0.0, -math.inf)  # its work and bound before its last turn

    @property
    def is_linear(self) -> bool:
        return self.formulation.kind is Envelopes

    def forecast(self) -> float:
        """The work at which its search will end, if the bound stays linear in the work's log."""
        (work, earlier), bound = self.before, self.tree.bound
        if not (work > 0 and bound > earlier > -math.inf):
            return math.inf
        steps = (self.tree.pruner.cutoff - bound) / (bound - earlier)
        return self.work * float(np.power(self.work / work, steps))


@dataclass
class Ended(Exception):
    """The search has stopped, or paused for the workers, during a trial."""

    is_paused: bool
    stop: Status | None


class Trials:
    """`auto`'s formulations of one problem."""

    def __init__(self, problem: Problem, context: BuildContext) -> None:
        self._problem, self._context = problem, context
        self._first = by_shape(problem, context)

    def first(self, fitted: Callable[[Relaxation], Relaxation | None]) -> Relaxation | None:
        """What the shape suggests, unless a saved search had gone on with another formulation.

        `fitted` adds the directions that the saved boxes need, or returns None if it cannot.
        """
        relaxation = self._first.relaxation()
        if (widened := fitted(relaxation)) is not relaxation:
            for formulation in alternatives(self._problem, self._context, self._first):
                if fitted(other := formulation.relaxation()) is other:
                    self._first = formulation
                    return other
        return widened

    def run(
        self,
        stage: Searching,
        stop_reason: Callable[[], Status | None],
        is_urgent: Callable[[], bool],
    ) -> tuple[bool, Status | None]:
        """Search for a while, and give the stage each better tree. Returns as `run_until` does."""
        race = Race(Contender(self._first, stage.tree), stage, stop_reason, is_urgent)
        try:
            if rest := race.decomposed(self._problem, self._context):
                self._problem, self._first = rest, by_shape(rest, self._context)
                race.start_again(self._first)
            race.hold(alternatives(self._problem, self._context, self._first))
        except Ended as end:
            if end.stop is not Status.UNRESOLVED or race.is_led_by_lp:
                return end.is_paused, end.stop
            # A convex program may fail where LPs do not.
            race.start_again(by_shape(self._problem, self._context, may_anchor=False))
        return True, None


class Race:
    def __init__(
        self,
        leader: Contender,
        stage: Searching,
        stop_reason: Callable[[], Status | None],
        is_urgent: Callable[[], bool],
    ) -> None:
        self._leader, self._stage = leader, stage
        self._stop_reason, self._is_urgent = stop_reason, is_urgent
        self._best_linear: Contender | None = None  # of those that have lost a trial
        self._is_resumed = len(leader.tree.frontier) > 1

    def decomposed(self, problem: Problem, context: BuildContext) -> Problem | None:
        """What is left to search once the small independent components are solved, if any are."""
        leader = self._leader
        self._advance(leader, SCHEDULE[0])
        # From the root, a resumed search would lose the work that was saved.
        if self._is_resumed or not (parts := Decomposition(problem, context)).small:
            return None
        while leader.tree.pruner.point is None:
            if leader.work > SCHEDULE[-1]:
                return None
            self._advance(leader, 1.5 * leader.work)
        return parts.rest(leader.tree, self._exhausts)

    def _exhausts(self, component: Tree) -> bool:
        """The leader goes on too, as it may well end before many components do."""
        lps, work, count, is_paused, stop = component.lps, SET_UP_WORK, 8, True, None
        while is_paused and work < COMPONENT_WORK:
            solves, pivots = lps.solves, lps.pivots
            is_paused, stop = self._run(component, count := count + count // 2)
            work += _work(component, lps.solves - solves, lps.pivots - pivots)
            if self._is_urgent() if is_paused else stop not in (None, Status.UNRESOLVED):
                raise Ended(is_paused, stop)
        self._advance(self._leader, self._leader.work + work / 4)
        return not is_paused and stop is None

    def hold(self, formulations: Iterator[Formulation]) -> None:
        rivals: Iterable[Contender] = map(self._entered, formulations)
        self._advance(self._leader, SCHEDULE[0])
        for (little, much), patience in zip(pairwise(SCHEDULE), PATIENCE, strict=True):
            mark = self._leader.tree.bound
            self._advance(self._leader, much)
            losers = [self._loser(rival, mark, little, much) for rival in rivals]
            if (base := self._base_of_cuts()) and (rival := self._with_cuts(base, patience)):
                losers.append(self._loser(rival, mark, little, much))
            rivals = [loser for loser in losers if loser and _has_hope(loser, mark)]

    def _base_of_cuts(self) -> Contender | None:
        """Only an LP has a vertex to cut off, and a convex program may end before the cuts do."""
        leader, best = self._leader, self._best_linear
        if leader.is_linear:
            return leader
        return best if best and _work_of_cuts(best) < leader.forecast() else None

    @property
    def is_led_by_lp(self) -> bool:
        return self._leader.is_linear

    def start_again(self, formulation: Formulation) -> None:
        old, fresh = self._leader.tree, self._entered(formulation, self._leader.tree.bound)
        fresh.tree.nodes, fresh.tree.splits = old.nodes, old.splits
        fresh.tree.node_limit = old.node_limit
        self._lead_with(fresh)

    def _loser(self, rival: Contender, mark: float, little: float, much: float) -> Contender | None:
        """Who is behind after a trial. `mark` is the leader's bound after little work."""
        self._advance(rival, little)
        if rival.tree.bound > mark:
            self._advance(rival, much)
        if rival.tree.stuck_nodes():
            return None
        is_ahead = rival.tree.bound > mark and rival.tree.bound >= self._leader.tree.bound
        loser, best = self._lead_with(rival) if is_ahead else rival, self._best_linear
        if loser.is_linear and (best is None or loser.tree.bound > best.tree.bound):
            self._best_linear = loser
        return loser

    def _lead_with(self, rival: Contender) -> Contender:
        former, self._leader = self._leader, rival
        self._stage.adopt(rival.tree)
        return former

    def _entered(self, formulation: Formulation, bound: float = -math.inf) -> Contender:
        old, relaxation = self._leader.tree, formulation.relaxation()
        tree = Tree(relaxation, old.rules, old.incumbents, old.pruner, old.lps)
        tree.frontier.add([Node(relaxation.directions.root, bound)])
        return Contender(formulation, tree)

    def _with_cuts(self, base: Contender, patience: int) -> Contender | None:
        from glmp_core.relaxations.cuts.rounds import with_cuts  # a short solve never needs it

        if patience <= base.patience:
            return None
        base.patience, tree = patience, self._leader.tree

        def cutoff_after(point: Floats) -> float:
            tree.incumbents.visit(point)
            tree.incumbents.polish()
            return tree.pruner.cutoff

        found = with_cuts(base.formulation, tree.lps, cutoff_after, base.tree.bound, patience)
        if found is None or found.share < LEAST_CUT_SHARE:
            return None
        rival = self._entered(found.formulation, found.bound)
        rival.patience = base.patience = math.inf
        old, new = (t.relaxation.directions.columns for t in (tree, rival.tree))
        if self._is_resumed and np.array_equal(old, new):
            # From the root it would never catch up with the work that was saved.
            rival.tree.frontier.drop_first(1)
            rival.tree.frontier.add(Node(n.box, n.bound, n.depth) for n in tree.frontier)
        return rival

    def _advance(self, contender: Contender, work: float) -> None:
        """In growing steps, as only a count of nodes stops every loop at the same place."""
        tree, lps, is_leader = contender.tree, contender.tree.lps, contender is self._leader
        contender.before = contender.work, tree.bound
        while contender.work < work:
            affordable = contender.nodes * (work / max(contender.work, 1.0) - 1)
            count = 1 + int(min(affordable, 3 * contender.nodes + 8 * is_leader))
            solves, pivots = lps.solves, lps.pivots
            is_paused, stop = self._run(tree, count)
            if not is_paused and stop is Status.UNRESOLVED and not is_leader:
                return
            if stop is None:
                self._lead_with(contender)
            if not is_paused or self._is_urgent():
                raise Ended(is_paused, stop)
            contender.nodes += count
            contender.work += count + _work(tree, lps.solves - solves, lps.pivots - pivots)

    def _run(self, tree: Tree, count: int) -> tuple[bool, Status | None]:
        """Reports and limits look at the leader's tree, so all nodes are counted there."""
        shown = self._leader.tree
        limit = shown.node_limit

        def stop_reason() -> Status | None:
            shown.nodes, shown.splits = tree.nodes, tree.splits
            return self._stop_reason()

        tree.nodes, tree.splits = shown.nodes, shown.splits
        tree.node_limit = min(limit, tree.nodes + count)
        try:
            return run_until(
                tree, stop_reason, lambda: tree.nodes >= tree.node_limit or self._is_urgent()
            )
        finally:
            shown.nodes, shown.splits, tree.node_limit = tree.nodes, tree.splits, limit


def _work(tree: Tree, solves: int, pivots: int) -> float:
    assert isinstance(tree.relaxation, Envelopes)
    matrix = tree.relaxation.lp.template.matrix
    of_pivot = PIVOT_WORK + WORK_PER_ENTRY * len(matrix.values)
    of_lp = LP_WORK * (tree.incumbents.lp_price if tree.frontier.name else 1.0)
    of_lp += tree.relaxation.is_anchored * DENSE_WORK * sum(matrix.shape) ** 2
    return solves * (of_lp + 2 * of_pivot) + pivots * of_pivot


def _work_of_cuts(base: Contender) -> float:
    assert isinstance(base.tree.relaxation, Envelopes)
    return CUT_WORK * base.tree.relaxation.monomials.count**2


def _has_hope(rival: Contender, mark: float) -> bool:
    cutoff = rival.tree.pruner.cutoff
    return cutoff - rival.tree.bound <= HOPELESS * (cutoff - mark)
