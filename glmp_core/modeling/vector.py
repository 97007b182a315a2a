"""Vectors of expressions, with numpy's and scipy.sparse's arithmetic."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, NoReturn, overload

import numpy as np

from glmp_core.arrays import Ints, SparseMatrix
from glmp_core.errors import ModelError
from glmp_core.modeling.expression import (
    NO_STRICT_COMPARISON,
    NO_TRUTH_VALUE,
    Expression,
    Relation,
    Variable,
    as_expression,
    by_ufunc,
    is_number,
)
from glmp_core.modeling.printing import shortened
from glmp_core.modeling.terms import Terms


class Relations(tuple[Relation, ...]):
    """One relation for each entry of a vector."""

    def __bool__(self) -> NoReturn:
        raise ModelError(NO_TRUTH_VALUE)


class Vector:
    """A one-dimensional array of expressions. Operators act entry by entry, and `@` sums."""

    def __init__(self, entries: Iterable[Expression | float]) -> None:
        self._entries = [as_expression(entry) for entry in entries]

    def __len__(self) -> int:
        return len(self._entries)

    def __iter__(self) -> Iterator[Expression]:
        return iter(self._entries)

    @property
    def shape(self) -> tuple[int]:
        return (len(self),)

    @property
    def T(self) -> Vector:
        """Itself, as in numpy, so that `x.T @ Q @ x` works."""
        return self

    @overload
    def __getitem__(self, key: int) -> Expression: ...
    @overload
    def __getitem__(self, key: slice | list[int] | np.ndarray[Any, Any]) -> Vector: ...
    def __getitem__(self, key: Any) -> Expression | Vector:
        if isinstance(key, slice):
            return Vector(self._entries[key])
        if is_number(key):
            return self._entries[operator.index(key)]
        return Vector(self._entries[index] for index in self._positions[key])

    @cached_property
    def _positions(self) -> Ints:
        """Kept, so that picking a few entries does not cost the whole length each time."""
        return np.arange(len(self))

    def __array__(self, dtype: object = None, copy: object = None) -> np.ndarray[Any, Any]:
        # scipy.sparse leaves `matrix @ vector` to us only if numpy sees one opaque object.
        opaque = np.empty((), dtype=object)
        opaque[()] = self
        return opaque

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return by_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function is np.sum and len(args) == 1 and not kwargs:
            return self.sum()
        if function is np.prod and len(args) == 1 and not kwargs:
            return math.prod(self, start=as_expression(1.0))
        if function is np.dot and not kwargs:
            return args[0] @ args[1]
        if function in (np.concatenate, np.hstack):
            return Vector(entry for part in args[0] for entry in part)
        return NotImplemented

    def sum(self) -> Expression:
        return Expression.weighted_sum([(1.0, entry) for entry in self])

    def _paired(self, other: Any) -> list[Any]:
        """The operand as one item for each entry."""
        if isinstance(other, Expression) or is_number(other):
            return [other] * len(self)
        if hasattr(other, "toarray"):
            if other.ndim != 1:
                raise ModelError("a sparse matrix and a vector are multiplied with @")
            other = other.toarray()
        if isinstance(other, Vector | list | tuple):
            shape: tuple[int, ...] = (len(other),)
        elif isinstance(other, np.ndarray):
            shape = other.shape
        else:
            raise ModelError(f"a vector cannot be combined with {type(other).__name__}")
        if shape != self.shape:
            raise ModelError(f"shapes do not match: {self.shape} and {shape}")
        return other.tolist() if isinstance(other, np.ndarray) else list(other)

    def _apply(self, operation: Callable[[Any, Any], Any], other: object) -> Vector:
        return Vector(map(operation, self, self._paired(other)))

    def __add__(self, other: object) -> Vector:
        return self._apply(operator.add, other)

    __radd__ = __add__

    def __sub__(self, other: object) -> Vector:
        return self._apply(operator.sub, other)

    def __rsub__(self, other: object) -> Vector:
        return -self + other

    def __mul__(self, other: object) -> Vector:
        return self._apply(operator.mul, other)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Vector:
        return self._apply(operator.truediv, other)

    def __rtruediv__(self, other: object) -> Vector:
        return self._apply(lambda entry, item: item / entry, other)

    def __pow__(self, exponent: object) -> Vector:
        return self._apply(operator.pow, exponent)

    def __rpow__(self, base: object) -> Vector:
        return self._apply(lambda entry, item: item**entry, base)

    def __abs__(self) -> Vector:
        return Vector(map(abs, self))

    def __neg__(self) -> Vector:
        return self * -1.0

    def __pos__(self) -> Vector:
        return self

    def __matmul__(self, other: Any) -> Any:
        if _is_matrix(other):
            return self._left_multiplied(_as_matrix(other, transposed=True))
        if isinstance(other, Expression) or is_number(other):
            raise ModelError("@ needs a vector or a matrix; use * for a scalar")
        if hasattr(other, "tocoo") and other.shape == self.shape:  # one row of a sparse array
            row = other.tocoo()
            return Vector(self._entries[index] for index in row.coords[0]) @ row.data
        return (self * other).sum()

    def __rmatmul__(self, other: Any) -> Any:
        if _is_matrix(other):
            return self._left_multiplied(_as_matrix(other, transposed=False))
        return self @ other

    def _left_multiplied(self, matrix: SparseMatrix) -> Vector:
        if matrix.shape[1] != len(self):
            raise ModelError(
                f"shapes do not match: the matrix takes {matrix.shape[1]} entries "
                f"and the vector has {len(self)}"
            )
        starts, values = matrix.starts.tolist(), matrix.values.tolist()
        spans = list(map(slice, starts, starts[1:]))
        indices = {entry.index: None for entry in self if isinstance(entry, Variable)}
        if len(indices) == len(self) > 0:  # distinct plain variables: nothing to merge
            model = self.sum().model
            keys = np.array(list(indices), dtype=object)[matrix.columns].tolist()
            rows = (dict(zip(keys[span], values[span], strict=True)) for span in spans)
            return Vector(Expression(model, Terms(linear=row)) for row in rows)
        addends = list(zip(values, [self._entries[j] for j in matrix.columns], strict=True))
        return Vector(Expression.weighted_sum(addends[span]) for span in spans)

    def between(self, lower: object, upper: object) -> Relations:
        """The ranged constraints lower <= self <= upper."""
        return Relations(map(Expression.between, self, self._paired(lower), self._paired(upper)))

    def compare(self, other: object, at_least: bool, at_most: bool) -> Relations:
        comparison = (
            operator.eq if at_least and at_most else operator.ge if at_least else operator.le
        )
        return Relations(map(comparison, self, self._paired(other)))

    def __le__(self, other: object) -> Relations:
        return self.compare(other, at_least=False, at_most=True)

    def __ge__(self, other: object) -> Relations:
        return self.compare(other, at_least=True, at_most=False)

    def __eq__(self, other: object) -> Any:
        return self.compare(other, at_least=True, at_most=True)

    def __lt__(self, other: object) -> NoReturn:
        raise ModelError(NO_STRICT_COMPARISON)

    __gt__ = __ne__ = __lt__
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"Vector([{', '.join(shortened(self._entries, repr))}])"


def _is_matrix(value: object) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and isinstance(value[0], list | tuple | np.ndarray)
    return getattr(value, "ndim", 0) >= 2


def _as_matrix(value: Any, transposed: bool) -> SparseMatrix:
    if hasattr(value, "tocoo"):
        coo = (value.T if transposed else value).tocoo()
        matrix = SparseMatrix.from_triplets(coo.shape, coo.row, coo.col, _real(coo.data))
    else:
        dense = _real(value)
        if dense.ndim != 2:
            raise ModelError(f"a matrix has two dimensions, not {dense.ndim}")
        matrix = SparseMatrix.from_dense(dense.T if transposed else dense)
    if not np.isfinite(matrix.values).all():
        raise ModelError("the matrix holds a NaN or an infinite coefficient")
    return matrix.without_zeros()


def _real(values: Any) -> np.ndarray[Any, Any]:
    try:
        return np.asarray(values).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise ModelError("a matrix must be a rectangular array of real numbers") from None
