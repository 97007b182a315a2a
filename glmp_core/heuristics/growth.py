"""How a function behaves far out along a ray point + t * direction: its leading term in t.

Terms are ordered on the scale exp(a t) t^b log(t)^c (Hardy 1910).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.modeling.curves import Abs, Exp, Extremum, Function, Log, Power
from glmp_core.modeling.feasibility import ROUNDING
from glmp_core.modeling.terms import Terms

Order = tuple[float, float, float]  # a, b and c
LEVEL: Order = (0.0, 0.0, 0.0)
# Coefficients that cancel to this share, and orders that differ by less, are too close to call.
CLOSE = 1e-9


class Unknown(Exception):
    """The function is undefined far out, or its leading terms cancel."""


class Lead(NamedTuple):
    """The function is coefficient * order * (1 + o(1))."""

    coefficient: float
    order: Order

    @property
    def limit(self) -> float:
        if self.order > LEVEL:
            return self.coefficient * math.inf
        return self.coefficient if self.order == LEVEL else 0.0


Growth = Floats | Lead  # a polynomial keeps all its coefficients, which may cancel


def along(
    function: Terms, point: Floats, ray: Floats, weight: Callable[[float], float] = float
) -> Growth:
    """The function of t, with `weight` applied to its numbers. Raises Unknown."""
    known: dict[int, Growth] = {}
    lines = np.column_stack([point, ray])
    for terms in function.walk():
        parts: list[Growth] = [np.array([weight(terms.constant)])]
        parts += [weight(c) * lines[i] for i, c in terms.linear.items()]
        for (i, j), c in terms.quadratic.items():
            parts.append(weight(c) * np.convolve(lines[i], lines[j]))
        for c, left, right in terms.products:
            parts.append(_times(np.array([weight(c)]), _times(known[id(left)], known[id(right)])))
        for c, curve, arguments in terms.calls:
            value = _called(curve, [known[id(part)] for part in arguments])
            parts.append(_times(np.array([weight(c)]), value))
        known[id(terms)] = _sum(parts)
    return known[id(function)]


def lead_of(growth: Growth) -> Lead:
    if isinstance(growth, Lead):
        return growth
    degree = int(np.flatnonzero(growth).max(initial=0))
    return Lead(float(growth[degree]), (0.0, float(degree), 0.0))


def is_constant(growth: Growth) -> bool:
    return not isinstance(growth, Lead) and not growth[1:].any()


def _lead(coefficient: float, order: Order) -> Lead:
    is_clear = all(not part or abs(part) > CLOSE for part in order)
    if not is_clear or not 0 < abs(coefficient) < math.inf:
        raise Unknown
    return Lead(coefficient, order)


def _sum(parts: list[Growth]) -> Growth:
    polynomials = [part for part in parts if not isinstance(part, Lead)]
    table = np.zeros((len(polynomials), max(map(len, polynomials), default=1)))
    for line, part in zip(table, polynomials, strict=True):
        line[: len(part)] = part
    total = table.sum(axis=0)
    if not np.isfinite(total).all():
        raise Unknown
    # What is left of terms that cancel counts as zero.
    total = np.where(np.abs(total) < ROUNDING * np.abs(table).sum(axis=0), 0.0, total)
    leads = [part for part in parts if isinstance(part, Lead)]
    if not leads:
        return total
    leads += [lead_of(total)] if total.any() else []
    order = max(lead.order for lead in leads)
    differences = [np.abs(np.subtract(order, lead.order)) for lead in leads]
    if any(((apart > 0) & (apart < CLOSE)).any() for apart in differences):
        raise Unknown
    top = [lead.coefficient for lead in leads if lead.order == order]
    if abs(sum(top)) < CLOSE * sum(map(abs, top)):
        raise Unknown
    return _lead(sum(top), order)


def _times(first: Growth, second: Growth) -> Growth:
    if not isinstance(first, Lead) and not isinstance(second, Lead):
        return np.convolve(first, second)
    (c, (a1, b1, c1)), (d, (a2, b2, c2)) = lead_of(first), lead_of(second)
    return _lead(c * d, (a1 + a2, b1 + b2, c1 + c2)) if c and d else np.zeros(1)


def _called(function: Function, arguments: list[Growth]) -> Growth:
    y, minus = arguments[0], np.array([-1.0])
    if isinstance(function, Extremum):
        for other in arguments[1:]:
            is_larger = lead_of(_sum([other, _times(minus, y)])).coefficient > 0
            y = other if is_larger == function.is_maximum else y
        return y
    c, (rate, power, logs) = lead = lead_of(y)
    if is_constant(y):
        if not math.isfinite(value := function.at(c)):
            raise Unknown
        return np.array([value])
    if isinstance(function, Abs):
        return y if c > 0 else _times(minus, y)
    if isinstance(function, Power):
        p = function.exponent
        return _lead(function.at(c), (p * rate, p * power, p * logs))
    if isinstance(function, Log) and c > 0:
        if rate or power:
            return _lead(rate, (0.0, 1.0, 0.0)) if rate else _lead(power, (0.0, 0.0, 1.0))
        if not logs and abs(c - 1) > CLOSE:
            return _lead(math.log(c), LEVEL)
    if isinstance(function, Exp):
        if lead.order <= LEVEL:
            return _lead(function.at(lead.limit), LEVEL)
        if not isinstance(y, Lead) and power == 1:
            return _lead(function.at(float(y[0])), (c * math.log(function.base), 0.0, 0.0))
    raise Unknown
