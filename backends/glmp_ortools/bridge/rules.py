"""OR-Tools' constraints that are no plain rows, stated in a glmp model with no new variable."""

from collections.abc import Sequence

from glmp_core import Expression, Model, ModelError
from glmp_core.modeling.expression import as_expression
from glmp_core.modeling.functions import maximum, minimum, sqrt
from glmp_core.modeling.logic import add_indicator, add_sos
from glmp_core.modeling.terms import Terms
from glmp_ortools.bridge.description import parallel


def indicator(
    value: int,
    lower: float,
    upper: float,
    model: Model,
    name: str | None,
    switch: Expression,
    body: Expression,
) -> None:
    if switch.terms.degree != 1 or list(switch.terms.linear.values()) != [1.0]:
        raise ModelError("the switch of an indicator must be binary")
    (index,) = switch.terms.linear
    add_indicator(model, model.variables[index], value, body.between(lower, upper), name)


def special_ordered_set(kind: int, model: Model, name: str | None, *members: Expression) -> None:
    add_sos(model, kind, members, name)


def by_weight(members: list[Terms], weights: Sequence[float]) -> list[Terms]:
    """A set without weights is in its order already."""
    if not weights:
        return members
    parallel(members, weights)
    if len(set(weights)) < len(weights):
        raise ModelError("the weights must differ")
    return [members[place] for place in sorted(range(len(members)), key=weights.__getitem__)]


def resultant(
    kind: str, model: Model, name: str | None, result: Expression, *operands: Expression
) -> None:
    """result = abs, min, max, and or or of the operands. Those of the last two are binary."""
    if kind in ("and", "or"):
        variables = [model.variables[i] for part in (result, *operands) for i in part.terms.linear]
        if len(variables) <= len(operands) or not all(
            variable.integer and variable.lb >= 0 and variable.ub <= 1 for variable in variables
        ):
            raise ModelError("its variables must be binary")
        # These linear rows are exact for binaries. Negating both sides turns `or` into `and`.
        whole, *parts = (part if kind == "and" else 1 - part for part in (result, *operands))
        missing = sum((1 - part for part in parts), as_expression(0))
        model.add_constraint([*(whole <= part for part in parts), whole + missing >= 1], name)
    elif kind == "abs":
        model.add_constraint(result == abs(operands[0]), name)
    else:
        model.add_constraint(result == (minimum if kind == "min" else maximum)(operands), name)


def cone(model: Model, name: str | None, radius: Expression, *entries: Expression) -> None:
    length = sqrt(sum((entry**2 for entry in entries), as_expression(0)))
    model.add_constraint(length <= radius, name)
