"""Running error analysis (Wilkinson): how far folded numbers may be from those that were typed.

A typed number lies within half an ulp of its double, and a whole one below 2^53 is exact. Every
value here is that of plain floating point, bit for bit; only a bound on its error is added.
"""

import math
from collections.abc import Mapping
from typing import Any

from glmp_core.arrays import EPSILON

UNIT = EPSILON / 2  # the relative error of one rounding, or of one typed number
IMPLIED = 2 * EPSILON  # the largest relative error that needs no record
WHOLE_LIMIT = 2.0**53
MARGIN = 1 + 2.0**-20  # for terms of second order, and for the rounding of the bounds themselves


class Rounded(float):
    """The result of arithmetic on typed numbers, with a bound on its error."""

    __slots__ = ("error",)
    error: float


def rounded(value: float, error: float) -> float:
    if not error and is_whole(value):
        return float(value)
    number = Rounded(value)
    number.error = error
    return number


def is_whole(number: float) -> bool:
    return not number % 1 and abs(number) < WHOLE_LIMIT


def error_of(number: float, share: float = UNIT) -> float:
    """The error of a `Rounded` number, or else of one that is off by this share unless whole."""
    if isinstance(number, Rounded):
        return number.error
    return share * abs(number) if number % 1 or abs(number) >= WHOLE_LIMIT else 0.0


def plus(a: float, b: float) -> float:
    total = a + b
    return rounded(total, error_of(a) + error_of(b) + _slip(a, b, total))


def times(a: float, b: float) -> float:
    if a == 1 and not isinstance(a, Rounded):
        return b
    if b == 1 and not isinstance(b, Rounded):
        return a
    return rounded(a * b, _product_error(a, error_of(a), b, error_of(b)))


def over(a: float, b: float) -> float:
    """a / b, for a b other than zero."""
    quotient, least = a / b, abs(b) - error_of(b)
    if least <= 0:
        return rounded(quotient, math.inf)
    is_exact = abs(b) == 1 or (is_whole(a) and is_whole(b) and not a % b)
    inherited = (error_of(a) + abs(quotient) * error_of(b)) / least
    return rounded(quotient, inherited + (0.0 if is_exact else UNIT * abs(quotient)))


class Tally:
    """Adds weighted coefficients into mappings by key, and bounds the error of each total.

    A total with no entry in `errors` is exact if whole, and else within the share `rounding`.
    """

    __slots__ = ("errors", "rounding")

    def __init__(self) -> None:
        self.errors: dict[Any, float] = {}
        self.rounding = UNIT

    def fold(
        self, totals: dict[Any, float], weight: float, values: Mapping[Any, float], rounding: float
    ) -> None:
        """totals += weight * values, where a value is within the share `rounding` unless whole."""
        errors, weight_error = self.errors, error_of(weight)
        is_sign = abs(weight) == 1 and not weight_error
        # The error of weight * value, per unit of a value that is not whole.
        slope = weight_error + abs(weight) * (rounding if is_sign else rounding + UNIT)
        is_slight = slope <= IMPLIED * abs(weight) > 0
        is_typed = not isinstance(weight, Rounded)
        for key, value in values.items():
            term = weight * value
            if key in totals:
                old = totals[key]
                totals[key] = total = old + term
                error = errors[key] if key in errors else error_of(old, self.rounding)
                part = total - old
                error += abs((old - (total - part)) + (term - part))  # `_slip`, in line for speed
            else:
                totals[key] = term
                if is_sign or (is_typed if value == 1 else is_slight and value % 1 and term % 1):
                    continue
                error = 0.0
            if value % 1:
                errors[key] = error + slope * abs(value)
            else:
                value_error = error_of(value, rounding)
                errors[key] = error + _product_error(weight, weight_error, value, value_error)
        if (
            is_slight
            and slope > self.rounding * abs(weight)
            and not all(map(is_whole, values.values()))
        ):
            self.rounding = slope / abs(weight)

    def settle(self, totals: Mapping[Any, float]) -> dict[Any, float]:
        """The errors of these totals that need a record. The others go into `rounding`."""
        recorded = {}
        for key in filter(self.errors.__contains__, totals):
            error, total = self.errors[key], totals[key]
            if error > IMPLIED * abs(total) or (error and is_whole(total)):
                recorded[key] = error * MARGIN
            elif error > self.rounding * abs(total):
                self.rounding = error / abs(total)
        return recorded


def _slip(a: float, b: float, total: float) -> float:
    """Exactly what rounding took from total = a + b (Knuth's TwoSum)."""
    part = total - a
    return abs((a - (total - part)) + (b - part))


def _product_error(a: float, a_error: float, b: float, b_error: float) -> float:
    size = abs(a * b)
    is_exact = abs(a) == 1 or abs(b) == 1 or (not a % 1 and not b % 1 and size < WHOLE_LIMIT)
    error = a_error * (abs(b) + b_error) + b_error * abs(a) + (0.0 if is_exact else UNIT * size)
    return math.inf if math.isnan(error) else error
