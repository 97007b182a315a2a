"""Interval arithmetic on single numbers, rounded outwards, and the range of a model's terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from glmp_core.arrays import EPSILON
from glmp_core.modeling.curves import UNDEFINED, Extremum, Function
from glmp_core.modeling.terms import Terms
from glmp_core.modeling.terms.rounding import error_of

LIBM = 16 * EPSILON  # covers the relative error of log, exp and pow


@dataclass(frozen=True, slots=True)
class Interval:
    """An infinite end is never attained. Only an exact zero is not rounded outwards."""

    lower: float
    upper: float

    @staticmethod
    def around(lower: float, upper: float | None = None) -> "Interval":
        """All that may have been typed for a number, or between two."""
        upper = lower if upper is None else upper
        return _outwards(lower - error_of(lower), upper + error_of(upper))

    @property
    def width(self) -> float:
        return self.upper - self.lower

    @property
    def size(self) -> float:
        return max(-self.lower, self.upper)

    def __neg__(self) -> "Interval":
        return Interval(-self.upper, -self.lower)

    def __abs__(self) -> "Interval":
        return Interval(max(self.lower, -self.upper, 0.0), self.size)

    def __add__(self, other: "Interval") -> "Interval":
        return _outwards(self.lower + other.lower, self.upper + other.upper)

    def __sub__(self, other: "Interval") -> "Interval":
        return self + -other

    def __mul__(self, other: "Interval") -> "Interval":
        corners = [
            (a * b or math.copysign(5e-324, a * b)) if a and b else 0.0  # underflow keeps its sign
            for a in (self.lower, self.upper)
            for b in (other.lower, other.upper)
        ]
        return _outwards(min(corners), max(corners))

    def widened(self, margin: float) -> "Interval":
        return self + Interval(-margin, margin) if margin else self

    def within(self, other: "Interval") -> "Interval":
        return Interval(max(self.lower, other.lower), min(self.upper, other.upper))


ZERO, ONE, ANYTHING = Interval(0.0, 0.0), Interval(1.0, 1.0), Interval(-math.inf, math.inf)


def _outwards(lower: float, upper: float) -> Interval:
    return Interval(
        -math.inf if math.isnan(lower) else lower and math.nextafter(lower, -math.inf),
        math.inf if math.isnan(upper) else upper and math.nextafter(upper, math.inf),
    )


def image(function: Function, *arguments: Interval) -> Interval:
    """The values of a function, where it is defined."""
    if isinstance(function, Extremum):
        pick = max if function.is_maximum else min
        return Interval(pick(y.lower for y in arguments), pick(y.upper for y in arguments))
    (y,), places = arguments, []
    if y.lower < 0 and function.bends[0] != UNDEFINED:
        places += [y.lower, y.upper if y.upper < 0 else -0.0]
    if y.upper >= 0:
        places += [y.lower if y.lower > 0 else 0.0, abs(y.upper)]
    if y.lower < function.turning_point < y.upper:
        places.append(function.turning_point)
    with np.errstate(all="ignore"):
        values = function.limit(np.array(places))
    if not places or np.isnan(values).any():
        return ANYTHING
    least, most = float(values.min()), float(values.max())
    # An overflow or an underflow stands for the nearest double on the safe side.
    least, most = min(least, 1e308), max(most, -1e308) or (1e-300 if y != ZERO else 0.0)
    least = least or (-1e-300 if y.lower < 0 and np.signbit(values).any() else 0.0)
    return Interval(least - LIBM * abs(least), most + LIBM * abs(most))


def coefficients(terms: Terms) -> dict[tuple[int, ...], float]:
    """The constant, linear and quadratic terms by their variables, those that cancelled too."""
    stored: dict[tuple[int, ...], float] = dict.fromkeys(terms.errors, 0.0)
    stored[()] = terms.constant
    stored.update(((i,), c) for i, c in terms.linear.items())
    stored.update(terms.quadratic.items())
    return stored


def monomials(terms: Terms) -> list[tuple[tuple[int, ...], Interval]]:
    """The same terms, with all that may have been typed for each coefficient."""
    return [
        (key, Interval(c, c).widened(terms.errors.get(key, error_of(c, terms.rounding))))
        for key, c in coefficients(terms).items()
    ]


def weight(terms: Terms, coefficient: float) -> Interval:
    """What was typed for the coefficient of one of the terms' products or calls."""
    return Interval(coefficient, coefficient).widened(error_of(coefficient, terms.rounding))


def ranges(function: Terms, box: Sequence[Interval]) -> dict[int, Interval]:
    """The range over a box of the function and of each part below it, by the part's `id`."""
    known: dict[int, Interval] = {}
    for terms in function.walk():
        total = ANYTHING if terms.nested_errors else ZERO
        for key, value in monomials(terms):
            is_square = len(key) == 2 and key[0] == key[1]
            for j in key:
                value *= abs(box[j]) if is_square else box[j]
            total += value
        for c, left, right in terms.products:
            u, v = known[id(left)], known[id(right)]
            total += weight(terms, c) * (abs(u) * abs(u) if left is right else u * v)
        for c, curve, arguments in terms.calls:
            total += weight(terms, c) * image(curve, *(known[id(part)] for part in arguments))
        known[id(terms)] = total
    return known
