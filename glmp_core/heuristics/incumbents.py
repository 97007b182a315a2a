"""Turns the LPs' points into feasible ones. Only a point that the user's model accepts counts."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from glmp_core.arrays import Bools, Floats
from glmp_core.backoff import Backoff
from glmp_core.heuristics.local_search import LocalSearch
from glmp_core.heuristics.newton import newton
from glmp_core.heuristics.rays import Unbounded, find_ray
from glmp_core.lp.solver import LPContext
from glmp_core.modeling.feasibility import ROUNDING, meets_rows_exactly, violations
from glmp_core.presolve.pipeline import Presolved
from glmp_core.tightening.pruning import Pruner

# Violations, relative to the size of a row's terms in the scaled problem. The user's tolerance
# is absolute, so on a row of tiny numbers it alone would let far-off points through.
TIGHT = 1e-10
LOOSE = 1e-8
REPAIRABLE = 1e-3
# A variable that no bound holds back can run off until rounding would excuse any violation.
FAR = 1e7
# Once there is a point, local searches may take this many LPs for each node.
DESCENT_SHARE = 0.1
TYPICAL_DESCENT = 5


class Incumbents:
    def __init__(
        self, presolved: Presolved, pruner: Pruner, lps: LPContext, is_plain: bool
    ) -> None:
        self._presolved, self.problem = presolved, presolved.problem
        self._pruner, self._lps, self._is_plain = pruner, lps, is_plain
        self._tolerances = pruner.tolerances
        self._has_integers = bool(self.problem.integer.any())
        self._descents, self._repairs, self._rays = Backoff(50), Backoff(), Backoff(20)
        self._is_unrestrained = self.problem.upper - self.problem.lower > FAR**2
        self._far = np.zeros(self.problem.size)
        self._polished: Floats | None = None
        self._nearest: Floats | None = None  # to zero, of all incumbents: it has the most digits
        self._visits = self._descent_lps = 0

    @cached_property
    def local_search(self) -> LocalSearch:
        return LocalSearch(self.problem.lifted, self._lps.solver())

    def visit(self, point: Floats) -> None:
        """Make what can be made, cheaply on average, of an LP's point."""
        problem, pruner = self.problem, self._pruner
        self._visits += 1
        x = self._snapped(point[: problem.size])
        functions = problem.functions(x)
        is_better = functions[0] + problem.constant < pruner.best - self._least_gain()
        violation = self._violation(x, functions) if is_better else math.inf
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

    def _can_afford_descent(self) -> bool:
        is_earned = self._descent_lps + TYPICAL_DESCENT <= DESCENT_SHARE * self._visits
        return is_earned and not self.problem.integer.all()

    def descend_from(self, x: Floats) -> bool:
        """Search locally. True if that gives a new incumbent."""
        problem = self.problem
        lifted = np.clip(
            problem.operand_values(self._snapped(x)), problem.lifted.lower, problem.lifted.upper
        )
        solves = self._lps.solves
        found = self.local_search.descend(lifted)[: problem.size]
        self._descent_lps += self._lps.solves - solves
        if problem.functions(found)[0] + problem.constant >= self._pruner.best - self._least_gain():
            return False
        if is_new := self.offer(found, 1e-3 * TIGHT) or self.offer(self._repaired(found), TIGHT):
            self._polished = self._pruner.point
        return is_new

    def complete(self, x: Floats, is_given: Bools) -> bool:
        """Search locally with the given values held. True if that gives a new incumbent."""
        problem, x = self.problem, self._snapped(x)
        lower, upper = np.where(is_given, x, problem.lower), np.where(is_given, x, problem.upper)
        # The missing integers are found as real numbers first, and then rounded.
        held = replace(problem, lower=lower, upper=upper, integer=problem.integer & is_given)
        found = LocalSearch(held.lifted, self._lps.solver()).descend(held.operand_values(x))
        return self.descend_from(found[: problem.size])

    def look_for_ray(self, far: Floats) -> None:
        """Raises Unbounded if a ray leads from the incumbent, perhaps towards an LP's far point."""
        self._far = far[: self.problem.size]
        if self._pruner.point is None and not self._is_plain:
            self.descend_from(np.zeros(self.problem.size))
        if self._pruner.point is None or not self._rays.is_due():
            return
        self._rays.report(has_paid=False)
        derivatives, solver = self.local_search.derivatives, self._lps.solver()
        for x in (self._nearest, self._pruner.point):
            if x is not None and (
                name := find_ray(self._presolved, derivatives, solver, x, self._far)
            ):
                self._pruner.best = self._objective(self._presolved.to_model(x).tolist())
                self._pruner.point = x  # the ray's start is part of the proof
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

    def offer(self, x: Floats, tightness: float) -> bool:
        """Check the point against the user's own model. True if it is the new incumbent."""
        x, model = self._snapped(x), self._presolved.model
        if tightness < math.inf and not self._violation(x, self.problem.functions(x)) <= tightness:
            return False
        point = self._presolved.to_model(x).tolist()
        objective, tolerance = self._objective(point), self._tolerances.feasibility_tol
        if not -math.inf < objective < self._pruner.best or violations(model, point, tolerance):
            return False
        is_far = (np.abs(x[self._is_unrestrained]) > FAR).any()
        if is_far and not meets_rows_exactly(model, point, tolerance):
            return False
        self._pruner.record(objective, x)
        if self._nearest is None or x @ x < self._nearest @ self._nearest:
            self._nearest = x
        return True

    def _objective(self, point: list[float]) -> float:
        """As a minimisation. Where terms cancel, rounding must not pass for a gain."""
        model = self._presolved.model
        value, magnitude = model.objective.terms.value_and_magnitude(point)
        sign, objective = -1.0 if model.maximizing else 1.0, self._presolved.objective
        found = objective.of_point(sign * value)
        spread = objective.of_point(sign * value + ROUNDING * magnitude) - found
        if 0.1 * self._tolerances.gap_at(found) < spread and magnitude < math.inf:
            return objective.of_point(sign * float(model.objective.terms.exact_value(point)))
        return found

    def _least_gain(self) -> float:
        return 1e-3 * self._tolerances.gap_at(self._pruner.best)

    def _snapped(self, x: Floats) -> Floats:
        problem = self.problem
        x = np.where(problem.integer, np.rint(x), x) if self._has_integers else x
        return np.minimum(np.maximum(x, problem.lower), problem.upper)

    def _violation(self, x: Floats, functions: Floats) -> float:
        excess = self.problem.excess(functions)
        return float((excess / (self.problem.magnitudes(x) + 0.1)).max()) if excess.any() else 0.0

    def _repaired(self, x: Floats) -> Floats:
        # A derived bound is rounded outwards, so a variable on one must be free to move in.
        problem = self.problem
        is_held = problem.integer | self._presolved.is_at_stated_bound(x)
        margin = np.minimum(1e-12 * (1 + np.abs(x)), (problem.upper - problem.lower) / 2) * ~is_held
        inside = np.clip(x, problem.lower + margin, problem.upper - margin)
        return newton(self.local_search.derivatives, problem.operand_values(inside))[: len(x)]
