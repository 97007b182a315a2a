"""A model of two variables, evaluated on a grid."""

import math
from functools import reduce

import numpy as np

from glmp_core import Model
from glmp_core.arrays import Floats
from glmp_core.modeling.curves import Curve, Function
from glmp_core.modeling.terms import Terms

LARGEST = 1e150  # matplotlib overflows on much more


class Sample:
    def __init__(self, model: Model, xs: Floats, ys: Floats) -> None:
        self._model = model
        self.x, self.y = np.meshgrid(xs, ys)

    @classmethod
    def of_window(cls, model: Model, window: Floats, count: int) -> "Sample":
        return cls(model, *(np.linspace(lower, upper, count) for lower, upper in window))

    def values(self, terms: Terms) -> Floats:
        """NaN where a function is undefined."""
        grids, known = (self.x, self.y), dict[Terms, Floats]()
        for part in terms.walk():
            total = np.full(self.x.shape, part.constant)
            total += sum(c * grids[i] for i, c in part.linear.items())
            total += sum(c * grids[i] * grids[j] for (i, j), c in part.quadratic.items())
            total += sum(c * known[left] * known[right] for c, left, right in part.products)
            for c, function, arguments in part.calls:
                total += c * _called(function, [known[argument] for argument in arguments])
            known[part] = total
        return np.clip(known[terms], -LARGEST, LARGEST)

    def objective(self) -> Floats:
        """Cut off near a pole, which would flatten all the rest."""
        terms = self._model.objective.terms
        values = self.values(terms)
        if terms.is_polynomial or np.isnan(values).all():
            return values
        low, high = np.nanpercentile(values, [5, 95])
        reach = (high - low) / 2 or math.inf
        return np.clip(values, low - reach, high + reach)

    def equalities(self) -> list[Floats]:
        """Functions that are zero on each equality's curve."""
        return [values - lower for values, lower, upper in self._ranges() if lower == upper]

    def excess(self, *, with_equalities: bool = False) -> Floats:
        """Positive where a bound or an inequality is missed, in units of each one's own spread.

        So it is where a function is undefined.
        """
        worst = np.where(np.isnan(self.values(self._model.objective.terms)), 1.0, -1.0)
        for values, lower, upper in self._ranges():
            if with_equalities or lower != upper:
                missed = np.maximum(lower - values, values - upper) / (spread(values) or 1.0)
                worst = np.fmax(worst, missed)
            worst[np.isnan(values)] = 1.0
        return worst.clip(max=1.0)

    def _ranges(self) -> list[tuple[Floats, float, float]]:
        first, second = self._model.variables
        rows = [(self.values(row.terms), row.lower, row.upper) for row in self._model.constraints]
        return [(self.x, first.lb, first.ub), (self.y, second.lb, second.ub), *rows]


def spread(values: Floats) -> float:
    """From the least to the largest of the values that are defined."""
    defined = values[~np.isnan(values)]
    return float(np.ptp(defined)) if defined.size else 0.0


def _called(function: Function, arguments: list[Floats]) -> Floats:
    if isinstance(function, Curve):
        with np.errstate(all="ignore"):  # the grid reaches outside the domain
            return function.value(arguments[0])
    return reduce(np.maximum if function.is_maximum else np.minimum, arguments)


def whole_numbers(lower: float, upper: float, most: int) -> Floats | None:
    """None if there are too many to tell apart."""
    first, last = math.ceil(lower), math.floor(upper)
    return first + np.arange(last - first + 1.0) if last - first < most else None
