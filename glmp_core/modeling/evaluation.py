"""Values in the containers that a user holds: out of a point, and into a start."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.axes import is_pandas
from glmp_core.modeling.containers.grid import Grid, Shaped, grid_of, spread
from glmp_core.modeling.expression import Expression
from glmp_core.modeling.model import Model
from glmp_core.modeling.vector import Vector


def evaluate(model: Model, thing: Any, point: Sequence[float]) -> Any:
    """The value of an expression, or those of a container of them in its shape."""

    def value(entry: Any) -> float:
        terms = model.terms_of(model.variable(entry) if isinstance(entry, str) else entry)
        try:
            return terms.value(point)
        except IndexError:
            raise ModelError("the expression holds a variable added after this solve") from None

    if is_pandas(thing, "DataFrame"):  # a table's columns of data stay as they are
        table = thing.copy()
        for at, (_, column) in enumerate(thing.items()):
            if any(isinstance(entry, Expression) for entry in column):
                table.isetitem(at, map_entries(value, column))
        return table
    return map_entries(value, thing)


def map_entries(function: Callable[[Any], float], thing: Any) -> Any:
    """A number for each entry, as an array, dict, Series or DataFrame like the container."""
    if isinstance(thing, Shaped | np.ndarray) or is_pandas(thing, "Series", "DataFrame"):
        grid = grid_of(thing)
        numbers = np.array([function(entry) for entry in grid.entries], dtype=np.float64)
        packed = Grid(numbers.reshape(grid.values.shape), grid.axes).packed()
        if is_pandas(thing, "Series"):
            packed.name = thing.name
        return packed if grid.axes else float(packed)
    if isinstance(thing, Mapping):
        return {key: map_entries(function, entry) for key, entry in thing.items()}
    if isinstance(thing, str) or not isinstance(thing, Iterable):
        return function(thing)
    parts = [map_entries(function, entry) for entry in thing]
    is_rectangular = len({getattr(part, "shape", ()) for part in parts}) <= 1
    is_plain = all(isinstance(part, float | int | np.ndarray) for part in parts)
    return np.array(parts) if is_rectangular and is_plain else parts


def start_pairs(start: Any) -> Iterator[tuple[Any, Any]]:
    """Each variable or name of a start with its value. A key may be a whole array of variables."""
    for key, value in start.items():
        if isinstance(key, Vector):
            yield from zip(key.grid.entries, spread(value, key.grid, "the start"), strict=True)
        else:
            yield key, value
