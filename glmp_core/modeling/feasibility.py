"""The one test of a point against the user's own model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from glmp_core.arrays import EPSILON
from glmp_core.modeling.model import Model

# A row whose terms sum to this magnitude cannot be evaluated more closely than this share of it.
ROUNDING = 16 * EPSILON


@dataclass(frozen=True)
class Violation:
    """A bound, row or integrality that a point misses by `amount`."""

    kind: Literal["bound", "integrality", "constraint"]
    name: str
    amount: float


def violations(model: Model, point: Sequence[float], tolerance: float) -> list[Violation]:
    """What the point misses by more than the tolerance and than rounding error, worst first."""
    found = []
    for variable, value in zip(model.variables, point, strict=True):
        amount = _excess(value, variable.lb, variable.ub)
        if amount > tolerance and _is_beyond_rounding(amount, abs(value)):
            found.append(Violation("bound", variable.name, amount))
        if variable.integer and math.isfinite(value) and abs(value - round(value)) > tolerance:
            found.append(Violation("integrality", variable.name, abs(value - round(value))))
    for index, row in enumerate(model.constraints):
        amount = _excess(row.terms.value(point), row.lower, row.upper)
        if amount > tolerance and _is_beyond_rounding(
            amount, row.terms.value_and_magnitude(point)[1]
        ):
            found.append(Violation("constraint", model.constraint_name(index), amount))
    return sorted(found, key=lambda violation: -violation.amount)


def meets_rows_exactly(model: Model, point: Sequence[float], tolerance: float) -> bool:
    """Whether a finite point meets the rows in exact arithmetic, with no excuse for rounding."""
    return all(
        row.lower - tolerance <= row.terms.exact_value(point) <= row.upper + tolerance
        for row in model.constraints
    )


def _excess(value: float, lower: float, upper: float) -> float:
    return max(lower - value, value - upper) if math.isfinite(value) else math.inf


def _is_beyond_rounding(amount: float, magnitude: float) -> bool:
    return not amount <= ROUNDING * magnitude < math.inf
