"""Judges points of the presolved problem. Only one that the user's own model accepts counts."""

import math

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.modeling.feasibility import meets_rows_exactly, violations
from glmp_core.presolve.pipeline import Presolved
from glmp_core.tolerances import Tolerances

# A variable that no bound holds back can run off until rounding would excuse any violation.
FAR = 1e7


class Judge:
    def __init__(self, presolved: Presolved, tolerances: Tolerances) -> None:
        self._presolved, self._problem = presolved, presolved.problem
        self._tolerances = tolerances
        self._has_integers = bool(self._problem.integer.any())
        self._is_unrestrained = self._problem.upper - self._problem.lower > FAR**2

    def snapped(self, x: Floats) -> Floats:
        """Whole where it must be, and within the bounds."""
        problem = self._problem
        x = np.where(problem.integer, np.rint(x), x) if self._has_integers else x
        return np.minimum(np.maximum(x, problem.lower), problem.upper)

    def violation(self, x: Floats, functions: Floats) -> float:
        """The largest, relative to the size of the row's terms in the scaled problem."""
        excess = self._problem.excess(functions)
        if not excess.any():
            return 0.0
        return float((excess / (self._problem.magnitudes(x) + 0.1)).max())

    def is_far(self, x: Floats) -> bool:
        return bool((np.abs(x[self._is_unrestrained]) > FAR).any())

    def value(self, x: Floats, to_beat: float = math.inf) -> float | None:
        """The objective of a snapped point, if it is feasible and better."""
        model, point = self._presolved.model, self._presolved.to_model(x).tolist()
        mapping, tolerance = self._presolved.objective, self._tolerances.feasibility_tol
        objective = mapping.of_point(mapping.in_model(model, point, self._tolerances))
        if not -math.inf < objective < to_beat or violations(model, point, tolerance):
            return None
        is_doubtful = self.is_far(x) and not meets_rows_exactly(model, point, tolerance)
        return None if is_doubtful else objective
