"""The LP that bounds each product of two variables by planes and each square by tangents."""

from collections.abc import Sequence

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, sum_by
from glmp_core.lp.program import LinearProgram
from glmp_core.presolve import intervals
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.cones import Cones
from glmp_core.relaxations.curve_estimators import CurveEstimators
from glmp_core.relaxations.monomials import Monomials
from glmp_core.relaxations.planes import PlacedPlanes, Planes
from glmp_core.relaxations.tangents import Remainder, TangentPoints, Tangents
from glmp_core.relaxations.template import Layout, Template


class EnvelopeLP:
    """Columns: the variables, the products that are not inline, pieces, curves and cones."""

    def __init__(
        self,
        problem: Problem,
        monomials: Monomials,
        planes: Planes,
        squares: Ints,
        remainders: Sequence[Remainder],
        cones: Cones | None = None,
    ) -> None:
        self._monomials, self.remainders, self.squares = monomials, remainders, squares
        layout = Layout(problem)
        self.own = own = np.flatnonzero(~monomials.is_inline)
        self._own_factors = monomials.left[own], monomials.right[own], monomials.is_square[own]
        self._columns = np.zeros(monomials.count, dtype=np.intp)
        self._columns[own] = layout.add_columns(len(own))
        has_column = ~monomials.is_inline[monomials.of_term]
        terms = problem.products.only(has_column)
        layout.add_entries(
            terms.row, self._columns[monomials.of_term[has_column]], terms.coefficient
        )

        variables = monomials.left[squares]
        rows, multipliers = self._place(squares, np.ones(len(squares)), layout)
        self.tangents = Tangents(variables, problem.integer[variables], rows, multipliers, layout)
        self.planes = PlacedPlanes(
            planes, *self._place(planes.product, planes.sign, layout), layout
        )
        for remainder in remainders:
            remainder.add_to(layout)
        self.curves = CurveEstimators(problem, layout) if problem.curves else None
        self.cones = cones
        if cones:
            cones.add_to(layout)
        self.template = Template(layout)

        is_secant = monomials.is_square[planes.product]
        self._secants = planes.only(is_secant)
        self._secant_rows = self.planes.rows[is_secant]
        self._secant_multipliers = self.planes.multipliers[is_secant]
        self._size, self._root = problem.size, (problem.lower, problem.upper)

    def _place(self, products: Ints, signs: Floats, layout: Layout) -> tuple[Ints, Floats]:
        """The row and multiplier of each estimator: inline, or sign * (estimator - column) <= 0."""
        monomials = self._monomials
        rows, multipliers = monomials.first_row[products], monomials.first_coefficient[products]
        own: Bools = ~monomials.is_inline[products]
        rows[own], multipliers[own] = layout.add_rows(int(own.sum()), -np.inf, 0.0), signs[own]
        layout.add_entries(rows[own], self._columns[products[own]], -signs[own])
        return rows, multipliers

    def linear_program(
        self, lower: Floats, upper: Floats, focus: TangentPoints, is_global: bool
    ) -> LinearProgram:
        """With `is_global`, the tangents reach over the root box and not only over this one."""
        lowers, uppers = [lower], [upper]
        self._box = lower, upper
        blanks: list[Floats] = []
        if len(self.own):
            left, right, is_square = self._own_factors
            ranges = intervals.product(
                (lower[left], upper[left]), (lower[right], upper[right]), is_square
            )
            lowers.append(ranges[0])
            uppers.append(ranges[1])
        if len(self.squares):
            span = self._root if is_global else (lower, upper)
            starts, lengths, blanks = self.tangents.fill(*span, focus)
            lowers.append(starts)
            uppers.append(lengths)
        blanks += self.planes.blanks(lower, upper)
        blanks += map(Remainder.blanks, self.remainders, focus.anchors)
        if self.curves:
            starts, ends, lines = self.curves.fill(lower, upper, focus.curves)
            lowers, uppers, blanks = [*lowers, starts], [*uppers, ends], blanks + lines
        if self.cones:
            starts, ends, planes = self.cones.fill(upper, focus.cones)
            lowers, uppers, blanks = [*lowers, starts], [*uppers, ends], blanks + planes
        return self.template.fill(np.concatenate(lowers), np.concatenate(uppers), blanks)

    def misses(self, lower: Floats, upper: Floats, point: Floats) -> Floats:
        """Each product at the LP's point, minus what the LP took for it."""
        misses = np.zeros(self._monomials.count)
        if len(self.squares):
            misses[self.squares] = self.tangents.shortfalls(point)
        if len(self._secant_rows):
            gaps = self._secants.gaps(lower, upper, point)
            misses[self._secants.product] = np.fmax(gaps, -1e30)
        if len(self.own):
            left, right, _ = self._own_factors
            taken = point[self._size : self._size + len(self.own)]
            misses[self.own] = point[left] * point[right] - taken
        return misses

    def curvature(self, weights: Floats) -> Floats:
        """Each variable's weight on (x - lower)(upper - x), the slack in its square's secant."""
        pulls = -weights[self._secant_rows] * self._secant_multipliers
        curvature = sum_by(self._secants.left, pulls, self._size)
        return curvature + self.curves.curvature(*self._box, weights) if self.curves else curvature
