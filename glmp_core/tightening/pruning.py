"""The primal bound, the cutoff that follows from it, and the dual bound of all that is pruned.

This is the one place where any part of the search space is given up.
"""

import math

import numpy as np

from glmp_core.arrays import EPSILON, Floats
from glmp_core.lp.dual_bound import CARRIED
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Box
from glmp_core.tolerances import Tolerances

# Pruning uses this share of the gap, so that rounding cannot reopen it.
GAP_SHARE = 0.99
DECIMALS = 1000  # prices in cents, say, space the objective's values as whole numbers do


class Pruner:
    """Invariant: a feasible point lies in an open node, or is worth at least `floor`."""

    def __init__(self, problem: Problem, tolerances: Tolerances, is_plain: bool) -> None:
        self.tolerances = tolerances
        self._constant = problem.constant
        self._step = 0.0 if is_plain else _objective_step(problem)
        self.best = math.inf  # the incumbent's objective, as a minimisation
        self.point: Floats | None = None  # the incumbent, in the problem's variables
        self.cutoff = math.inf  # nothing worth this or more needs to be looked at
        self.floor = math.inf

    def record(self, objective: float, point: Floats) -> None:
        """Take a checked point as the incumbent, if it is better."""
        if objective < self.best:
            gap = GAP_SHARE * self.tolerances.gap_at(objective)
            margin = 1e-3 * self._step + 1e-9 * abs(objective)
            self.best, self.point = objective, point
            self.cutoff = objective - max(gap, self._step - margin)

    def closes(self, bound: float) -> bool:
        """Give up a region with this proved bound, if it cannot beat the incumbent by the gap."""
        if bound < self.cutoff:
            return False
        self.floor = min(self.floor, self.rounded_up(bound))
        return True

    def narrows(self, box: Box, kept: Box | None) -> Box | None:
        """Give up the part of a box outside `kept`, proved to hold nothing below the cutoff."""
        if kept is not box:
            self.closes(self.cutoff)
        return None if kept is None or (kept.lower > kept.upper).any() else kept

    def rounded_up(self, bound: float) -> float:
        """The least value at or above the bound that the objective can take."""
        if not self._step or not math.isfinite(bound):
            return bound
        steps = (bound - self._constant) / self._step
        rise = self._step * math.ceil(steps - 1e-6 - 1e-12 * abs(steps))
        size = abs(self._constant) + abs(rise)
        is_exact = size < 2**50 and not (4 * self._constant % 1 or 4 * self._step % 1)
        return max(bound, self._constant + rise - (0.0 if is_exact else CARRIED * size))


def _objective_step(problem: Problem) -> float:
    """The spacing of the objective's values where it has only integer variables, or else 0."""
    if not problem.integer.any() or (problem.curves.row == 0).any():
        return 0.0
    terms = problem.products.only(problem.products.row == 0)
    linear = problem.linear.only(problem.linear.rows == 0)
    factors = problem.operands.take_rows(np.concatenate([terms.left, terms.right]))
    if not problem.integer[np.concatenate([linear.columns, factors.columns])].all():
        return 0.0
    weights = np.concatenate([linear.values, terms.coefficient])
    if (factors.values % 1).any() or (np.abs(weights) > 1e11).any():
        return 0.0
    scaled = weights * DECIMALS
    if (np.abs(scaled - np.rint(scaled)) > 4 * EPSILON * np.abs(scaled)).any():
        return 0.0
    return float(np.gcd.reduce(np.rint(scaled).astype(np.int64))) / DECIMALS
