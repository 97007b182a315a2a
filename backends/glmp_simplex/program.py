"""A linear program as plain lists of floats or of fractions."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import TYPE_CHECKING, Any

from glmp_core.arrays import Floats
from glmp_core.lp import LinearProgram

# One code serves both kinds of number. Type checkers cannot follow `abs` through their union.
if TYPE_CHECKING:
    Number = float
else:
    Number = float | Fraction


@dataclass(frozen=True)
class Program:
    """Minimise cost @ z, with lower <= z <= upper, where z is x followed by matrix @ x.

    Each row's activity is a variable like any other, so equalities, inequalities and ranges
    are all just bounds. An absent bound is a float infinity, among fractions too.
    """

    matrix: list[list[Number]]
    cost: list[Number]
    lower: list[Number]
    upper: list[Number]
    exact: bool

    @classmethod
    def from_arrays(cls, lp: LinearProgram, exact: bool) -> "Program":
        def numbers(array: Floats) -> list[Number]:
            values: list[Any] = array.tolist()
            if exact:
                values = [Fraction(value) if is_finite(value) else value for value in values]
            return values

        return cls(
            matrix=[numbers(row) for row in lp.matrix.to_dense()],
            cost=numbers(lp.cost) + [0] * len(lp.row_lower),
            lower=numbers(lp.lower) + numbers(lp.row_lower),
            upper=numbers(lp.upper) + numbers(lp.row_upper),
            exact=exact,
        )

    @property
    def width(self) -> int:
        """The length of x."""
        return len(self.cost) - len(self.matrix)

    def tolerance(self, on_floats: float) -> Number:
        """Fractions have no rounding to allow for."""
        return 0 if self.exact else on_floats


def dot(left: Iterable[Number], right: Iterable[Number]) -> Number:
    total: Number = sum(map(mul, left, right))
    return total


def is_finite(number: Number) -> bool:
    return -math.inf < number < math.inf
