"""Entries in an array whose axes may have labels, with numpy's broadcasting."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence, ValuesView
from itertools import product
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.axes import Axis, is_pandas

Array = np.ndarray[Any, Any]
Axes = tuple[Axis | None, ...]


class Grid(NamedTuple):
    values: Array
    axes: Axes

    @classmethod
    def plain(cls, values: Array) -> "Grid":
        return cls(values, (None,) * values.ndim)

    @property
    def entries(self) -> list[Any]:
        """Row by row, with numpy's numbers as Python's."""
        entries: list[Any] = self.values.ravel().tolist()
        return entries

    @property
    def kind(self) -> str:
        """The container that can hold these labels: array, dict, Series or DataFrame."""
        if any(axis and axis.index is not None for axis in self.axes) and len(self.axes) <= 2:
            return "Series" if len(self.axes) == 1 else "DataFrame"
        return "dict" if len(self.axes) == 1 and self.axes[0] else "array"

    @property
    def T(self) -> "Grid":
        return Grid(self.values.T, self.axes[::-1])

    def holding(self, entries: Iterable[Any]) -> "Grid":
        """The same shape and labels with other entries, given row by row."""
        return Grid(object_array(entries).reshape(self.values.shape), self.axes)

    def along(self, dimension: int, target: Axis | None) -> "Grid":
        """With one axis in the order of the target's labels, if both have labels."""
        axis = self.axes[dimension]
        order = axis.order_for(target) if axis and target else None
        if order is None:
            return self
        axes = list(self.axes)
        axes[dimension] = target
        return Grid(self.values.take(order, dimension), tuple(axes))

    def names(self, stem: str | None) -> Sequence[str | None]:
        """`stem[i,j]` for each entry, by label where there is one."""
        if stem is None:
            return [None] * self.values.size
        texts = (
            map(_spelt, axis.labels) if axis else map(str, range(length))
            for axis, length in zip(self.axes, self.values.shape, strict=True)
        )
        return [f"{stem}[{','.join(parts)}]" for parts in product(*texts)]

    def packed(self) -> Any:
        """As the container that a user would hold."""
        kind, values = self.kind, self.values
        if kind == "array":
            return values
        labels = [
            axis and (axis.labels if axis.index is None else axis.index) for axis in self.axes
        ]
        if kind == "dict":
            return dict(zip(labels[0] or (), self.entries, strict=True))
        return getattr(sys.modules["pandas"], kind)(values, *labels, copy=False)


class Shaped:
    """One of our own containers."""

    __slots__ = ()
    grid: Grid


def object_array(entries: Iterable[Any]) -> Array:
    """One dimension, whatever the entries are."""
    return np.fromiter(entries, dtype=object)


def is_container(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    if isinstance(value, Shaped | list | tuple | range | Mapping | ValuesView):
        return True
    return is_pandas(value, "Series", "DataFrame", "Index")


def grid_of(value: Any) -> Grid:
    """Any container as a grid. Anything else is one entry with no dimension."""
    if isinstance(value, Shaped):
        return value.grid
    if isinstance(value, np.ndarray):
        return Grid.plain(np.asarray(value))
    if isinstance(value, Mapping):
        return Grid(object_array(value.values()), (Axis(value),))
    if is_pandas(value, "Series", "DataFrame"):
        return Grid(value.to_numpy(), tuple(map(Axis, value.axes)))
    if not is_container(value):
        return Grid.plain(object_array([value]).reshape(()))
    items = list(value)
    if not any(map(is_container, {type(item): item for item in items}.values())):
        return Grid.plain(object_array(items))
    rows = [grid_of(item) for item in items]
    if len({row.values.shape for row in rows}) > 1:
        raise ModelError("nested lists must make a rectangular array")
    rows = aligned(rows)
    return Grid(np.stack([row.values for row in rows]), (None, *rows[0].axes))


def aligned(grids: Sequence[Grid]) -> list[Grid]:
    """The grids in one shape. Axes pair up from the last, and follow the first one's labels."""
    grids, axes = list(grids), list[Axis | None]()
    for dimension in range(-max(len(grid.axes) for grid in grids), 0):
        reaching = [at for at, grid in enumerate(grids) if len(grid.axes) >= -dimension]
        labelled = filter(None, (grids[at].axes[dimension] for at in reaching))
        axes.append(max(labelled, key=lambda axis: max(len(axis.levels), 1), default=None))
        for at in reaching:
            grids[at] = grids[at].along(dimension, axes[-1])
    shapes = [grid.values.shape for grid in grids]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise mismatch(*filter(None, shapes)) from None
    if any(axis and len(axis.labels) != length for axis, length in zip(axes, shape, strict=True)):
        raise mismatch(*filter(None, shapes))
    return [Grid(np.broadcast_to(grid.values, shape), tuple(axes)) for grid in grids]


def spread(value: object, over: Grid, role: str) -> list[Any]:
    """A scalar or a container as one item for each entry of a grid."""
    if not is_container(value):
        return [value] * over.values.size
    given = grid_of(value)
    for dimension in range(-min(len(given.axes), len(over.axes)), 0):
        try:
            given = given.along(dimension, over.axes[dimension])
        except ModelError as error:
            raise ModelError(f"{error} (in {role})") from None
    try:
        return Grid.plain(np.broadcast_to(given.values, over.values.shape)).entries
    except ValueError:
        shapes = f"{given.values.shape}, not {over.values.shape}"
        raise ModelError(f"shapes do not match: {role} has shape {shapes}") from None


def read_only(function: Callable[[Any], Any], grid: Grid) -> Any:
    """A number for each entry. Writing into this copy would be lost, so that is refused."""
    values = np.array(list(map(function, grid.entries))).reshape(grid.values.shape)
    values.flags.writeable = False
    packed = Grid(values, grid.axes).packed()
    return MappingProxyType(packed) if isinstance(packed, dict) else packed


def mismatch(*shapes: tuple[int, ...]) -> ModelError:
    return ModelError(f"shapes do not match: {' and '.join(map(str, shapes))}")


def _spelt(label: object) -> str:
    return ",".join(map(_spelt, label)) if isinstance(label, tuple) else str(label)
