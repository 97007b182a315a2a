"""The curves of a problem, as arrays."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, distinct
from glmp_core.modeling.curves import Curve
from glmp_core.presolve.curve_ranges import image

# At a pole a value counts as this large, so that sums of values stay numbers.
HUGE = 1e150


def no_indices() -> Ints:
    return np.zeros(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Curves:
    """Curve k is kinds[kind[k]] of the variable argument[k]."""

    kinds: tuple[Curve, ...] = ()
    kind: Ints = field(default_factory=no_indices)
    argument: Ints = field(default_factory=no_indices)

    def __len__(self) -> int:
        return len(self.kind)

    def only(self, kept: Bools | Ints) -> "Curves":
        return Curves(self.kinds, self.kind[kept], self.argument[kept])

    @cached_property
    def _members(self) -> list[tuple[Curve, Ints]]:
        return [(self.kinds[k], np.flatnonzero(self.kind == k)) for k in distinct(self.kind)]

    def groups(self) -> Iterator[tuple[Curve, Ints]]:
        """Each kind in use, with the curves of that kind."""
        return iter(self._members)

    def each(self, method: str, y: Floats) -> Floats:
        """A method of `Curve`, on an array whose last axis runs over the curves."""
        if len(self._members) == 1:
            result: Floats = getattr(self._members[0][0], method)(y)
            return result
        result = np.empty_like(y)
        for curve, members in self._members:
            result[..., members] = getattr(curve, method)(y[..., members])
        return result

    def images(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The range of each curve, given that of its argument."""
        ranges = np.empty((2, len(self)))
        for curve, members in self._members:
            ranges[:, members] = image(curve, lower[members], upper[members])
        return ranges[0], ranges[1]

    def trait(self, of: Callable[[Curve], Any]) -> Any:
        """An array of some fact about each curve."""
        return np.array([of(curve) for curve in self.kinds])[self.kind]

    def at(self, x: Floats, method: str = "limit") -> Floats:
        """The values or derivatives at a point of the problem, kept finite."""
        values = self.each(method, x[self.argument])
        return np.fmax(np.fmin(values, HUGE), -HUGE)


@dataclass(frozen=True, eq=False)
class CurveTerms:
    """Terms coefficient * curve, each in the function `row`. No curve is listed twice."""

    curves: Curves = field(default_factory=Curves)
    row: Ints = field(default_factory=no_indices)
    curve: Ints = field(default_factory=no_indices)
    coefficient: Floats = field(default_factory=lambda: np.zeros(0))

    def __len__(self) -> int:
        return len(self.row)

    @cached_property
    def argument(self) -> Ints:
        return self.curves.argument[self.curve]

    def at(self, x: Floats, method: str = "limit") -> Floats:
        return self.coefficient * self.curves.at(x, method)[self.curve]

    def of_arguments(self, chosen: Bools) -> "CurveTerms":
        """The terms whose argument is one of the marked variables."""
        curves, kept = np.flatnonzero(chosen[self.curves.argument]), chosen[self.argument]
        curve = curves.searchsorted(self.curve[kept])
        return CurveTerms(self.curves.only(curves), self.row[kept], curve, self.coefficient[kept])

    def times(self, factors: Floats) -> "CurveTerms":
        """With each function times its factor."""
        return replace(self, coefficient=self.coefficient * factors[self.row])

    def in_rows(self, kept: Ints) -> "CurveTerms":
        return replace(self, row=kept.searchsorted(self.row))

    def in_variables(self, kept: Ints) -> "CurveTerms":
        arguments = kept.searchsorted(self.curves.argument)
        return replace(self, curves=replace(self.curves, argument=arguments))
