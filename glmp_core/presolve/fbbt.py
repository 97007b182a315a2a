"""Feasibility-based bound tightening, FBBT (Belotti et al. 2009).

Intervals are propagated through linear rows, products and curves.
"""

import numpy as np

from glmp_core.arrays import Floats, Ints, sum_by
from glmp_core.presolve import intervals
from glmp_core.presolve.curve_ranges import image, preimage
from glmp_core.presolve.problem import OUTWARDS, Problem, outward_shares

# Bounds that cross by less than this share of their size are rounding, not infeasibility.
CROSSING = 1e-9
# A derived bound beyond this would only hurt the LPs.
LARGEST_BOUND = 1e15
# Another round runs while some range shrinks by this share.
PROGRESS = 0.05


class FBBT:
    """Tightens the variables of a problem without forms. Each product or curve is a column."""

    def __init__(self, problem: Problem) -> None:
        size, (row, left, right, coefficient) = problem.size, problem.products
        pairs, pair = np.unique(left * size + right, return_inverse=True)
        self._left, self._right = pairs // max(size, 1), pairs % max(size, 1)
        self._is_square = self._left == self._right
        terms, self._curves = problem.curves, problem.curves.curves
        self._products = slice(size, size + len(pairs))
        self._problem, self._width = problem, size + len(pairs) + len(self._curves)
        self._integers = np.flatnonzero(problem.integer)
        linear = problem.linear
        rows = np.concatenate([linear.rows, row, terms.row])
        columns = np.concatenate([linear.columns, size + pair, size + len(pairs) + terms.curve])
        values = np.concatenate([linear.values, coefficient, terms.coefficient])

        # One inequality sum(a x) <= side for each side. Bounds live in one array, `ends`, as
        # [-lower, upper], so that a x is least at -|a| ends[source] and bounds ends[target].
        self._sides = np.concatenate([problem.row_upper, -problem.row_lower])
        is_floor, entries = np.nonzero(np.array(problem.sides_in_force)[:, rows] & (values != 0))
        self._rows = rows[entries] + problem.row_count * is_floor
        self._weights, is_negative = np.abs(values[entries]), (values[entries] < 0) != is_floor
        self._outwards = outward_shares(np.bincount(self._rows, minlength=len(self._sides)))
        self._source = columns[entries] + self._width * is_negative
        self._target = columns[entries] + self._width * ~is_negative

    def tighten(
        self, lower: Floats, upper: Floats, cutoff: float = np.inf, rounds: int = 20
    ) -> tuple[Floats, Floats] | None:
        """A box that holds every feasible point with objective <= cutoff; None if there is none."""
        size, width = len(lower), self._width
        sides = self._sides.copy()
        sides[0] = cutoff - self._problem.constant
        ends = np.full(2 * width, np.inf)
        ends[:size], ends[width : width + size] = -lower, upper
        is_told = False
        with np.errstate(all="ignore"):
            if not self._settle(ends, ends.copy()):
                return None
            for _ in range(rounds):
                self._bound_products(ends)
                if not self._bound_curves(ends):
                    return None
                before = ends.copy()
                if not self._through_rows(ends, sides):
                    return None
                # Until a row narrows a product, its range tells its factors nothing.
                is_told = is_told or (ends != before).reshape(2, -1)[:, self._products].any()
                if is_told:
                    self._bound_factors(ends)
                self._bound_arguments(ends)
                if not self._settle(ends, before):
                    return None
                old, new = before[:width] + before[width:], ends[:width] + ends[width:]
                became_finite = np.isinf(before) != np.isinf(ends)
                if not ((new < (1 - PROGRESS) * old).any() or became_finite.any()):
                    break
        return 0.0 - ends[:size], ends[width : width + size]

    def _through_rows(self, ends: Floats, sides: Floats) -> bool:
        rows, count = self._rows, len(sides)
        relief = self._weights * ends[self._source]  # minus each term's least value
        is_open = relief == np.inf
        relief[is_open] = 0.0
        open_terms = np.bincount(rows[is_open], minlength=count)
        magnitude = sum_by(rows, np.abs(relief), count) + np.abs(sides)
        slack = sides + sum_by(rows, relief, count) + self._outwards * magnitude
        if ((slack < -CROSSING * np.maximum(magnitude, 1.0)) & (open_terms == 0)).any():
            return False
        slack = np.where(open_terms == 0, np.maximum(slack, 0.0), slack)
        implied = (slack[rows] - relief) / self._weights
        implied[open_terms[rows] > is_open] = np.inf
        np.fmin.at(ends, self._target, implied)
        return True

    def _range(self, ends: Floats, columns: slice | Ints) -> intervals.Intervals:
        return -ends[: self._width][columns], ends[self._width :][columns]

    def _bound_products(self, ends: Floats) -> None:
        if len(self._left) == 0:
            return
        left, right = self._range(ends, self._left), self._range(ends, self._right)
        lower, upper = intervals.product(left, right, self._is_square)
        self._narrow(ends, self._products, _loosened(-lower), _loosened(upper))

    def _narrow(
        self, ends: Floats, columns: slice | Ints, minus_lower: Floats, upper: Floats
    ) -> None:
        for half, found in zip(ends.reshape(2, -1), (minus_lower, upper), strict=True):
            half[columns] = np.fmin(half[columns], found)

    def _bound_curves(self, ends: Floats) -> bool:
        for curve, members in self._curves.groups():
            lower, upper = image(curve, *self._range(ends, self._curves.argument[members]))
            if (lower > upper).any():
                return False
            self._narrow(ends, self._products.stop + members, -lower, upper)
        return True

    def _bound_arguments(self, ends: Floats) -> None:
        for curve, members in self._curves.groups():
            arguments = self._curves.argument[members]
            values = self._range(ends, self._products.stop + members)
            lower, upper = preimage(curve, self._range(ends, arguments), values)
            # Ranges that cross here may do so by rounding alone, which the rows will tell.
            is_met = lower <= upper
            self._narrow(ends, arguments[is_met], -lower[is_met], upper[is_met])

    def _bound_factors(self, ends: Floats) -> None:
        products = self._range(ends, self._products)
        for unknown, known in ((self._left, self._right), (self._right, self._left)):
            other = self._range(ends, known)
            lower, upper = intervals.quotient(products, other)
            if unknown is self._left and self._is_square.any():
                low_root, high_root = intervals.root(products, other)
                lower = np.where(self._is_square, low_root, lower)
                upper = np.where(self._is_square, high_root, upper)
            np.fmin.at(ends, unknown, _loosened(-lower))
            np.fmin.at(ends, self._width + unknown, _loosened(upper))

    def _settle(self, ends: Floats, before: Floats) -> bool:
        """Round integers and undo what is of no use. False if a range is empty."""
        width = self._width
        for columns in (self._integers, width + self._integers) if len(self._integers) else ():
            ends[columns] = np.floor(ends[columns] + 1e-6)
        is_huge = np.abs(ends) > LARGEST_BOUND
        is_huge[self._problem.size : width] = is_huge[width + self._problem.size :] = False
        np.copyto(ends, before, where=is_huge)
        span = ends[:width] + ends[width:]
        crossed = np.flatnonzero(span < 0)
        if len(crossed):
            size = np.maximum(np.minimum(np.abs(ends[crossed]), np.abs(ends[width + crossed])), 1.0)
            if (span[crossed] < -CROSSING * size).any():
                return False
            lower, upper = ends[width + crossed], -ends[crossed]
            outer = -before[crossed], before[width + crossed]
            if (outer[0] <= outer[1]).all():
                lower, upper = np.clip(lower, *outer), np.clip(upper, *outer)
            ends[crossed], ends[width + crossed] = -lower, upper
        return True


def _loosened(ends: Floats) -> Floats:
    return ends + OUTWARDS * np.abs(ends)
