"""Logic with no new variable: a claim holds where its `miss`, a function of the model, is <= 0.

`and` is then the largest miss and `or` the least. A strict comparison has no such form, unless
its two sides can only differ by whole steps.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from glmp_core.errors import UnsupportedError
from glmp_core.modeling.curves import UNDEFINED, Abs, Curve, Extremum
from glmp_core.modeling.expression import Expression, Relation, Variable, as_expression
from glmp_core.modeling.functions import maximum, minimum
from glmp_core.modeling.logic import add_indicator
from glmp_core.modeling.model import Model

Switch = tuple[Variable, int]


@dataclass(frozen=True, eq=False, repr=False)
class Claim:
    miss: Expression
    is_whole: bool  # so is the miss, at every point
    switch: Switch | None = None  # the claim is that this binary variable has this value
    row: Relation | None = None  # the claim as one row
    all_of: Sequence["Claim"] = ()
    any_of: Sequence["Claim"] = ()


class Condition(NamedTuple):
    """A claim and its opposite. None stands for one that cannot be stated."""

    holds: Claim | None
    fails: Claim | None


ALWAYS, NEVER = Claim(as_expression(0), True), Claim(as_expression(1), True)
TRUE, FALSE = Condition(ALWAYS, NEVER), Condition(NEVER, ALWAYS)


def negation(condition: Condition) -> Condition:
    return Condition(condition.fails, condition.holds)


def every(*conditions: Condition) -> Condition:
    holds = _joined((condition.holds for condition in conditions), is_all=True)
    return Condition(holds, _joined((condition.fails for condition in conditions), is_all=False))


def some(*conditions: Condition) -> Condition:
    return negation(every(*map(negation, conditions)))


def choice(condition: Condition, then: Condition, otherwise: Condition) -> Condition:
    return every(some(negation(condition), then), some(condition, otherwise))


def _joined(claims: Iterable[Claim | None], is_all: bool) -> Claim | None:
    neutral, decisive = (ALWAYS, NEVER) if is_all else (NEVER, ALWAYS)
    given = [claim for claim in claims if claim is not neutral]
    if decisive in given:
        return decisive
    parts = [claim for claim in given if claim is not None]
    if len(parts) < len(given):
        return None
    if len(parts) < 2:
        return parts[0] if parts else neutral
    miss = (maximum if is_all else minimum)([part.miss for part in parts])
    joined = Claim(miss, all(part.is_whole for part in parts))
    if parts[0].switch and all(_is_switch(part, parts[0].switch) for part in parts):
        return parts[0]
    return replace(joined, all_of=parts) if is_all else replace(joined, any_of=parts)


def _is_switch(claim: Claim, switch: Switch) -> bool:
    return (
        claim.switch is not None and claim.switch[0] is switch[0] and claim.switch[1] == switch[1]
    )


def at_most(left: Expression, right: Expression) -> Condition:
    excess = left - right
    require_total(excess, "a condition")
    terms = excess.terms
    if terms.degree == 0:
        return TRUE if terms.constant <= 0 else FALSE
    if terms.degree == 1 == len(terms.linear):
        ((index, slope),) = terms.linear.items()
        variable = excess.model.variables[index]
        if variable.integer and variable.lb >= 0 and variable.ub <= 1:
            at_one = TRUE if slope + terms.constant <= 0 else FALSE
            is_one = Condition(
                Claim(1 - variable, True, (variable, 1)), Claim(variable, True, (variable, 0))
            )
            return choice(is_one, at_one, TRUE if terms.constant <= 0 else FALSE)
    varying = Expression(excess.model, replace(terms, constant=0.0))
    if not _is_whole(varying):
        return Condition(Claim(excess, False), None)
    side = math.floor(-terms.constant)
    return Condition(Claim(varying - side, True), Claim(side + 1 - varying, True))


def equal(left: Expression, right: Expression) -> Condition:
    holds, fails = every(at_most(left, right), at_most(right, left))
    if holds is not None and holds.all_of:
        holds = replace(holds, row=left == right, all_of=())
    return Condition(holds, fails)


def truth(condition: Condition) -> Expression:
    """1 where the condition holds, and 0 elsewhere."""
    claim = _stated(condition.holds)
    if not claim.is_whole:
        raise UnsupportedError(
            "`if` or `count` on a comparison of values that need not be whole, which makes a jump; "
            "use abs, max or min, or a binary variable"
        )
    value: Expression = 1 - (claim.miss if claim.switch else minimum(maximum(claim.miss, 0), 1))
    return value


def add_condition(model: Model, condition: Condition, name: str | None) -> None:
    """Rows that make it hold: one for each part of an `and`, an indicator where a switch is."""
    pending: list[tuple[Claim, Switch | None]] = [(_stated(condition.holds), None)]
    seen = set()
    while pending:
        claim, guard = pending.pop()
        if (key := (claim, guard and (guard[0].index, guard[1]))) in seen:
            continue
        seen.add(key)
        switched = [part for part in claim.any_of if part.switch]
        if claim.all_of:
            pending += [(part, guard) for part in reversed(claim.all_of)]
        elif guard is None and len(claim.any_of) == 2 and switched and switched[0].switch:
            variable, value = switched[0].switch
            pending.append((claim.any_of[claim.any_of[0] is switched[0]], (variable, 1 - value)))
        else:
            row = claim.miss <= 0 if claim.row is None else claim.row
            add_indicator(model, *guard, row, name) if guard else model.add_constraint(row, name)


def require_total(expression: Expression, place: str) -> None:
    """A point is infeasible where any function is undefined, even one in a branch not taken."""
    for terms in expression.terms.walk():
        for _, curve, _ in terms.calls:
            if isinstance(curve, Curve) and (
                UNDEFINED in curve.bends or not curve.is_defined_at_zero
            ):
                raise UnsupportedError(
                    f"{curve.spelt('...')} inside {place}, where it may be undefined; "
                    "give its value a variable of its own"
                )


def _stated(claim: Claim | None) -> Claim:
    if claim is None:
        raise UnsupportedError(
            "a strict comparison (<, >, != or a negation) of values that need not be whole"
        )
    return claim


def _is_whole(expression: Expression) -> bool:
    assert expression.model is not None
    variables = expression.model.variables
    for terms in expression.terms.walk():
        weights = [terms.constant, *terms.linear.values(), *terms.quadratic.values()]
        weights += [term.coefficient for term in terms.products]
        weights += [term.coefficient for term in terms.calls]
        indices = [*terms.linear, *(index for pair in terms.quadratic for index in pair)]
        if not (
            all(weight % 1 == 0 for weight in weights)
            and all(variables[index].integer for index in indices)
            and all(isinstance(call.function, Abs | Extremum) for call in terms.calls)
        ):
            return False
    return True
