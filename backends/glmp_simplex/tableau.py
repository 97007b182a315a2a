"""The simplex tableau: each basic variable as a linear function of the nonbasic ones."""

import time
from collections.abc import Iterable
from dataclasses import dataclass

from glmp_simplex.program import Number, Program, dot, is_finite

SMALLEST_RESTORING_PIVOT = 1e-7
LARGEST_DRIFT = 1e-12


@dataclass(frozen=True)
class Basis:
    """The basic variables, and those of the others that rest at their upper bound."""

    basic: frozenset[int]
    at_upper: frozenset[int]

    @classmethod
    def of_rows(cls, program: Program) -> "Basis":
        """The basis that needs no pivot, with each x at the bound nearer to zero."""
        lower, upper, width = program.lower, program.upper, program.width
        at_upper = (j for j in range(width) if abs(upper[j]) < abs(lower[j]))
        return cls(frozenset(range(width, len(lower))), frozenset(at_upper))


class Tableau:
    """values[basic[i]] is the sum over k of rows[i][k] * values[nonbasic[k]].

    It is built as the matrix itself, and `restart` gives the variables their values.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.rows = [list(row) for row in program.matrix]
        self.nonbasic = list(range(program.width))
        self.basic = list(range(program.width, len(program.cost)))
        self.reduced_costs: list[Number] = program.cost[: program.width]
        self.values: list[Number] = []

    def restart(self, program: Program, basis: Basis, deadline: float) -> None:
        """Take new costs and bounds for the same matrix, and go to `basis` or near it."""
        self.program = program
        self._pivot_towards(basis.basic, deadline)
        self.reduced_costs = self.priced(program.cost)
        self.values = self.completed(self._resting_value(j, basis) for j in self.nonbasic)

    def basis(self) -> Basis:
        at_upper = (j for j in self.nonbasic if self.values[j] >= self.program.upper[j])
        return Basis(frozenset(self.basic), frozenset(at_upper))

    def priced(self, cost: list[Number]) -> list[Number]:
        """How cost @ values changes with each nonbasic variable."""
        rates = [cost[j] for j in self.nonbasic]
        for variable, row in zip(self.basic, self.rows, strict=True):
            if weight := cost[variable]:
                rates = _plus_multiple(rates, weight, row)
        return rates

    def completed(self, nonbasic_values: Iterable[Number]) -> list[Number]:
        """The values of all variables, given those of the nonbasic ones."""
        given = list(nonbasic_values)
        values = self.by_variable(given)
        for variable, row in zip(self.basic, self.rows, strict=True):
            values[variable] = dot(row, given)
        return values

    def by_variable(self, by_column: list[Number]) -> list[Number]:
        """One number for each variable, from one for each column; zero for the basic ones."""
        spread: list[Number] = [0] * len(self.program.cost)
        for variable, number in zip(self.nonbasic, by_column, strict=True):
            spread[variable] = number
        return spread

    def move(self, column: int, change: Number) -> None:
        """Change one nonbasic variable. The basic ones follow."""
        self.values[self.nonbasic[column]] += change
        for variable, row in zip(self.basic, self.rows, strict=True):
            self.values[variable] += row[column] * change

    def pivot(self, row: int, column: int) -> None:
        """Solve `row` for the variable of `column`, and substitute that everywhere else."""
        element = self.rows[row][column]
        solved = [-entry / element for entry in self.rows[row]]
        solved[column] = 1 / element

        def substituted(entries: list[Number]) -> list[Number]:
            weight, entries[column] = entries[column], 0
            return _plus_multiple(entries, weight, solved) if weight else entries

        self.rows = [solved if i == row else substituted(old) for i, old in enumerate(self.rows)]
        self.reduced_costs = substituted(self.reduced_costs)
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]

    def has_drifted(self) -> bool:
        """Whether rounding has carried the values, or the tableau, away from the matrix."""
        if self.program.exact:
            return False
        # The values alone would miss an error in the column of a variable that rests at zero.
        probe = self.completed([1] * len(self.nonbasic))
        return not (self._fits_matrix(self.values) and self._fits_matrix(probe))

    def _fits_matrix(self, values: list[Number]) -> bool:
        allowed = LARGEST_DRIFT * max(map(abs, values), default=0)
        activities = zip(self.program.matrix, values[self.program.width :], strict=True)
        return all(abs(dot(row, values) - activity) <= allowed for row, activity in activities)

    def _pivot_towards(self, wanted: frozenset[int], deadline: float) -> None:
        """A variable that would make the basis singular stays out: any basis will do to start."""
        smallest = self.program.tolerance(SMALLEST_RESTORING_PIVOT)
        spare_rows = [i for i, variable in enumerate(self.basic) if variable not in wanted]
        for column, variable in enumerate(self.nonbasic):
            if variable in wanted and spare_rows and time.monotonic() < deadline:
                size, row = max((abs(self.rows[i][column]), i) for i in spare_rows)
                if size > smallest:
                    self.pivot(row, column)
                    spare_rows.remove(row)

    def _resting_value(self, variable: int, basis: Basis) -> Number:
        lower, upper = self.program.lower[variable], self.program.upper[variable]
        if is_finite(upper) and (variable in basis.at_upper or not is_finite(lower)):
            return upper
        return lower if is_finite(lower) else 0


def _plus_multiple(left: list[Number], weight: Number, right: list[Number]) -> list[Number]:
    return [a + weight * b for a, b in zip(left, right, strict=True)]
