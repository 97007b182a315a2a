"""Branches on the integers of a denominator that may be zero.

No split of a ratio's open range can bound it. But a denominator of a few integers either leaves
zero behind, or comes down to one assignment at which it is zero, and that one is infeasible.
"""

import math

import numpy as np

from glmp_core.arrays import Bools
from glmp_core.modeling.curves import Curve
from glmp_core.modeling.terms import Terms
from glmp_core.modeling.terms.exact import as_typed
from glmp_core.presolve.pipeline import Presolved
from glmp_core.presolve.ranges import Interval, ranges
from glmp_core.presolve.statement import variables_of
from glmp_core.relaxations.base import Box, Directions

MOST_ASSIGNMENTS = 10_000  # beyond these, following the zeros one by one takes too long


class WholePoles:
    def __init__(self, presolved: Presolved, directions: Directions, integer: Bools) -> None:
        model, (kept, matrix, shift) = presolved.model, presolved.way_back
        self._arguments: list[tuple[Terms, list[int]]] = []
        self._direction_of: dict[int, int] = {}  # by the variable's place in the model
        self._fixed = shift[: len(model.variables)]
        if not (arguments := _pole_arguments(presolved) if integer.any() else []):
            return
        for k in np.flatnonzero(integer).tolist():
            j = int(kept[directions.columns[k]])
            if matrix.values[matrix.starts[j]] == 1 and not shift[j]:
                self._direction_of[j] = k
        for argument in arguments:
            variables = sorted({j for part in argument.walk() for j in variables_of(part)})
            if all(
                model.columns.integer[j] and (j in self._direction_of or not matrix.row_sizes[j])
                for j in variables
            ):
                self._arguments.append((argument, variables))

    def parts(self, box: Box) -> list[Box] | None:
        """Boxes that hold all of this one's feasible points; None if no such pole is in it."""
        for argument, variables in self._arguments:
            free = {j: self._direction_of[j] for j in variables if j in self._direction_of}
            widths = {k: float(box.upper[k] - box.lower[k]) for k in free.values()}
            if math.prod(width + 1 for width in widths.values()) > MOST_ASSIGNMENTS:
                continue
            lower, upper = self._fixed.tolist(), self._fixed.tolist()
            for j, k in free.items():
                lower[j], upper[j] = float(box.lower[k]), float(box.upper[k])
            if not any(widths.values()):
                if argument.exact_values(lower, as_typed)[id(argument)] == 0:
                    return []
                continue
            span = ranges(argument, list(map(Interval, lower, upper)))[id(argument)]
            if span.lower <= 0 <= span.upper:
                return _halves(box, max(widths, key=widths.__getitem__))
        return None


def _pole_arguments(presolved: Presolved) -> list[Terms]:
    """Polynomials, whose values are exact, that some function of the model needs to be nonzero."""
    model = presolved.model
    functions = model.objective_and_rows
    parts = (part for terms in functions if not terms.is_polynomial for part in terms.walk())
    return [
        argument
        for part in parts
        for _, function, (argument, *_) in part.calls
        if isinstance(function, Curve) and not function.is_defined_at_zero
        if argument.is_polynomial
    ]


def _halves(box: Box, k: int) -> list[Box]:
    lower, upper = box.lower.copy(), box.upper.copy()
    upper[k] = (box.lower[k] + box.upper[k]) // 2
    lower[k] = upper[k] + 1
    return [Box(box.lower, upper), Box(lower, box.upper)]
