"""Solves a node's relaxation, and again for as long as a better focus or a smaller box pays."""

import math
from dataclasses import replace

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints
from glmp_core.backoff import Backoff
from glmp_core.heuristics.incumbents import Incumbents
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPContext, Outcome
from glmp_core.relaxations.base import Assessment, Box, Relaxation
from glmp_core.search.node import Node, Solution
from glmp_core.tightening import obbt
from glmp_core.tightening.boxes import WIDE, rounded
from glmp_core.tightening.earlier_duals import EarlierDuals
from glmp_core.tightening.pruning import Pruner
from glmp_core.tightening.reduced_cost_fixing import Proof

MOST_ROUNDS = 60
MOST_STALLS = 12  # rounds in a row that do not raise the bound
# An unbounded LP is looked at inside a cube this many times the size of its box's finite ends.
HORIZON = 1e3


class Bounder:
    def __init__(
        self,
        relaxation: Relaxation,
        integer: Bools,
        is_plain: bool,
        pruner: Pruner,
        incumbents: Incumbents,
        lps: LPContext,
    ) -> None:
        self._relaxation, self._integer, self._is_plain = relaxation, integer, is_plain
        self._columns = relaxation.directions.columns
        self._pruner, self._incumbents = pruner, incumbents
        self._solver, self._range_solver = lps.solver(), lps.solver()
        self._propagations = Backoff(longest_wait=50)
        root = relaxation.directions.root
        self._is_wide = bool((root.upper - root.lower > WIDE).any())
        keeps_duals = relaxation.has_global_proofs and len(self._columns) > 0
        self._earlier_duals = EarlierDuals(root) if keeps_duals else None

    def bounded(self, node: Node) -> Node | None:
        """The node with its own bound and solution; None if it is pruned."""
        box = self._trimmed(node.box)
        box = box and self._propagated(box)
        if box is None:
            return None
        bound, focus, basis, stalls = node.bound, node.focus, node.basis, 0
        for round in range(MOST_ROUNDS):
            lp, accuracy = self._relaxation.linear_program(box, focus), self._accuracy(bound)
            outcome = self._solve(lp, basis, accuracy)
            stalls = 0 if outcome.bound > bound + 1e-3 * accuracy else stalls + 1
            bound = max(bound, outcome.bound)
            proof = self._proof(lp, outcome)
            if self._pruner.closes(bound):
                return None
            if outcome.point is None or outcome.duals is None:
                wider = self._relaxation.widened(box, focus) if outcome.seems_unbounded else None
                if wider is None:
                    solution = self._without_point(lp, box, focus, outcome)
                    break
                focus, solution = wider, _uninformed(box)
                continue
            assessment = self._relaxation.assess(box, focus, outcome.point, outcome.duals, accuracy)
            focus, basis = assessment.focus, outcome.basis
            point = outcome.point if assessment.point is None else assessment.point
            solution = Solution(point[self._columns], assessment.errors, proof)
            is_last = not self._is_worth_refining(assessment, solution, bound, stalls, round)
            if is_last or round % 4 == 3:
                cutoff = self._pruner.cutoff
                self._incumbents.visit(point)
                if self._pruner.closes(bound):
                    return None
                if self._pruner.cutoff < cutoff and round < MOST_ROUNDS - 1 and not self._is_plain:
                    # A better point may narrow the box. On one ratio, this is Dinkelbach's method.
                    if (tight := self._tightened(box)) is None:
                        return None
                    if self._has_narrower_factor(tight, box):
                        box, is_last = tight, False
            if is_last:
                break
        return replace(
            node, box=box, bound=bound, solution=solution, focus=focus, basis=basis, origin=None
        )

    def narrowed(self, node: Node, chosen: Bools) -> Box | None:
        """The node's box after two LPs for each chosen direction."""
        ranges = self.ranges(node, self._columns[chosen])
        if ranges is None:
            return None
        lower, upper = node.box.lower.copy(), node.box.upper.copy()
        lower[chosen], upper[chosen] = ranges
        return self._pruner.narrows(node.box, rounded(Box(lower, upper), self._integer))

    def ranges(self, node: Node, columns: Ints) -> Box | None:
        """The ranges of some LP columns over the node's points below the cutoff."""
        lp = self._relaxation.linear_program(node.box, node.focus)
        found = obbt.optimised_ranges(self._range_solver, lp, self._pruner.cutoff, columns)
        return self._pruner.narrows(Box(lp.lower[columns], lp.upper[columns]), found)

    def _trimmed(self, box: Box) -> Box | None:
        kept = self._earlier_duals.trimmed(box, self._pruner.cutoff) if self._earlier_duals else box
        return self._pruner.narrows(box, kept and rounded(kept, self._integer))

    def _propagated(self, box: Box) -> Box | None:
        if self._is_plain or not (self._propagations.is_due() or self._is_wide):
            return box
        tight = self._tightened(box)
        self._propagations.report(
            tight is None or bool((tight.upper - tight.lower < 0.9 * (box.upper - box.lower)).any())
        )
        return tight

    def _tightened(self, box: Box) -> Box | None:
        return self._pruner.narrows(box, self._relaxation.tightened(box, self._pruner.cutoff))

    def _has_narrower_factor(self, new: Box, old: Box) -> bool:
        is_narrower = new.upper - new.lower < (1 - 1e-6) * (old.upper - old.lower)
        return bool((is_narrower & self._relaxation.directions.nonconvex).any())

    def _accuracy(self, bound: float) -> float:
        """An error in a bound that neither keeps a node open nor misleads the search."""
        pruner = self._pruner
        gap = pruner.tolerances.gap_at(pruner.best if pruner.point is not None else bound)
        room = pruner.cutoff - bound
        return max(0.1 * gap, 1e-4 * room if room < math.inf else 0.0, 1e-13)

    def _solve(self, lp: LinearProgram, basis: object, accuracy: float) -> Outcome:
        if lp.offset > -math.inf:
            outcome = self._solver.solve(
                lp, start=basis, cutoff=self._pruner.cutoff, accuracy=accuracy
            )
            if not outcome.seems_unbounded:
                return outcome
        costless = replace(lp, cost=np.zeros(len(lp.cost)), offset=0.0)
        is_infeasible = self._solver.solve(costless).bound > 0
        return Outcome(math.inf) if is_infeasible else Outcome(seems_unbounded=True)

    def _proof(self, lp: LinearProgram, outcome: Outcome) -> Proof | None:
        if self._is_plain or not math.isfinite(outcome.bound):
            return None
        assert outcome.duals is not None and outcome.reduced is not None
        curvature = self._relaxation.curvature(outcome.duals)
        box = Box(lp.lower[self._columns], lp.upper[self._columns])  # a relaxation may narrow it
        proof = Proof(box, outcome.bound, outcome.reduced[self._columns], curvature)
        if self._earlier_duals:
            self._earlier_duals.add(proof)
        return proof

    def _is_worth_refining(
        self, assessment: Assessment, solution: Solution, bound: float, stalls: int, round: int
    ) -> bool:
        refinable = assessment.refinable
        if refinable == 0 or refinable == math.inf:
            return refinable > 0
        if stalls > MOST_STALLS:
            return False
        if round < 3 and bound + 0.7 * refinable >= self._pruner.cutoff:
            return True
        values = solution.values[self._integer]
        if len(values) and np.abs(values - np.rint(values)).max() > 1e-6:
            return False
        # Past the first rounds, only while there is nothing else to split.
        return bool(refinable > (2 if round < 2 else 100) * assessment.errors.sum())

    def _without_point(
        self, lp: LinearProgram, box: Box, focus: object, outcome: Outcome
    ) -> Solution:
        """A failed LP says nothing. An unbounded one is asked where it runs off to."""
        if not outcome.seems_unbounded:
            return _uninformed(box)
        is_open = self._relaxation.directions.nonconvex & np.isinf(box.upper - box.lower)
        solution = _uninformed(box)
        guess = self._solver.guess(_within_horizon(lp, box, self._incumbents.problem.size))
        if guess.point is not None and guess.duals is not None:
            self._incumbents.visit(guess.point)
            self._incumbents.look_for_ray(guess.point)
            errors = self._relaxation.assess(box, focus, guess.point, guess.duals, 1e-9).errors
            solution = Solution(guess.point[self._columns], np.nan_to_num(errors, posinf=1e300))
        if not is_open.any():
            return solution
        culprits = solution.errors * is_open
        return solution._replace(errors=culprits if culprits.any() else is_open.astype(float))


def _uninformed(box: Box) -> Solution:
    values: Floats = np.clip(0.0, *box)
    return Solution(values, np.zeros(len(values)))


def _within_horizon(lp: LinearProgram, box: Box, size: int) -> LinearProgram:
    ends = np.abs(
        np.concatenate([*box, lp.row_lower, lp.row_upper, lp.lower[:size], lp.upper[:size]])
    )
    radius = min(HORIZON * (1 + ends[ends < np.inf].max(initial=0.0)), 1e25)
    lower = np.where(lp.lower > -np.inf, lp.lower, np.minimum(lp.upper, 0.0) - radius)
    upper = np.where(lp.upper < np.inf, lp.upper, np.maximum(lp.lower, 0.0) + radius)
    return replace(lp, lower=lower, upper=upper, offset=0.0)
