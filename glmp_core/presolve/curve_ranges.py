"""The range of a curve over an interval, and of its argument given the range of its value.

Both are rounded outwards, allowing for libm's error. Callers silence numpy's warnings.
"""

import numpy as np

from glmp_core.arrays import Bools, Floats
from glmp_core.modeling.curves import UNDEFINED, Curve
from glmp_core.presolve.intervals import Intervals

# libm is good to a few ulps, but the error of a typed exponent grows with the value's logarithm.
SHARE = 2e-13
INVERSE_SHARE = 1e-12
SLACK = 2e-15  # of an argument's ends, which may be a few roundings off
TINY = 1e-300


def image(curve: Curve, lower: Floats, upper: Floats, slack: float = SLACK) -> Intervals:
    """Crossed where the curve is defined nowhere in the interval."""
    ends, exists = _monotone_pieces(curve, *_outwards(lower, upper, slack))
    values = curve.limit(ends)
    least = values.min(axis=(0, 1), where=exists, initial=np.inf)
    most = values.max(axis=(0, 1), where=exists, initial=-np.inf)
    # A value that overflows or underflows is no bound in that direction.
    least = np.where(exists.any(axis=0), np.minimum(least, 1e300), least)
    least = np.where((np.abs(least) < TINY) & np.signbit(least) & (lower < 0), -TINY, least)
    most = np.where((np.abs(most) < TINY) & ~np.signbit(most) & (curve.at(1.0) != 0), TINY, most)
    return _outwards(least, most, SHARE)


def preimage(curve: Curve, argument: Intervals, value: Intervals) -> Intervals:
    """The hull of the arguments at which the curve may be in range; crossed if there is none."""
    ends, exists = _monotone_pieces(curve, *_outwards(*argument, SLACK))
    values, (least, most) = curve.limit(ends), _outwards(*value, SHARE)
    exists = exists & (values.max(axis=0) >= least) & (values.min(axis=0) <= most)
    wanted = np.minimum(np.maximum(values, least), most)
    moved = np.stack([curve.inverse(wanted[:, 0], -1), curve.inverse(wanted[:, 1], 1)], axis=1)
    ends = np.where((wanted == values) | np.isnan(moved), ends, moved)
    if not curve.is_defined_at_zero:  # an inverse that underflows must not land on the pole
        ends[0, 0], ends[1, 1] = np.minimum(ends[0, 0], -TINY), np.maximum(ends[1, 1], TINY)
    lower = np.minimum(ends[0].min(axis=0, where=exists, initial=np.inf), 1e300)
    upper = np.maximum(ends[1].max(axis=0, where=exists, initial=-np.inf), -1e300)
    return _outwards(lower, upper, INVERSE_SHARE)


def _monotone_pieces(curve: Curve, lower: Floats, upper: Floats) -> tuple[Floats, Bools]:
    """The ends of the parts left and right of the turning point, and which parts exist."""
    turn = curve.turning_point
    if curve.bends[0] == UNDEFINED:
        lower = np.maximum(lower, 0.0) + 0.0
    # The left part reaches a pole from the left, which the sign of its zero says.
    starts = [lower, np.maximum(lower, turn) + 0.0]
    ends = [-(0.0 - np.minimum(upper, turn)), upper + 0.0]
    has_turn = curve.is_defined_at_zero or turn != 0
    exists = np.array([lower < turn, (upper > turn) | ((upper == turn) & has_turn)])
    is_void = (lower > upper) | ((lower == 0) & (upper == 0) & (not curve.is_defined_at_zero))
    return np.array([starts, ends]), exists & ~is_void


def _outwards(lower: Floats, upper: Floats, share: float) -> Intervals:
    return lower * (1 - share * np.sign(lower)), upper * (1 + share * np.sign(upper))
