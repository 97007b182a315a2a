"""A model of two variables, evaluated on a grid."""

import math
from typing import Any

import numpy as np

from glmp_core import Model
from glmp_core.arrays import Floats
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
        grids: Any = self.x, self.y  # the evaluation of a point works on arrays as well
        values: Floats = np.nan_to_num(terms.value(grids) + np.zeros(self.x.shape))
        return np.clip(values, -LARGEST, LARGEST)

    def objective(self) -> Floats:
        return self.values(self._model.objective.terms)

    def equalities(self) -> list[Floats]:
        """Functions that are zero on each equality's curve."""
        return [values - lower for values, lower, upper in self._ranges() if lower == upper]

    def excess(self, *, with_equalities: bool = False) -> Floats:
        """Positive where a bound or an inequality is missed, in units of each one's own spread."""
        worst = np.full(self.x.shape, -1.0)
        for values, lower, upper in self._ranges():
            if with_equalities or lower != upper:
                spread = float(np.ptp(values)) or 1.0
                worst = np.maximum(worst, np.maximum(lower - values, values - upper) / spread)
        return worst.clip(max=1.0)

    def _ranges(self) -> list[tuple[Floats, float, float]]:
        first, second = self._model.variables
        rows = [(self.values(row.terms), row.lower, row.upper) for row in self._model.constraints]
        return [(self.x, first.lb, first.ub), (self.y, second.lb, second.ub), *rows]


def whole_numbers(lower: float, upper: float, most: int) -> Floats | None:
    """None if there are too many to tell apart."""
    first, last = math.ceil(lower), math.floor(upper)
    return first + np.arange(last - first + 1.0) if last - first < most else None
