"""Bounds for variables without any, from the terms that grow fastest.

Write a row as P <= N, where both are sums of positive terms in the sizes t of the open variables.
With weights that sum to 1, some term of N is at least its weight times N. Once that term is
chosen, the row is convex in log t, and the weighted AM-GM inequality, of which Young's is a case,
gives its tangents (condensation, Duffin 1970). So a small branch and bound on LPs bounds log t.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPSolver
from glmp_core.modeling.terms import Terms
from glmp_core.presolve.ranges import ONE, Interval
from glmp_core.tightening.boxes import WIDE
from glmp_core.tightening.signomials import CONSTANT, Monomial, Signomial, added, enclosure

MOST_VARIABLES = 30
MOST_LPS = 150  # for one variable
MOST_WASTED = 250  # on variables that stay open
HORIZON = math.log(1e12)
MARGIN = 1e-6  # in logs; it covers the rounding of logs and of exponents
LEADING_WEIGHT = 0.9  # for the terms of N of the highest degree
VIOLATED = 0.02
SHARES = 1024  # the weights of a tangent are multiples of its inverse, so they sum to 1 exactly

Row = tuple[Terms, float, float]


class _Sides(NamedTuple):
    """The log of each term of P, and of each term of N over its weight, is line @ (log t, 1)."""

    small: Floats
    large: Floats


class _Case(NamedTuple):
    """The points with these signs, and with these largest terms of N. There, cuts @ . <= 0."""

    signs: Mapping[int, int]
    largest: Mapping[int, int]
    cuts: Floats


def tightened(rows: Sequence[Row], box: Sequence[Interval], solver: LPSolver) -> list[Interval]:
    """A box around the points that meet the rows. Only wide ranges shrink."""
    result = _tightened(rows, box, [j for j, span in enumerate(box) if span.width > WIDE], solver)
    # As a coefficient, a factor that may vanish says nothing of its partner. As a size it can.
    wide = [j for j, span in enumerate(result) if span.width > WIDE]
    vanishing = [j for j, span in enumerate(result) if span.width <= WIDE and not abs(span).lower]
    return _tightened(rows, result, wide + vanishing, solver) if wide and vanishing else result


def _tightened(
    rows: Sequence[Row], box: Sequence[Interval], chosen: list[int], solver: LPSolver
) -> list[Interval]:
    result = list(box)
    if len(chosen) > MOST_VARIABLES:
        return result
    frames = [_frame(box[j]) for j in chosen]
    spelt: dict[int, Signomial] = {}
    for k, (j, (origin, sign, _)) in enumerate(zip(chosen, frames, strict=True)):
        size = Monomial(((k, 1.0),), frozenset(() if sign else (k,)))
        spelt[j] = added({CONSTANT: Interval(origin, origin), size: -ONE if sign < 0 else ONE})
    search = _Search(list(_inequalities(rows, box, spelt)), [f[2] for f in frames], solver)
    for k, (j, (origin, _, _)) in enumerate(zip(chosen, frames, strict=True)):
        if box[j].width > WIDE and search.wasted_lps < MOST_WASTED:
            result[j] = box[j].within(Interval(origin, origin).widened(search.largest_size(k)))
    return result


def _frame(span: Interval) -> tuple[float, int, Interval]:
    """The origin and sign, 0 for either, that write a variable by its size t; and t's range."""
    sign = 1 if span.upper > -span.lower else -1
    ahead = span if sign > 0 else -span
    if ahead.lower < -WIDE:
        return 0.0, 0, abs(span)
    origin = min(ahead.lower, 0.0)
    return sign * origin, sign, abs(ahead - Interval(origin, origin))


def _inequalities(
    rows: Sequence[Row], box: Sequence[Interval], wide: Mapping[int, Signomial]
) -> Iterator[Signomial]:
    """Signomials that are at most zero."""
    for terms, lower, upper in rows:
        if terms.degree < 2 and wide.keys().isdisjoint(terms.linear):
            continue
        expanded, factored = (enclosure(terms, box, wide, expands) for expands in (True, False))
        for function in [factored] + [expanded] * (expanded != factored):
            if function.keys() <= {CONSTANT}:
                continue
            if upper < math.inf:
                yield added(function, {CONSTANT: -Interval.around(upper)})
            if lower > -math.inf:
                negated = {monomial: -c for monomial, c in function.items()}
                yield added(negated, {CONSTANT: Interval.around(lower)})


class _Search:
    def __init__(self, rows: list[Signomial], sizes: list[Interval], solver: LPSolver) -> None:
        self._rows, self._solver = rows, solver
        self._lower = np.log([size.lower for size in sizes]) - MARGIN
        self._upper = np.log([size.upper for size in sizes]) + MARGIN
        self._unsigned = sorted({k for row in rows for monomial in row for k in monomial.signs})
        self._known: dict[frozenset[tuple[int, int]], list[_Sides]] = {}
        self.wasted_lps = 0

    def largest_size(self, k: int) -> float:
        """Best-first, so that the bound holds whenever the search stops."""
        serial, lps = itertools.count(), 0
        root = _Case({}, {}, np.zeros((0, len(self._lower) + 1)))
        cases, heap = [root], list[tuple[float, int, _Case, Floats | None]]()
        bound = math.inf
        while lps + len(cases) <= MOST_LPS:
            lps += len(cases)
            for case in cases:
                most, logs = self._solve(case, k)
                if most > -math.inf:
                    heapq.heappush(heap, (-min(most, bound), -next(serial), case, logs))
            if not heap:
                return 0.0  # there is no point at all, which the search will find
            least, _, case, logs = heapq.heappop(heap)
            bound = -least
            if logs is None or (children := self._split(case, logs, bound)) is None:
                break
            cases = children
        self._upper[k] = min(self._upper[k], bound + MARGIN)
        self.wasted_lps += lps * (bound == math.inf)
        return math.exp(bound + MARGIN)

    def _solve(self, case: _Case, k: int) -> tuple[float, Floats | None]:
        """Maximise z <= min(log t[k], HORIZON + 1), which keeps the LP bounded."""
        size = len(self._lower)
        matrix = np.vstack([case.cuts, -np.eye(1, size + 1, k)])
        sides = np.append(MARGIN - case.cuts[:, -1], 0.0)
        matrix[:-1, -1], matrix[-1, -1] = 0.0, 1.0
        outcome = self._solver.solve(
            LinearProgram(
                -np.eye(1, size + 1, size)[0],
                np.append(self._lower, -np.inf),
                np.append(self._upper, HORIZON + 1),
                SparseMatrix.from_dense(matrix),
                np.full(len(sides), -np.inf),
                sides,
            )
        )
        logs = None if outcome.point is None else np.append(outcome.point[:size], 1.0)
        return -outcome.bound if -outcome.bound < HORIZON else math.inf, logs

    def _split(self, case: _Case, logs: Floats, bound: float) -> list[_Case] | None:
        """Cases that cover this one and cut off its LP's point; None if there are none."""
        rows = self._sides(case.signs)
        violated = [
            (index not in case.largest and len(large), index)
            for index, (small, large) in enumerate(rows)
            if np.logaddexp.reduce(small @ logs) > (large @ logs).max(initial=-np.inf) + VIOLATED
        ]
        if not violated:
            unsigned = [k for k in self._unsigned if k not in case.signs]
            if not unsigned or bound < math.log(WIDE):
                return None
            k = max(unsigned, key=logs.__getitem__)
            return [_Case({**case.signs, k: sign}, {}, case.cuts) for sign in (-1, 1)]
        index = min(violated)[1]
        small, large = rows[index]
        tangent = _tangent(small, logs)
        if index in case.largest:
            return [
                case._replace(cuts=np.vstack([case.cuts, tangent - large[case.largest[index]]]))
            ]
        below = np.vstack([small, tangent, large])
        return [
            _Case(case.signs, {**case.largest, index: n}, np.vstack([case.cuts, below - term]))
            for n, term in enumerate(large)
        ]

    def _sides(self, signs: Mapping[int, int]) -> list[_Sides]:
        if (key := frozenset(signs.items())) not in self._known:
            rows = (_sides(row, signs, len(self._lower)) for row in self._rows)
            self._known[key] = [sides for sides in rows if sides]
        return self._known[key]


def _sides(row: Signomial, signs: Mapping[int, int], size: int) -> _Sides | None:
    """Take each coefficient at its least. None if the row then says nothing."""
    least: dict[Monomial, Interval] = {}
    for monomial, c in row.items():
        if not monomial.signs <= signs.keys():
            c = Interval(-c.size, c.size)
        elif math.prod(signs[k] for k in monomial.signs) < 0:
            c = -c
        key = Monomial(monomial.powers)
        least[key] = least[key] + c if key in least else c
    terms = {monomial: c.lower for monomial, c in least.items() if c.lower}
    # A zero has no log. With some slack in the row, a point with one is a limit of those without.
    terms.setdefault(CONSTANT, -MARGIN)
    values = np.array(list(terms.values()))
    if not (values > 0).any() or not np.isfinite(values).all():
        return None
    lines = np.zeros((len(terms), size + 1))
    for line, monomial in zip(lines, terms, strict=True):
        line[[k for k, _ in monomial.powers]] = [power for _, power in monomial.powers]
    lines[:, -1] = np.log(np.abs(values))
    large = lines[values < 0]
    degrees = large[:, :-1].sum(axis=1)
    leads = degrees == degrees.max(initial=-np.inf)
    weights = np.where(leads, LEADING_WEIGHT / leads.sum(), (1 - LEADING_WEIGHT) / (~leads).sum())
    large[:, -1] -= np.log(weights / weights.sum())
    return _Sides(lines[values > 0], large)


def _tangent(terms: Floats, logs: Floats) -> Floats:
    """The log of a sum is at least the sum of share * log(term / share), for any shares."""
    sizes = terms @ logs
    counts = np.floor(SHARES * np.exp(sizes - np.logaddexp.reduce(sizes)))
    counts[counts.argmax()] += SHARES - counts.sum()
    shares = counts[counts > 0] / SHARES
    line: Floats = shares @ terms[counts > 0]
    line[-1] -= shares @ np.log(shares)
    return line
