"""The format's operators by their codes, and the value of an expression made of them."""

import math
import operator
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from glmp_core.errors import UnsupportedError
from glmp_core.formats.nl.conditions import (
    FALSE,
    TRUE,
    Condition,
    at_most,
    choice,
    equal,
    every,
    negation,
    require_total,
    some,
    truth,
)
from glmp_core.modeling.expression import Expression, as_expression
from glmp_core.modeling.functions import exp, log, maximum, minimum, sqrt

Value = float | Expression | Condition

MOST_DIFFERENT = 300  # alldiff compares every pair


class Operator(NamedTuple):
    """`operands` has `n` for a number and `c` for a condition. With `*`, the file counts them."""

    operands: str
    apply: Callable[..., Value]


class Operation(NamedTuple):
    operator: Operator
    size: int


Token = float | int | Operation  # a constant, a variable's index, or what applies to the next ones


def _sum(*addends: Expression) -> Expression:
    return Expression.weighted_sum([(1.0, addend) for addend in addends])


def _power(base: Expression, exponent: Expression) -> Any:
    if not (base.terms.degree and exponent.terms.degree):
        return base**exponent
    assert base.model is not None
    terms, variables = base.terms, base.model.variables
    ends = (c * (variables[i].lb if c > 0 else variables[i].ub) for i, c in terms.linear.items())
    if terms.degree > 1 or not sum(ends, terms.constant) > 0:
        raise UnsupportedError(
            "a power whose base and exponent both vary; if the base is positive, "
            "write exp(exponent * log(base))"
        )
    return exp(exponent * log(base))


def _if(condition: Condition, then: Expression, otherwise: Expression) -> Any:
    if condition in (TRUE, FALSE):
        return then if condition == TRUE else otherwise
    require_total(then, "`if`")
    require_total(otherwise, "`if`")
    is_taken = truth(condition)
    return is_taken * then + (1 - is_taken) * otherwise


def _piecewise_linear(*operands: Expression) -> Expression:
    """Slopes and breakpoints in turn, then the argument. The function is zero at zero."""
    *numbers, argument = operands
    slopes, breakpoints = numbers[::2], numbers[1::2]
    bends = [
        (right - left) * (maximum(argument - at, 0) - maximum(-at, 0))
        for left, at, right in zip(slopes, breakpoints, slopes[1:], strict=False)
    ]
    return _sum(slopes[0] * argument, *bends)


def _all_different(*values: Expression) -> Condition:
    if len(values) > MOST_DIFFERENT:
        raise UnsupportedError(f"alldiff of more than {MOST_DIFFERENT} values")
    return every(*(negation(equal(*pair)) for pair in combinations(values, 2)))


def _negated(original: Operator) -> Operator:
    return Operator(original.operands, lambda *x: negation(as_condition(original.apply(*x))))


MULTIPLY, POWER = Operator("nn", operator.mul), Operator("nn", _power)
AT_MOST, AT_LEAST = Operator("nn", at_most), Operator("nn", lambda a, b: at_most(b, a))
EQUAL, ALL_DIFFERENT = Operator("nn", equal), Operator("n*", _all_different)
PIECEWISE_LINEAR = Operator("n*", _piecewise_linear)

OPERATORS = {
    0: Operator("nn", operator.add),
    1: Operator("nn", operator.sub),
    2: MULTIPLY,
    3: Operator("nn", operator.truediv),
    5: POWER,
    6: Operator("nn", lambda a, b: maximum(a - b, 0)),  # less
    11: Operator("n*", lambda *values: minimum(values)),
    12: Operator("n*", lambda *values: maximum(values)),
    15: Operator("n", abs),
    16: Operator("n", operator.neg),
    20: Operator("cc", some),
    21: Operator("cc", every),
    22: _negated(AT_LEAST),
    23: AT_MOST,
    24: EQUAL,
    28: AT_LEAST,
    29: _negated(AT_MOST),
    30: _negated(EQUAL),
    34: Operator("c", negation),
    35: Operator("cnn", _if),
    37: Operator("n", lambda x: 1 - 2 / (exp(2 * x) + 1)),  # tanh
    39: Operator("n", sqrt),
    40: Operator("n", lambda x: (exp(x) - exp(-x)) / 2),  # sinh
    42: Operator("n", lambda x: log(x) / math.log(10)),
    43: Operator("n", log),
    44: Operator("n", exp),
    45: Operator("n", lambda x: (exp(x) + exp(-x)) / 2),  # cosh
    47: Operator("n", lambda x: (log(1 + x) - log(1 - x)) / 2),  # atanh
    50: Operator("n", lambda x: log(x + sqrt(x**2 + 1))),  # asinh
    52: Operator("n", lambda x: log(x + sqrt(x**2 - 1))),  # acosh
    54: Operator("n*", _sum),
    59: Operator("c*", lambda *conditions: _sum(*map(truth, conditions))),  # count
    60: Operator("n*", lambda a, *others: _sum(*(truth(equal(a, b)) for b in others))),  # numberof
    62: AT_MOST,  # atleast: a number, and then a count
    63: AT_LEAST,  # atmost
    64: PIECEWISE_LINEAR,
    66: EQUAL,  # exactly
    67: _negated(AT_MOST),
    68: _negated(AT_LEAST),
    69: _negated(EQUAL),
    70: Operator("c*", every),
    71: Operator("c*", some),
    72: Operator("ccc", choice),  # ==> else
    73: Operator("cc", lambda a, b: choice(a, b, negation(b))),  # <==>
    74: ALL_DIFFERENT,
    75: _negated(ALL_DIFFERENT),
    76: POWER,
    77: Operator("n", lambda x: x**2),
    78: POWER,
}
REFUSED = {
    4: "mod",
    13: "floor",
    14: "ceil",
    38: "tan",
    41: "sin",
    46: "cos",
    48: "atan2",
    49: "atan",
    51: "asin",
    53: "acos",
    55: "div",
    56: "precision",
    57: "round",
    58: "trunc",
    61: "symbolic numberof",
    65: "symbolic if",
}


def evaluate(tokens: Sequence[Token], variable: Callable[[int], Expression]) -> Value:
    """The value of an expression in prefix order. Read backwards, it needs only a stack."""
    stack: list[Value] = []
    for token in reversed(tokens):
        if isinstance(token, Operation):
            stack.append(_applied(token.operator, [stack.pop() for _ in range(token.size)]))
        else:
            stack.append(variable(token) if isinstance(token, int) else token)
    return stack.pop()


def _applied(operation: Operator, operands: list[Value]) -> Value:
    if operation is MULTIPLY and isinstance(operands[0], float):  # most of a file is these
        return as_number(operands[1]) * operands[0]  # type: ignore[no-any-return]
    kinds = operation.operands
    kinds = kinds[0] * len(operands) if kinds.endswith("*") else kinds
    pairs = zip(kinds, operands, strict=True)
    return operation.apply(*(as_number(v) if kind == "n" else as_condition(v) for kind, v in pairs))


def as_number(value: Value) -> Expression:
    return truth(value) if isinstance(value, Condition) else as_expression(value)


def as_condition(value: Value) -> Condition:
    if isinstance(value, Condition):
        return value
    return negation(equal(as_expression(value), as_expression(0)))
