"""Expressions on pandas labels. Indexing and grouping are pandas' own, run on their positions."""

import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, partialmethod
from typing import Any

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.axes import Axis
from glmp_core.modeling.containers.grid import Grid, grid_of, is_container, object_array
from glmp_core.modeling.operand import array_of
from glmp_core.modeling.vector.array import Vector
from glmp_core.modeling.vector.keyed import ByKey
from glmp_core.modeling.vector.matmul import total
from glmp_core.modeling.vector.reductions import extreme, mean, product


class Labelled(Vector):
    __slots__ = ()

    def to_pandas(self) -> Any:
        """A Series or DataFrame of the expressions. `Vector.of` is the way back."""
        return self.grid.packed().copy()

    @property
    def index(self) -> Any:
        return self._positions.index

    @property
    def loc(self) -> "Indexer":
        return Indexer(self._by_label)

    @property
    def iloc(self) -> "Indexer":
        return Indexer(lambda key: self._at(self._positions.iloc[key]))

    @property
    def _positions(self) -> Any:
        """A Series or DataFrame with our labels, which holds the place of each entry."""
        if "positions" not in self._lookups:
            places = np.arange(self.size).reshape(self.shape)
            self._lookups["positions"] = Grid(places, self.grid.axes).packed()
        return self._lookups["positions"]

    def _at(self, positions: Any) -> Any:
        places, axes = grid_of(positions)
        picked = self.grid.values.ravel()[places.astype(np.intp)]
        return array_of(Grid(picked, axes)) if axes else picked

    def _entry(self, key: Any) -> Any:
        """The entry with exactly these labels, or None. This spares a slow call to pandas."""
        with suppress(KeyError, TypeError, ValueError):
            labels = [key] if self.ndim == 1 else key if type(key) is tuple else ()
            place = [_place(*pair) for pair in zip(self.grid.axes, labels, strict=True)]
            return self.grid.values[tuple(place)]
        return None

    def _by_label(self, key: Any) -> Any:
        entry = self._entry(key)
        return self._at(self._positions.loc[key]) if entry is None else entry

    def __getitem__(self, key: Any) -> Any:
        if self.ndim == 2 and type(key) is tuple:
            return self._by_label(key)
        entry = self._entry(key)
        return self._at(self._positions[key]) if entry is None else entry


class SeriesVector(Labelled, ByKey, kind="Series"):
    """Arithmetic pairs entries by label, and iteration gives the expressions."""

    __slots__ = ()

    def groupby(self, by: Any = None, level: Any = None, sort: bool = True) -> "Groups":
        """As `Series.groupby`, to be followed by `sum`, `mean`, `prod`, `max` or `min`."""
        groups = self._positions.groupby(by, level=level, sort=sort, observed=True)
        numbers = groups.ngroup().to_numpy(dtype=np.float64)
        if np.isnan(numbers).any():
            label = self._axis.labels[np.isnan(numbers).argmax()]
            raise ModelError(f"labels differ: groupby has no group for {label!r}")
        members: list[list[Any]] = [[] for _ in range(groups.ngroups)]
        for number, entry in zip(numbers.astype(int).tolist(), self.grid.entries, strict=True):
            members[number].append(entry)
        return Groups(members, Axis(groups.size().index))

    def unstack(self, level: Any = -1) -> Any:
        """As `Series.unstack`, with zero where a pair of labels has no entry."""
        return Vector.of(self.to_pandas().unstack(level, fill_value=0))


class FrameVector(Labelled, kind="DataFrame"):
    """`x[row, column]` is an entry and `x[column]` a column. A Series pairs with the columns."""

    __slots__ = ()

    @property
    def columns(self) -> Any:
        return self._positions.columns

    def __iter__(self) -> Iterator[Any]:
        raise ModelError("say what to loop over: `x.index`, `x.columns` or `x.ravel()`")

    def stack(self) -> Any:
        return self._at(self._positions.stack(future_stack=True))

    def _along(self, operation: Callable[..., Any], other: Any, axis: Any = "columns") -> Any:
        """With `axis=0`, a Series pairs with the rows."""
        is_by_row = self._dimensions(axis) == (0,) and is_container(other) and np.ndim(other) == 1
        return operation(self.T, other).T if is_by_row else operation(self, other)

    add = partialmethod(_along, operator.add)
    sub = partialmethod(_along, operator.sub)
    mul = partialmethod(_along, operator.mul)
    div = partialmethod(_along, operator.truediv)


class Indexer:
    def __init__(self, pick: Callable[[Any], Any]) -> None:
        self._pick = pick

    def __getitem__(self, key: Any) -> Any:
        return self._pick(key)


class Groups:
    def __init__(self, members: list[list[Any]], axis: Axis) -> None:
        self._members, self._axis = members, axis

    def _reduced(self, reduce: Callable[[list[Any]], Any]) -> Any:
        return array_of(Grid(object_array(map(reduce, self._members)), (self._axis,)))

    sum = partialmethod(_reduced, total)
    mean = partialmethod(_reduced, mean)
    prod = partialmethod(_reduced, product)
    max = partialmethod(_reduced, partial(extreme, True))
    min = partialmethod(_reduced, partial(extreme, False))


def _place(axis: Axis | None, label: Any) -> int:
    if axis is None or len(axis.positions) < len(axis.labels):
        raise KeyError(label)
    return axis.positions[label]
