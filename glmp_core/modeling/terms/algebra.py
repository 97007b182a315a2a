"""Products, powers, ratios and calls of terms. Nothing is multiplied out."""

import math

from glmp_core.errors import ModelError
from glmp_core.modeling.curves import RECIPROCAL, Abs, Exp, Extremum, Function, Power
from glmp_core.modeling.terms.form import Call, Product, Terms, call_value, is_one_variable
from glmp_core.modeling.terms.rounding import (
    IMPLIED,
    UNIT,
    error_of,
    over,
    rounded,
    times,
)
from glmp_core.modeling.terms.sums import Sum, constant

MAX_DEGREE = 100  # of a whole power that is stored as a product; a higher one is a curve


def multiply(left: Terms, right: Terms) -> Terms:
    """left * right, never expanded."""
    if left.degree and right.degree and not (is_one_variable(left) and is_one_variable(right)):
        return Terms(products=(Product(1.0, left, right),))
    if left.degree > right.degree == 0:
        left, right = right, left
    total = Sum()
    if left.degree == 0:
        total.add(left.number, right)
    else:
        (i,), (j,) = left.linear, right.linear
        value = times(_coefficient(left, i), _coefficient(right, j))
        if type(value) is float and not left.errors and not right.errors:
            return Terms(quadratic={(min(i, j), max(i, j)): value})
        total.add_quadratic(i, j, value)
        total.add_remains(right, left)
    total.add_remains(left, right)
    return total.terms()


def power(base: Terms, exponent: float) -> Terms:
    """base ** exponent. A whole one is by repeated squaring, so that a square is known as one."""
    if exponent == 0:
        return Terms(1.0)
    if exponent % 1 or exponent < 0 or (exponent > 1 and base.degree * exponent > MAX_DEGREE):
        return apply(Power(float(exponent)), base)
    result = base
    for bit in f"{int(exponent):b}"[1:]:
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result


def raised(base: Terms, exponent: Terms) -> Terms:
    """base ** exponent, where at least one of them is a constant."""
    if exponent.degree == 0:
        return power(base, exponent.constant)
    if base.degree > 0:
        raise ModelError(
            "a power needs a constant base or a constant exponent; "
            "for a positive base b, write exp(e * log(b))"
        )
    if base.constant <= 0:
        raise ModelError(f"the base of a variable exponent must be positive, not {base.constant:g}")
    return Terms(1.0) if base.constant == 1 else apply(Exp(base.constant), exponent)


def apply(function: Function, *arguments: Terms) -> Terms:
    """function(arguments), which is worked out at once if they are constants."""
    if any(argument.degree for argument in arguments):
        return Terms(calls=(Call(1.0, function, arguments),))
    numbers = [argument.number for argument in arguments]
    value, size = call_value(function, [(float(y), error_of(y) / UNIT) for y in numbers])
    if not math.isfinite(value):
        text = function.spelt(", ".join(f"{argument.constant:g}" for argument in arguments))
        raise ModelError(f"{text} is {'undefined' if math.isnan(value) else 'too large'}")
    if isinstance(function, Abs | Extremum):
        return constant(rounded(value, max(map(error_of, numbers))))
    return constant(rounded(value, IMPLIED * size))  # libm is good to an ulp


def reciprocal(terms: Terms) -> Terms:
    if terms.degree > 0:
        return apply(RECIPROCAL, terms)
    if terms.constant == 0:
        raise ModelError("division by zero")
    return constant(over(1.0, terms.number))


def divide(numerator: Terms, denominator: Terms) -> Terms:
    return multiply(numerator, reciprocal(denominator))


def _coefficient(terms: Terms, index: int) -> float:
    value = terms.linear[index]
    if not terms.errors and terms.rounding == UNIT:
        return value
    return rounded(value, terms.errors.get((index,), error_of(value, terms.rounding)))
