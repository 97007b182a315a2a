"""Arrays of expressions in any shape, with numpy's indexing, arithmetic and broadcasting."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NoReturn, Self

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.grid import (
    Array,
    Grid,
    grid_of,
    is_container,
    read_only,
    spread,
)
from glmp_core.modeling.expression import Expression, Variable, as_expression
from glmp_core.modeling.operand import Operand, Relations, array_of, compared, entrywise
from glmp_core.modeling.printing import shortened
from glmp_core.modeling.scalars import flag, lower_limit, upper_limit
from glmp_core.modeling.vector.interop import Entries, let_pandas_defer, numpy_function
from glmp_core.modeling.vector.matmul import matmul
from glmp_core.modeling.vector.reductions import Reductions


def _of_variables(name: str, checked: Callable[[Any], Any]) -> property:
    """An attribute of every entry. All values are checked before any is set."""

    def variables(vector: Vector) -> list[Any]:
        entries = vector.grid.entries
        if not all(isinstance(entry, Variable) for entry in entries):
            raise AttributeError(f"only variables have `{name}`; for expressions, add a constraint")
        return entries

    def read(vector: Vector) -> Any:
        return read_only(operator.attrgetter(name), vector.grid.holding(variables(vector)))

    def write(vector: Vector, given: object) -> None:
        values = list(map(checked, spread(given, vector.grid, name)))
        for variable, value in zip(variables(vector), values, strict=True):
            setattr(variable, name, value)

    return property(read, write)


class Vector(Reductions, Operand, kind="array"):
    """An array of expressions. Operators act entry by entry, and `@` sums."""

    __slots__ = ("__weakref__", "_lookups", "grid")

    lb = _of_variables("lb", lower_limit)
    ub = _of_variables("ub", upper_limit)
    integer = _of_variables("integer", flag)

    def __init__(self, entries: Iterable[Any]) -> None:
        """By position, from any iterable of expressions and numbers, or of rows of them."""
        self._fill(Grid.plain(grid_of(entries if is_container(entries) else list(entries)).values))

    @classmethod
    def from_grid(cls, grid: Grid) -> Self:
        vector = cls.__new__(cls)
        vector._fill(Grid.plain(grid.values) if cls is Vector else grid)
        return vector

    @staticmethod
    def of(container: Any) -> Any:
        """As `Vector(container)`, but the keys of a dict and the labels of pandas are kept."""
        return array_of(grid_of(container)) if is_container(container) else Vector(container)

    def _fill(self, grid: Grid) -> None:
        self.grid = grid.holding(map(as_expression, grid.entries))
        self._lookups: dict[Any, Any] = {}  # what indexing has worked out, for the next time
        let_pandas_defer()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.grid.values.shape)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return self.grid.values.size

    def __len__(self) -> int:
        return len(self.grid.values)

    def __iter__(self) -> Iterator[Any]:
        if self.ndim == 1:
            return iter(self.grid.entries)
        return (array_of(Grid(row, self.grid.axes[1:])) for row in self.grid.values)

    def __getitem__(self, key: Any) -> Any:
        picked = self.grid.values[key]
        return picked if isinstance(picked, Expression) else array_of(Grid.plain(picked))

    def __setitem__(self, key: object, value: object) -> NoReturn:
        raise ModelError(
            "a vector's entries cannot be replaced; to fix a variable set its `lb` and `ub`, "
            "and to collect expressions fill a list or a dict and call `glmp.Vector.of` on it"
        )

    @property
    def T(self) -> Any:
        """A one-dimensional vector is its own transpose, as in numpy."""
        return self if self.ndim == 1 else array_of(self.grid.T)

    def transpose(self, axes: tuple[int, ...] | None = None) -> Any:
        return self.T if axes is None else Vector(self.grid.values.transpose(axes))

    def reshape(self, *shape: Any, order: Any = "C") -> Any:
        try:
            return array_of(Grid.plain(self.grid.values.reshape(*shape, order=order)))
        except ValueError as error:
            raise ModelError(str(error)) from None

    def ravel(self, order: Any = "C") -> Any:
        return self.reshape(-1, order=order)

    flatten = ravel

    def tolist(self) -> Any:
        return self.grid.values.tolist()

    def __array__(self, dtype: Any = None, copy: object = None) -> Array:
        return self.grid.values.astype(dtype or object).view(Entries)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        return numpy_function(function, args, kwargs)

    def __add__(self, other: object) -> Any:
        return entrywise(operator.add, self, other)

    __radd__ = __add__

    def __sub__(self, other: object) -> Any:
        return entrywise(operator.sub, self, other)

    def __rsub__(self, other: object) -> Any:
        return -self + other

    def __mul__(self, other: object) -> Any:
        return entrywise(operator.mul, self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Any:
        return entrywise(operator.truediv, self, other)

    def __rtruediv__(self, other: object) -> Any:
        return entrywise(lambda entry, item: item / entry, self, other)

    def __pow__(self, exponent: object) -> Any:
        return entrywise(operator.pow, self, exponent)

    def __rpow__(self, base: object) -> Any:
        return entrywise(lambda entry, item: item**entry, self, base)

    def __neg__(self) -> Any:
        return entrywise(operator.neg, self)

    def __abs__(self) -> Any:
        return entrywise(abs, self)

    def __matmul__(self, other: object) -> Any:
        return matmul(self.grid, other, is_left=True)

    def __rmatmul__(self, other: object) -> Any:
        return matmul(self.grid, other, is_left=False)

    dot = __matmul__

    def between(self, lower: object, upper: object) -> Relations:
        """The ranged constraints lower <= self <= upper."""
        return compared(Expression.between, self, lower, upper)

    def __le__(self, other: object) -> Relations:
        return compared(operator.le, self, other)

    def __ge__(self, other: object) -> Relations:
        return compared(operator.ge, self, other)

    def __eq__(self, other: object) -> Any:
        return compared(Expression.__eq__, self, other)

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        def nested(item: Any) -> str:
            if isinstance(item, Expression):
                return repr(item)
            return f"[{', '.join(shortened(item, nested))}]"

        if self.ndim > 1 or not (axis := self.grid.axes[0]):
            return f"Vector({nested(self.grid.values)})"
        pairs = list(zip(axis.labels, self.grid.entries, strict=True))
        return f"Vector({{{', '.join(shortened(pairs, lambda p: f'{p[0]!r}: {p[1]!r}'))}}})"
