"""The rules. A proof assumes a feasible point no worse than the bound, and refutes it.

Invariant: if there is such a point, it meets the box and the facts of the present branch, or those
of a branch that is still to come. So once the last branch is closed, there is none.
"""

import math
from typing import Any, NamedTuple

from flint import fmpq

from glmp_core.certificates.checker.columns import LOG, Call, Columns, term
from glmp_core.certificates.checker.curves import least
from glmp_core.certificates.checker.polynomials import Polynomial, Rational, weighted_sum
from glmp_core.certificates.checker.syntax import (
    LOWER,
    MAX_BITS,
    MAX_DEGREE,
    MAX_WORK,
    UPPER,
    Invalid,
    bound_value,
    exact,
    index,
    listed,
    number,
    require,
    side_of,
)
from glmp_core.modeling.model import Model

ZERO, NONNEGATIVE, ANY_SIGN = "zero", "nonnegative", "any sign"


class Fact(NamedTuple):
    polynomial: Polynomial
    sign: str = NONNEGATIVE
    words: int = 0  # that a derived fact and those before it hold


class Proof:
    def __init__(self, model: Model, row_count: int, bound: fmpq | None) -> None:
        self.columns = Columns(model)
        self.box = self.columns.box
        self.objective = self.columns.lowered(model.objective.terms)
        rows = model.constraints[:row_count]
        self.rows = [(self.columns.lowered(row.terms), row) for row in rows]
        self.facts: list[Fact] = []
        if bound is not None:
            side = LOWER if model.maximizing else UPPER
            self.facts.append(_compared(self.objective, side, bound))
        # For each branch to come: the lengths of the trail and of the facts, and its own bound.
        self.waiting: list[tuple[int, int, tuple[int, int, fmpq]]] = []
        self.leaves, self.is_complete = 0, False

    def apply(self, step: Any) -> None:
        require(not self.is_complete, "the proof is already complete")
        match step:
            case ["define", polynomial]:
                require(not self.waiting, "a definition must come outside every split")
                self.columns.of_polynomial(self.polynomial(polynomial))
            case ["log", column]:
                require(not self.waiting, "a definition must come outside every split")
                lower = self.box.ends[LOWER][self.column(column)]
                require(lower is not None and lower > 0, "the column may not be positive")
                self.columns.of_call(LOG, column)
            case ["derive", combination, claim]:
                self.derive(self.combine(combination), claim)
            case ["bound", combination, bounds]:
                self.tighten(self.combine(combination).polynomial, bounds)
            case ["split", column, side, first, second]:
                values = bound_value(first), bound_value(second)
                self.split(self.column(column), side_of(side), *values)
            case ["close", combination]:
                self.close(self.combine(combination).polynomial)
            case _:
                raise Invalid("this is not a step")

    def derive(self, known: Fact, claim: Any) -> None:
        """Keep the combination itself, or a claimed polynomial that is nowhere below it."""
        if claim is not None:
            claimed = self.polynomial(claim)
            difference = weighted_sum([(1, known.polynomial), (-1, claimed)])
            excess, unbounded = self.box.maxima(difference)
            require(not unbounded and excess <= 0, "the claim does not follow")
            known = Fact(claimed)
        for monomial, numerator in known.polynomial.numerators.items():
            is_small = len(monomial) <= MAX_DEGREE and numerator.bit_length() <= MAX_BITS
            require(is_small, "the fact is too large")
        words = known.polynomial.words() + (self.facts[-1].words if self.facts else 0)
        require(words <= MAX_WORK, "the facts take too much memory")
        self.facts.append(known._replace(words=words))

    def tighten(self, known: Polynomial, bounds: Any) -> None:
        claims = [listed(bound, 3) for bound in listed(bounds)]
        targets = [(self.column(column), side_of(side)) for column, side, _ in claims]
        implied = self.implied(known, targets)
        for (column, side), best, claim in zip(targets, implied, claims, strict=True):
            value = bound_value(claim[2])
            if best is None or side * (best - value) < 0:
                raise Invalid(f"the bound on column {column} does not follow")
            self.box.set(column, side, value)

    def implied(self, known: Polynomial, targets: list[tuple[int, int]]) -> list[fmpq | None]:
        """The best bound on each column and side: a x + rest >= 0 gives a x >= -max(rest)."""
        total, unbounded = self.box.maxima(known)
        found = []
        for column, side in targets:
            a, best = known.coefficient((column,)), self.box.ends[side][column]
            if side * a > 0 and unbounded in ([], [(column,)]):
                far = self.box.ends[-side][column]
                value = -(total if far is None else total - a * far) / a
                best = value if best is None or side * (value - best) > 0 else best
            if best is not None and self.columns.is_integer[column]:
                best = fmpq(best.ceil() if side == LOWER else best.floor())
            found.append(best)
        return found

    def split(self, column: int, side: int, first: fmpq, second: fmpq) -> None:
        below, above = (second, first) if side == LOWER else (first, second)
        require(self._has_no_value_between(column, below, above), "the branches leave a gap")
        self.waiting.append((len(self.box.trail), len(self.facts), (column, -side, second)))
        self.box.set(column, side, first)

    def close(self, known: Polynomial) -> None:
        largest, unbounded = self.box.maxima(known)
        require(not unbounded and largest < 0, "the combination is not negative all over the box")
        self.leaves += 1
        self.is_complete = not self.waiting
        if self.waiting:
            trail_length, fact_count, bound = self.waiting.pop()
            self.box.undo(trail_length)
            del self.facts[fact_count:]
            self.box.set(*bound)

    def combine(self, combination: Any) -> Fact:
        """A sum of terms, each a weight times one fact or two, and each zero or nonnegative."""
        parts: list[tuple[Rational, Polynomial]] = []
        sign, work = ZERO, 0
        for entry in listed(combination):
            require(len(listed(entry)) in (2, 3), "a term is a weight and one or two facts")
            weight, facts = number(entry[0]), [self.fact(named) for named in entry[1:]]
            signs, product = [fact.sign for fact in facts], facts[0].polynomial
            if ZERO not in signs:
                require(ANY_SIGN not in signs, "only an equation may multiply any polynomial")
                require(weight >= 0, "an inequality has a negative weight")
                sign = NONNEGATIVE
            if len(facts) == 2:
                work += 16 * product.words() * facts[1].polynomial.words()
            work += sum(len(fact.polynomial.numerators) for fact in facts)
            require(work <= MAX_WORK, "the combination is too large")
            if len(facts) == 2:
                product = product.times(facts[1].polynomial)
            parts.append((weight, product))
        return Fact(weighted_sum(parts), sign)

    def fact(self, named: Any) -> Fact:
        match named:
            case int():
                return self.facts[index(named, len(self.facts), "fact")]
            case ["box", column, side]:
                value = self.box.ends[side_of(side)][self.column(column)]
                if value is None:
                    raise Invalid(f"column {column} has no such bound")
                return _compared(term(column), side_of(side), value)
            case ["outside", column, below, above]:
                a, b = sorted([number(below), number(above)])
                is_outside = self._has_no_value_between(self.column(column), a, b)
                require(is_outside, "the product may be negative")
                return Fact(Polynomial.of({(column, column): 1, (column,): -a - b, (): a * b}))
            case ["line", column, side, slope, offset, touch]:
                line = number(slope), number(offset), None if touch is None else number(touch)
                return self._line(self.column(column), side_of(side), *line)
            case ["row", position, relation]:
                polynomial, row = self.rows[index(position, len(self.rows), "row")]
                side = LOWER if relation == "=" else side_of(relation)
                limit = row.lower if side == LOWER else row.upper
                require(math.isfinite(limit), f"row {position} has no such side")
                require(relation != "=" or row.lower == row.upper, f"row {position} is no equation")
                difference = _compared(polynomial, side, exact(limit)).polynomial
                return Fact(difference, ZERO if relation == "=" else NONNEGATIVE)
            case ["identity", column]:
                return Fact(self.columns.identity(self.column(column)), ZERO)
            case ["any", polynomial]:
                return Fact(self.polynomial(polynomial), ANY_SIGN)
        raise Invalid(f"{named!r:.40} is not a fact")

    def _line(self, column: int, side: int, slope: fmpq, offset: fmpq, touch: fmpq | None) -> Fact:
        call = self.columns.definitions[column]
        if not isinstance(call, Call):
            raise Invalid(f"column {column} is not a curve")
        lowest = least(call.curve, self.box.interval((call.argument,)), side, slope, touch)
        require(lowest >= side * offset, "the line crosses its curve")
        return _compared(Polynomial.of({(column,): 1, (call.argument,): -slope}), side, offset)

    def _has_no_value_between(self, column: int, below: fmpq, above: fmpq) -> bool:
        return above <= (below.floor() + 1 if self.columns.is_integer[column] else below)

    def column(self, value: Any) -> int:
        return index(value, len(self.columns.definitions), "column")

    def polynomial(self, entries: Any) -> Polynomial:
        """From a list of terms, each a coefficient and at most two columns."""
        parts: list[tuple[Rational, Polynomial]] = []
        for entry in listed(entries):
            require(1 <= len(listed(entry)) <= 3, "a term is a coefficient and up to two columns")
            parts.append((number(entry[0]), term(*map(self.column, entry[1:]))))
        return weighted_sum(parts)


def _compared(polynomial: Polynomial, side: int, value: fmpq) -> Fact:
    """side * (polynomial - value) >= 0."""
    p, q = int(value.p), int(value.q)
    numerators = {monomial: side * q * n for monomial, n in polynomial.numerators.items()}
    numerators[()] = numerators.get((), 0) - side * p * polynomial.denominator
    return Fact(Polynomial(numerators, q * polynomial.denominator))
