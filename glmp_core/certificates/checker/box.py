"""The bounds known for each column, and interval arithmetic over them. None is a missing bound."""

from flint import fmpq

from glmp_core.certificates.checker.polynomials import Monomial, Polynomial
from glmp_core.certificates.checker.syntax import LOWER, UPPER

Interval = tuple[fmpq | None, fmpq | None]
_SIGNS = fmpq(-1), fmpq(1)  # of the infinities that missing bounds stand for


class Box:
    def __init__(self) -> None:
        self.ends: dict[int, list[fmpq | None]] = {LOWER: [], UPPER: []}
        self.trail: list[tuple[int, int, fmpq | None]] = []  # the bounds that `set` replaced

    def add(self, lower: fmpq | None = None, upper: fmpq | None = None) -> None:
        self.ends[LOWER].append(lower)
        self.ends[UPPER].append(upper)

    def set(self, column: int, side: int, value: fmpq) -> None:
        self.trail.append((column, side, self.ends[side][column]))
        self.ends[side][column] = value

    def undo(self, length: int) -> None:
        """Go back to when the trail had this length."""
        while len(self.trail) > length:
            column, side, value = self.trail.pop()
            self.ends[side][column] = value

    def interval(self, monomial: Monomial) -> Interval:
        if not monomial:
            return fmpq(1), fmpq(1)
        first = self.ends[LOWER][monomial[0]], self.ends[UPPER][monomial[0]]
        if len(monomial) == 1:
            return first
        lower, upper = _times(first, self.interval(monomial[1:]))
        is_square = monomial == (monomial[0], monomial[0])
        return fmpq(0) if is_square and (lower is None or lower < 0) else lower, upper

    def maxima(self, polynomial: Polynomial) -> tuple[fmpq, list[Monomial]]:
        """The sum of the terms' largest values, and the terms left out as they have none."""
        total, unbounded, ends = fmpq(0), [], (self.ends[LOWER], self.ends[UPPER])
        for monomial, numerator in polynomial.numerators.items():
            top = numerator > 0
            end = ends[top][monomial[0]] if len(monomial) == 1 else self.interval(monomial)[top]
            if end is None:
                unbounded.append(monomial)
            else:
                total += end * numerator
        return total / polynomial.denominator, unbounded


def _times(left: Interval, right: Interval) -> Interval:
    corners, infinities = [], []
    for i, u in zip(_SIGNS, left, strict=True):
        for j, v in zip(_SIGNS, right, strict=True):
            corner = (i if u is None else u) * (j if v is None else v)
            if corner == 0 or (u is not None and v is not None):
                corners.append(corner)
            else:
                infinities.append(corner > 0)
    lower = None if False in infinities else min(corners)
    return lower, None if True in infinities else max(corners)
