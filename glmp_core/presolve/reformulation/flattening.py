"""Gives each nested function a variable, until only products and curves of variables are left.

This is the factorable reformulation (McCormick 1976; Smith and Pantelides 1999). A variable is
made for each way in which its function is pushed, so that its row can keep only one side.
"""

import math
from dataclasses import replace
from functools import lru_cache

from glmp_core.modeling.curves import RECIPROCAL, UNDEFINED, Abs, Curve, Extremum, Log, XLogX
from glmp_core.modeling.terms import Call, Product, Sum, Terms, weighted_sum
from glmp_core.modeling.terms.form import is_one_variable
from glmp_core.presolve.problem import OUTWARDS
from glmp_core.presolve.reformulation.convex_forms import ConvexForms
from glmp_core.presolve.reformulation.enclosures import Enclosures
from glmp_core.presolve.reformulation.interning import Interned
from glmp_core.presolve.reformulation.power_products import is_one_term
from glmp_core.presolve.statement import (
    BOTH,
    DOWN,
    UP,
    Row,
    Statement,
    turned,
    variable,
)

SIDES = {DOWN: 1, UP: -1, BOTH: 0}


class Flattening:
    def __init__(self, statement: Statement, enclosures: Enclosures, interned: Interned) -> None:
        self._statement, self._enclosures, self._interned = statement, enclosures, interned
        self._made: dict[tuple[Terms, int], int] = {}  # for ratios and extrema
        self._named: dict[tuple[Terms, int], int] = {}  # by a row that is flattened later
        self._convex = ConvexForms(statement, enclosures, interned, self._variable, self._curve)

    def flatten(self) -> None:
        rows = self._statement.rows
        for index, row in enumerate(rows):  # a new variable's row extends the list
            if not row.terms.is_polynomial:
                rows[index] = row._replace(terms=self._flat(row.terms, row.push))

    def _flat(self, terms: Terms, push: int) -> Terms:
        total = Sum()
        plain = [p for p in terms.products if p.left.is_polynomial and p.right.is_polynomial]
        total.add(1.0, replace(terms, products=plain, calls=()))
        for weight, left, right in terms.products:
            if not (left.is_polynomial and right.is_polynomial):
                term, towards = Terms(products=(Product(1.0, left, right),)), turned(push, weight)
                flat = self._convex.of(term, towards) or self._product(left, right, towards)
                total.add(weight, flat)
        for weight, function, arguments in terms.calls:
            if isinstance(function, Extremum):
                total.add(weight, self._extremum(function, arguments, turned(push, weight)))
            else:
                term, towards = Terms(calls=(Call(1.0, function, arguments),)), turned(push, weight)
                flat = self._convex.of(term, towards) or self._curve(
                    function, arguments[0], towards
                )
                total.add(weight, flat)
        return total.terms()

    def _product(self, left: Terms, right: Terms, push: int) -> Terms:
        for factor, other in ((left, right), (right, left)):
            if not (is_one_term(factor) and factor.calls):
                continue
            ((weight, function, (argument, *_)),) = factor.calls
            if function == RECIPROCAL and other is not factor:
                return weighted_sum([(weight, self._ratio(other, argument, turned(push, weight)))])
            if function == Log() and (share := self._multiple(other, argument)):
                entropy = self._curve(XLogX(), argument, turned(push, weight * share))
                return weighted_sum([(weight * share, entropy)])
        first, second = (
            y if y.is_polynomial else self._variable(y, turned(push, self._enclosures.sign(other)))
            for y, other in ((left, right), (right, left))
        )
        return Terms(products=(Product(1.0, first, second),))

    def _multiple(self, terms: Terms, other: Terms) -> float:
        """The number k for which terms = k * other, where that is plain to see; else 0."""
        if is_one_variable(terms) and is_one_variable(other) and not terms.errors:
            ((i, a),), ((j, b),) = terms.linear.items(), other.linear.items()
            return a / b * (i == j)
        return float(self._interned(terms) is self._interned(other))

    def _curve(self, curve: Curve, argument: Terms, push: int) -> Terms:
        argument = self._interned(argument)
        lower, upper = self._enclosures(argument)
        has_edge = curve.bends[0] == UNDEFINED or not curve.is_defined_at_zero
        is_one_sided = curve.bends[0] == UNDEFINED
        # Pushed away from the edge, an argument needs no LP to show that it is off it.
        is_safe = is_one_sided and lower >= 0 and turned(push, _trend(curve, lower, upper)) == UP
        if has_edge and not is_safe and not is_one_variable(argument):
            lower, upper = self._enclosures.off_zero(argument)
        inner = turned(push, _trend(curve, lower, upper))
        if has_edge and lower <= 0 <= upper and not (is_one_sided and inner == UP):
            inner = BOTH  # the argument's row must also keep the function inside the domain
        y = self._variable(argument, inner)
        if is_one_sided:
            least = 0.0 if curve.is_defined_at_zero else self._enclosures.least_above_zero(argument)
            (index,) = y.linear
            self._statement.lower[index] = max(self._statement.lower[index], least)
        elif has_edge:
            self._keep_off_zero(argument)
        return Terms(calls=(Call(1.0, curve, (y,)),))

    def _ratio(self, numerator: Terms, denominator: Terms, push: int) -> Terms:
        """A variable t with t * denominator = numerator."""
        statement, enclosures = self._statement, self._enclosures
        enclosures.off_zero(denominator)
        inverse = Terms(calls=(Call(1.0, RECIPROCAL, (denominator,)),))
        ratio = self._interned(Terms(products=(Product(1.0, numerator, inverse),)))
        if (ratio, push) not in self._made:
            if least := self._keep_off_zero(denominator):
                most = max(map(abs, enclosures(numerator))) / least * (1 + OUTWARDS)
                enclosures.narrow(ratio, (-most, most))
            bounds = enclosures.of_ratio(numerator, denominator, enclosures(ratio))
            t = self._made[ratio, push] = statement.add_variable(ratio, *bounds)
            scaled = Terms(products=(Product(1.0, variable(t), denominator),))
            side = SIDES[turned(push, enclosures.sign(denominator))]
            row = weighted_sum([(1.0, numerator), (-1.0, scaled)])
            statement.rows.append(Row(row, 0.0, 0.0, (t, 1, side)))
        return variable(self._made[ratio, push])

    def _keep_off_zero(self, divisor: Terms) -> float:
        """A divisor of whole variables skips the values next to zero. Returns its least size."""
        lower, upper = self._enclosures(divisor)
        least = self._enclosures.least_above_zero(divisor) if lower <= 0 <= upper else 0.0
        if least:
            sign = self._enclosures.sign(divisor)
            size = Terms(calls=(Call(1.0, Abs(), (divisor,)),))
            self._statement.rows.append(
                Row(weighted_sum([(sign, divisor)]) if sign else size, least)
            )
        return least

    def _extremum(self, function: Extremum, arguments: tuple[Terms, ...], push: int) -> Terms:
        sense = 1 if function.is_maximum else -1
        if len(arguments) == 1:
            return self._variable(arguments[0], push)
        if push == (DOWN if function.is_maximum else UP):
            whole = self._interned(Terms(calls=(Call(1.0, function, arguments),)))
            if (whole, push) not in self._made:
                bound = self._made[whole, push] = self._new_variable(whole)
                for argument in arguments:
                    row = weighted_sum([(sense, argument), (-sense, variable(bound))])
                    self._statement.rows.append(Row(row, -math.inf, 0.0, (bound, sense, 1)))
            return variable(self._made[whole, push])
        # max(a, b) = (a + b + |a - b|) / 2, for the two halves of the arguments.
        halves = arguments[: len(arguments) // 2], arguments[len(arguments) // 2 :]
        a, b = (
            self._variable(
                half[0] if len(half) == 1 else Terms(calls=(Call(1.0, function, half),)), BOTH
            )
            for half in halves
        )
        difference = weighted_sum([(1.0, a), (-1.0, b)])
        if difference.degree == 0:
            return a
        distance = self._curve(Abs(), difference, BOTH)
        return weighted_sum([(0.5, a), (0.5, b), (0.5 * sense, distance)])

    def _variable(self, terms: Terms, push: int) -> Terms:
        """A variable that stands for the terms."""
        if is_one_term(terms) and list(terms.linear.values()) == [1.0]:
            return terms
        terms = self._interned(terms)
        push = push if terms.degree > 1 else BOTH
        if (terms, push) not in self._named:
            index = self._named[terms, push] = self._new_variable(terms)
            row = weighted_sum([(1.0, terms), (-1.0, variable(index))])
            self._statement.rows.append(Row(row, 0.0, 0.0, (index, 1, SIDES[push])))
        return variable(self._named[terms, push])

    def _new_variable(self, terms: Terms) -> int:
        return self._statement.add_variable(terms, *self._enclosures(terms))


def _trend(curve: Curve, lower: float, upper: float) -> float:
    """1 if the curve only rises over the range, -1 if it only falls, and else 0."""
    turn = curve.turning_point
    if curve.bends[0] == UNDEFINED:
        lower = max(lower, 0.0)
    if lower < turn < upper and curve.is_scale_free:
        return 0.0
    return _trend_beside(curve, upper > turn)


@lru_cache
def _trend_beside(curve: Curve, is_right: bool) -> float:
    turn = curve.turning_point
    near, far = (turn + 1, turn + 2) if is_right else (turn - 0.2, turn - 0.1)
    return math.copysign(1.0, curve.at(far) - curve.at(near))
