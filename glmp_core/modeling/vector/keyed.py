"""Expressions by key, read as a dict is, with the wildcard sums of gurobipy's `tupledict`."""

from collections.abc import Iterator, Mapping
from typing import Any

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.axes import Axis
from glmp_core.modeling.containers.grid import Grid
from glmp_core.modeling.expression import Expression
from glmp_core.modeling.vector.array import Vector
from glmp_core.modeling.vector.matmul import total

WILDCARD = "*"


@Mapping.register
class ByKey(Vector):
    """One dimension with labels. As a `Mapping`, it keeps them in `dict(x)` and `pd.Series(x)`."""

    __slots__ = ()

    @property
    def _axis(self) -> Axis:
        return self.grid.axes[0] or Axis(())

    def __contains__(self, key: object) -> bool:
        return key in self._axis.positions

    def get(self, key: object, default: Any = None) -> Any:
        return self[key] if key in self._axis.positions else default

    def keys(self) -> list[Any]:
        return list(self._axis.labels)

    def values(self) -> list[Expression]:
        return self.grid.entries

    def items(self) -> list[tuple[Any, Expression]]:
        return list(zip(self._axis.labels, self.grid.entries, strict=True))


class KeyedVector(ByKey, kind="dict"):
    """Arithmetic pairs entries by key, and iteration gives the keys."""

    __slots__ = ()

    def __iter__(self) -> Iterator[Any]:
        return iter(self._axis.labels)

    def __getitem__(self, key: Any) -> Any:
        """The entry of one key, or the entries of a list of keys."""
        values, positions = self.grid.values, self._axis.positions
        if isinstance(key, list):
            return self.from_grid(Grid(values[[positions[one] for one in key]], (Axis(key),)))
        if isinstance(key, slice) or (type(key) is tuple and slice in map(type, key)):
            raise ModelError("keys cannot be sliced; write x.select(i, '*') or x.sum(i, '*')")
        return values[positions[key]]

    def select(self, *pattern: Any) -> Any:
        """The entries whose keys match, where "*" matches any part of a key."""
        return self[[self._axis.labels[position] for position in self._matches(pattern)]]

    def sum(self, *pattern: Any, axis: Any = None, keepdims: bool = False) -> Any:
        """The sum of all entries, or of those that `select` would give."""
        if not pattern:
            return super().sum(axis, keepdims=keepdims)
        return total(self.grid.values[self._matches(pattern)])

    def prod(self, axis: Any = None, *pattern: Any, keepdims: bool = False) -> Any:
        if pattern or isinstance(axis, Mapping):
            raise ModelError("prod() multiplies the entries; for a weighted sum, write `x @ cost`")
        return super().prod(axis, keepdims=keepdims)

    def _matches(self, pattern: tuple[Any, ...]) -> list[int]:
        """Keys are grouped once for each placing of wildcards, so n sums take linear time."""
        if any(isinstance(part, list | set | slice) for part in pattern):
            raise ModelError('each part of a pattern is one value, or "*" for any')
        fixed = tuple(at for at, part in enumerate(pattern) if not _is_wildcard(part))
        if (len(pattern), fixed) not in self._lookups:
            groups: dict[tuple[Any, ...], list[int]] = {}
            for position, key in enumerate(self._axis.labels):
                parts = key if isinstance(key, tuple) else (key,)
                if len(parts) < len(pattern):
                    raise ModelError(f"the pattern {pattern!r} is longer than the key {key!r}")
                groups.setdefault(tuple(parts[at] for at in fixed), []).append(position)
            self._lookups[len(pattern), fixed] = groups
        wanted = tuple(pattern[at] for at in fixed)
        matches: list[int] = self._lookups[len(pattern), fixed].get(wanted, [])
        return matches


def _is_wildcard(part: object) -> bool:
    return isinstance(part, str) and part == WILDCARD
