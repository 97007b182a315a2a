"""Random starts for a local search, inside the linear inequalities."""

import numpy as np

from glmp_core.arrays import Bools, Floats, sum_by
from glmp_core.presolve.problem import Problem

REFLECTIONS_PER_ROW, MOST_REFLECTIONS = 5, 100


class Starts:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        rows = np.flatnonzero(problem.is_linear_row & ~problem.is_equation)
        self._walls = problem.linear.take_rows(rows)
        self._sides = problem.row_lower[rows], problem.row_upper[rows]

    def near(self, x: Floats, is_moved: Bools) -> Floats:
        """Anywhere in a narrow range, and within a few times its size of x in a wide one."""
        problem, reach = self._problem, 3 * (np.abs(x) + np.abs(x).mean() + 1)
        lower = np.maximum(problem.lower, x - reach)
        upper = np.maximum(lower, np.minimum(problem.upper, x + reach))
        start = np.where(is_moved, self._rng.uniform(lower, upper), x)
        return self._reflected(start, lower, upper)

    def _reflected(self, x: Floats, lower: Floats, upper: Floats) -> Floats:
        """Mirror x in the row that it misses most, in turn (Motzkin and Schoenberg 1954).

        An LP would mend the rows at a vertex, where variables tie and their products lose their
        slopes. A mirror keeps the spread: in the row x <= y it swaps the two.
        """
        walls, (row_lower, row_upper) = self._walls, self._sides
        widths = (upper - lower) * ~self._problem.integer
        steps = walls.values * widths[walls.columns] ** 2
        squares = sum_by(walls.rows, steps * walls.values, walls.shape[0])
        per_length = np.where(squares > 0, squares, np.inf) ** -0.5
        for _ in range(min(REFLECTIONS_PER_ROW * walls.shape[0], MOST_REFLECTIONS)):
            values = walls.times(x)
            misses = (np.minimum(np.maximum(values, row_lower), row_upper) - values) * per_length
            if abs(misses[row := np.abs(misses).argmax()]) < 1e-9:
                break
            entries = slice(*walls.starts[row : row + 2])
            x[walls.columns[entries]] += 2 * misses[row] * per_length[row] * steps[entries]
            inside = np.minimum(np.maximum(x, lower), upper)
            x = 2 * inside - x
        return np.minimum(np.maximum(x, lower), upper)
