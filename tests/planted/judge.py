"""Whether a result makes a false claim about a typed model."""

import math
import sys
from fractions import Fraction

from planted.typed import magnitude

TOLERANCE = Fraction(1_000_001, 10**12)  # the default gaps and feasibility_tol, and their rounding
ROUNDING = 16 * Fraction(sys.float_info.epsilon)
# A point that meets curved rows only nearly can gain this share of the objective by it.
GAIN_OF_A_NEAR_POINT = 1e-4


def false_claim(typed, result, rival=None):
    """The claim and what refutes it, or None. `rival` is another solver's point."""
    if result.status == "unbounded" and not typed.has_poles:
        return "false unbounded: the objective is continuous on a box"
    if result.objective is not None and (fault := _false_point(typed, result)):
        return f"false point: {fault}"
    if result.status == "optimal" and not _is_closed(result):
        return f"false optimal: the bound is {result.bound!r}, the objective {result.objective!r}"
    is_near = rival and all(typed.miss(row, rival) <= 2e-7 for row in typed.rows)
    for point in filter(None, [typed.planted, rival if is_near else None]):
        if math.isnan(value := typed.value(typed.objective, point)):
            continue
        place = ", ".join(f"{name} = {float(v)!r}" for name, v in list(point.items())[:5])
        if result.status == "infeasible":
            return f"false infeasible: {place} is feasible"
        if (lead := _lead(typed, value, result.bound)) > 0:
            return f"false bound: {place} beats {result.bound!r} by {float(lead):.3g}"
    return None


def _is_closed(result):
    return result.objective is not None and (
        abs(result.objective - result.bound) <= TOLERANCE * max(1, abs(result.objective))
    )


def _lead(typed, value, bound):
    """By how much a feasible point's value beats the bound. A polynomial is excused nothing."""
    sign = -1 if typed.maximizing else 1
    if math.isinf(bound):
        return sign * bound
    excused = GAIN_OF_A_NEAR_POINT * max(1, abs(value)) if typed.has_curves else 0
    return sign * (Fraction(bound) - Fraction(value)) - excused


def _false_point(typed, result):
    point = {name: Fraction(value) for name, value in result.values.items()}
    for name, lower, upper, integer in typed.columns:
        value = point[name]
        miss = max(lower - value, value - upper, abs(value - round(value)) * integer)
        if miss > TOLERANCE:
            return f"{name} = {float(value)!r} is off by {float(miss):.3g}"
    for row in typed.rows:
        miss = typed.miss(row, point)
        if not miss <= TOLERANCE + _rounding(typed, f"{row.left} - {row.right}", point):
            return f"it misses {str(row)[:80]} by {float(miss):.3g}"
    value = typed.value(typed.objective, point)
    allowed = 1e-9 * abs(result.objective) + _rounding(typed, typed.objective, point)
    if not abs(value - Fraction(result.objective)) <= allowed:
        return f"the objective there is {float(value)!r}, not {result.objective!r}"
    return None


def _rounding(typed, formula, point):
    """What the doubles nearest to a solution may miss by. Whole numbers have no such excuse."""
    if typed.has_curves:
        return 1e-9 * max(1, abs(typed.value(formula, point)))
    is_whole = "." not in formula and all(column.integer for column in typed.columns)
    return 0 if is_whole else ROUNDING * magnitude(formula, point)
