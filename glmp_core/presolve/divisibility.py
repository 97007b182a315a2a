"""The gcd test (Banerjee 1988): rows that no whole numbers meet, however wide their ranges.

A monomial of integer variables is whole, so a sum of them is a multiple of its coefficients' gcd.
A coefficient stands for the short fraction that rounds to it: 0.2 is 1/5.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

from glmp_core.modeling.expression import Variable
from glmp_core.modeling.feasibility import ROUNDING
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms
from glmp_core.modeling.terms.rounding import error_of, is_whole, plus, rounded, times
from glmp_core.presolve.pipeline import Infeasible
from glmp_core.presolve.ranges import ONE, ZERO, Interval, coefficients

LARGEST_DENOMINATOR = 10**6
MOST_PAIRS = 2000  # of monomials, in multiplying out one product
MOST_EQUATIONS = 100  # that are solved together
# The search itself refutes equations over ranges narrower than this.
NARROW = 100

Monomial = tuple[int, ...]  # its variables, in order and with repeats
Polynomial = dict[Monomial, float]


class _Part(NamedTuple):
    """A term of a row. It is a multiple of `step`, unless that is 0, give or take `slack`."""

    monomial: Monomial
    step: Fraction
    values: Interval
    slack: float


class _Equation(NamedTuple):
    """Whole coefficients that sum to zero, and the rows that it was derived from."""

    terms: dict[Monomial, int]
    rows: frozenset[int]


def refute_indivisible_rows(model: Model, tolerance: float) -> None:
    if rows := indivisible_rows(model, tolerance):
        names = ", ".join(map(model.constraint_name, rows[:5])) + ", ..." * (len(rows) > 5)
        raise Infeasible(f"no whole numbers meet {names}" + " together" * (len(rows) > 1))


def indivisible_rows(model: Model, tolerance: float) -> list[int]:
    """Rows that no whole numbers meet together within the tolerance; empty if none are found."""
    variables = model.variables
    if not any(v.ub - v.lb > 1 for v in compress(variables, model.columns.integer)):
        return []  # propagation and the search decide binary rows
    equations = []
    for rows, terms, sides in _two_sided(model):
        if (polynomial := _expanded(terms)) is None:
            continue
        parts, fixed = _parts(polynomial, variables, tolerance)
        target = (sides - fixed).widened(tolerance + sum(part.slack for part in parts))
        if _has_no_multiple(parts, target):
            return sorted(rows)
        if equation := _as_equation(parts, target, frozenset(rows)):
            equations.append((equation, max(part.values.width for part in parts) > NARROW))
    if len(equations) > MOST_EQUATIONS or not any(is_wide for _, is_wide in equations):
        return []
    return _contradiction([equation for equation, _ in equations])


def _two_sided(model: Model) -> Iterator[tuple[list[int], Terms, Interval]]:
    """The functions of some integer variable that are held from both sides, by one row or two."""
    integers = {v.index for v in model.variables if v.integer}
    halves: dict[object, tuple[int, Interval]] = {}
    for index, row in enumerate(model.constraints):
        terms = row.terms
        if not terms.is_polynomial or (terms.degree < 2 and integers.isdisjoint(terms.linear)):
            continue
        if row.upper - row.lower < math.inf:
            yield [index], terms, Interval.around(row.lower, row.upper)
        elif terms.degree == 1 and not terms.errors:
            sides = Interval.around(row.lower, row.upper) - Interval.around(terms.number)
            first, other = halves.setdefault(frozenset(terms.linear.items()), (index, sides))
            if (both := sides.within(other)).width < math.inf:
                yield [first, index], Terms(linear=terms.linear, rounding=terms.rounding), both


def _expanded(function: Terms) -> Polynomial | None:
    """The function multiplied out, with each coefficient's error; None if that is too long."""
    known: dict[int, Polynomial] = {}
    for terms in function.walk():
        if terms.nested_errors:
            return None
        total = known[id(terms)] = {
            key: rounded(c, terms.errors.get(key, error_of(c, terms.rounding)))
            for key, c in coefficients(terms).items()
        }
        for c, left, right in terms.products:
            if len(known[id(left)]) * len(known[id(right)]) > MOST_PAIRS:
                return None
            weight = rounded(c, error_of(c, terms.rounding))
            for first, a in known[id(left)].items():
                for second, b in known[id(right)].items():
                    key = tuple(sorted(first + second))
                    total[key] = plus(total.get(key, 0.0), times(weight, times(a, b)))
    is_finite = all(math.isfinite(c + error_of(c)) for c in known[id(function)].values())
    return known[id(function)] if is_finite else None


def _parts(
    polynomial: Polynomial, variables: Sequence[Variable], tolerance: float
) -> tuple[list[_Part], Interval]:
    """The terms that can move, once fixed variables are put in, and the sum of the others."""
    moving: Polynomial = {}
    for monomial, c in polynomial.items():
        rest = []
        for v in map(variables.__getitem__, monomial):
            if v.lb == v.ub:
                c = times(c, v.lb)
            else:
                rest.append(v.index)
        moving[tuple(rest)] = plus(moving.get(tuple(rest), 0.0), c)
    fixed, parts = Interval.around(moving.pop((), 0.0)), []
    for monomial, c in moving.items():
        factors, values = [variables[j] for j in monomial], ONE
        for v in factors:
            values *= Interval(v.lb, v.ub).widened(0.0 if v.integer else tolerance)
        step = _short_fraction(c) if all(v.integer for v in factors) else None
        # Over an open range a coefficient is taken as typed: no finite charge would cover it.
        is_charged = step is not None and values.size < math.inf
        slack = error_of(c) * values.size if is_charged else 0.0
        if step != 0 or slack:
            parts.append(_Part(monomial, step or Fraction(), Interval.around(c) * values, slack))
    return parts, fixed


def _short_fraction(number: float) -> Fraction | None:
    if not (error := error_of(number)) and is_whole(number):
        return Fraction(int(number))
    fraction = Fraction(number).limit_denominator(LARGEST_DENOMINATOR)
    # A loose error would let a fraction fit by chance.
    is_telling = error <= ROUNDING * abs(number) and error * fraction.denominator**2 < 1e-3
    return fraction if is_telling and abs(fraction - Fraction(number)) <= error else None


def _has_no_multiple(parts: list[_Part], target: Interval) -> bool:
    """Whether the widest terms, for some count of them, miss all that the others leave them."""
    parts = sorted(parts, key=lambda part: (not part.step, -part.values.width))
    rests = [ZERO]
    for part in reversed(parts[1:]):
        rests.append(rests[-1] + part.values)
    divisor = Fraction()
    for part, rest in zip(parts, reversed(rests), strict=False):
        if not part.step:
            break
        divisor = _gcd(divisor, part.step)
        if (left := target - rest).width < divisor and not _multiples(left, divisor):
            return True
    return False


def _gcd(a: Fraction, b: Fraction) -> Fraction:
    return Fraction(math.gcd(a.numerator, b.numerator), math.lcm(a.denominator, b.denominator))


def _multiples(interval: Interval, step: Fraction) -> range:
    lower, upper = Fraction(interval.lower) / step, Fraction(interval.upper) / step
    return range(math.ceil(lower), math.floor(upper) + 1)


def _as_equation(parts: list[_Part], target: Interval, rows: frozenset[int]) -> _Equation | None:
    """The row in whole numbers, if it leaves its terms just one sum."""
    if not parts or not all(part.step for part in parts):
        return None
    unit = Fraction(1, math.lcm(*(part.step.denominator for part in parts)))
    if not target.width < unit or not (sums := _multiples(target, unit)):
        return None
    return _Equation({(): -sums[0], **{p.monomial: int(p.step / unit) for p in parts}}, rows)


def _contradiction(equations: list[_Equation]) -> list[int]:
    """Eliminate one unknown after another by Euclid's algorithm, as for a Hermite normal form."""
    while equations:
        terms, rows = equations.pop()
        while unknowns := sorted((key for key in terms if key), key=lambda key: abs(terms[key])):
            pivot, is_last = unknowns[0], len(unknowns) == 1
            if is_last and terms.get((), 0) % terms[pivot]:
                return sorted(rows)
            # Put pivot - sum of q * other for the pivot: whole numbers map onto whole numbers.
            quotients = {key: c // terms[pivot] for key, c in terms.items() if key != pivot}
            if is_last:
                quotients[pivot] = 1  # what stays of it is zero
            terms = _substituted(terms, pivot, quotients)
            equations = [
                _Equation(_substituted(other.terms, pivot, quotients), other.rows | rows)
                if pivot in other.terms
                else other
                for other in equations
            ]
        if terms.get((), 0):
            return sorted(rows)
    return []


def _substituted(
    terms: dict[Monomial, int], pivot: Monomial, quotients: dict[Monomial, int]
) -> dict[Monomial, int]:
    changed = {key: terms.get(key, 0) - terms[pivot] * q for key, q in quotients.items()}
    return {key: c for key, c in (terms | changed).items() if c}
