"""Encloses a function in a signomial (Duffin and Peterson 1973) with interval coefficients.

Each wide variable is written as origin + sign * t with t >= 0, and the terms are real powers of
these t. All that is bounded goes into the coefficients.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from glmp_core.modeling.curves import Abs, Exp, Extremum, Function, Log, Power
from glmp_core.modeling.terms import Terms
from glmp_core.presolve.ranges import (
    ANYTHING,
    ONE,
    ZERO,
    Interval,
    image,
    monomials,
    ranges,
    weight,
)

MOST_TERMS = 200
# log y <= y^p / p for any p > 0, and exp y >= y^k / k! for y >= 0 and any whole k.
LOG_POWER, EXP_POWER = 0.125, 8


class Monomial(NamedTuple):
    """A product of powers of some t, and of the signs of some variables that have either."""

    powers: tuple[tuple[int, float], ...] = ()
    signs: frozenset[int] = frozenset()

    def times(self, other: "Monomial") -> "Monomial":
        powers = dict(self.powers)
        for j, power in other.powers:
            powers[j] = powers.get(j, 0.0) + power
        kept = sorted(pair for pair in powers.items() if pair[1])
        return Monomial(tuple(kept), self.signs ^ other.signs)

    def size_to(self, exponent: float) -> "Monomial":
        return Monomial(tuple((j, power * exponent) for j, power in self.powers))


Signomial = dict[Monomial, Interval]
CONSTANT = Monomial()


def enclosure(
    function: Terms, box: Sequence[Interval], wide: Mapping[int, Signomial], expands: bool
) -> Signomial:
    """At each point of the box where the function is defined, some coefficients give its value.

    Multiplied out, a square shows what cancels but hides its sign. `expands` chooses.
    """
    values, known = ranges(function, box), dict[int, Signomial]()
    for terms in function.walk():
        parts: list[Signomial] = []
        for variables, coefficient in monomials(terms):
            factors = [wide.get(j) or {CONSTANT: box[j]} for j in variables]
            if len(variables) == 2 and variables[0] == variables[1] and variables[0] not in wide:
                factors = [{CONSTANT: abs(box[variables[0]])}] * 2
            parts.append(_product({CONSTANT: coefficient}, *factors))
        for c, left, right in terms.products:
            u, v = known[id(left)], known[id(right)]
            factors = [_size_to(u, 2.0)] if not expands and _are_same(left, right) else [u, v]
            parts.append(_product({CONSTANT: weight(terms, c)}, *factors))
        for c, curve, arguments in terms.calls:
            result = image(curve, *(values[id(part)] for part in arguments))
            inner = [known[id(part)] for part in arguments]
            parts.append(_product({CONSTANT: weight(terms, c)}, _called(curve, inner, result)))
        total = added(*parts)
        is_lost = terms.nested_errors or len(total) > MOST_TERMS
        if is_lost or not total.keys() - {CONSTANT} or total.get(CONSTANT) == ANYTHING:
            total = {CONSTANT: values[id(terms)]}
        known[id(terms)] = total
    return known[id(function)]


def _are_same(left: Terms, right: Terms) -> bool:
    is_affine = left.degree == right.degree == 1 and not left.errors and not right.errors
    return left is right or (
        is_affine and (left.constant, left.linear) == (right.constant, right.linear)
    )


def added(*parts: Signomial) -> Signomial:
    total: Signomial = {}
    for part in parts:
        for monomial, c in part.items():
            total[monomial] = total[monomial] + c if monomial in total else c
    return {monomial: c for monomial, c in total.items() if c != ZERO}


def _product(first: Signomial, *others: Signomial) -> Signomial:
    for other in others:
        if len(first) * len(other) > 2 * MOST_TERMS:
            return {CONSTANT: ANYTHING}
        first = added(*({m.times(n): a * b for n, b in other.items()} for m, a in first.items()))
    return first


def _called(function: Function, arguments: list[Signomial], values: Interval) -> Signomial:
    """A function with these values, by how fast it grows or decays."""
    y = arguments[0]
    if isinstance(function, Extremum):  # one of the arguments, each with a weight from 0 to 1
        keys = dict.fromkeys(monomial for argument in arguments for monomial in argument)
        columns = {m: [argument.get(m, ZERO) for argument in arguments] for m in keys}
        return {
            m: Interval(min(c.lower for c in column), max(c.upper for c in column))
            for m, column in columns.items()
        }
    if y.keys() <= {CONSTANT}:
        return {CONSTANT: values}
    if isinstance(function, Abs):
        return _size_to(y, 1.0)
    if isinstance(function, Power) and (size := _size_to(y, function.exponent)):
        return size if values.lower >= 0 else _product({CONSTANT: Interval(-1.0, 1.0)}, size)
    if isinstance(function, Log):
        above = _product({CONSTANT: Interval(0.0, 1 / LOG_POWER)}, _size_to(y, LOG_POWER))
        if values.lower == -math.inf and (inverse := _size_to(y, -LOG_POWER)):
            return added(above, _product({CONSTANT: Interval(-1 / LOG_POWER, 0.0)}, inverse))
        return added(above, {CONSTANT: Interval(min(values.lower, 0.0), 0.0)})
    if isinstance(function, Exp):
        return _exponential(function, y) or {CONSTANT: values}
    return {CONSTANT: values}


def _size_to(y: Signomial, exponent: float) -> Signomial:
    """|y| ** exponent. It is empty where terms that may cancel leave a negative power no bound."""
    power = Power(exponent)
    sizes = [(m.size_to(exponent), image(power, abs(c))) for m, c in y.items()]
    if len(sizes) == 1:
        return dict(sizes)
    is_alike = len({m.signs for m in y}) == 1 and (
        all(c.lower >= 0 for c in y.values()) or all(c.upper <= 0 for c in y.values())
    )
    if exponent < 0:  # no term exceeds the sum, and the steepest one says most
        steepest, c = min(sizes, key=lambda size: sum(p for _, p in size[0].powers))
        return {steepest: Interval(0.0, c.upper)} if is_alike else {}
    # Of n terms, the power of the sum lies between 1 and n^(p - 1) times the sum of the powers.
    count = Interval(len(y), len(y))
    factor = image(Power(exponent - 1), count) if exponent != 1 else ONE
    share = Interval(min(factor.lower, 1.0) * is_alike, max(factor.upper, 1.0))
    return added(*({m: share * c} for m, c in sizes))


def _exponential(function: Exp, y: Signomial) -> Signomial:
    """An exponential outgrows a fixed power of its argument, or decays faster than its inverse."""
    rate = image(Log(), Interval.around(function.base))
    moving = _product({CONSTANT: rate}, {m: c for m, c in y.items() if m != CONSTANT})
    start = {CONSTANT: image(function, y.get(CONSTANT, ZERO))}
    factorial = float(math.factorial(EXP_POWER))
    if any(m.signs for m in moving):
        return {}
    if all(c.upper <= 0 for c in moving.values()):
        return _product(start, {CONSTANT: Interval(0.0, factorial)}, _size_to(moving, -EXP_POWER))
    if all(c.lower >= 0 for c in moving.values()):
        least = {CONSTANT: Interval(0.99 / factorial, math.inf)}
        series = added({CONSTANT: ONE}, _product(least, _size_to(moving, EXP_POWER)))
        return _product(start, series)
    return {}
