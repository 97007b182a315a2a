"""The k best answers, by partitioning what is left after each one (Lawler, 1972).

The best point of all parts is the next answer. Its part is then replaced by parts that hold all
of it but a box around that answer: the one assignment of the integers, or, in a model without
integers, the points that are too near to count as another optimum.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from glmp_core.analysis.series import Series, Stopped
from glmp_core.analysis.statement import Row, Statement
from glmp_core.arrays import Bools, Floats
from glmp_core.modeling.printing import counted
from glmp_core.modeling.terms import Terms
from glmp_core.presolve.fbbt import CROSSING
from glmp_core.presolve.objective import unit_of
from glmp_core.result import Progress, Result, Solution, Status
from glmp_core.tolerances import Tolerances

DISTANCE = 0.01  # two optima differ by this share of some variable's size
TINY = 1e3  # an optimum within this many absolute gaps of zero has few digits beyond them
LEVEL = 1e-3  # of the gap: a rise below this is a ridge of optima, and no slope


class Part(NamedTuple):
    statement: Statement
    bound: float  # as a minimisation, like every value here
    excluded: frozenset[int]  # the places of the answers whose boxes it is known to avoid


@dataclass(frozen=True, eq=False)
class Candidate:
    """The best point of a part."""

    part: Part
    value: float
    point: Floats


def ranked(first: Result, count: int, series: Series, tolerances: Tolerances) -> Result:
    """`first`, the result of a plain solve, with up to `count` solutions and the whole effort."""
    if first.status is not Status.OPTIMAL:
        return replace(first, ranked=first.solutions)
    statement = _with_whole_bounds(Statement.of(first.model))
    if tolerances.follows_scale:
        tolerances = replace(tolerances, gap_abs=_gap_in_scale(statement, first, tolerances))
    kind = _Assignments if statement.integer.any() else _Optima
    ranking = kind(statement, first, count, series, tolerances)
    status = ranking.run()
    solutions = [
        Solution(
            objective=statement.sign * answer.value + 0.0,
            values=dict(zip(statement.names, answer.point.tolist(), strict=True)),
            is_proved=ranking.is_proved(answer),
            model=first.model,
        )
        for answer in sorted(ranking.answers, key=lambda answer: answer.value)
    ]
    found, proved = len(solutions), sum(solution.is_proved for solution in solutions)
    if proved == count or (status is Status.OPTIMAL and ranking.floor == math.inf):
        status = Status.OPTIMAL
        note = f"{counted(found, 'solution')} proved" + ", and there is no other" * (found < count)
    else:
        status = Status.UNRESOLVED if status is Status.OPTIMAL else status
        note = f"{proved} of {count} solutions proved, and then: {series.last_message}"
    best = solutions[0]
    return replace(
        first,
        status=status,
        objective=best.objective,
        bound=statement.sign * min(statement.sign * first.bound, statement.sign * best.objective),
        values=best.values,
        message=f"{first.message}; {note}",
        ranked=solutions,
        **series.effort,
    )


def _gap_in_scale(stated: Statement, first: Result, tolerances: Tolerances) -> float:
    """The default absolute gap, shrunk so that it does not swallow a tiny objective."""
    assert first.objective is not None
    size, gap = abs(first.objective), abs(first.objective - first.bound)
    if size < TINY * tolerances.gap_abs and 0 < gap <= tolerances.gap_rel * size:
        return 0.0  # the first proof did without it
    unit = unit_of(stated.objective, stated.lower.tolist(), stated.upper.tolist())
    return tolerances.gap_abs * min(unit, 1.0)


def _with_whole_bounds(stated: Statement) -> Statement:
    """As presolve rounds them, so that the parts hold every assignment that the model does."""
    return replace(
        stated,
        lower=np.where(stated.integer, np.ceil(stated.lower - CROSSING), stated.lower),
        upper=np.where(stated.integer, np.floor(stated.upper + CROSSING), stated.upper),
    )


class _Assignments:
    """The best assignments of the integers."""

    def __init__(
        self, whole: Statement, first: Result, count: int, series: Series, tolerances: Tolerances
    ) -> None:
        self._whole, self._count, self._series, self._tolerances = whole, count, series, tolerances
        self._first = self._candidate(Part(whole, -math.inf, frozenset()), first)
        self._candidates = [self._first]
        self._unsolved: list[Part] = []
        self.answers: list[Candidate] = []
        self.floor = math.inf  # the least bound of the parts that were left without a proof

    def run(self) -> Status:
        try:
            while self._candidates and len(self.answers) < self._count:
                self._take(self._candidates.pop(0))
                while self._unsolved:
                    self._settle(self._unsolved[0])
                    del self._unsolved[0]
        except (Stopped, KeyboardInterrupt) as stop:
            self.floor = min([self.floor, *(part.bound for part in self._unsolved)])
            for candidate in self._candidates:
                self.floor = min(self.floor, candidate.value)  # its part was not split
                if len(self.answers) < self._count and self._rival(candidate) is None:
                    self.answers.append(candidate)
            return self._series.stopped_by(stop)
        return Status.OPTIMAL

    def is_proved(self, answer: Candidate) -> bool:
        is_first = answer.value <= self._first.value
        return is_first or answer.value <= self.floor + self._allowance(answer.value)

    def _take(self, candidate: Candidate) -> None:
        place = self._rival(candidate)
        if place is None:
            place = len(self.answers)
            self.answers.append(candidate)
        if len(self.answers) < self._count:
            statement, bound, excluded = candidate.part
            rest = self._without(statement, self.answers[place].point)
            self._unsolved = [Part(each, bound, excluded | {place}) for each in rest]

    def _settle(self, part: Part) -> None:
        if self._is_needless(part):
            return
        candidate = self._solved(part)
        if candidate is not None:
            self._candidates.append(candidate)
            self._candidates.sort(key=lambda each: each.value)

    def _solved(self, part: Part, **options: float) -> Candidate | None:
        sign, cutoff = self._whole.sign, self._cutoff()

        def is_beaten(now: Progress | Result) -> bool:
            return sign * now.bound > cutoff

        result = self._series.solve(part.statement, until=is_beaten, **options)
        if is_beaten(result) or result.status is Status.INFEASIBLE:
            return None
        if result.status is not Status.OPTIMAL:
            self.floor = min(self.floor, max(part.bound, sign * result.bound))
            self._series.last_message = result.message
        return None if result.objective is None else self._candidate(part, result)

    def _candidate(self, part: Part, result: Result) -> Candidate:
        assert result.objective is not None
        sign, point = self._whole.sign, np.array(list(result.values.values()), dtype=np.float64)
        bounded = part._replace(bound=max(part.bound, sign * result.bound))
        return Candidate(bounded, sign * result.objective, point)

    def _allowance(self, value: float) -> float:
        """The relative gap, or the one that the first solve was content with."""
        first = self._first
        return max(self._tolerances.gap_rel * abs(value), first.value - first.part.bound)

    def _cutoff(self) -> float:
        """A part with a bound above this has nothing to offer."""
        wanted = self._count - len(self.answers)
        return self._candidates[wanted - 1].value if wanted <= len(self._candidates) else math.inf

    def _is_needless(self, part: Part) -> bool:
        cutoff = self._cutoff()
        return cutoff < math.inf and part.bound >= cutoff - self._allowance(cutoff)

    def _rival(self, candidate: Candidate) -> int | None:
        """The place of an answer that the candidate does not differ from. Parts share none."""
        return None

    def _without(self, part: Statement, point: Floats) -> Iterator[Statement]:
        """Integers at a bound can only move one way, so one row says that one of them moves."""
        point, lower, upper = np.rint(point), part.lower, part.upper
        is_open = part.integer & (lower < upper)
        is_inside = is_open & (lower < point) & (point < upper)
        yield from _outside(part, is_inside, point, point, 1.0)
        ends = np.flatnonzero(is_open & ~is_inside).tolist()
        signs = {i: 1.0 if point[i] <= lower[i] else -1.0 for i in ends}
        if signs:
            least = 1 + sum(sign * float(point[i]) for i, sign in signs.items())
            yield replace(
                part,
                lower=np.where(is_inside, point, part.lower),
                upper=np.where(is_inside, point, part.upper),
                rows=[*part.rows, Row(Terms(linear=signs), least, math.inf, "another assignment")],
            )


class _Optima(_Assignments):
    """Points that are apart, and that no proof can tell from the best one by their objective."""

    def is_proved(self, answer: Candidate) -> bool:
        return answer.value <= self._cutoff()

    def _solved(self, part: Part, **options: float) -> Candidate | None:
        candidate = super()._solved(part, **options)
        if candidate is None:
            return None
        if not self.is_proved(candidate):  # its part may yet hold a point as good as the first
            is_ruled_out = options or candidate.part.bound > self._first.value
            excess = candidate.value - self._first.value
            return None if is_ruled_out else self._solved(part, gap_abs=excess / 2)
        statement, excess = part.statement, candidate.value - self._first.value
        sides = [(statement.lower, self._whole.lower), (statement.upper, self._whole.upper)]
        near = 1e-3 * self._radius(candidate.point)
        is_on_cut = any(
            ((cut != stated) & (np.abs(candidate.point - cut) <= near)).any()
            for cut, stated in sides
        )
        if not is_on_cut or excess <= LEVEL * self._tolerances.gap_at(candidate.value):
            return candidate
        # This is the slope that leads down to a known optimum. A finer solve looks past it.
        return None if options else self._solved(part, gap_abs=excess / 2)

    def _cutoff(self) -> float:
        return self._first.value + self._tolerances.gap_at(self._first.value)

    def _is_needless(self, part: Part) -> bool:
        """Whether enough optima are at hand, even if no part but theirs held any."""
        chosen = list(self.answers)
        for candidate in self._candidates:
            if not any(self._is_within(candidate.point, other.point) for other in chosen):
                chosen.append(candidate)
        return len(chosen) >= self._count

    def _rival(self, candidate: Candidate) -> int | None:
        for place, answer in enumerate(self.answers):
            is_known_apart = place in candidate.part.excluded
            if not is_known_apart and self._is_within(candidate.point, answer.point):
                return place
        return None

    def _is_within(self, point: Floats, centre: Floats) -> bool:
        radius = self._radius(centre)
        return bool(((np.abs(point - centre) < (1 - 1e-6) * radius) | (radius <= 0)).all())

    def _radius(self, centre: Floats) -> Floats:
        size = np.minimum(np.maximum(np.abs(centre), 1.0), self._whole.upper - self._whole.lower)
        return DISTANCE * size

    def _without(self, part: Statement, point: Floats) -> Iterator[Statement]:
        radius = self._radius(point)
        return _outside(part, radius > 0, point - radius, point + radius, 0.0)


def _outside(
    part: Statement, is_counted: Bools, low: Floats, high: Floats, step: float
) -> Iterator[Statement]:
    """The part without the box from low to high, by the first variable that is a step outside."""
    lower, upper = part.lower.copy(), part.upper.copy()
    for i in np.flatnonzero(is_counted):
        for least, most in ((lower[i], low[i] - step), (high[i] + step, upper[i])):
            if least <= most:
                piece = replace(part, lower=lower.copy(), upper=upper.copy())
                piece.lower[i], piece.upper[i] = least, most
                yield piece
        lower[i], upper[i] = max(lower[i], low[i]), min(upper[i], high[i])
