"""Whether a result makes a false claim about a typed model."""

import math
import sys
from fractions import Fraction

from planted.sampling import best_sample
from planted.typed import NUMERAL, magnitude

TOLERANCE = Fraction(1_000_001, 10**12)  # the default gaps and feasibility_tol, and their rounding
ROUNDING = 16 * Fraction(sys.float_info.epsilon)
# A point that meets curved rows only nearly can gain this share of the objective by it.
GAIN_OF_A_NEAR_POINT = 1e-4
ERROR_OF_FLOATS = 1e-10  # in the judge's own values of curves


def false_claim(typed, result, rival=None):
    """The claim and what refutes it, or None. `rival` is another solver's point."""
    if result.status == "unbounded" and not typed.has_poles:
        return "false unbounded: the objective is continuous on a box"
    if result.objective is not None and (fault := _false_point(typed, result)):
        return f"false point: {fault}"
    if result.status == "optimal" and not _is_closed(result):
        return f"false optimal: the bound is {result.bound!r}, the objective {result.objective!r}"
    for point, excused in _witnesses(typed, result, rival):
        if not point or math.isnan(value := typed.accurate_value(typed.objective, point)):
            continue
        place = ", ".join(f"{name} = {float(v)!r}" for name, v in list(point.items())[:5])
        if result.status == "infeasible":
            return f"false infeasible: {place} is feasible"
        if (lead := _lead(typed, value, result.bound)) > _gain(typed, value, excused):
            return f"false bound: {place} beats {result.bound!r} by {float(lead):.3g}"
    return None


def dispute(typed, first, second):
    """How two results for one model contradict each other, or None."""
    statuses = {first.status.value, second.status.value}
    if len(statuses & {"optimal", "infeasible", "unbounded"}) > 1:
        return f"dispute: {first.status.value} and {second.status.value}"
    for claim, witness in ((first, second), (second, first)):
        value = witness.objective
        if value is not None and _lead(typed, value, claim.bound) > _gain(typed, value):
            return f"dispute: the value {value!r} beats the bound {claim.bound!r}"
    return None


def _gain(typed, value, share=GAIN_OF_A_NEAR_POINT):
    return share * max(typed.unit, abs(value))


def _witnesses(typed, result, rival):
    """Feasible points, and the share by which each may beat a bound. In fractions that is none."""
    if not typed.has_curves:
        yield typed.planted, 0
        return
    yield typed.planted, GAIN_OF_A_NEAR_POINT
    if rival and all(typed.miss(row, rival) <= 2e-7 for row in typed.rows):
        yield rival, GAIN_OF_A_NEAR_POINT
    yield best_sample(typed, result.values), ERROR_OF_FLOATS


def _is_closed(result):
    return result.objective is not None and (
        abs(result.objective - result.bound) <= TOLERANCE * max(1, abs(result.objective))
    )


def _lead(typed, value, bound):
    """By how much a feasible point's value beats the bound."""
    sign = -1 if typed.maximizing else 1
    return sign * (bound if math.isinf(bound) else Fraction(bound) - Fraction(value))


def _false_point(typed, result):
    point = {name: Fraction(value) for name, value in result.values.items()}
    for name, lower, upper, integer in typed.columns:
        value = point[name]
        miss = max(lower - value, value - upper, abs(value - round(value)) * integer)
        if miss > TOLERANCE:
            return f"{name} = {float(value)!r} is off by {float(miss):.3g}"
    for row in typed.rows:
        miss, allowed = typed.miss(row, point), _rounding(typed, f"{row.left} - {row.right}", point)
        if allowed < math.inf and not miss <= TOLERANCE + allowed:
            return f"it misses {str(row)[:80]} by {float(miss):.3g}"
    value = typed.accurate_value(typed.objective, point)
    allowed = 1e-9 * abs(result.objective) + _rounding(typed, typed.objective, point)
    if allowed < math.inf and not abs(value - Fraction(result.objective)) <= allowed:
        return f"the objective there is {float(value)!r}, not {result.objective!r}"
    return None


def _rounding(typed, formula, point):
    """What the doubles nearest to a solution may miss by. Whole doubles have no such excuse."""
    if typed.has_curves:
        return _blur(typed, formula, point)
    is_whole = "." not in formula and all(column.integer for column in typed.columns)
    is_stored = is_whole and all(float(n) == int(n) for n in NUMERAL.findall(formula))
    return 0 if is_stored else ROUNDING * magnitude(formula, point)


def _blur(typed, formula, point):
    """The judge's floats are no better than the solver's, and near a pole both lose every digit."""
    value, reals = typed.value(formula, point), [c.name for c in typed.columns if not c.integer]
    step = ROUNDING * max(1, *map(abs, point.values()))
    moved = (point | {name: point[name] + sign * step} for name in reals for sign in (-1, 1))
    nearby = list(filter(math.isfinite, (typed.value(formula, other) for other in moved)))
    if math.isnan(value):  # the order of a sum decides on which side of a domain's end it falls
        return math.inf if nearby else 0.0
    return 1e-9 * max(typed.unit, abs(value)) + sum(abs(other - value) for other in nearby)
