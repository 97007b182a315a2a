"""What `add_variables` takes first: a count, a shape, keys or a pandas Index."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.axes import Axis, is_pandas
from glmp_core.modeling.containers.grid import Grid


def layout_of(count: Any) -> Grid:
    """An empty grid. A tuple of counts and collections gives one dimension for each."""
    is_shape = isinstance(count, tuple) and count and not any(map(_is_key, count))
    parts = [_dimension(part) for part in (count if is_shape else [count])]
    axes = [part if isinstance(part, Axis) else None for part in parts]
    labels = [part.labels if isinstance(part, Axis) else range(part) for part in parts]
    if len(parts) > 1 and any(axes):
        indexes = [axis.index for axis in axes if axis and axis.index is not None]
        if not indexes:
            return layout_of(product(*labels))
        if len(parts) > 2:
            levels = [
                axis.index if axis and axis.index is not None else keys
                for axis, keys in zip(axes, labels, strict=True)
            ]
            return layout_of(sys.modules["pandas"].MultiIndex.from_product(levels))
    return Grid(np.empty(list(map(len, labels)), dtype=object), tuple(axes))


def _is_key(part: object) -> bool:
    """Whether this member of a tuple makes it a tuple of keys, such as ("a", "b")."""
    is_dimension = isinstance(part, Iterable | int | float | np.number)
    return isinstance(part, str | tuple) or not is_dimension


def _dimension(part: Any) -> int | Axis:
    if isinstance(part, int | np.integer) and not isinstance(part, bool) and part >= 0:
        return int(part)
    if is_pandas(part, "Series", "DataFrame"):
        raise ModelError(
            f"a {type(part).__name__} does not say which labels to use; give its `.index`, "
            "`(table.index, table.columns)` for one variable a cell, or a list of keys"
        )
    if isinstance(part, str | bytes) or not np.iterable(part):
        raise ModelError(
            "the count of variables must be a whole number from 0 up, a shape, "
            f"a collection of keys or a pandas Index, not {part!r}"
        )
    if isinstance(part, set | frozenset):
        with suppress(TypeError):  # a set's own order changes from run to run
            part = sorted(part)
    elif isinstance(part, np.ndarray):
        part = part.tolist() if part.ndim == 1 else map(tuple, part.tolist())
    axis = Axis(part)
    try:
        axis.check_distinct()
    except TypeError as error:
        raise ModelError(f"a key must be hashable, as a tuple is: {error}") from None
    return axis
