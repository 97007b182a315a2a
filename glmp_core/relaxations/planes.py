"""McCormick's (1976) planes: x y = b x + a y - a b + (x - a)(y - b), at a box's corner (a, b).

The last term has one sign over the box, so the plane lies below the product at the corners
(lower, lower) and (upper, upper), and above it at the other two. For a square, the plane at
(lower, upper) is the secant.
"""

from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints
from glmp_core.relaxations.template import CONSTANT, Layout

# Beyond this an end of a range makes a plane too steep for any LP solver.
LARGEST_END = 1e15


class Planes(NamedTuple):
    """The planes of x[left] * x[right]. `a` and `b` index the array [lower, upper]."""

    product: Ints
    left: Ints
    right: Ints
    a: Ints
    b: Ints
    sign: Floats  # 1 below the product, -1 above it

    @classmethod
    def of(cls, left: Ints, right: Ints, below: Bools, above: Bools, size: int) -> "Planes":
        """The planes below and above the marked products, for `size` variables."""
        corners = [below, below, above, above & (left != right)]
        corner, product = np.nonzero(corners)
        left, right = left[product], right[product]
        a, b = left + size * (corner % 2), right + size * ((corner == 1) | (corner == 2))
        return cls(product, left, right, a, b, np.where(corner < 2, 1.0, -1.0))

    def only(self, kept: Bools) -> "Planes":
        return Planes(*(part[kept] for part in self))  # type: ignore[arg-type]

    def gaps(self, lower: Floats, upper: Floats, x: Floats) -> Floats:
        """Product minus plane at x; infinite where there is no plane."""
        ends = np.concatenate([lower, upper])
        gaps: Floats = (x[self.left] - ends[self.a]) * (x[self.right] - ends[self.b])
        return gaps


class PlacedPlanes:
    """Planes as terms of an LP: each is added to its row with its multiplier."""

    def __init__(self, planes: Planes, rows: Ints, multipliers: Floats, layout: Layout) -> None:
        self.planes, self.rows, self.multipliers = planes, rows, multipliers
        self.margins = layout.margin * (planes.left == planes.right)  # secants can be inline
        for columns in (planes.left, planes.right, CONSTANT):
            layout.add_blanks(rows, columns)

    def blanks(self, lower: Floats, upper: Floats) -> list[Floats]:
        planes, ends = self.planes, np.concatenate([lower, upper])
        a, b = ends[planes.a], ends[planes.b]
        if a @ a + b @ b < LARGEST_END**2:
            return [self.multipliers * part for part in (b, a, self._constants(a, b))]
        # Where one factor is fixed, the plane is exact whatever stands for the other's end.
        is_fixed = lower == upper
        a = np.where(is_fixed[planes.right] & (np.abs(a) > LARGEST_END), 0.0, a)
        b = np.where(is_fixed[planes.left] & (np.abs(b) > LARGEST_END), 0.0, b)
        is_absent = np.maximum(np.abs(a), np.abs(b)) > LARGEST_END
        a[is_absent] = b[is_absent] = 0.0
        constants = np.where(is_absent, -planes.sign * np.inf, self._constants(a, b))
        return [self.multipliers * part for part in (b, a, constants)]

    def _constants(self, a: Floats, b: Floats) -> Floats:
        constants: Floats = self.margins * (a * a + b * b) - a * b
        return constants
