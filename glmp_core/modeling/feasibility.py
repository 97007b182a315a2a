"""The one test of a point against the user's own model.

Rows are evaluated together in floating point, with a bound on the error. Only a row whose verdict
that error could change is evaluated again, in exact arithmetic.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from glmp_core.arrays import EPSILON, Floats
from glmp_core.errors import ModelError
from glmp_core.modeling.constraints import Constraint
from glmp_core.modeling.exact_rows import exact_miss
from glmp_core.modeling.model import Model
from glmp_core.modeling.printing import format_call
from glmp_core.modeling.terms import Call, Terms
from glmp_core.modeling.terms.batch import Batch
from glmp_core.modeling.terms.form import Undefined, call_value

# A short sum of terms of some magnitude is evaluated to within this share of it.
ROUNDING = 16 * EPSILON


@dataclass(frozen=True)
class Violation:
    """A bound, row or integrality that a point misses by `amount`.

    Or the domain of a term, named as in `log(x) in yield`. That is missed by an infinite amount.
    """

    kind: Literal["bound", "integrality", "constraint", "domain"]
    name: str
    amount: float


_batches: WeakKeyDictionary[Model, tuple[list[Terms], int, Batch]] = WeakKeyDictionary()


def violations(model: Model, point: Sequence[float], tolerance: float) -> list[Violation]:
    """What the point misses by more than the tolerance, worst first."""
    x = np.array(point, dtype=np.float64)
    if x.shape != (len(model.names),):
        raise ModelError(f"the point has {x.size} values for {len(model.names)} variables")
    with np.errstate(all="ignore"):
        found = [*_of_variables(model, x, tolerance), *_of_functions(model, x, tolerance)]
    return sorted(found, key=lambda violation: -violation.amount)


def meets_rows_exactly(model: Model, point: Sequence[float], tolerance: float) -> bool:
    """Whether a finite point meets the rows in exact arithmetic, with no excuse for rounding."""

    def is_met(row: Constraint) -> bool:
        value = row.terms.exact_value(point)
        return row.lower - tolerance <= value <= row.upper + tolerance

    try:
        return all(map(is_met, model.constraints))
    except Undefined:
        return False


def _of_variables(model: Model, x: Floats, tolerance: float) -> Iterator[Violation]:
    """A bound is itself a double, so nothing excuses a miss."""
    columns = model.columns
    excess = np.maximum(np.array(columns.lower) - x, x - np.array(columns.upper))
    excess[~np.isfinite(x)] = math.inf
    fraction = np.abs(x - np.rint(x)) * np.array(columns.integer)
    for index in np.flatnonzero(np.fmax(excess, fraction) > tolerance).tolist():
        if excess[index] > tolerance:
            yield Violation("bound", columns.names[index], float(excess[index]))
        if fraction[index] > tolerance:
            yield Violation("integrality", columns.names[index], float(fraction[index]))


def _of_functions(model: Model, x: Floats, tolerance: float) -> Iterator[Violation]:
    rows, objective = model.constraints, model.objective.terms
    if not objective.is_polynomial:  # a last row with no sides, which has a domain all the same
        rows = [*rows, Constraint(objective, -math.inf, math.inf)]
    values, errors = _values_and_errors(model, [row.terms for row in rows], x)
    lower, upper = np.array([row.lower for row in rows]), np.array([row.upper for row in rows])
    excess = np.maximum(lower - values, values - upper)
    unsettled = np.flatnonzero(~(excess + errors <= tolerance)).tolist()
    point = x.tolist() if unsettled else []
    for at in unsettled:
        row, is_row = rows[at], at < len(model.constraints)
        name, undefined = model.constraint_name(at) if is_row else "the objective", None
        # At the edge of a domain the order of a sum counts, and results are read with `value`.
        if not math.isfinite(values[at] if errors[at] < math.inf else row.terms.value(point)):
            undefined, amount = _undefined_call(row.terms, point), math.inf if is_row else 0.0
        elif excess[at] - errors[at] > tolerance:
            amount = float(excess[at])
        else:
            try:
                amount = exact_miss(row, model.columns, point, tolerance)
            except Undefined as error:
                undefined = error.call
            except (OverflowError, ValueError):  # an inner term is not finite
                amount = math.inf
        if undefined:
            yield Violation("domain", f"{format_call(undefined, model.names)} in {name}", math.inf)
        elif amount:
            yield Violation("constraint", name, amount)


def _values_and_errors(model: Model, functions: list[Terms], x: Floats) -> tuple[Floats, Floats]:
    if not np.isfinite(x).all():  # a dense product would spread one NaN to every row
        point = x.tolist()
        return np.array([terms.value(point) for terms in functions]), np.zeros(len(functions))
    kept = _batches.get(model)
    if kept is None or kept[:2] != (functions, len(x)):
        kept = _batches[model] = functions, len(x), Batch(functions, len(x))
    return kept[2].at(x)


def _undefined_call(function: Terms, point: list[float]) -> Call | None:
    """The innermost call that has no value though its arguments have."""
    for terms in function.walk():
        for call in terms.calls:
            arguments = [(argument.value(point), 0.0) for argument in call.arguments]
            is_given = all(math.isfinite(value) for value, _ in arguments)
            if is_given and math.isnan(call_value(call.function, arguments)[0]):
                return call
    return None
