"""Takes steps through the checker's rules, writes down those that hold, and mirrors the box."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from flint import fmpq

from glmp_core.certificates.checker.columns import LOG, Call
from glmp_core.certificates.checker.curves import least
from glmp_core.certificates.checker.point import rational
from glmp_core.certificates.checker.polynomials import Polynomial, Rational
from glmp_core.certificates.checker.proof import Proof
from glmp_core.certificates.checker.syntax import LOWER, UPPER, Invalid, exact

Combination = list[list[Any]]  # as the file holds it
RELATION = {LOWER: ">=", UPPER: "<="}
LARGEST = 1e300


class Closed(Exception):
    """The present branch is closed, and the recorder has moved on to the next."""


class NoProof(Exception):
    """The search gives up, for the reason in the message."""


def spelt(number: Rational | float) -> int | str:
    value = exact(number) if isinstance(number, float) else number
    is_short_and_whole = value.denominator == 1 and value.numerator.bit_length() < 10_000
    return int(value.numerator) if is_short_and_whole else f"{value.numerator}/{value.denominator}"


def spelt_polynomial(polynomial: Polynomial) -> list[list[Any]]:
    return [[spelt(polynomial.coefficient(m)), *m] for m in polynomial.numerators]


def outwards(value: fmpq, side: int) -> float:
    """The nearest double that is no tighter as a bound on this side."""
    try:
        nearest = int(value.p) / int(value.q)
    except OverflowError:
        return -side * math.inf if side * value < 0 else side * LARGEST
    is_too_tight = side * (exact(nearest) - value) > 0
    return math.nextafter(nearest, -side * math.inf) if is_too_tight else nearest


class Recorder:
    def __init__(self, proof: Proof, write: Callable[[list[Any]], None]) -> None:
        self.proof, self._write = proof, write
        self.definitions = proof.columns.definitions
        self.ends = {LOWER: np.zeros(0), UPPER: np.zeros(0)}
        self._waiting: list[dict[int, Any]] = []
        self._mirror_new_columns()

    def _mirror_new_columns(self) -> None:
        for side, ends in self.ends.items():
            added = self.proof.box.ends[side][len(ends) :]
            doubles = [-side * math.inf if end is None else outwards(end, side) for end in added]
            self.ends[side] = np.append(ends, doubles)

    def _take(self, *step: Any) -> None:
        self.proof.apply(list(step))
        self._write(list(step))

    def define(self, polynomial: Polynomial) -> int:
        self._take("define", spelt_polynomial(polynomial))
        self._mirror_new_columns()
        return self.proof.columns.of_polynomial(polynomial)

    def log(self, column: int) -> int:
        self._take("log", column)
        self._mirror_new_columns()
        return self.proof.columns.of_call(LOG, column)

    def derive(self, combination: Combination, claim: Polynomial | None = None) -> int:
        """The number of the new fact."""
        self._take("derive", combination, None if claim is None else spelt_polynomial(claim))
        return len(self.proof.facts) - 1

    def sum_of(self, combination: Combination) -> Polynomial:
        return self.proof.combine(combination).polynomial

    def restate_bounds(self) -> None:
        """State the bounds outright, so that the proof also holds for a model with tighter ones."""
        for side in (LOWER, UPPER):
            columns = np.flatnonzero(np.isfinite(self.ends[side])).tolist()
            for start in range(0, len(columns), 10_000):
                targets = [(column, side) for column in columns[start : start + 10_000]]
                self._set_bounds([], Polynomial({}), targets, even_if_known=True)

    def tighten(
        self,
        combination: Combination,
        targets: list[tuple[int, int]],
        known: Polynomial | None = None,
    ) -> bool:
        """Take what bounds the combination gives these columns and sides. Whether there are any."""
        return self._set_bounds(combination, known or self.sum_of(combination), targets)

    def _set_bounds(
        self,
        combination: Combination,
        known: Polynomial,
        targets: list[tuple[int, int]],
        even_if_known: bool = False,
    ) -> bool:
        bounds = []
        for (column, side), best in zip(targets, self.proof.implied(known, targets), strict=True):
            value = math.nan if best is None else outwards(best, side)
            if math.isfinite(value) and (
                even_if_known or side * value > side * self.ends[side][column]
            ):
                bounds.append([column, RELATION[side], spelt(value)])
                self.proof.box.set(column, side, exact(value))
                self.ends[side][column] = value
        if bounds:
            self._write(["bound", combination, bounds])
            self._close_if_crossed(column for column, _ in targets)
        return bool(bounds)

    def _close_if_crossed(self, columns: Iterable[int]) -> None:
        for column in columns:
            if self.ends[LOWER][column] > self.ends[UPPER][column]:
                self.close([[1, ["box", column, ">="]], [1, ["box", column, "<="]]])

    def close(self, combination: Combination, known: Polynomial | None = None) -> None:
        """Raises `Closed` if the combination closes the branch, and otherwise does nothing."""
        try:
            self.proof.close(known or self.sum_of(combination))
        except Invalid:
            return
        self._write(["close", combination])
        if self._waiting:
            self.ends = self._waiting.pop()
        raise Closed

    def split(self, column: int, side: int, first: float, second: float) -> None:
        """Go on with the bound `first` on this side. The other branch waits."""
        self._take("split", column, RELATION[side], spelt(first), spelt(second))
        self._waiting.append({way: ends.copy() for way, ends in self.ends.items()})
        self._waiting[-1][-side][column], self.ends[side][column] = second, first

    def cut(self, column: int, side: int, value: float, reason: Callable[[], Combination]) -> bool:
        """Get a bound by a split whose other branch closes at once. Whether it does."""
        beyond, proof = value, self.proof
        if proof.columns.is_integer[column]:
            beyond = float(side * math.floor(side * value))
            value = beyond + side
        length = len(proof.box.trail)
        try:
            proof.box.set(column, -side, exact(beyond))
            combination = reason()
            known = self.sum_of(combination)
            largest, unbounded = proof.box.maxima(known)
        except Invalid:
            return False
        finally:
            proof.box.undo(length)
        if unbounded or largest >= 0:
            return False
        self._take("split", column, RELATION[-side], spelt(beyond), spelt(value))
        proof.close(known)
        self._write(["close", combination])
        self.ends[side][column] = value
        self._close_if_crossed([column])
        return True

    def line(self, column: int, side: int, slope: float, touch: float | None) -> list[Any]:
        """The best line of this slope on one side of a curve. Raises `Invalid` if there is none."""
        call = self.definitions[column]
        assert isinstance(call, Call)
        point = None if touch is None else exact(touch)
        interval = self.proof.box.interval((call.argument,))
        lowest = outwards(rational(least(call.curve, interval, side, exact(slope), point)), LOWER)
        if not math.isfinite(lowest):
            raise Invalid("the line is too far away")
        offset = spelt(side * lowest)
        return [
            "line",
            column,
            RELATION[side],
            spelt(slope),
            offset,
            None if point is None else spelt(point),
        ]
