"""Sums, products and extremes along the axes of an array of expressions."""

import math
import operator
from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.grid import Grid, Shaped, object_array
from glmp_core.modeling.expression import Expression, as_expression
from glmp_core.modeling.operand import array_of
from glmp_core.modeling.vector.matmul import total

AxisChoice = int | str | tuple[int, ...] | None
PANDAS_AXES: dict[Any, int] = {"index": 0, "columns": 1}


def mean(entries: list[Expression]) -> Any:
    if not entries:
        raise ModelError("the mean of nothing is undefined")
    return total(entries) / len(entries)


def product(entries: list[Expression]) -> Any:
    return math.prod(entries, start=as_expression(1.0))


def extreme(is_maximum: bool, entries: list[Expression]) -> Expression:
    if not entries:
        raise ModelError(f"the {'maximum' if is_maximum else 'minimum'} of nothing is undefined")
    return Expression.extremum(is_maximum, entries)


class Reductions(Shaped):
    """As in numpy, each acts on all entries unless it is given an axis."""

    __slots__ = ()

    def sum(self, axis: AxisChoice = None, *, keepdims: bool = False) -> Any:
        return self._reduced(total, axis, keepdims)

    def mean(self, axis: AxisChoice = None, *, keepdims: bool = False) -> Any:
        return self._reduced(mean, axis, keepdims)

    def prod(self, axis: AxisChoice = None, *, keepdims: bool = False) -> Any:
        return self._reduced(product, axis, keepdims)

    def max(self, axis: AxisChoice = None, *, keepdims: bool = False) -> Any:
        return self._reduced(partial(extreme, True), axis, keepdims)

    def min(self, axis: AxisChoice = None, *, keepdims: bool = False) -> Any:
        return self._reduced(partial(extreme, False), axis, keepdims)

    def cumsum(self, axis: AxisChoice = None) -> Any:
        return self._accumulated(operator.add, axis)

    def cumprod(self, axis: AxisChoice = None) -> Any:
        return self._accumulated(operator.mul, axis)

    def _dimensions(self, axis: Any) -> tuple[int, ...]:
        try:
            return normalize_axis_tuple(PANDAS_AXES.get(axis, axis), len(self.grid.axes))
        except (TypeError, ValueError):
            shape = self.grid.values.shape
            raise ModelError(f"an array of shape {shape} has no axis {axis!r}") from None

    def _reduced(self, reduce: Callable[[list[Any]], Any], axis: AxisChoice, keepdims: bool) -> Any:
        values, axes = self.grid
        gone = tuple(range(values.ndim)) if axis is None else self._dimensions(axis)
        kept = [dimension for dimension in range(values.ndim) if dimension not in gone]
        shape = [values.shape[dimension] for dimension in kept]
        length = math.prod(values.shape[dimension] for dimension in gone)
        groups = values.transpose(*kept, *gone).reshape(math.prod(shape), length).tolist()
        results = object_array(map(reduce, groups)).reshape(shape)
        if keepdims:
            axes = tuple(None if at in gone else labels for at, labels in enumerate(axes))
            return array_of(Grid(np.expand_dims(results, gone), axes))
        return array_of(Grid(results, tuple(axes[dimension] for dimension in kept)))

    def _accumulated(self, operation: Callable[[Any, Any], Any], axis: AxisChoice) -> Any:
        grid = self.grid
        if axis is None and len(grid.axes) > 1:
            grid = Grid.plain(grid.values.ravel())
        dimension = 0 if axis is None else self._dimensions(axis)[0]
        lines = np.moveaxis(grid.values, dimension, -1)
        results = object_array(
            entry
            for place in np.ndindex(lines.shape[:-1])
            for entry in accumulate(lines[place], operation)
        )
        return array_of(Grid(np.moveaxis(results.reshape(lines.shape), -1, dimension), grid.axes))
