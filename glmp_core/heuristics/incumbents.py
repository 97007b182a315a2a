"""Turns the LPs' points into feasible ones, and decides how much effort that may take."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from glmp_core.arrays import Bools, Floats
from glmp_core.backoff import Backoff
from glmp_core.heuristics.derivatives import Derivatives, steep_arguments, without_matrix_forms
from glmp_core.heuristics.exploration import Exploration
from glmp_core.heuristics.judge import Judge
from glmp_core.heuristics.local_search import LocalSearch
from glmp_core.heuristics.newton import newton
from glmp_core.heuristics.portfolio import FREE_WORK, Portfolio, Prices, pivot_price
from glmp_core.heuristics.rays import Unbounded, find_ray
from glmp_core.lp.solver import LPContext
from glmp_core.presolve.completion import Completion
from glmp_core.presolve.pipeline import Presolved
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Box
from glmp_core.tightening.pruning import Pruner

# Violations, relative to the size of a row's terms in the scaled problem. The user's tolerance
# is absolute, so on a row of tiny numbers it alone would let far-off points through.
TIGHT = 1e-10
LOOSE = 1e-8
REPAIRABLE = 1e-3
INWARDS = 1e-12
POLE = 1e9  # a curve beyond this size counts as one
# Once there is a point, local searches may take this many LPs for each node.
DESCENT_SHARE = 0.1
TYPICAL_DESCENT = 5
SEEKS = 8
FEW_VARIABLES = 50


# A short search of a box: the best point that it found, and whether it exhausted the box.
PartSearch = Callable[[Presolved, Pruner, LPContext, Box, int], tuple[Floats | None, bool]]
Descent = Callable[[Floats], Floats]


class Incumbents:
    def __init__(
        self,
        presolved: Presolved,
        pruner: Pruner,
        lps: LPContext,
        is_plain: bool,
        search_part: PartSearch | None = None,
    ) -> None:
        self._search_part = None if is_plain else search_part
        self.lp_price = 1.0  # what an LP of the tree costs; a compiled node loop lowers it
        self.relaxed_products = len(presolved.problem.products.row)  # in that LP
        self.presolved, self.problem = presolved, without_matrix_forms(presolved.problem)
        self._explored = self.problem
        self._compiled: Descent | None = None
        self._pruner, self._lps, self._is_plain = pruner, lps, is_plain
        self._judge = Judge(presolved, pruner.tolerances)
        self._completion = Completion(self.problem)
        self._descents, self._repairs, self._rays = Backoff(50), Backoff(), Backoff(20)
        self._pulls = Backoff()
        self._far = np.zeros(self.problem.size)
        self._polished: Floats | None = None
        self._nearest: Floats | None = None  # to zero, of all incumbents: it has the most digits
        self._visits = self._descent_lps = 0

    @cached_property
    def local_search(self) -> LocalSearch:
        problem = self.problem
        is_nested = problem.has_products[problem.definitions.row].any()
        return LocalSearch(problem.lifted, self._lps.solver(), self._lifted if is_nested else None)

    def _lifted(self, x: Floats) -> Floats:
        return self.problem.operand_values(self._completion.completed(x[: self.problem.size]))

    def visit(self, point: Floats) -> None:
        """Make what can be made, cheaply on average, of an LP's point."""
        self._try(point[: self.problem.size])
        self.explore(point)

    def _try(self, point: Floats) -> None:
        problem, pruner = self.problem, self._pruner
        self._visits += 1
        x = self._completion.completed(self._judge.snapped(point))
        functions = problem.functions(x)
        is_better = functions[0] + problem.constant < pruner.best - self._least_gain()
        violation = self._judge.violation(x, functions) if is_better else math.inf
        if self._is_plain:
            # An inexact backend misses the linear rows, which the method takes as given.
            if is_better and not self.offer(x, math.inf) and violation <= LOOSE:
                self.offer(self._repaired(x), math.inf)
            return
        if violation <= TIGHT:
            if self._can_afford_descent() and self.descend_from(x):
                return
            _ = self.offer(x, TIGHT) or self.offer(self._repaired(x), TIGHT)
            return
        if violation <= LOOSE or (violation <= REPAIRABLE and self._repairs.is_due()):
            is_repaired = self.offer(self._repaired(x), TIGHT)
            self._repairs.report(is_repaired)
            if violation <= LOOSE and functions[0] + problem.constant < pruner.cutoff:
                self.offer(x, LOOSE)
        is_needed = pruner.point is None and not problem.integer.all()
        if self._descents.is_due(eagerly=is_needed) and (is_needed or self._can_afford_descent()):
            self._descents.report(self.descend_from(x))

    def explore(self, point: Floats, compiled: Descent | None = None) -> None:
        """Spend on the dearer heuristics what the tree's LPs have earned.

        A compiled node loop lends its local search, which knows nothing of defined variables.
        """
        if self._search_part is None:
            return
        x = point[: self.problem.size]
        prices = Prices(self.lp_price, pivot_price(self.problem, self.relaxed_products))
        if (work := prices.work(self._lps)) > FREE_WORK / 10:
            self._exploration.remember(x)
        if work > FREE_WORK:
            self._compiled = None if self.problem.definitions else compiled
            try:
                self._portfolio.run_if_earned(x, self._pruner.point is not None, prices)
            finally:
                self._compiled = None

    def explore_only(self, rest: Problem) -> None:
        """The variables that this problem fixes are at their best."""
        self._explored = rest
        for name in ("_exploration", "_portfolio"):
            self.__dict__.pop(name, None)

    @cached_property
    def _exploration(self) -> Exploration:
        return Exploration(self._explored, self._pruner, self.descend_from, self._search_in)

    @cached_property
    def _portfolio(self) -> Portfolio:
        return Portfolio(self._exploration.heuristics(), self._lps)

    def _search_in(self, box: Box, nodes: int) -> bool:
        assert self._search_part is not None
        x, is_exhausted = self._search_part(self.presolved, self._pruner, self._lps, box, nodes)
        if x is not None:
            self.offer(x, LOOSE)
            if not self.problem.integer.all():
                self.descend_from(x)
        return is_exhausted

    def _can_afford_descent(self) -> bool:
        is_earned = self._descent_lps + TYPICAL_DESCENT <= DESCENT_SHARE * self._visits
        return is_earned and not self.problem.integer.all()

    def descend_from(self, x: Floats) -> bool:
        """Search locally. True if that gives a new incumbent."""
        problem, start = self.problem, self._start_at(x)
        lifted = np.clip(problem.operand_values(start), problem.lifted.lower, problem.lifted.upper)
        solves, descend = self._lps.solves, self._compiled or self.local_search.descend
        found = self._completion.completed(descend(lifted)[: problem.size])
        self._descent_lps += self._lps.solves - solves
        # On a large problem, Newton's steps from a failed descent cost more than the descent.
        is_lost = problem.size > FEW_VARIABLES and self._violation(found) > REPAIRABLE
        if is_lost or not self._is_better(found):
            return False
        if is_new := self.offer(found, 1e-3 * TIGHT) or self.offer(self._repaired(found), TIGHT):
            self._polished = self._pruner.point
            if self._judge.is_far(found):
                self.look_for_ray(found)
        # A descent can end beyond the range of doubles.
        return is_new or (self._pruner.point is None and self.offer(start, TIGHT))

    def _start_at(self, x: Floats) -> Floats:
        """With the added variables' own values, and off the places where a slope is infinite."""
        problem, x = self.problem, self._completion.completed(self._judge.snapped(x))
        if problem.curves and not x[steep_arguments(problem)].all():
            room = np.minimum((problem.upper - problem.lower) / 100, 1.0) * ~problem.integer
            x = self._completion.completed(np.clip(x, problem.lower + room, problem.upper - room))
        return x

    def complete(self, x: Floats, is_given: Bools) -> bool:
        """Search locally with the given values held. True if that gives a new incumbent."""
        problem, x = self.problem, self._judge.snapped(x)
        lower, upper = np.where(is_given, x, problem.lower), np.where(is_given, x, problem.upper)
        # The missing integers are found as real numbers first, and then rounded.
        held = replace(problem, lower=lower, upper=upper, integer=problem.integer & is_given)
        found = LocalSearch(held.lifted, self._lps.solver()).descend(held.operand_values(x))
        return self.descend_from(found[: problem.size])

    def seek(self) -> None:
        """Search locally near the origin, where an LP over open ranges may never look."""
        rng, lower, upper = np.random.default_rng(0), self.problem.lower, self.problem.upper
        for start in range(SEEKS if self._pruner.point is None else 2):
            steps = start * rng.normal(size=self.problem.size) + (start == 1)
            steps = np.where(lower >= 0, np.abs(steps), np.where(upper <= 0, -np.abs(steps), steps))
            self.descend_from(np.clip(0.0, lower, upper) + steps)
            if start and self._pruner.point is not None:
                break

    def look_for_ray(self, far: Floats) -> None:
        """Raises Unbounded if a ray leads from the incumbent, perhaps towards an LP's far point."""
        self._far = far[: self.problem.size]
        if self._pruner.point is None and not self._is_plain:
            self.descend_from(np.zeros(self.problem.size))
        if self._pruner.point is None or not self._rays.is_due():
            return
        self._rays.report(has_paid=False)
        derivatives, solver = self.local_search.derivatives, self._lps.solver()
        # A ray may leave only from a poor point, and the LP shows where.
        for x in (self._nearest, self._pruner.point, self._judge.snapped(self._far)):
            if x is None or (objective := self._judge.value(x)) is None:
                continue
            if name := find_ray(self.presolved, derivatives, solver, x, self._far):
                self._pruner.best, self._pruner.point = objective, x  # it is part of the proof
                raise Unbounded(name)

    def farthest_variable(self, among: Bools) -> int:
        """The variable that ran farthest in the last unbounded LP."""
        return int(((np.abs(self._far) + 1) * among).argmax())

    def polish(self) -> None:
        """A point within the gap can be the square root of the gap from the optimum."""
        point = self._pruner.point
        if point is not None and point is not self._polished and not self._is_plain:
            self.descend_from(point)
            self._polished = self._pruner.point

    def offer(self, x: Floats, tightness: float, is_polished: bool = False) -> bool:
        """Check the point against the user's own model. True if it is the new incumbent."""
        x, judge = self._judge.snapped(x), self._judge
        if tightness < math.inf and not self._violation(x) <= tightness:
            return False
        if (objective := judge.value(x, self._pruner.best)) is None:
            if (inside := self._pulled_inside(x)) is None:
                return False
            x, objective = inside, judge.value(inside, self._pruner.best)
            self._pulls.report(objective is not None)
            if objective is None:
                return False
        self._pruner.record(objective, x)
        if is_polished:
            self._polished = x
        if self._nearest is None or x @ x < self._nearest @ self._nearest:
            self._nearest = x
        return True

    def _pulled_inside(self, x: Floats) -> Floats | None:
        """A row in logs gives way by its rounding, which on a large side exceeds the tolerance.

        And on a bound the model may be undefined where the problem is not, as x^2 / x is.
        """
        problem = self.problem
        is_restated = problem.curves or problem.definitions
        if not is_restated or not self._is_better(x) or not self._pulls.is_due():
            return None
        is_on_pole = np.abs(problem.curves.at(x)).max(initial=0.0) > POLE
        is_held = problem.integer | (self.presolved.is_at_stated_bound(x) & is_on_pole)
        inside = self._off_bounds(x, is_held)
        moved = newton(self._inner_derivatives, problem.operand_values(inside))
        return self._judge.snapped(moved[: len(x)])

    @cached_property
    def _inner_derivatives(self) -> Derivatives:
        problem = self.problem.lifted
        lower, upper = problem.row_lower, problem.row_upper
        sizes = np.fmin(np.fmin(np.abs(lower), np.abs(upper)), 1e300) + 1
        margins = np.fmin(INWARDS * sizes, (upper - lower) / 2)
        return Derivatives(replace(problem, row_lower=lower + margins, row_upper=upper - margins))

    def _violation(self, x: Floats) -> float:
        return self._judge.violation(x, self.problem.functions(x))

    def _is_better(self, x: Floats) -> bool:
        problem = self.problem
        return bool(
            problem.functions(x)[0] + problem.constant < self._pruner.best - self._least_gain()
        )

    def _least_gain(self) -> float:
        return 1e-3 * self._pruner.tolerances.gap_at(self._pruner.best)

    def _repaired(self, x: Floats) -> Floats:
        # A derived bound is rounded outwards, so a variable on one must be free to move in.
        is_held = self.problem.integer | self.presolved.is_at_stated_bound(x)
        inside = self.problem.operand_values(self._off_bounds(x, is_held))
        return newton(self.local_search.derivatives, inside)[: len(x)]

    def _off_bounds(self, x: Floats, is_held: Bools) -> Floats:
        problem = self.problem
        margin = np.minimum(1e-12 * (1 + np.abs(x)), (problem.upper - problem.lower) / 2) * ~is_held
        return np.clip(x, problem.lower + margin, problem.upper - margin)
