"""The two-phase relaxation of Zhao and Liu (2016).

Phase one bounds each product by McCormick's planes, over its factors' ranges on the polytope
and the box. Phase two adds up each function's planes corner by corner, which leaves two rows
for each side of a function and no column for any product.
"""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix, sum_by
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.ranges import ranges
from glmp_core.presolve import intervals
from glmp_core.presolve.problem import Problem, linear_ranges
from glmp_core.relaxations.base import Assessment, Box, BuildContext, Directions, Relaxation
from glmp_core.relaxations.planes import PlacedPlanes, Planes
from glmp_core.relaxations.template import Layout, Template


class TwoPhase:
    """The paper's relaxation: factor ranges by LP at every node, two rows for each function."""

    def build(self, problem: Problem, context: BuildContext) -> Relaxation:
        return _TwoPhase(problem, context)


class _TwoPhase(Relaxation):
    """LP columns: the variables, the forms, and for each function the sum of its products."""

    description = "two-phase"

    def __init__(self, problem: Problem, context: BuildContext) -> None:
        self._problem, lifted = problem, problem.lifted
        self._solver, self._polytope = context.lps.solver(), problem.polytope
        self._factors = np.flatnonzero(problem.is_factor)
        self._factor_forms = problem.operands.take_rows(self._factors)
        self._functions, self._function_of = np.unique(problem.products.row, return_inverse=True)

        layout = Layout(lifted)
        sums = layout.add_columns(len(self._functions))
        layout.add_entries(self._functions, sums, 1.0)
        self._planes = [
            self._aggregated(lifted, layout, sums, side, corner)
            for side in (1.0, -1.0)
            for corner in (0, 1)
        ]
        self._template = Template(layout)

        columns = np.flatnonzero(problem.is_nonlinear | problem.integer)
        forms = SparseMatrix.identity(problem.size).take_rows(columns)
        lower, upper = problem.lower[columns], problem.upper[columns]
        root = self._narrowed(self._polytope, forms, lower, upper)
        self.directions = Directions(columns, forms, root, problem.is_nonlinear[columns])

    def _aggregated(
        self, lifted: Problem, layout: Layout, sums: np.ndarray, side: float, corner: int
    ) -> PlacedPlanes:
        """The rows side * (planes - sum) <= 0, at the first factor's lower or upper end."""
        is_in_force = lifted.sides_in_force[side < 0][self._functions]
        rows = np.zeros(len(sums), dtype=np.intp)
        rows[is_in_force] = layout.add_rows(int(is_in_force.sum()), -np.inf, 0.0)
        layout.add_entries(rows[is_in_force], sums[is_in_force], -side)
        chosen = np.flatnonzero(is_in_force[self._function_of])
        _, left, right, coefficient = lifted.products.only(chosen)
        sign = np.sign(side * coefficient)
        b = right + lifted.size * ((sign < 0) != corner)
        planes = Planes(chosen, left, right, left + lifted.size * corner, b, sign)
        return PlacedPlanes(planes, rows[self._function_of[chosen]], side * coefficient, layout)

    def _narrowed(
        self, lp: LinearProgram, forms: SparseMatrix, lower: Floats, upper: Floats
    ) -> Box:
        """The ranges of the forms over the LP. If it is infeasible, so is the relaxation."""
        found = ranges(self._solver, lp, forms, lower, upper)
        return Box(lower, upper) if found is None else Box(*found)

    def linear_program(self, box: Box, focus: object) -> LinearProgram:
        problem, factors = self._problem, self._factors
        x_lower, x_upper = problem.lower.copy(), problem.upper.copy()
        x_lower[self.directions.columns], x_upper[self.directions.columns] = box
        lower, upper = linear_ranges(problem.operands, x_lower, x_upper)
        lower[: problem.size], upper[: problem.size] = x_lower, x_upper
        polytope = replace(self._polytope, lower=x_lower, upper=x_upper)
        found = self._narrowed(polytope, self._factor_forms, lower[factors], upper[factors])
        lower[factors], upper[factors] = found
        self._ranges = Box(lower, upper)
        blanks = [part for planes in self._planes for part in planes.blanks(lower, upper)]
        least, most = self._ranges_of_sums(lower, upper)
        return self._template.fill(np.append(lower, least), np.append(upper, most), blanks)

    def _ranges_of_sums(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Ranges too wide to cut anything, there only so that safe bounds have a finite box."""
        _, left, right, coefficient = self._problem.products
        sizes = np.maximum(-lower, upper)
        _, largest = intervals.product((sizes[left],) * 2, (sizes[right],) * 2, left == right)
        most = 4 * sum_by(self._function_of, np.abs(coefficient) * largest, len(self._functions))
        return -most, most

    def assess(
        self, box: Box, focus: object, point: Floats, duals: Floats, accuracy: float
    ) -> Assessment:
        """A plane's error is at most the product of the factors' widths, which the box sets."""
        problem, (row, left, right, coefficient) = self._problem, self._problem.products
        widths = np.minimum(self._ranges.upper - self._ranges.lower, 1e30)
        weights = np.abs(np.concatenate([[1.0], duals]))
        weights[: problem.row_count] += problem.excess(problem.functions(point[: problem.size])) > 0
        prices = weights[row] * np.abs(coefficient)
        slopes = sum_by(left, prices * widths[right], len(widths))
        slopes += sum_by(right, prices * widths[left], len(widths))
        per_variable = problem.operands.absolute.transposed_times(slopes)[self.directions.columns]
        return Assessment(per_variable * np.minimum(box.upper - box.lower, 1e30) / 8)
