"""How the problem's objective stands for the model's. Both are taken as minimisations here."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from glmp_core.arrays import EPSILON
from glmp_core.modeling.feasibility import ROUNDING
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms
from glmp_core.modeling.terms.form import Undefined
from glmp_core.modeling.terms.typed import typed_value
from glmp_core.presolve.problem import Problem
from glmp_core.tolerances import Tolerances

# An objective whose terms are smaller than this gets a unit of this share of their size.
SMALL = 2.0**-5
HUGE = 1e6  # curves beyond this size would be too steep for an LP over a wide range
LARGEST_LOG = 709.0
PROBE = 0.7310585786  # an ordinary size for a variable, at which no typed factor vanishes


class Objective(ABC):
    """A rising map from the problem's values to the model's."""

    unit: float  # the size of an ordinary value, where that is below one
    can_vanish: bool  # the problem leaves out the points where a maximised product is zero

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

    def in_model(self, model: Model, point: list[float], tolerances: Tolerances) -> float:
        """The model's value at a point. Where terms cancel, rounding must not pass for a gain."""
        terms, sign = model.objective.terms, -1.0 if model.maximizing else 1.0
        value, magnitude = terms.value_and_magnitude(point)
        found = self.of_point(sign * value)
        spread = self.of_point(sign * value + ROUNDING * magnitude) - found
        is_noise = 0 < abs(value) <= ROUNDING * magnitude
        if (is_noise or 0.1 * tolerances.gap_at(found) < spread) and magnitude < math.inf:
            try:
                return sign * float(typed_value(terms, point))
            except (Undefined, OverflowError):  # only rounding kept the point off a pole
                return math.nan
        return sign * value

    def reported(
        self, value: float, model: Model, point: list[float], tolerances: Tolerances
    ) -> float:
        """The model's value at a point that the problem values so."""
        return self.to_user(value)


@dataclass(frozen=True)
class Scaled(Objective):
    unit: float = 1.0  # a power of two
    can_vanish: bool = False

    def to_user(self, value: float) -> float:
        return value * self.unit

    def from_user(self, value: float) -> float:
        return value / self.unit

    def tolerances(self, stated: Tolerances) -> Tolerances:
        if stated.follows_scale and self.unit <= 1:
            return stated
        return replace(stated, gap_abs=min(stated.gap_abs / self.unit, 1e300))

    def applied(self, problem: Problem) -> Problem:
        if self.unit == 1:
            return problem
        factors = np.ones(problem.row_count)
        factors[0] = 1 / self.unit
        return replace(problem.with_functions_times(factors), constant=problem.constant / self.unit)


@dataclass(frozen=True)
class Logarithmic(Objective):
    """The model's value is offset + sign * exp(sign * value), for a product of that sign."""

    sign: float
    offset: float
    offset_error: float
    can_vanish: bool
    unit: float = 1.0

    def to_user(self, value: float) -> float:
        if value == math.inf and not self.can_vanish:
            return value
        product = self.sign * math.exp(min(self.sign * value, LARGEST_LOG))
        if product < -math.exp(LARGEST_LOG - 1):
            return -math.inf
        total = self.offset + product
        sum_error = EPSILON * abs(total) if self.offset and product else 0.0
        return total - self.offset_error - 2 * EPSILON * abs(product) - sum_error

    def from_user(self, value: float) -> float:
        return _rounded_down(self.of_point(_rounded_down(value - self.offset_error)))

    def of_point(self, value: float) -> float:
        size = self.sign * (value - self.offset)
        return self.sign * (-math.inf if size <= 0 else math.log(size))

    def tolerances(self, stated: Tolerances) -> Tolerances:
        return _GapsInLogs(**vars(stated), objective=self)

    def reported(
        self, value: float, model: Model, point: list[float], tolerances: Tolerances
    ) -> float:
        return self.in_model(model, point, tolerances)


@dataclass(frozen=True, kw_only=True)
class _GapsInLogs(Tolerances):
    """A difference of logs is a ratio of products, so that the default gap needs no unit."""

    objective: Logarithmic

    def gap_at(self, objective: float) -> float:
        sign, offset = self.objective.sign, self.objective.offset
        if not abs(objective) < LARGEST_LOG:
            return self.gap_rel
        product = math.exp(sign * objective)
        absolute, relative = self.gap_abs, self.gap_rel * abs(offset + sign * product)
        if self.follows_scale:  # the product gets its digits, however small beside the offset
            absolute, relative = absolute * min(product, 1.0), min(relative, self.gap_rel * product)
        share = max(absolute, relative) / product
        return math.log1p(share) if sign < 0 else -math.log1p(-min(share, 0.5))


def objective_at(model: Model, point: list[float], tolerances: Tolerances) -> float:
    """The value that a solve would report for this point, in the model's own sense."""
    return (-1.0 if model.maximizing else 1.0) * Scaled().in_model(model, point, tolerances)


def unit_of(terms: Terms, lower: Sequence[float], upper: Sequence[float]) -> float:
    """1, unless the objective is so small that the default gap would swallow it, or huge."""
    probe = np.clip(np.where(np.array(upper) > 0, PROBE, -PROBE), lower, upper).tolist()
    size = replace(terms, constant=0.0).value_and_magnitude(probe)[1]
    if terms.calls and HUGE < size < 1e200:
        return 2.0 ** round(math.log2(size / HUGE))
    return 2.0 ** round(math.log2(SMALL * size)) if 1e-200 < size < SMALL else 1.0


def _rounded_down(value: float) -> float:
    return value - 2 * EPSILON * abs(value) if math.isfinite(value) else value
