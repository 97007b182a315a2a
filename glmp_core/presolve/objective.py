"""How the problem's objective stands for the model's. Both are taken as minimisations here."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from glmp_core.modeling.model import Model
from glmp_core.presolve.problem import Problem
from glmp_core.tolerances import Tolerances

# An objective whose terms are smaller than this gets a unit of this share of their size.
SMALL = 2.0**-5
PROBE = 0.7310585786  # an ordinary size for a variable, at which no typed factor vanishes


class Objective(ABC):
    """A rising map from the problem's values to the model's."""

    unit: float  # the size of an ordinary value, where that is below one

    @abstractmethod
    def to_user(self, value: float) -> float:
        """Rounded down if at all, so that a bound stays one."""

    @abstractmethod
    def from_user(self, value: float) -> float:
        """Rounded down if at all."""

    @abstractmethod
    def tolerances(self, stated: Tolerances) -> Tolerances:
        """The stated gaps, for the problem's values."""

    def of_point(self, value: float) -> float:
        """The problem's value for a point that the model values so."""
        return self.from_user(value)

    def reported(self, value: float, model: Model, point: list[float]) -> float:
        """The model's value at a point that the problem values so."""
        return self.to_user(value)


@dataclass(frozen=True)
class Scaled(Objective):
    unit: float = 1.0  # a power of two

    def to_user(self, value: float) -> float:
        return value * self.unit

    def from_user(self, value: float) -> float:
        return value / self.unit

    def tolerances(self, stated: Tolerances) -> Tolerances:
        if stated.follows_scale:
            return stated
        return replace(stated, gap_abs=min(stated.gap_abs / self.unit, 1e300))

    def applied(self, problem: Problem) -> Problem:
        if self.unit == 1:
            return problem
        factors = np.ones(problem.row_count)
        factors[0] = 1 / self.unit
        return replace(problem.with_functions_times(factors), constant=problem.constant / self.unit)


def unit_of(model: Model) -> float:
    """1, or less for an objective so small that the default absolute gap would swallow it."""
    terms = model.objective.terms
    probe = [min(max(PROBE if v.ub > 0 else -PROBE, v.lb), v.ub) for v in model.variables]
    size = replace(terms, constant=0.0).value_and_magnitude(probe)[1]
    return 2.0 ** round(math.log2(SMALL * size)) if 1e-200 < size < SMALL else 1.0
