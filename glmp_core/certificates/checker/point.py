"""The objective and the worst violation at a point: exact, or else rounded to the worse side."""

import math
from functools import reduce
from typing import Any

from flint import arb, fmpq

from glmp_core.certificates.checker.columns import ABS, RECIPROCAL, curve_of
from glmp_core.certificates.checker.syntax import MAX_BITS, exact, require
from glmp_core.modeling import curves
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms

Value = Any  # an fmpq, until a curve makes it an arb


def measured(model: Model, point: list[fmpq]) -> tuple[fmpq, fmpq]:
    require(len(point) == len(model.variables), "the point is for another number of variables")
    ranges = [(x, v.lb, v.ub) for x, v in zip(point, model.variables, strict=True)]
    ranges += [(_value(row.terms, point), row.lower, row.upper) for row in model.constraints]
    misses = [
        min(x - x.floor(), x.ceil() - x)
        for x, v in zip(point, model.variables, strict=True)
        if v.integer
    ]
    for value, lower, upper in ranges:
        misses += [_at_most(exact(lower) - value)] if lower != -math.inf else []
        misses += [_at_most(value - exact(upper))] if upper != math.inf else []
    sign = -1 if model.maximizing else 1
    return sign * _at_most(sign * _value(model.objective.terms, point)), max([fmpq(0), *misses])


def rational(exact_ball: arb) -> fmpq:
    mantissa, exponent = exact_ball.man_exp()
    require(abs(exponent) < MAX_BITS, "a curve's value has too many digits")
    return mantissa * fmpq(2) ** int(exponent)


def _at_most(value: Value) -> fmpq:
    return rational(value.upper()) if isinstance(value, arb) else value


def _value(function: Terms, point: list[fmpq]) -> Value:
    known: dict[int, Value] = {}
    for terms in function.walk():
        parts: list[Value] = [exact(c) * point[j] for j, c in terms.linear.items()]
        parts += [exact(c) * point[i] * point[j] for (i, j), c in terms.quadratic.items()]
        parts += [exact(c) * known[id(u)] * known[id(v)] for c, u, v in terms.products]
        for c, called, arguments in terms.calls:
            parts.append(exact(c) * _called(called, [known[id(part)] for part in arguments]))
        total = sum(parts, exact(terms.constant))
        is_long = isinstance(total, fmpq) and total.height_bits() > 4 * MAX_BITS
        known[id(terms)] = arb(total) if is_long else total
    return known[id(function)]


def _called(function: curves.Function, arguments: list[Value]) -> Value:
    if isinstance(function, curves.Extremum):
        sign = 1 if function.is_maximum else -1
        return reduce(lambda u, v: (u + v + sign * abs(u - v)) / 2, arguments)
    curve, (y,) = curve_of(function), arguments
    if isinstance(y, fmpq) and y != 0 and curve in (ABS, RECIPROCAL):
        return abs(y) if curve == ABS else 1 / y
    if isinstance(function, curves.Exp) and function.base != math.e:
        y = y * arb(exact(function.base)).log()
    value = curve.value(arb(y))
    require(value.is_finite(), f"{function.spelt('y')} is undefined at the point")
    return value
