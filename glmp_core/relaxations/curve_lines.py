"""Lines below a curve over a range: tangents where it is convex, and its secant where concave.

A line above a curve is one below its negative, so each curve here comes with a sign. As for
squares, the tangents on each side of a centre are pieces, and each piece is a column of the LP.
Every line gives way by MARGIN of its terms, which covers libm's error and the LP's own rounding.
"""

from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats
from glmp_core.modeling.curves import CONVEX, UNDEFINED
from glmp_core.presolve.curve_ranges import TINY
from glmp_core.presolve.curve_terms import Curves
from glmp_core.relaxations.tangents import DEPTH, RATIO

MARGIN = 64 * EPSILON
LARGEST = 1e25  # a line with larger numbers is of no use to an LP
NARROW = 1e-6  # over a range of this relative width, a difference of values has too few digits
OPEN_TAIL, FAR_TAIL = 1e-9, 1e-11  # shares of a slope, well above what a dual bound ignores
OUTWARDS = np.array([1.0, -1.0])[:, None, None]  # arrays here run over side, touch and curve
STEPS = (RATIO ** np.arange(1 - DEPTH, 1))[:, None]
# Towards a pole, the touches come nearer to it by at most these ratios.
NEAREST = np.power(RATIO, np.arange(1.0, DEPTH + 1), dtype=np.float64)[:, None]


class Lines(NamedTuple):
    """sign * curve(y) >= constant + slope * y + sum of rises * pieces.

    Pieces run over side and touch, and y - centre is the right ones' sum less the left ones'.
    The first on each side does not rise. A constant of minus infinity says that there is no line.
    """

    constant: Floats
    slope: Floats
    centre: Floats
    lengths: Floats
    rises: Floats
    is_tangent: Bools


class SignedCurves:
    def __init__(self, curves: Curves, signs: Floats) -> None:
        self.curves, self.signs = curves, signs
        left, right = curves.trait(lambda curve: curve.bends).T
        self._has_left, self._bends = left != UNDEFINED, signs * np.array([left, right])
        self._is_whole = curves.trait(lambda curve: curve.is_defined_at_zero) & (left == right)
        self.is_scale_free: Bools = curves.trait(lambda curve: curve.is_scale_free)
        self._has_kink: Bools = curves.trait(lambda curve: curve.has_kink)
        zero = np.zeros(len(curves))
        self._is_steep_at_zero = ~np.isfinite(curves.each("slope", zero))
        # The distance over which an exponential's slope grows by the factor e.
        self._stride = np.abs(curves.each("slope", zero) / curves.each("second_derivative", zero))

    def value(self, y: Floats) -> Floats:
        return self.signs * self.curves.each("limit", y)

    def slope(self, y: Floats) -> Floats:
        return self.signs * self.curves.each("slope", y)

    def bend(self, lower: Floats, upper: Floats) -> Floats:
        """CONVEX or CONCAVE over the range, or 0 if it has an inflection or a pole inside."""
        is_left = self._has_left & (lower < 0)
        bends = np.where(is_left, self._bends[0], self._bends[1])
        return np.where(is_left & (upper > 0) & ~self._is_whole, 0.0, bends)

    def may_be_convex(self, lower: Floats) -> Bools:
        is_convex = self._bends == CONVEX
        may_be: Bools = is_convex[1] | (is_convex[0] & (lower < 0))
        return may_be

    def lines(self, lower: Floats, upper: Floats, centres: Floats, reaches: Floats) -> Lines:
        # Each end's zero is signed so that a pole is met from inside the range.
        ends = np.array([lower + 0.0, np.where(lower < 0, -(0.0 - upper), upper + 0.0)])
        bend = self.bend(lower, upper)
        constant, slope = self._secants(ends, bend)
        centres = self._usable(centres, ends)
        none = np.zeros((2, DEPTH + 1, len(lower)))
        lengths = none.copy()
        lengths[:, 0] = upper - centres, centres - lower
        if not (bend == CONVEX).any():
            return Lines(constant, slope, centres, lengths, none, bend == CONVEX)
        tangents = self._tangents(ends, centres, reaches)
        size = (
            np.abs(tangents.constant) + np.abs(tangents.slope) + tangents.rises[:, -1].sum(axis=0)
        )
        is_tangent = (bend == CONVEX) & (size < LARGEST)
        secants = Lines(constant, slope, centres, lengths, none, is_tangent)
        parts = (np.where(is_tangent, *pair) for pair in zip(tangents[:-1], secants, strict=False))
        return Lines(*parts, is_tangent)  # type: ignore[call-arg]

    def _secants(self, ends: Floats, bend: Floats) -> tuple[Floats, Floats]:
        """Under a concave curve, any slope gives a line: lower it until it passes both ends."""
        values, width = self.value(ends), ends[1] - ends[0]
        is_open = np.isinf(ends)
        slope = (values[1] - values[0]) / width
        is_narrow = width <= NARROW * np.abs(ends[0])
        if (is_narrow | is_open.any(axis=0)).any():
            # Over a half-line, the secant has the slope that the curve tends to.
            at = np.where(is_open[0], ends[0], np.where(is_open[1], ends[1], ends.mean(axis=0)))
            slope = np.where(is_narrow | is_open.any(axis=0), self.slope(at), slope)
            slope = np.where(is_open.all(axis=0), np.nan, np.where(width == 0, 0.0, slope))
        drops = values - slope * ends - MARGIN * (np.abs(values) + np.abs(slope * ends))
        constant = np.where(is_open, np.inf, drops).min(axis=0) - TINY
        is_line = (bend == -CONVEX) & (np.abs(constant) + np.abs(slope) < LARGEST)
        if is_line.all():
            return constant, slope
        return np.where(is_line, constant, self._floors(ends)), np.where(is_line, slope, 0.0)

    def _floors(self, ends: Floats) -> Floats:
        """The least value over the range, as the line of last resort."""
        lower, upper = self.curves.images(*ends)
        floors = np.minimum(np.where(self.signs > 0, lower, -upper), LARGEST)
        return np.where(floors > -LARGEST, floors, -np.inf)

    def _usable(self, centres: Floats, ends: Floats) -> Floats:
        """Centres inside the ranges, on a kink and off a pole."""
        centres = np.minimum(np.maximum(np.where(self._has_kink, 0.0, centres), ends[0]), ends[1])
        is_on_pole = self._is_steep_at_zero & (centres == 0)
        usable: Floats = np.where(is_on_pole, np.clip(ends.sum(axis=0) / 2, -1, 1), centres)
        return usable

    def stepped(self, centres: Floats, steps: Floats, nearest: Floats | float) -> Floats:
        """The centres plus steps, which are cut short where the slope would change too much."""
        shares = np.minimum(-steps / centres, nearest)
        towards_pole = np.where(shares > 0, centres / (1 + shares), centres + steps)
        short = np.copysign(self._stride * np.log1p(np.abs(steps) / self._stride), steps)
        plain = centres + np.where(self.is_scale_free, steps, short)
        return np.where(self._is_steep_at_zero, towards_pole, plain)

    def _tangents(self, ends: Floats, centres: Floats, reaches: Floats) -> Lines:
        touches = np.empty((2, DEPTH + 1, len(centres)))
        touches[:, 0] = centres
        touches[:, 1:] = self.stepped(centres, OUTWARDS * STEPS * reaches, NEAREST)
        touches = np.minimum(np.maximum(touches, ends[0]), ends[1])
        values, slopes = self.value(touches), OUTWARDS * self.slope(touches)
        distances = OUTWARDS * (touches - centres)
        # Two tangents cross between their touches. To pass to the second one later is safe.
        gaps = distances[:, 1:] - distances[:, :-1]
        ahead = slopes[:, 1:] * gaps
        sags = values[:, :-1] - values[:, 1:] + ahead
        sags += MARGIN * (np.abs(values[:, :-1]) + np.abs(values[:, 1:]) + np.abs(ahead))
        crossings = np.fmin(sags / np.abs(slopes[:, 1:] - slopes[:, :-1]), gaps)
        corners = np.empty((2, DEPTH + 2, len(centres)))
        corners[:, 0], corners[:, 1:-1] = 0.0, distances[:, :-1] + np.maximum(crossings, 0.0)
        corners[:, -1] = ends[1] - centres, centres - ends[0]
        rises = slopes - slopes[:, :1] - MARGIN * (np.abs(slopes) + np.abs(slopes[:, :1]))
        # A safe bound takes a slope that all but cancels for zero, so a falling tail keeps some.
        kept = np.where(np.isinf(corners[:, -1:]), OPEN_TAIL, FAR_TAIL)
        rises = np.where(slopes <= 0, np.minimum(rises, (kept - 1) * slopes[:, :1]), rises)
        value, slope = values[0, 0], slopes[0, 0]
        constant = value - slope * centres - MARGIN * (np.abs(value) + np.abs(slope * centres))
        lengths = np.maximum(corners[:, 1:] - corners[:, :-1], 0.0)
        return Lines(constant, slope, centres, lengths, np.maximum(rises, 0.0), np.ones(0, bool))
