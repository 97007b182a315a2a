"""Solves a branch's LPs, and turns their duals into closed branches and tighter bounds."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from glmp_core.arrays import Floats, Ints
from glmp_core.certificates.checker.syntax import LOWER, UPPER, Invalid
from glmp_core.certificates.prover.multipliers import combination_of, repaired
from glmp_core.certificates.prover.propagation import Propagator
from glmp_core.certificates.prover.relaxation import Relaxation
from glmp_core.certificates.prover.system import System
from glmp_core.lp import LinearProgram
from glmp_core.lp.solver import LPContext, Outcome


class Bounder:
    def __init__(
        self, system: System, relaxation: Relaxation, propagator: Propagator, context: LPContext
    ) -> None:
        self._recorder, self._goal = system.recorder, system.goal
        self._relaxation, self._propagator = relaxation, propagator
        self._solver, self._range_solver = context.solver(), context.solver()
        self._cost = np.zeros(relaxation.size)
        if self._goal:
            self._cost[self._goal.column] = self._goal.sign

    @property
    def cutoff(self) -> float:
        if self._goal is None:
            return np.inf
        return float(self._goal.sign * self._recorder.ends[-self._goal.sign][self._goal.column])

    def solve(self, touches: Floats, start: object) -> tuple[LinearProgram, Outcome]:
        """Minimise the goal, and close the branch if that passes the cutoff."""
        lp, cutoff = self._relaxation.program(self._cost, touches), self.cutoff
        if self._goal:  # with its own bounds, the goal would hide which rows hold it
            lower, upper = lp.lower.copy(), lp.upper.copy()
            (upper if self._goal.sign > 0 else lower)[self._goal.column] = self._goal.sign * np.inf
            lp = replace(lp, lower=lower, upper=upper)
        outcome = self._solver.solve(lp, start=start, cutoff=cutoff + 1e-7 * (abs(cutoff) + 1))
        if outcome.point is None and outcome.duals is not None:
            self._close(lp, outcome)
            outcome = self._solver.solve(lp)
        value = -np.inf if outcome.point is None else self._cost @ outcome.point
        if max(outcome.bound, value) >= cutoff:
            self._close(lp, outcome)
        return lp, outcome

    def _close(self, lp: LinearProgram, outcome: Outcome) -> None:
        duals = outcome.duals if outcome.ray is None else outcome.ray
        if duals is not None:
            combination = combination_of(self._relaxation, lp, duals)
            self._recorder.close(combination)
            with suppress(Invalid, OverflowError):
                spared = self._goal.column if self._goal and outcome.ray is None else None
                if better := repaired(self._recorder, combination, spared):
                    self._recorder.close(better)

    def fix_by_reduced_costs(self, lp: LinearProgram, outcome: Outcome, columns: Ints) -> bool:
        """Whether any of the columns got a tighter bound."""
        if outcome.reduced is None or outcome.duals is None:
            return False
        reduced = outcome.reduced[columns]
        sides = np.where(reduced > 0, UPPER, LOWER)
        values = np.where(reduced > 0, lp.lower[columns], lp.upper[columns])
        values = values + (self.cutoff - outcome.bound) / reduced
        found = self._propagator.is_gain(columns, sides, values)
        targets = list(zip(columns[found].tolist(), sides[found].tolist(), strict=True))
        return bool(targets) and self._recorder.tighten(
            combination_of(self._relaxation, lp, outcome.duals), targets
        )

    def tighten_by_lps(self, columns: Ints, touches: Floats, only_open: bool = False) -> None:
        """Optimality-based bound tightening (OBBT): the least and most of each column."""
        recorder = self._recorder
        is_reached = {side: np.zeros(self._relaxation.size, dtype=bool) for side in (LOWER, UPPER)}
        for side in (LOWER, UPPER):
            for column in columns.tolist():
                if is_reached[side][column] or (
                    only_open and np.isfinite(recorder.ends[side][column])
                ):
                    continue
                cost = np.zeros(self._relaxation.size)
                cost[column] = side
                lp = self._relaxation.program(cost, touches)
                outcome = self._range_solver.solve(lp)
                if outcome.bound == np.inf:
                    self._close(lp, outcome)
                if outcome.point is None or outcome.duals is None:
                    continue
                slack = 0.02 * np.nan_to_num(lp.upper - lp.lower, posinf=0.0)
                is_reached[LOWER] |= (outcome.point <= lp.lower + slack) & (lp.lower != 0) | (
                    outcome.point <= lp.lower
                )
                is_reached[UPPER] |= outcome.point >= lp.upper - slack
                if not is_reached[side][column]:
                    self._take_range(lp, outcome.duals, column, side, float(outcome.point[column]))

    def _take_range(
        self, lp: LinearProgram, duals: Floats, column: int, side: int, value: float
    ) -> None:
        recorder, combination = self._recorder, combination_of(self._relaxation, lp, duals)
        recorder.tighten(combination, [(column, side)])
        if side * (value - recorder.ends[side][column]) > 1e-7 * (1 + abs(value)):
            with suppress(Invalid, OverflowError):
                if better := repaired(recorder, combination, column):
                    recorder.tighten(better, [(column, side)])
