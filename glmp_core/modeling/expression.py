"""Scalar expressions and variables, with Python's arithmetic and comparisons."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.curves import Abs, Exp, Extremum, Function, Log, Power
from glmp_core.modeling.printing import format_row, format_terms
from glmp_core.modeling.terms import Terms, apply, multiply, raised, reciprocal, weighted_sum
from glmp_core.modeling.terms.rounding import plus, times

if TYPE_CHECKING:
    from glmp_core.modeling.model import Model

NO_STRICT_COMPARISON = "<, > and != cannot be constraints; use <=, >= or =="
NO_TRUTH_VALUE = (
    "a constraint has no truth value, so Python would drop half of `0 <= x <= 1`; "
    "write `x.between(0, 1)` or add two constraints; "
    "to compare a numpy array of expressions, make it a `Vector` first"
)


class Expression:
    """A sum of products of a model's variables. Build it with + - * / and **."""

    __slots__ = ("_addends", "_terms", "model")

    def __init__(self, model: Model | None, terms: Terms) -> None:
        self.model = model
        self._terms: Terms | None = terms
        self._addends: Sequence[tuple[float, Expression]] = ()

    @staticmethod
    def weighted_sum(addends: Sequence[tuple[float, Expression]]) -> Expression:
        """The sum is flattened only when needed, so `sum(...)` of n terms takes linear time."""
        if len(addends) == 1 == len(addends[0][1]._addends):  # a multiple of a multiple
            inner_weight, inner = addends[0][1]._addends[0]
            addends = ((times(addends[0][0], inner_weight), inner),)
        total = Expression.__new__(Expression)
        total.model, total._terms, total._addends = None, None, addends
        for _, addend in addends:
            total.model = _common_model(total, addend)
        return total

    @property
    def terms(self) -> Terms:
        if self._terms is None:
            self._terms = weighted_sum(self._leaves())
            if len(self._addends) != 1:  # a multiple remembers of what, for `_unscaled`
                self._addends = ()
        return self._terms

    def _unscaled(self) -> tuple[float, Terms]:
        """Multiples of one sum share it as a factor, or n of them would copy it n times."""
        scale, node = self._addends[0] if len(self._addends) == 1 else (1.0, self)
        return scale, node.terms

    @property
    def _pending(self) -> Sequence[tuple[float, Expression]]:
        return self._addends if self._terms is None else ()

    def _leaves(self) -> list[tuple[float, Terms]]:
        """The flat addends with their total weights, visiting a shared partial sum once."""
        children_first: list[Expression] = []
        seen: set[int] = set()
        stack: list[tuple[Expression, bool]] = [(self, False)]
        while stack:
            node, is_expanded = stack.pop()
            if is_expanded:
                children_first.append(node)
            elif id(node) not in seen:
                seen.add(id(node))
                stack.append((node, True))
                stack.extend((addend, False) for _, addend in reversed(node._pending))
        weights = {id(self): 1.0}
        for node in reversed(children_first):
            for weight, addend in node._pending:
                share, key = times(weights[id(node)], weight), id(addend)
                weights[key] = plus(weights[key], share) if key in weights else share
        return [(weights[id(node)], node._terms) for node in children_first if node._terms]

    def _scaled(self, weight: float) -> Expression:
        is_one = weight == 1 and type(weight) is float
        return self if is_one else Expression.weighted_sum(((weight, self),))

    def _plus(self, own: float, weight: float, other: object) -> Any:
        if _is_array(other):
            return _repeated(self, other) * own + _as_vector(other) * weight
        if not isinstance(other, Expression) and not is_number(other):
            return NotImplemented
        return Expression.weighted_sum(((own, self), (weight, as_expression(other))))

    def __add__(self, other: object) -> Any:
        return self._plus(1.0, 1.0, other)

    __radd__ = __add__

    def __sub__(self, other: object) -> Any:
        return self._plus(1.0, -1.0, other)

    def __rsub__(self, other: object) -> Any:
        return self._plus(-1.0, 1.0, other)

    def __neg__(self) -> Expression:
        return Expression.weighted_sum(((-1.0, self),))

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, other: object) -> Any:
        if isinstance(other, Expression):
            (a, left), (b, right) = self._unscaled(), other._unscaled()
            product = Expression(_common_model(self, other), multiply(left, right))
            return product._scaled(times(a, b))
        if is_number(other):
            return Expression.weighted_sum(((_finite(other), self),))
        return _repeated(self, other) * other if _is_array(other) else NotImplemented

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Any:
        if _is_array(other):
            return _repeated(self, other) / other
        if not isinstance(other, Expression) and not is_number(other):
            return NotImplemented
        divisor = as_expression(other)
        inverse = reciprocal(divisor.terms)
        if inverse.degree:
            return self * Expression(divisor.model, inverse)
        return Expression.weighted_sum(((inverse.number, self),))

    def __rtruediv__(self, other: object) -> Any:
        return Expression(self.model, reciprocal(self.terms)) * other

    def __pow__(self, exponent: object) -> Any:
        if _is_array(exponent):
            return _repeated(self, exponent) ** exponent
        if not isinstance(exponent, Expression) and not is_number(exponent):
            return NotImplemented
        exponent = as_expression(exponent)
        return Expression(_common_model(self, exponent), raised(self.terms, exponent.terms))

    def __rpow__(self, base: object) -> Any:
        return (_as_vector(base) if _is_array(base) else as_expression(base)) ** self

    def __abs__(self) -> Expression:
        return called(Abs(), self)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return by_ufunc(ufunc, method, inputs, options)

    def between(self, lower: float, upper: float) -> Relation:
        """The ranged constraint lower <= self <= upper."""
        return Relation(self, side(lower, "a lower side"), side(upper, "an upper side"))

    def _compare(self, other: object, at_least: bool, at_most: bool) -> Any:
        if _is_array(other):
            return _repeated(self, other).compare(other, at_least, at_most)
        if isinstance(other, Expression):
            return (self - other)._compare(0.0, at_least, at_most)
        if not is_number(other):
            return NotImplemented
        limit = side(other, "a constraint's side")
        return Relation(self, limit if at_least else -math.inf, limit if at_most else math.inf)

    def __le__(self, other: object) -> Any:
        return self._compare(other, at_least=False, at_most=True)

    def __ge__(self, other: object) -> Any:
        return self._compare(other, at_least=True, at_most=False)

    def __eq__(self, other: object) -> Any:
        return self._compare(other, at_least=True, at_most=True)

    def __lt__(self, other: object) -> NoReturn:
        raise ModelError(NO_STRICT_COMPARISON)

    __gt__ = __ne__ = __lt__
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return format_terms(self.terms, self.model.names if self.model else ())


class Variable(Expression):
    """One unknown of a model, made by `Model.add_variable`. Its bounds may be changed."""

    __slots__ = ("_lb", "_ub", "index", "integer")
    model: Model

    def __init__(self, model: Model, index: int, lb: float, ub: float, integer: bool) -> None:
        super().__init__(model, Terms(linear={index: 1.0}))
        self.index = index
        self.integer = integer
        self.lb = lb
        self.ub = ub

    @property
    def name(self) -> str:
        return self.model.names[self.index]

    @property
    def lb(self) -> float:
        return self._lb

    @lb.setter
    def lb(self, value: float) -> None:
        self._lb = side(value, "a lower bound", forbidden=math.inf)

    @property
    def ub(self) -> float:
        return self._ub

    @ub.setter
    def ub(self, value: float) -> None:
        self._ub = side(value, "an upper bound", forbidden=-math.inf)


@dataclass(frozen=True, eq=False, repr=False)
class Relation:
    """lower <= expression <= upper, as a comparison gives it, ready for `add_constraint`."""

    expression: Expression
    lower: float
    upper: float

    def __post_init__(self) -> None:
        if self.lower == math.inf or self.upper == -math.inf:
            raise ModelError("a constraint cannot ask for an infinite value")

    def __bool__(self) -> NoReturn:
        raise ModelError(NO_TRUTH_VALUE)

    def __repr__(self) -> str:
        return format_row(repr(self.expression), self.lower, self.upper)


def called(function: Function, *arguments: object) -> Expression:
    """function(arguments), for numbers and scalar expressions."""
    parts = [as_expression(argument) for argument in arguments]
    model = Expression.weighted_sum([(1.0, part) for part in parts]).model
    return Expression(model, apply(function, *(part.terms for part in parts)))


UFUNCS: dict[Any, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: operator.pow,
    np.negative: operator.neg,
    np.absolute: operator.abs,
    np.less_equal: operator.le,
    np.greater_equal: operator.ge,
    np.equal: operator.eq,
    np.less: operator.lt,
    np.greater: operator.gt,
    np.not_equal: operator.ne,
    np.square: lambda entry: entry**2,
    np.log: partial(called, Log()),
    np.exp: partial(called, Exp()),
    np.sqrt: partial(called, Power(0.5)),
    np.maximum: partial(called, Extremum(is_maximum=True)),
    np.minimum: partial(called, Extremum(is_maximum=False)),
}


def by_ufunc(ufunc: Any, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    if ufunc is np.matmul:
        return inputs[1].__rmatmul__(inputs[0])
    if ufunc not in UFUNCS or method != "__call__" or options:
        return NotImplemented
    return entrywise(UFUNCS[ufunc], *inputs)


def entrywise(operation: Callable[..., Any], *operands: Any) -> Any:
    from glmp_core.modeling.vector import Relations, Vector

    arrays = [item for item in operands if isinstance(item, Vector) or _is_array(item)]
    if not arrays:
        return operation(*(float(item) if is_number(item) else item for item in operands))
    like = next((item for item in arrays if isinstance(item, Vector)), None)
    like = Vector(arrays[0]) if like is None else like
    results = list(map(operation, *map(like._paired, operands)))
    is_comparison = operation in (operator.le, operator.ge, operator.eq)
    return Relations(results) if is_comparison else Vector(results)


def is_number(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "biuf"
    return isinstance(value, float | int | np.bool_ | Real)


def as_expression(value: object) -> Expression:
    if isinstance(value, Expression):
        return value
    if is_number(value):
        return Expression(None, Terms(_finite(value)))
    raise ModelError(f"expected a number or a scalar expression, not {type(value).__name__}")


def side(value: Any, role: str, forbidden: float | None = None) -> float:
    """A bound or a constraint's side as a float: infinite perhaps, but never NaN."""
    if not is_number(value):
        raise ModelError(f"{role} must be a number, not {type(value).__name__}")
    try:
        number = float(value)
    except OverflowError:
        raise ModelError(f"{role} is too large for a float") from None
    if math.isnan(number) or number == forbidden:
        raise ModelError(f"{role} cannot be {'NaN' if math.isnan(number) else number}")
    return number


def _finite(value: object) -> float:
    number = side(value, "a coefficient")
    if math.isinf(number):
        raise ModelError("a coefficient cannot be infinite")
    return number


def _common_model(first: Expression, second: Expression) -> Model | None:
    if first.model is None or first.model is second.model:
        return second.model
    if second.model is None:
        return first.model
    raise ModelError("an expression cannot mix the variables of two models")


def _is_array(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _as_vector(items: Any) -> Any:
    from glmp_core.modeling.vector import Vector  # vectors are made of expressions

    return Vector(items)


def _repeated(expression: Expression, like: Any) -> Any:
    return _as_vector([expression] * len(like))
