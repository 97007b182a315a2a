"""Intervals that hold each function's value at every feasible point, rounded outwards."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPContext, LPSolver
from glmp_core.modeling.curves import Curve
from glmp_core.modeling.terms import Call, Terms
from glmp_core.modeling.terms.rounding import is_whole
from glmp_core.presolve.curve_ranges import image
from glmp_core.presolve.fbbt import FBBT
from glmp_core.presolve.lowering import linear_part
from glmp_core.presolve.problem import OUTWARDS, Problem
from glmp_core.presolve.rounding import folding_loss
from glmp_core.presolve.statement import Statement, variables_of

Interval = tuple[float, float]
# A least value is a rounded zero within these shares of the smallest slope and of the constant.
ZERO_OF_SLOPE, ZERO_OF_CONSTANT = 1e-11, 1e-13
MOST_LPS = 200


class Enclosures:
    def __init__(self, statement: Statement, lps: LPContext) -> None:
        self._statement, self._lps = statement, lps
        self._known: dict[Terms, Interval] = {}
        self._sharpened: set[Terms] = set()
        self._reaches: list[float] = []
        self._lps_left = MOST_LPS
        # Restating changes rows and bounds, and the LPs must not mix the old with the new.
        self._stated = replace(
            statement, lower=[*statement.lower], upper=[*statement.upper], rows=[*statement.rows]
        )
        self._stated_size = len(statement.names)

    def __call__(self, terms: Terms) -> Interval:
        stack = [terms]
        while terms not in self._known:
            if unknown := [part for part in stack[-1].inner if part not in self._known]:
                stack += unknown
            else:
                self._lps.clock.check()  # restating asks for every term's interval
                part = stack.pop()
                self._known[part] = self._of_sum(part)
        return self._known[terms]

    def narrow(self, terms: Terms, interval: Interval) -> None:
        self._known[terms] = _meet(self(terms), interval)

    def sign(self, terms: Terms) -> float:
        """1 if never negative, -1 if never positive, and else 0."""
        lower, upper = self(terms)
        return 1.0 if lower >= 0 else -1.0 if upper <= 0 else 0.0

    def off_zero(self, terms: Terms) -> Interval:
        """The interval, after the LPs that may show it to lie on one side of zero."""
        lower, upper = self(terms)
        if lower > 0 or upper < 0 or terms in self._sharpened:
            return lower, upper
        for part in terms.walk():
            if part.degree > 1:
                self._known[part] = _meet(self._known[part], self._of_sum(part))
            elif part not in self._sharpened and self(part)[0] <= 0 <= self(part)[1]:
                self._known[part] = self._by_lp(part)
            self._sharpened.add(part)
        return self._known[terms]

    def least_above_zero(self, terms: Terms) -> float:
        """The least size other than zero, where the terms add up whole variables; or else 0."""
        statement = self._statement
        if terms.degree != 1 or terms.errors or not all(statement.integer[j] for j in terms.linear):
            return 0.0
        ends = [
            c * end[j]
            for j, c in terms.linear.items()
            for end in (statement.lower, statement.upper)
        ]
        if not terms.constant and (len(terms.linear) == 1 or min(ends) >= 0 or max(ends) <= 0):
            return min(map(abs, terms.linear.values())) * (1 - OUTWARDS)
        return float(all(map(is_whole, (terms.constant, *terms.linear.values()))))

    def of_ratio(self, numerator: Terms, denominator: Terms, quotient: Interval) -> Interval:
        """A ratio of sums of nonnegative parts is a mean of the parts' ratios."""
        if max(numerator.degree, denominator.degree) > 1 or numerator.errors or denominator.errors:
            return quotient
        keys = numerator.linear.keys() | denominator.linear.keys()
        pairs = [(numerator.linear.get(j, 0.0), denominator.linear.get(j, 0.0)) for j in keys]
        pairs.append((numerator.constant, denominator.constant))
        if any(self._statement.lower[j] < 0 for j in keys) or any(d < 0 for _, d in pairs):
            return quotient
        ratios = [u / d if d else u * math.inf for u, d in pairs if u or d]
        return _meet(quotient, _total([(min(ratios), max(ratios))]))

    def _of_sum(self, terms: Terms) -> Interval:
        (lower, upper), known = self._box(terms), self._known
        parts = [(terms.constant, terms.constant)]
        parts += [
            (c * lower[j], c * upper[j]) if c > 0 else (c * upper[j], c * lower[j])
            for j, c in terms.linear.items()
        ]
        for (i, j), c in terms.quadratic.items():
            parts.append(_product(c, (lower[i], upper[i]), (lower[j], upper[j]), i == j))
        parts += [_product(c, known[u], known[v], u is v) for c, u, v in terms.products]
        parts += [_product(call[0], self._of_call(call), (1, 1), False) for call in terms.calls]
        if terms.errors or terms.nested_errors:
            loss = folding_loss(terms, self._all_reaches())
            parts.append((-loss, loss) if loss < math.inf else (-math.inf, math.inf))
        return _total(parts)

    def _all_reaches(self) -> list[float]:
        """Each variable's largest size. Bounds only narrow, so an earlier entry stays valid."""
        statement, count = self._statement, len(self._reaches)
        ends = zip(statement.lower[count:], statement.upper[count:], strict=True)
        self._reaches += [max(-lower, upper) for lower, upper in ends]
        return self._reaches

    def _box(self, terms: Terms) -> tuple[dict[int, float], dict[int, float]]:
        """The bounds of the terms' variables. A missing one is what the linear rows imply."""
        lower = {j: self._statement.lower[j] for j in variables_of(terms)}
        upper = {j: self._statement.upper[j] for j in lower}
        for j in lower:
            if j < self._stated_size and upper[j] - lower[j] == math.inf:
                lower[j], upper[j] = _meet((lower[j], upper[j]), self._implied[j])
        return lower, upper

    @cached_property
    def _implied(self) -> list[Interval]:
        problem = self._linear_part
        stated = problem.lower, problem.upper
        lower, upper = FBBT(problem).tighten(*stated) or stated
        return list(zip(lower.tolist(), upper.tolist(), strict=True))

    def _of_call(self, call: Call) -> Interval:
        lowers, uppers = zip(*(self._known[part] for part in call.arguments), strict=True)
        if not isinstance(call.function, Curve):
            pick = max if call.function.is_maximum else min
            return pick(lowers), pick(uppers)
        (lower,), (upper,) = image(call.function, np.array(lowers), np.array(uppers), slack=0.0)
        return (float(lower), float(upper)) if lower <= upper else (-math.inf, math.inf)

    def _by_lp(self, terms: Terms) -> Interval:
        lower, upper = self._known[terms]
        if terms.errors or max(terms.linear, default=math.inf) >= self._stated_size:
            return lower, upper
        noise = ZERO_OF_SLOPE * min(map(abs, terms.linear.values()))
        noise += ZERO_OF_CONSTANT * abs(terms.constant)
        if upper > 0:
            lower = _zeroed(max(lower, self._least(terms, 1.0)), noise)
        if lower < 0:
            upper = 0.0 - _zeroed(max(-upper, self._least(terms, -1.0)), noise)
        return lower, upper

    def _least(self, terms: Terms, sign: float) -> float:
        solver, polytope = self._polytope
        if polytope.matrix.shape[0] == 0 or self._lps_left == 0:
            return -math.inf
        self._lps_left -= 1
        cost = np.zeros(self._stated_size)
        cost[list(terms.linear)] = list(terms.linear.values())
        outcome = solver.solve(replace(polytope, cost=sign * cost, offset=sign * terms.constant))
        if outcome.point is not None and outcome.bound > 0:
            self._statement.points.append(outcome.point)
        return outcome.bound if outcome.bound < math.inf else -math.inf

    @cached_property
    def _polytope(self) -> tuple[LPSolver, LinearProgram]:
        return self._lps.solver(), self._linear_part.polytope

    @cached_property
    def _linear_part(self) -> Problem:
        return linear_part(self._stated, self._stated.rows, self._stated_size)


def _zeroed(least: float, noise: float) -> float:
    return 0.0 if 0 < -least <= noise else least


def _product(weight: float, first: Interval, second: Interval, is_square: bool) -> Interval:
    corners = [a * b if a and b else 0.0 for a in first for b in second]
    least, most = max(min(corners), 0.0) if is_square else min(corners), max(corners)
    return (weight * least, weight * most) if weight > 0 else (weight * most, weight * least)


def _total(parts: list[Interval]) -> Interval:
    lowers, uppers = zip(*parts, strict=True)
    return _sum_rounded_down(lowers), 0.0 - _sum_rounded_down(tuple(-end for end in uppers))


def _sum_rounded_down(values: tuple[float, ...]) -> float:
    size = sum(map(abs, values))
    if not size < 1e300:
        return 0.0 if min(values) >= 0 else -math.inf
    is_exact = size < 2**53 and not any(value % 1 for value in values)
    return math.fsum(values) - (0.0 if is_exact else OUTWARDS * size)


def _meet(first: Interval, second: Interval) -> Interval:
    return max(first[0], second[0]), min(first[1], second[1])
