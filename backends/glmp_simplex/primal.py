"""The two-phase primal simplex method on bounded variables.

Both phases are one loop. While basic variables lie outside their bounds, the cost is their total
distance from them (phase one); once none does, it is the program's own (phase two). So the
method needs no artificial variables, and starts from any basis.
"""

import itertools
import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from glmp_core.lp import LPStatus
from glmp_simplex.program import Number, is_finite
from glmp_simplex.tableau import Tableau

FEASIBILITY_TOLERANCE = 1e-10  # times the bound, where that is over 1
OPTIMALITY_TOLERANCE = 1e-11  # times the largest cost
SMALLEST_PIVOT = 1e-11
# Bland's rule cannot cycle but is slow, so it takes over only after this many steps on the spot.
PATIENCE = 20


@dataclass(frozen=True)
class Outcome:
    """A status and its proof, which has a number for each variable.

    The proof of OPTIMAL is the reduced costs, that of INFEASIBLE is a dual ray with its reduced
    costs, and that of UNBOUNDED is a primal ray.
    """

    status: LPStatus
    iterations: int
    proof: list[Number] | None = None


class Stop(NamedTuple):
    """Where the entering variable's move would end: `variable` meets `bound` after `step`."""

    step: Number
    latest_step: Number  # the step after which it would count as outside
    variable: int
    bound: Number
    row: int | None  # None if it is the entering variable itself
    speed: Number


class PrimalSimplex:
    """One run of the method, from the tableau's present basis."""

    def __init__(self, tableau: Tableau) -> None:
        self._tableau = tableau
        self._program = program = tableau.program
        # Only what lies below its floor or above its ceiling counts as outside its bounds.
        self._floor = [bound - self._margin(bound) for bound in program.lower]
        self._ceiling = [bound + self._margin(bound) for bound in program.upper]
        self._largest_cost = max(map(abs, program.cost), default=0)
        self._stalls = 0

    def run(self, deadline: float) -> Outcome:
        tableau = self._tableau
        # Rounding can defeat Bland's rule, so floats need a limit of their own.
        limit = math.inf if self._program.exact else 1000 + 50 * len(tableau.values)
        for iteration in itertools.count():
            if iteration >= limit or time.monotonic() >= deadline:
                break
            penalties = self._penalties()
            is_feasible = not any(penalties)
            rates = tableau.reduced_costs if is_feasible else tableau.priced(penalties)
            column = self._entering(rates, self._largest_cost if is_feasible else 1)
            if column is None and is_feasible:
                return Outcome(LPStatus.OPTIMAL, iteration, tableau.by_variable(rates))
            if column is None:
                return Outcome(LPStatus.INFEASIBLE, iteration, self._dual_ray(rates, penalties))
            direction = 1 if rates[column] < 0 else -1
            stop = self._first_stop(column, direction, penalties)
            if stop is None and is_feasible:
                return Outcome(LPStatus.UNBOUNDED, iteration, self._primal_ray(column, direction))
            if stop is None:  # a distance cannot fall for ever: this is rounding
                return Outcome(LPStatus.FAILED, iteration)
            self._advance(column, direction, stop)
        return Outcome(LPStatus.LIMIT, iteration)

    def _penalties(self) -> list[Number]:
        """The cost of phase one: -1 for a variable below its bounds, and 1 for one above."""
        values = self._tableau.values
        penalties: list[Number] = [0] * len(values)
        for j in self._tableau.basic:
            penalties[j] = (values[j] > self._ceiling[j]) - (values[j] < self._floor[j])
        return penalties

    def _entering(self, rates: list[Number], largest_cost: Number) -> int | None:
        """The column along which the cost falls fastest, of those that have room to move."""
        values, lower, upper = self._tableau.values, self._program.lower, self._program.upper
        least = self._program.tolerance(OPTIMALITY_TOLERANCE) * largest_cost
        nonbasic = self._tableau.nonbasic
        improving = [
            column
            for column, (j, rate) in enumerate(zip(nonbasic, rates, strict=True))
            if (rate < -least and values[j] < upper[j]) or (rate > least and values[j] > lower[j])
        ]
        if self._stalls >= PATIENCE:
            return min(improving, key=lambda column: nonbasic[column], default=None)
        return max(improving, key=lambda column: abs(rates[column]), default=None)

    def _first_stop(self, column: int, direction: int, penalties: list[Number]) -> Stop | None:
        """Harris's ratio test: of the stops that come first within tolerance, the steadiest."""
        stops = self._stops(column, direction, penalties)
        if not stops:
            return None
        reach = min(stop.latest_step for stop in stops)
        first = [stop for stop in stops if stop.step <= reach]
        if self._stalls >= PATIENCE:
            return min(first, key=lambda stop: stop.variable)
        return max(first, key=lambda stop: (stop.row is None, stop.speed))

    def _stops(self, column: int, direction: int, penalties: list[Number]) -> list[Stop]:
        """The next bound in the way of each variable that moves."""
        tableau, lower, upper = self._tableau, self._program.lower, self._program.upper
        smallest = self._program.tolerance(SMALLEST_PIVOT)
        movers: list[tuple[int | None, int, Number]] = [(None, tableau.nonbasic[column], direction)]
        movers += [(i, j, direction * tableau.rows[i][column]) for i, j in enumerate(tableau.basic)]
        stops = []
        for row, j, rate in movers:
            speed = abs(rate)
            if speed <= smallest or penalties[j] * rate > 0:
                continue  # it stands still, or is outside its bounds and moves further out
            meets_upper = penalties[j] > 0 if penalties[j] else rate > 0
            bound = upper[j] if meets_upper else lower[j]
            if is_finite(bound):
                distance = (bound - tableau.values[j]) * (1 if rate > 0 else -1)
                latest = (distance + self._margin(bound)) / speed
                stops.append(Stop(distance / speed, latest, j, bound, row, speed))
        return stops

    def _advance(self, column: int, direction: int, stop: Stop) -> None:
        # A step below zero is that of a variable just past its bound. It stays where it is.
        if stop.step > 0:
            self._tableau.move(column, direction * stop.step)
            self._tableau.values[stop.variable] = stop.bound
        if stop.row is not None:
            self._tableau.pivot(stop.row, column)
        is_progress = stop.step * stop.speed > self._margin(stop.bound)
        self._stalls = 0 if is_progress else self._stalls + 1

    def _dual_ray(self, rates: list[Number], penalties: list[Number]) -> list[Number]:
        """Weights whose sum with the variables is 0 by the matrix, yet over 0 by the bounds."""
        spread = self._tableau.by_variable(rates)
        return [rate - penalty for rate, penalty in zip(spread, penalties, strict=True)]

    def _primal_ray(self, column: int, direction: int) -> list[Number]:
        columns = range(self._program.width)
        return self._tableau.completed(direction if k == column else 0 for k in columns)

    def _margin(self, bound: Number) -> Number:
        return 0 if self._program.exact else FEASIBILITY_TOLERANCE * max(1, abs(bound))
