"""The values that a certificate may hold, and the limits that keep each step quick to check."""

import re
from typing import Any

from flint import fmpq, fmpz

LOWER, UPPER = 1, -1  # the sides of a bound, which says that side * (x - value) >= 0
SIDES = {">=": LOWER, "<=": UPPER}

MAX_BITS = 2**16  # of a number
MAX_BOUND_BITS = 2**11  # of a bound, which holds any double
MAX_DEGREE = 4
MAX_WORK = 3 * 10**7  # products of 64-bit words in one step, and words in all the facts kept

_FRACTION = re.compile(r"(-?[0-9]+)/(0*[1-9][0-9]*)")


class Invalid(Exception):
    """A step that is malformed or does not follow."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Invalid(otherwise)


def exact(double: float) -> fmpq:
    """The number that a finite double stands for."""
    return fmpq(*double.as_integer_ratio())


def number(value: Any) -> fmpq:
    """A whole number, or a string "p/q"."""
    if type(value) is int:
        return fmpq(value)
    match = _FRACTION.fullmatch(value) if type(value) is str and len(value) < MAX_BITS else None
    if match is None:
        raise Invalid(f'expected a whole number or "p/q", not {value!r:.40}')
    return fmpq(fmpz(match[1]), fmpz(match[2]))


def bound_value(value: Any) -> fmpq:
    """A number over a power of two, so that a sum over the box stays short."""
    bound = number(value)
    require(bound.height_bits() <= MAX_BOUND_BITS, "a bound has too many digits")
    require(int(bound.q).bit_count() == 1, "a bound's denominator is not a power of two")
    return bound


def index(value: Any, count: int, noun: str) -> int:
    if type(value) is not int or not 0 <= value < count:
        raise Invalid(f"there is no {noun} {value!r:.40}")
    return value


def side_of(value: Any) -> int:
    if type(value) is not str or value not in SIDES:
        raise Invalid(f'expected ">=" or "<=", not {value!r:.40}')
    return SIDES[value]


def listed(value: Any, length: int | None = None) -> list[Any]:
    if type(value) is not list or length not in (None, len(value)):
        raise Invalid(f"expected a list{f' of {length}' if length else ''}, not {value!r:.40}")
    return value
