"""Tabu search (Glover 1989) over whole numbers, by steps of one in one variable.

A row may be violated at a price, which rises while it is, and falls while all rows hold.
"""

import numpy as np

from glmp_core.arrays import Bools, Floats, SparseMatrix, marked, max_by, sum_by
from glmp_core.heuristics.derivatives import Derivatives
from glmp_core.presolve.problem import Problem

STEPS = 300
# A variable that has moved rests for up to the tenure. No one length suits all models, so each walk
# draws its own: from the shortest up to that plus this share of the variables.
SHORTEST_TENURE, TENURE_SHARE = 5, 0.2
RISE, FALL = 1.2, 0.9
MET = 1e-9
SIGNS = np.array([[1.0], [-1.0]])


def suits_tabu(problem: Problem) -> bool:
    """Whether it is quadratic in variables that are whole, but for stand-ins of the objective."""
    is_real = ~problem.integer & (problem.lower < problem.upper)
    is_plain = not (problem.curves or problem.forms.shape[0]) and len(problem.products.row) > 0
    return is_plain and not (is_real & ~_is_stand_in(problem)).any()


def _is_stand_in(problem: Problem) -> Bools:
    """The real variables that stand only in the objective and in one row."""
    linear = problem.linear
    has_cost = marked(linear.columns[linear.rows == 0], problem.size)
    is_stand_in: Bools = has_cost & (linear.column_sizes == 2)
    return is_stand_in & ~problem.is_nonlinear & ~problem.integer


class Tabu:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng, self._derivatives = problem, rng, Derivatives(problem)
        linear, (row, left, right, coefficient) = problem.linear, problem.products
        # A stand-in's row is tight, so its function joins the objective at the variable's price.
        costs = sum_by(linear.columns, linear.values * (linear.rows == 0), problem.size)
        ties = linear.only(_is_stand_in(problem)[linear.columns] & (linear.rows > 0))
        self._weights = 1.0 * (np.arange(problem.row_count) == 0)
        self._weights[ties.rows] = -costs[ties.columns] / ties.values
        slopes = self._derivatives.jacobian(np.clip(0.5, problem.lower, problem.upper))
        keys, is_square = slopes.rows * problem.size + slopes.columns, left == right
        places = keys.searchsorted((row * problem.size + left)[is_square])
        self._bends = sum_by(places, coefficient[is_square], len(keys))
        moves = np.abs(slopes.values) * problem.integer[slopes.columns]
        sizes = max_by(slopes.rows, moves, problem.row_count) + 1e-9
        self._first_prices = (self._weights == 0) * (np.abs(self._weights) @ sizes) / sizes

    def search(self, x: Floats) -> Floats | None:
        """The best point on a walk from x that meets the rows. Its stand-ins are left as given."""
        problem, size, rng = self._problem, self._problem.size, self._rng
        x = np.clip(np.where(problem.integer, np.rint(x), x), problem.lower, problem.upper)
        prices, is_row = self._first_prices.copy(), self._weights == 0
        tenure = SHORTEST_TENURE + int(TENURE_SHARE * size * rng.random() ** 2)
        rests, free_at = rng.integers(1, tenure + 1, STEPS), np.where(problem.integer, 0, STEPS)
        best, least = None, np.inf
        for step in range(STEPS):
            values = problem.functions(x)
            excess = problem.excess(values) * is_row
            if excess.max() > MET:
                prices[excess > MET] *= RISE
            else:
                prices *= FALL
                if self._weights @ values < least:
                    best, least = x.copy(), self._weights @ values
            scores = self._scores(self._derivatives.jacobian(x), values, excess, prices)
            scores += 1e-9 * np.abs(scores).max() * rng.random(size)  # ties are many
            is_open = np.array([x < problem.upper, x > problem.lower]) & (free_at <= step)
            way, j = divmod(int(np.where(is_open, scores, np.inf).argmin()), size)
            if is_open[way, j]:
                x[j], free_at[j] = x[j] + SIGNS[way, 0], step + 1 + rests[step]
        return best

    def _scores(
        self, slopes: SparseMatrix, values: Floats, excess: Floats, prices: Floats
    ) -> Floats:
        """What a step up and a step down in each variable add to the priced objective."""
        problem, rows = self._problem, slopes.rows
        changes = SIGNS * slopes.values + self._bends
        after = values[rows] + changes
        misses = np.maximum(problem.row_lower[rows] - after, after - problem.row_upper[rows])
        parts = self._weights[rows] * changes + prices[rows] * (misses.clip(0.0) - excess[rows])
        return np.array([sum_by(slopes.columns, part, problem.size) for part in parts])
