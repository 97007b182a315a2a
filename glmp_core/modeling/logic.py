"""Indicator, SOS and semi-continuous constraints, stated as rows of products, abs and min.

No variable is added and no big-M is invented, so each holds for unbounded variables too. Each row
is missed by a distance in the user's own units, never by a product of two small numbers, so the
feasibility tolerance keeps its meaning.
"""

import math
from collections.abc import Iterable

from glmp_core.errors import ModelError
from glmp_core.modeling.curves import Abs, Extremum
from glmp_core.modeling.expression import Expression, Relation, Variable
from glmp_core.modeling.model import Constraint, Model
from glmp_core.modeling.printing import format_row, format_terms, shortened
from glmp_core.modeling.terms import Terms, apply, multiply, weighted_sum

Row = tuple[Terms, float, float]


def add_indicator(
    model: Model, switch: Variable, value: int, relation: Relation, name: str | None = None
) -> list[Constraint]:
    """Where the binary switch has this value, the relation holds: on * (body - side) <= 0."""
    if not (switch.integer and switch.lb >= 0 and switch.ub <= 1):
        raise ModelError(f"the switch of an indicator must be binary, and {switch.name!r} is not")
    if value not in (0, 1):
        raise ModelError(f"the switch of an indicator is compared with 0 or 1, not {value!r}")
    is_on = model.terms_of(switch if value else 1 - switch)
    body = model.terms_of(relation.expression)

    def excess(side: float) -> Terms:
        return multiply(is_on, weighted_sum([(1.0, body), (-1.0, Terms(side))]))

    implied = format_row(format_terms(body, model.names), relation.lower, relation.upper)
    origin = f"{switch.name} = {value:g} -> {implied}"
    if relation.lower == relation.upper:
        return _add(model, [(excess(relation.upper), 0.0, 0.0)], name, origin)
    rows = [(excess(relation.lower), 0.0, math.inf)] if relation.lower > -math.inf else []
    rows += [(excess(relation.upper), -math.inf, 0.0)] if relation.upper < math.inf else []
    return _add(model, rows, name, origin)


def add_sos(
    model: Model, kind: int, variables_in_order: Iterable[Expression], name: str | None = None
) -> list[Constraint]:
    """A special ordered set: at most one member is nonzero (kind 1), or two neighbours (kind 2).

    The places where the nonzeros may lie are numbered in a Gray code. Each bit of the code
    parts the members that need it clear from those that need it set, and one part must vanish:
    min(sum of |x| in one, sum of |x| in the other) <= 0. So n members take log2(n) disjunctions
    (the independent branching of Vielma and Nemhauser, 2011).
    """
    if kind not in (1, 2):
        raise ModelError(f"a special ordered set is of kind 1 or 2, not {kind!r}")
    members = list(variables_in_order)
    if len({id(member) for member in members}) < len(members):
        raise ModelError("a special ordered set holds a variable twice")
    sizes = [apply(Abs(), model.terms_of(member)) for member in members]
    codes = [place ^ (place >> 1) for place in range(len(members) - kind + 1)]
    rows = []
    for bit in reversed(range(max(codes, default=0).bit_length())):
        parts: tuple[list[tuple[float, Terms]], ...] = [], []
        for index, size in enumerate(sizes):
            needed = {code >> bit & 1 for code in codes[max(index - kind + 1, 0) : index + 1]}
            if len(needed) == 1:
                parts[needed.pop()].append((1.0, size))
        rows.append((apply(Extremum(is_maximum=False), *map(weighted_sum, parts)), -math.inf, 0.0))
    listed = ", ".join(shortened(members, lambda y: format_terms(y.terms, model.names)))
    return _add(model, rows, name, f"SOS{kind} of {listed}")


def make_semicontinuous(model: Model, variable: Variable) -> list[Constraint]:
    """Let the variable be zero as well as within its present bounds, which widen to hold zero.

    The gap between zero and the nearer bound b is cut out by |x - b/2| >= |b|/2.
    """
    terms, lower, upper = model.terms_of(variable), variable.lb, variable.ub
    if lower > upper:
        lower = upper = 0.0
    variable.lb, variable.ub = min(lower, 0.0), max(upper, 0.0)
    middle = min(max(lower, 0.0), upper) / 2
    if not middle:
        return []
    distance = apply(Abs(), weighted_sum([(1.0, terms), (-1.0, Terms(middle))]))
    name = variable.name
    origin = f"{name} = 0 or {format_row(name, lower, upper)}"
    return _add(model, [(distance, abs(middle), math.inf)], f"{name}_semicontinuous", origin)


def _add(model: Model, rows: list[Row], name: str | None, origin: str) -> list[Constraint]:
    relations = [Relation(Expression(model, terms), lower, upper) for terms, lower, upper in rows]
    if len(relations) == 1:
        added = [model.add_constraint(relations[0], name)]
    else:
        added = model.add_constraint(relations, name)
    for row in added:
        row.origin = origin
    return added
