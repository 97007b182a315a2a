"""No line crosses its curve, by 60-digit arithmetic, and no range loses a point."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest

from glmp_core.modeling.curves import UNDEFINED, Abs, Exp, Log, Power, XLogX
from glmp_core.presolve.curve_ranges import image, preimage
from glmp_core.presolve.curve_terms import Curves
from glmp_core.relaxations.curve_lines import SignedCurves

POWERS = [0.5, 0.3, 1.5, 7.3, -0.4, -1.0, -2.0, -3.0, 101.0, 102.0]
CURVES = [Log(), Exp(), Exp(0.3), Abs(), XLogX(), *map(Power, POWERS)]


@pytest.fixture(autouse=True)
def exact_and_quiet():
    with localcontext(prec=60), np.errstate(all="ignore"):
        yield


def exactly(curve, y):
    y = Decimal(y)
    if isinstance(curve, Power):
        return y ** Decimal(repr(curve.exponent))
    if isinstance(curve, Exp):
        return y.exp() if curve.base == math.e else Decimal(repr(curve.base)) ** y
    return abs(y) if curve == Abs() else y.ln() * (y if curve == XLogX() else 1)


def ranges_with_points(curve, count=40):
    """Wide, narrow and half-open ranges, some ending at zero, with points where it is defined."""
    rng = np.random.default_rng(0)
    is_steep = isinstance(curve, Exp) or getattr(curve, "exponent", 0) > 100
    for _ in range(count):
        size = 10 ** (rng.uniform(-1, 1) if is_steep else rng.uniform(-6, 6))
        lower = size * rng.choice([0, 1, 1] if curve.bends[0] == UNDEFINED else [0, 1, -1, -3])
        upper = lower + size * 10.0 ** rng.choice([-12, -7, -3, 0, 0, 1])
        points = [y for y in (lower, upper, *rng.uniform(lower, upper, 4)) if y]
        yield lower, math.inf if rng.random() < 0.15 else upper, points, rng


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("curve", CURVES, ids=repr)
def test_lines_stay_below_the_curve_and_touch_it(curve, sign):
    signed = SignedCurves(Curves((curve,), np.zeros(1, int), np.zeros(1, int)), np.ones(1) * sign)
    touching = 0
    for lower, upper, points, rng in ranges_with_points(curve):
        reach = (points[-1] - lower) * 10 ** rng.uniform(-6, 1)
        lines = signed.lines(*np.array([[lower], [upper], [points[-1]], [reach]]))
        constant, slope, centre = (Decimal(part[0]) for part in lines[:3])
        for y in points:
            line, rest = constant + slope * Decimal(y), abs(Decimal(y) - centre)
            side = int(y < centre)
            for length, rise in zip(
                lines.lengths[side, :, 0], lines.rises[side, :, 0], strict=True
            ):
                line += Decimal(rise) * min(rest, Decimal(length))
                rest -= min(rest, Decimal(length))
            value = sign * exactly(curve, y)
            assert line <= value, (lower, upper, y)
            touching += value - line <= abs(value) * Decimal("1e-9")
    assert touching >= 15


@pytest.mark.parametrize("curve", CURVES, ids=repr)
def test_ranges_keep_every_point_in_both_directions(curve):
    narrowed = 0
    for lower, upper, points, _ in ranges_with_points(curve):
        ends = np.array([lower]), np.array([upper])
        (least,), (most,) = image(curve, *ends)
        for y in points:
            value = exactly(curve, y)
            assert Decimal(least) <= value <= Decimal(most)
            (first,), (last,) = preimage(curve, ends, (np.array([float(value)]),) * 2)
            assert first <= y <= last
            narrowed += last - first < 1e-3 * (upper - lower)
    assert narrowed >= (0 if curve == XLogX() else 20)  # y log y has no inverse in closed form
