"""Lines that bound a curve, by Arb's ball arithmetic.

A ball surely holds the true value, and a comparison of balls is true only if it is certain.
An undefined value is a ball that holds everything, so no comparison with it is true.
"""

from typing import NamedTuple

from flint import arb, fmpq

from glmp_core.certificates.checker.box import Interval
from glmp_core.certificates.checker.syntax import Invalid, require

PRECISION = 128  # bits


class Curve(NamedTuple):
    kind: str  # "power", "log", "exp", "abs" or "xlogx"
    exponent: fmpq = fmpq(0)  # of a power; neither 0 nor 1

    @property
    def takes_negatives(self) -> bool:
        return self.kind in ("exp", "abs") or (self.kind == "power" and self.exponent.q == 1)

    def value(self, y: arb) -> arb:
        if self.kind == "power":
            return y ** arb(self.exponent)
        if self.kind == "xlogx":
            return y if y.is_zero() else y * y.log()
        return y.log() if self.kind == "log" else y.exp() if self.kind == "exp" else abs(y)

    def slope(self, y: arb) -> arb:
        if self.kind == "power":
            return y ** arb(self.exponent - 1) * self.exponent
        if self.kind == "xlogx":
            return y.log() + 1
        return 1 / y if self.kind == "log" else y.exp() if self.kind == "exp" else y.sgn()

    def final_slope(self, direction: int) -> int | None:
        """The slope's limit as y goes to infinity in this direction, if it is finite."""
        if self.kind == "abs":
            return direction
        if self.kind == "power":
            return 0 if self.exponent < 1 else None
        return 0 if (self.kind, direction) in (("log", 1), ("exp", -1)) else None

    def bend(self, lower: fmpq | None, upper: fmpq | None) -> int:
        """1 if the curve is convex on the interval, -1 if concave, and 0 if it may be neither."""
        if self.kind in ("exp", "abs"):
            return 1
        if lower is not None and lower >= 0:
            return -1 if self.kind == "log" or 0 < self.exponent < 1 else 1
        if not self.takes_negatives:
            return 0
        is_even = self.exponent.p % 2 == 0
        if upper is not None and upper <= 0:
            return 1 if is_even else -1
        return 1 if is_even and self.exponent > 0 else 0


def least(curve: Curve, interval: Interval, side: int, slope: fmpq, touch: fmpq | None) -> arb:
    """A lower bound on g(y) = side * (curve(y) - slope * y), where defined on the interval."""
    bend, (lower, upper) = side * curve.bend(*interval), interval
    require(bend, "the curve is neither convex nor concave between the bounds")
    ends = [end for end in interval if end is not None]
    open_ends = [direction for direction, end in ((-1, lower), (1, upper)) if end is None]

    def g(y: fmpq) -> arb:
        return (curve.value(arb(y)) - slope * y) * side

    if bend < 0:  # A concave g is least at an end, unless it falls towards an open one.
        for direction in open_ends:
            final = curve.final_slope(direction)
            if final is None or not ends or direction * side * (final - slope) < 0:
                raise Invalid("a secant needs a bound that is missing")
        values = [g(end) for end in ends]
    elif touch is None:  # With no slope, a convex g is never negative, except for these three.
        may_be_negative = curve.kind in ("log", "xlogx") or 0 < curve.exponent < 1
        require(slope == 0 and not may_be_negative, "a tangent needs a point")
        values = [arb(0)]
    else:  # A convex g lies above its tangent.
        is_inside = (lower is None or lower <= touch) and (upper is None or touch <= upper)
        require(is_inside, "a tangent's point is outside the bounds")
        height, rise = g(touch), (curve.slope(arb(touch)) - slope) * side
        require(all(rise * way >= 0 for way in open_ends), "a tangent falls without end")
        values = [height, *(height + rise * (end - touch) for end in ends)]
    require(all(value.is_finite() for value in values), "the curve is undefined or too large")
    return min(value.lower() for value in values)
