"""Judge an LP solution by what it proves, since vertices, duals and rays need not be unique.

This shares no code with the solver's own checks, so that one mistake cannot hide in both.
"""

import numpy as np

from glmp_conformance.case import ConformanceError, require
from glmp_core.arrays import Floats
from glmp_core.lp import Feature, LinearProgram, LPSolution, LPStatus

TOLERANCE = 1e-8
INEXACT_TOLERANCE = 1e-5


class Judge:
    """Holds the answers to one well-scaled LP to the accuracy and features that were declared."""

    def __init__(self, lp: LinearProgram, features: frozenset[Feature]) -> None:
        self._lp = lp
        self._matrix = lp.matrix.to_dense()
        self._features = features
        self._tolerance = INEXACT_TOLERANCE if Feature.INEXACT in features else TOLERANCE

    def check(self, solution: LPSolution, *allowed: LPStatus) -> None:
        """The status is one of those allowed, and comes with its proof."""
        require(isinstance(solution, LPSolution), f"{type(solution).__name__} is no LPSolution")
        status = solution.status
        require(isinstance(status, LPStatus), f"the status {status!r} is no LPStatus")
        words = f" ({solution.detail})" if solution.detail else ""
        require(status in allowed, f"the status is {status}{words}, not {' or '.join(allowed)}")
        if status is LPStatus.OPTIMAL:
            self._check_optimum(solution)
        if status is LPStatus.INFEASIBLE and self._owes(Feature.DUAL_RAY, solution.dual_ray):
            self._check_dual_ray(solution.dual_ray)
        if status is LPStatus.UNBOUNDED and self._owes(Feature.PRIMAL_RAY, solution.primal_ray):
            self._check_primal_ray(solution.primal_ray)

    def value(self, solution: LPSolution) -> float:
        point = checked_vector("point", solution.point, len(self._lp.cost))
        return float(self._lp.cost @ point + self._lp.offset)

    def bound(self, solution: LPSolution) -> float:
        """The least value that the duals leave possible."""
        duals = checked_vector("duals", solution.duals, len(self._matrix))
        return self._lagrangian(self._lp.cost, duals) + self._lp.offset

    def agree(self, first: float, second: float) -> bool:
        return abs(first - second) <= self._tolerance * max(1.0, abs(first), abs(second))

    def _owes(self, feature: Feature, ray: Floats | None) -> bool:
        """A ray that was not promised must still be right."""
        return feature in self._features or ray is not None

    def _check_optimum(self, solution: LPSolution) -> None:
        lp = self._lp
        point = checked_vector("point", solution.point, len(lp.cost))
        self._check_within("the point", point, lp.lower, lp.upper, "column")
        self._check_within("the point", self._matrix @ point, lp.row_lower, lp.row_upper, "row")
        value, bound = self.value(solution), self.bound(solution)
        require(
            self.agree(value, bound),
            f"the point's value is {value:.10g}, but the duals prove only {bound:.10g}",
        )

    def _check_dual_ray(self, ray: Floats | None) -> None:
        ray = _normalised("dual ray", ray, len(self._matrix))
        bound = self._lagrangian(np.zeros_like(self._lp.cost), ray)
        require(bound > self._tolerance, f"the dual ray's bound is {bound:.3g}, not above 0")

    def _check_primal_ray(self, ray: Floats | None) -> None:
        lp = self._lp
        ray = _normalised("primal ray", ray, len(lp.cost))
        self._check_within("the primal ray", ray, _cone(lp.lower), _cone(lp.upper), "column")
        sides = _cone(lp.row_lower), _cone(lp.row_upper)
        self._check_within("the primal ray", self._matrix @ ray, *sides, "row")
        require(lp.cost @ ray < -self._tolerance, "the cost does not fall along the primal ray")

    def _check_within(
        self, subject: str, values: Floats, lower: Floats, upper: Floats, noun: str
    ) -> None:
        for index, (value, low, high) in enumerate(zip(values, lower, upper, strict=True)):
            nearest = min(max(value, low), high)
            miss = abs(value - nearest)
            require(self.agree(value, nearest), f"{subject} breaks {noun} {index} by {miss:.3g}")

    def _lagrangian(self, cost: Floats, duals: Floats) -> float:
        lp = self._lp
        rows = self._least("the dual of row", duals, lp.row_lower, lp.row_upper)
        reduced_costs = cost - duals @ self._matrix
        return rows + self._least("the reduced cost of column", reduced_costs, lp.lower, lp.upper)

    def _least(self, noun: str, weights: Floats, lower: Floats, upper: Floats) -> float:
        """The least of weights @ v, for lower <= v <= upper."""
        sides = np.where(weights > 0, lower, upper)
        is_open = np.isinf(sides)
        for index in np.flatnonzero(is_open & (np.abs(weights) > self._tolerance)):
            raise ConformanceError(f"{noun} {index} has the wrong sign: {weights[index]:.3g}")
        return float(weights[~is_open] @ sides[~is_open])


def checked_vector(noun: str, vector: Floats | None, size: int) -> Floats:
    if not isinstance(vector, np.ndarray):
        raise ConformanceError(f"the {noun} must be a numpy array, not {type(vector).__name__}")
    require(vector.shape == (size,), f"the {noun} must have shape ({size},), not {vector.shape}")
    require(np.isfinite(vector).all(), f"the {noun} must be finite")
    return vector


def _normalised(noun: str, ray: Floats | None, size: int) -> Floats:
    ray = checked_vector(noun, ray, size)
    require(ray.any(), f"the {noun} is zero")
    return ray / float(np.abs(ray).max())


def _cone(bounds: Floats) -> Floats:
    """What bounds demand of a direction that can be followed for ever."""
    return np.where(np.isinf(bounds), bounds, 0.0)
