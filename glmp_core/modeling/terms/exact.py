"""The arithmetic of `Terms.exact_values`: fractions, and long decimals for irrational curves."""

import decimal
import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from glmp_core.modeling.curves import UNDEFINED, Abs, Curve, Exp, Function, Log, Power

Reading = Callable[[float], tuple[int, int]]  # a coefficient as a numerator and a denominator

DIGITS = decimal.Context(prec=60, Emin=-9999, Emax=9999)
HIGHEST_EXACT_POWER = 1100  # past it, even a power of 2 overflows
LARGEST_DENOMINATOR = 1000


def as_stored(number: float) -> tuple[int, int]:
    return float(number).as_integer_ratio()


def as_typed(number: float) -> tuple[int, int]:
    """The short decimal or the simple fraction that rounds to this double, if there is one."""
    if float(short := f"{number:.15g}") == number:
        return decimal.Decimal(short).as_integer_ratio()
    simple = Fraction(number).limit_denominator(LARGEST_DENOMINATOR)
    return simple.as_integer_ratio() if float(simple) == number else as_stored(number)


def flat_value(
    constant: float,
    linear: Mapping[int, float],
    quadratic: Mapping[tuple[int, int], float],
    point: Sequence[float],
    read: Reading,
    read_point: Reading,
) -> Fraction:
    """Terms are added as integers by their denominators, of which a long row has few."""
    top, bottom = read(constant)
    sums = {bottom: top}
    values = {i: read_point(point[i]) for i in set(linear).union(*quadratic)}
    for i, coefficient in linear.items():
        (top, bottom), (a, b) = read(coefficient), values[i]
        sums[bottom * b] = sums.get(bottom * b, 0) + top * a
    for (i, j), coefficient in quadratic.items():
        (top, bottom), (a, b), (c, d) = read(coefficient), values[i], values[j]
        sums[bottom * b * d] = sums.get(bottom * b * d, 0) + top * a * c
    common = math.lcm(*sums)
    return Fraction(sum(top * (common // bottom) for bottom, top in sums.items()), common)


def function_value(
    function: Function, arguments: list[Fraction], read: Reading, leeway: float
) -> Fraction | None:
    """None where the function is undefined, or far beyond the range of a double."""
    if not isinstance(function, Curve):
        return max(arguments) if function.is_maximum else min(arguments)
    (y,) = arguments
    if y < 0 and function.bends[0] == UNDEFINED:
        if y < -leeway:
            return None
        y = Fraction(0)
    if y == 0 and not function.is_defined_at_zero:
        return None
    try:
        match function:
            case Abs():
                return abs(y)
            case Power(exponent):
                return _power(y, Fraction(*read(exponent)))
            case Exp(base) if base != math.e:
                return _power(Fraction(*read(base)), y)
            case Exp():
                return Fraction(DIGITS.exp(_decimal(y)))
            case Log():
                return Fraction(DIGITS.ln(_decimal(y)))
        return Fraction(function.at(float(y)))
    except ArithmeticError:
        return None


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    is_short = base.numerator.bit_length() + base.denominator.bit_length() < 1000
    if exponent.denominator == 1 and abs(exponent) <= HIGHEST_EXACT_POWER and is_short:
        return base**exponent.numerator
    return Fraction(DIGITS.power(_decimal(base), _decimal(exponent)))


def _decimal(number: Fraction) -> decimal.Decimal:
    return DIGITS.divide(number.numerator, number.denominator)
