"""The columns of a proof: the model's variables, and names for functions of them.

Each column has one real value at each point that the proof speaks of. A factor of a product gets
a column, so nothing is multiplied out.
"""

import math
from typing import NamedTuple

from flint import fmpq

from glmp_core.certificates.checker.box import Box
from glmp_core.certificates.checker.curves import Curve
from glmp_core.certificates.checker.polynomials import Monomial, Polynomial, weighted_sum
from glmp_core.certificates.checker.syntax import LOWER, Invalid, exact
from glmp_core.modeling import curves
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms

LOG, EXP, ABS, XLOGX = Curve("log"), Curve("exp"), Curve("abs"), Curve("xlogx")
RECIPROCAL = Curve("power", fmpq(-1))


class Call(NamedTuple):
    curve: Curve
    argument: int


def term(*columns: int) -> Polynomial:
    return Polynomial({tuple(sorted(columns)): 1})


class Columns:
    def __init__(self, model: Model) -> None:
        self.box = Box()
        self.is_integer = [variable.integer for variable in model.variables]
        self.definitions: list[Polynomial | Call | None] = [None] * len(model.variables)
        self._known: dict[object, int] = {}
        for variable in model.variables:
            ends = variable.lb, variable.ub
            self.box.add(*(exact(end) if math.isfinite(end) else None for end in ends))

    def of_polynomial(self, polynomial: Polynomial) -> int:
        """The column that equals a polynomial. It is new unless one has this very definition."""
        polynomial = Polynomial.of({m: polynomial.coefficient(m) for m in polynomial.numerators})
        numerators, denominator = polynomial
        if list(numerators.values()) == [denominator] and len(only := next(iter(numerators))) == 1:
            return only[0]
        is_integer = denominator == 1 and all(self.is_integer[j] for m in numerators for j in m)
        return self._add((frozenset(numerators.items()), denominator), polynomial, is_integer)

    def of_call(self, curve: Curve, argument: int) -> int:
        """The caller must know that the curve is defined at the argument."""
        lower = self.box.ends[LOWER][argument]
        if not curve.takes_negatives and (lower is None or lower < 0):
            self.box.set(argument, LOWER, fmpq(0))
        return self._add(Call(curve, argument), Call(curve, argument), False)

    def _add(self, key: object, definition: Polynomial | Call, is_integer: bool) -> int:
        if key not in self._known:
            self._known[key] = len(self.definitions)
            self.definitions.append(definition)
            self.is_integer.append(is_integer)
            self.box.add()
        return self._known[key]

    def identity(self, column: int) -> Polynomial:
        """A polynomial that the column's definition makes zero."""
        match self.definitions[column]:
            case Polynomial() as polynomial:
                return weighted_sum([(1, term(column)), (-1, polynomial)])
            case Call(curve, argument) if curve == RECIPROCAL:
                return weighted_sum([(1, term(column, argument)), (-1, term())])
            case Call(curve, argument) if curve == LOG:
                return weighted_sum([(1, term(column)), (-1, self._logarithm(argument))])
        raise Invalid(f"column {column} has no identity")

    def _logarithm(self, column: int) -> Polynomial:
        """log(x y) = log x + log y, log(y^a) = a log y and log(exp y) = y."""

        def log(factor: int) -> Polynomial:
            if Call(LOG, factor) not in self._known:  # so the factor is known to be positive
                raise Invalid(f"the logarithm of column {factor} is not defined")
            return term(self._known[Call(LOG, factor)])

        match self.definitions[column]:
            case Polynomial(numerators, 1) if list(numerators.values()) == [1]:
                return weighted_sum([(1, log(factor)) for factor in next(iter(numerators))])
            case Call(curve, argument) if curve.kind == "power":
                return weighted_sum([(curve.exponent, log(argument))])
            case Call(curve, argument) if curve == EXP:
                return term(argument)
        raise Invalid(f"column {column} is not a product, a power or an exponential")

    def lowered(self, function: Terms) -> Polynomial:
        """A function of the model as a quadratic. It is defined wherever the model is feasible."""
        known: dict[int, Polynomial] = {}
        for terms in function.walk():
            plain: dict[Monomial, float] = {(): terms.constant}
            plain |= {(int(j),): c for j, c in terms.linear.items()}
            plain |= {(int(i), int(j)): c for (i, j), c in terms.quadratic.items()}
            parts = [(fmpq(1), Polynomial.of({m: exact(c) for m, c in plain.items()}))]
            for c, left, right in terms.products:
                parts.append((exact(c), self._product(known[id(left)], known[id(right)])))
            for c, called, arguments in terms.calls:
                parts.append((exact(c), self._call(called, [known[id(a)] for a in arguments])))
            known[id(terms)] = weighted_sum(parts)
        return known[id(function)]

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        (a, i), (b, j) = self._factor(left), self._factor(right)
        for y, other in ((i, j), (j, i)):
            if self._known.get(Call(LOG, y)) == other:
                return Polynomial.of({(self.of_call(XLOGX, y),): a * b})
        return Polynomial.of({(min(i, j), max(i, j)): a * b})

    def _factor(self, polynomial: Polynomial) -> tuple[fmpq, int]:
        """A coefficient and a column, whose product is the polynomial."""
        if len(polynomial.numerators) != 1:
            return fmpq(1), self.of_polynomial(polynomial)
        (monomial,) = polynomial.numerators
        return polynomial.coefficient(monomial), self.of_polynomial(term(*monomial))

    def _call(self, function: curves.Function, arguments: list[Polynomial]) -> Polynomial:
        def call(curve: Curve, argument: Polynomial) -> Polynomial:
            return term(self.of_call(curve, self.of_polynomial(argument)))

        first, half = arguments[0], fmpq(1, 2)
        if isinstance(function, curves.Extremum):  # max(u, v) = (u + v + |u - v|) / 2
            for other in arguments[1:]:
                distance = call(ABS, weighted_sum([(1, first), (-1, other)]))
                sign = 1 if function.is_maximum else -1
                both = weighted_sum([(half, first), (half, other), (sign * half, distance)])
                first = term(self.of_polynomial(both))
            return first
        if isinstance(function, curves.Exp) and function.base != math.e:  # b^y = exp(y log b)
            first = self._product(first, call(LOG, Polynomial.of({(): exact(function.base)})))
        return call(curve_of(function), first)


def curve_of(function: curves.Curve) -> Curve:
    if type(function) is curves.Power and function.exponent not in (0, 1):
        return Curve("power", exact(function.exponent))
    known = {curves.Log: LOG, curves.Exp: EXP, curves.Abs: ABS, curves.XLogX: XLOGX}
    if type(function) not in known:
        raise Invalid(f"certificates have no rule for {function.spelt('y')}")
    return known[type(function)]
