"""Scalar expressions and variables, with Python's arithmetic and comparisons."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, NoReturn

from glmp_core.errors import ModelError
from glmp_core.modeling.columns import Owner
from glmp_core.modeling.containers.grid import is_container
from glmp_core.modeling.curves import Abs, Exp, Extremum, Function, Log
from glmp_core.modeling.lazy_sum import LazySum, common_model
from glmp_core.modeling.operand import Condition, Operand, compared, entrywise
from glmp_core.modeling.printing import format_row, format_terms
from glmp_core.modeling.scalars import finite, flag, is_number, lower_limit, side, upper_limit
from glmp_core.modeling.terms import Terms, apply, multiply, raised, reciprocal
from glmp_core.modeling.terms.rounding import times

__all__ = ["Expression", "Relation", "Variable", "as_expression", "is_number"]


class Expression(LazySum, Operand):
    """A function of a model's variables. Build it with + - * / **, `abs`, `glmp.log`, ..."""

    __slots__ = ()

    def _with_array(
        self, operation: Callable[..., Any], other: object, over: Callable[..., Any] = entrywise
    ) -> Any:
        """Our own arrays take their turn with their reflected operators."""
        is_foreign = is_container(other) and not isinstance(other, Operand)
        return over(operation, self, other) if is_foreign else NotImplemented

    def __add__(self, other: object) -> Any:
        if isinstance(other, Expression) or is_number(other):
            return Expression.weighted_sum(((1.0, self), (1.0, as_expression(other))))
        return self._with_array(operator.add, other)

    __radd__ = __add__

    def __sub__(self, other: object) -> Any:
        if isinstance(other, Expression) or is_number(other):
            return Expression.weighted_sum(((1.0, self), (-1.0, as_expression(other))))
        return self._with_array(operator.sub, other)

    def __rsub__(self, other: object) -> Any:
        if isinstance(other, Expression) or is_number(other):
            return Expression.weighted_sum(((-1.0, self), (1.0, as_expression(other))))
        return self._with_array(Expression.__rsub__, other)

    def __neg__(self) -> Expression:
        return Expression.weighted_sum(((-1.0, self),))

    def __mul__(self, other: object) -> Any:
        if isinstance(other, Expression):
            (a, left), (b, right) = self._unscaled(), other._unscaled()
            product = Expression(common_model(self.model, other.model), multiply(left, right))
            scale = times(a, b)
            is_one = scale == 1 and type(scale) is float
            return product if is_one else Expression.weighted_sum(((scale, product),))
        if is_number(other):
            return Expression.weighted_sum(((finite(other), self),))
        return self._with_array(operator.mul, other)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Any:
        if not isinstance(other, Expression) and not is_number(other):
            return self._with_array(operator.truediv, other)
        divisor = as_expression(other)
        inverse = reciprocal(divisor.terms)
        if inverse.degree:
            return self * Expression(divisor.model, inverse)
        return Expression.weighted_sum(((inverse.number, self),))

    def __rtruediv__(self, other: object) -> Any:
        if isinstance(other, Expression):
            return other.__truediv__(self)
        if is_number(other):
            return Expression(self.model, reciprocal(self.terms)) * other
        return self._with_array(Expression.__rtruediv__, other)

    def __pow__(self, exponent: object) -> Any:
        if not isinstance(exponent, Expression) and not is_number(exponent):
            return self._with_array(operator.pow, exponent)
        other = as_expression(exponent)
        return Expression(common_model(self.model, other.model), raised(self.terms, other.terms))

    def __rpow__(self, base: object) -> Any:
        if isinstance(base, Expression) or is_number(base):
            return as_expression(base) ** self
        return self._with_array(Expression.__rpow__, base)

    def __matmul__(self, other: object) -> NoReturn:
        raise ModelError("@ needs a vector or a matrix; use * for a scalar")

    __rmatmul__ = __matmul__

    def __abs__(self) -> Expression:
        return _called(Abs(), self)

    # numpy looks for these three names on the entries of an array of objects.
    def log(self) -> Expression:
        return _called(Log(), self)

    def exp(self) -> Expression:
        return _called(Exp(), self)

    def sqrt(self) -> Any:
        return self**0.5

    @staticmethod
    def extremum(is_maximum: bool, arguments: Sequence[object]) -> Expression:
        parts = [as_expression(argument) for argument in arguments]
        return _called(Extremum(is_maximum), *parts) if len(parts) > 1 else parts[0]

    def between(self, lower: float, upper: float) -> Relation:
        """The ranged constraint lower <= self <= upper."""
        return Relation(self, side(lower, "a lower side"), side(upper, "an upper side"))

    def _compare(self, other: object, comparison: Callable[[Any, Any], Any]) -> Any:
        if isinstance(other, Expression):
            body, limit = self - other, 0.0
        elif is_number(other):
            body, limit = self, side(other, "a constraint's side")
        else:
            return self._with_array(comparison, other, compared)
        lower = -math.inf if comparison is operator.le else limit
        return Relation(body, lower, math.inf if comparison is operator.ge else limit)

    def __le__(self, other: object) -> Any:
        return self._compare(other, operator.le)

    def __ge__(self, other: object) -> Any:
        return self._compare(other, operator.ge)

    def __eq__(self, other: object) -> Any:
        return self._compare(other, operator.eq)

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return format_terms(self.terms, self.model.columns.names if self.model else ())


class Variable(Expression):
    """One unknown of a model, made by `Model.add_variable`. Its bounds may be changed."""

    __slots__ = ("index",)
    model: Owner

    def __init__(self, model: Owner, index: int) -> None:
        super().__init__(model, Terms(linear={index: 1.0}))
        self.index = index

    @property
    def name(self) -> str:
        return self.model.columns.names[self.index]

    @property
    def lb(self) -> float:
        return self.model.columns.lower[self.index]

    @lb.setter
    def lb(self, value: float | None) -> None:
        self.model.columns.lower[self.index] = lower_limit(value)

    @property
    def ub(self) -> float:
        return self.model.columns.upper[self.index]

    @ub.setter
    def ub(self, value: float | None) -> None:
        self.model.columns.upper[self.index] = upper_limit(value)

    @property
    def integer(self) -> bool:
        return bool(self.model.columns.integer[self.index])

    @integer.setter
    def integer(self, value: bool) -> None:
        self.model.columns.integer[self.index] = flag(value)


@dataclass(frozen=True, eq=False, repr=False)
class Relation(Condition):
    """lower <= expression <= upper, as a comparison gives it, ready for `add_constraint`."""

    expression: Expression
    lower: float
    upper: float

    def __post_init__(self) -> None:
        if self.lower == math.inf or self.upper == -math.inf:
            raise ModelError("a constraint cannot ask for an infinite value")

    def __repr__(self) -> str:
        return format_row(repr(self.expression), self.lower, self.upper)


def as_expression(value: object) -> Expression:
    if isinstance(value, Expression):
        return value
    if is_number(value):
        return Expression(None, Terms(finite(value)))
    hint = "; add up its entries with .sum()" if isinstance(value, Operand) else ""
    raise ModelError(f"expected a number or a scalar expression, not {type(value).__name__}{hint}")


def _called(function: Function, *arguments: Expression) -> Expression:
    model = reduce(common_model, (argument.model for argument in arguments))
    return Expression(model, apply(function, *(argument.terms for argument in arguments)))
