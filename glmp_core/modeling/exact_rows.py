"""The verdict on a row that floating point cannot settle.

A point is excused only what the spacing of doubles forces on it: the row must hold somewhere
within one ulp of each continuous variable. Whole numbers at whole values are excused nothing.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from glmp_core.modeling.columns import Columns
from glmp_core.modeling.constraints import Constraint
from glmp_core.modeling.curves import Curve
from glmp_core.modeling.terms import Terms
from glmp_core.modeling.terms.exact import Reading, as_stored, as_typed
from glmp_core.modeling.terms.form import Undefined
from glmp_core.modeling.terms.rounding import is_whole

NO_FRACTIONS_FROM = 2.0**52  # every larger double is whole, whatever it stands for


def exact_miss(
    row: Constraint, columns: Columns, point: Sequence[float], tolerance: float
) -> float:
    """By how much the point misses the row, or zero if it may. Raises `Undefined`.

    The coefficients count as stored or as typed: 1.1 n = 3.3e12 holds at n = 3e12.
    """
    if not row.terms.is_polynomial:  # 0.1 + 0.2 - 0.3 is no divisor, though its double is
        row.terms.exact_values(point, as_typed, tolerance)
    miss = _miss(row, columns, point, tolerance, as_stored)
    return miss and _miss(row, columns, point, tolerance, as_typed) and miss


def _miss(
    row: Constraint, columns: Columns, point: Sequence[float], tolerance: float, read: Reading
) -> float:
    known = row.terms.exact_values(point, read, tolerance)
    for sign, side in ((1, row.upper), (-1, row.lower)):
        if math.isinf(side):
            continue
        limit = Fraction(*read(side))
        excess = sign * (known[id(row.terms)] - limit)
        if excess <= tolerance:
            continue
        slopes = _gradient(row.terms, point, known)
        is_at_whole_values = all(
            not point[i] % 1 and abs(point[i]) < NO_FRACTIONS_FROM for i in slopes
        )
        if is_at_whole_values and is_whole(side) and excess.denominator == 1:
            return float(excess)
        neighbour = list(point)
        for index, slope in slopes.items():
            neighbour[index] = _stepped(columns, index, point[index], -sign * slope)
        try:
            least = sign * (
                row.terms.exact_values(neighbour, read, tolerance)[id(row.terms)] - limit
            )
        except Undefined:
            least = excess
        if least > tolerance:
            return float(excess)
    return 0.0


def _stepped(columns: Columns, index: int, value: float, direction: float) -> float:
    """The next double that way, unless the variable is an integer or an exact bound holds it."""
    bound = columns.upper[index] if direction > 0 else columns.lower[index]
    if columns.integer[index] or not value or not abs(direction) > 0:
        return value
    if value == bound and is_whole(bound):
        return value
    step = math.nextafter(value, math.copysign(math.inf, direction))
    return step if math.isfinite(step) else value


def _gradient(
    function: Terms, point: Sequence[float], known: Mapping[int, Fraction]
) -> dict[int, float]:
    """By reverse accumulation. Only its signs are used, to pick the best neighbour."""
    slopes: dict[int, float] = {}
    weights = dict.fromkeys(known, 0.0) | {id(function): 1.0}
    for terms in reversed(list(function.walk())):
        weight = weights[id(terms)]
        for i, c in terms.linear.items():
            slopes[i] = slopes.get(i, 0.0) + weight * c
        for (i, j), c in terms.quadratic.items():
            slopes[i] = slopes.get(i, 0.0) + weight * c * point[j]
            slopes[j] = slopes.get(j, 0.0) + weight * c * point[i]
        for c, left, right in terms.products:
            weights[id(left)] += weight * c * float(known[id(right)])
            weights[id(right)] += weight * c * float(known[id(left)])
        for c, called, arguments in terms.calls:
            if isinstance(called, Curve):
                with np.errstate(all="ignore"):
                    slope = float(called.slope(np.array(float(known[id(arguments[0])]))))
                weights[id(arguments[0])] += weight * c * slope
            else:
                choose = max if called.is_maximum else min
                weights[choose(map(id, arguments), key=known.__getitem__)] += weight * c
    return slopes
