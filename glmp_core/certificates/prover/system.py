"""The facts that the search works from, and the same as arrays."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.certificates.checker.columns import Call
from glmp_core.certificates.checker.curves import Curve
from glmp_core.certificates.checker.polynomials import Polynomial
from glmp_core.certificates.checker.proof import ZERO
from glmp_core.certificates.checker.syntax import LOWER, UPPER
from glmp_core.certificates.prover.recorder import Recorder
from glmp_core.modeling import curves


class Goal(NamedTuple):
    """The LPs minimise sign * column. The column's bound on that side is the cutoff."""

    column: int
    sign: int


def in_floats(curve: Curve) -> curves.Curve:
    if curve.kind == "power":
        return curves.Power(float(curve.exponent))
    kinds = {"log": curves.Log(), "exp": curves.Exp(), "abs": curves.Abs(), "xlogx": curves.XLogX()}
    return kinds[curve.kind]


class System:
    """The rows, by their numbers as facts, and the columns that are held to their curves."""

    def __init__(self, recorder: Recorder) -> None:
        self.recorder = recorder
        self.rows: list[int] = []
        self.curves: list[int] = []
        self.row_of: dict[int, int] = {}  # the row that defines a column
        self.goal: Goal | None = None
        for position, (_, row) in enumerate(recorder.proof.rows):
            sides = [(">=", row.lower), ("<=", row.upper)]
            for relation, value in [("=", row.lower)] if row.lower == row.upper else sides:
                if np.isfinite(value):
                    self.rows.append(recorder.derive([[1, ["row", position, relation]]]))
        for column, definition in enumerate(recorder.definitions):
            if isinstance(definition, Call):
                self.curves.append(column)
            elif definition is not None:
                self.add_definition(column)

    def polynomial(self, row: int) -> Polynomial:
        return self.recorder.proof.facts[row].polynomial

    def is_equation(self, row: int) -> bool:
        return self.recorder.proof.facts[row].sign == ZERO

    def call(self, column: int) -> Call:
        call = self.recorder.definitions[column]
        assert isinstance(call, Call)
        return call

    def add_definition(self, column: int) -> None:
        if column not in self.row_of and self.recorder.definitions[column] is not None:
            self.row_of[column] = self.recorder.derive([[1, ["identity", column]]])
            self.rows.append(self.row_of[column])

    def replace(self, old: int, *new: int) -> None:
        position = self.rows.index(old)
        self.rows[position : position + 1] = new

    def columns_of(self, row: int) -> set[int]:
        return {column for monomial in self.polynomial(row).numerators for column in monomial}

    def uses(self) -> Counter[int]:
        """In how many rows and curves each column is."""
        counts = Counter(column for row in self.rows for column in self.columns_of(row))
        counts.update(self.curves)
        counts.update(self.call(column).argument for column in self.curves)
        counts.update([self.goal.column] if self.goal else [])
        return counts

    def drop_if_unused(self, columns: Iterable[int]) -> None:
        """Drop the definitions of those columns that nothing else mentions."""
        uses = self.uses()
        for column in sorted(set(columns), reverse=True):
            if uses[column] == 1 and column in self.curves:
                self.curves.remove(column)
                uses[self.call(column).argument] -= 1
            elif uses[column] == 1 and self.row_of.get(column) in self.rows:
                self.rows.remove(self.row_of[column])
                uses.subtract(self.columns_of(self.row_of.pop(column)))

    def turn_singletons_into_bounds(self) -> None:
        kept = []
        for row in self.rows:
            monomials = [monomial for monomial in self.polynomial(row).numerators if monomial]
            if len(monomials) > 1 or any(len(monomial) > 1 for monomial in monomials):
                kept.append(row)
                continue
            for weight in (1, -1) if self.is_equation(row) else (1,):
                self.recorder.close([[weight, row]])
                targets = [(column, side) for (column,) in monomials for side in (LOWER, UPPER)]
                self.recorder.tighten([[weight, row]], targets)
        self.rows = kept

    def values_at(self, point: Floats) -> Floats:
        """Every column's value at a point of the model."""
        values = point.tolist()
        for definition in self.recorder.definitions[len(point) :]:
            if isinstance(definition, Call):
                values.append(in_floats(definition.curve).at(values[definition.argument]))
            elif definition is not None:
                terms = in_doubles(definition).items()
                values.append(sum(c * float(np.prod([values[j] for j in m])) for m, c in terms))
        return np.array(values)


def in_doubles(polynomial: Polynomial) -> dict[tuple[int, ...], float]:
    return {m: n / polynomial.denominator for m, n in polynomial.numerators.items() if n}


class Table:
    """Rows as matrix @ v + constant >= 0, or = 0. After the columns, v holds their products."""

    def __init__(self, system: System, rows: list[int]) -> None:
        self.facts = rows
        self.width = len(system.recorder.definitions)
        self.is_equation = np.array([system.is_equation(row) for row in rows], dtype=bool)
        self.constant = np.zeros(len(rows))
        places: dict[tuple[int, ...], int] = {}
        triplets = []
        for position, row in enumerate(rows):
            for monomial, value in in_doubles(system.polynomial(row)).items():
                if len(monomial) == 2:
                    place = self.width + places.setdefault(monomial, len(places))
                    triplets.append((position, place, value))
                elif monomial:
                    triplets.append((position, monomial[0], value))
                else:
                    self.constant[position] = value
        self.left, self.right = np.array(list(places), dtype=np.intp).reshape(-1, 2).T
        shape = len(rows), self.width + len(places)
        self.matrix = SparseMatrix.from_triplets(shape, *np.array(triplets).reshape(-1, 3).T)

    def ranges(self, recorder: Recorder) -> tuple[Floats, Floats]:
        """The bounds of v, by interval arithmetic."""
        lower, upper = recorder.ends[LOWER][: self.width], recorder.ends[UPPER][: self.width]
        box = np.array([lower, upper])
        corners = (box[:, None, self.left] * box[None, :, self.right]).reshape(4, -1)
        corners[np.isnan(corners)] = 0.0  # zero times a missing bound
        least = corners.min(axis=0)
        least[(self.left == self.right) & (least < 0)] = 0.0
        return np.concatenate([lower, least]), np.concatenate([upper, corners.max(axis=0)])
