"""The rows of a model, singly and in the groups in which they were added."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.grid import Grid, Shaped, read_only, spread
from glmp_core.modeling.printing import format_row, format_terms, with_near_names
from glmp_core.modeling.scalars import lower_limit, upper_limit
from glmp_core.modeling.terms import Terms

SIDES: dict[str, Callable[[Any], float]] = {
    "lower": partial(lower_limit, role="a lower side"),
    "upper": partial(upper_limit, role="an upper side"),
}


@dataclass(eq=False, repr=False, slots=True)
class Constraint:
    """lower <= terms <= upper, as a model holds it. Only the sides may be changed."""

    terms: Terms
    lower: float
    upper: float
    name: str | None = None
    _variable_names: Sequence[str] | None = None
    origin: str = ""  # the logic constraint that the row states, as its author would write it

    def __setattr__(self, name: str, value: Any) -> None:
        if hasattr(self, name) and name != "origin":
            if name not in SIDES:
                raise AttributeError(f"a constraint's {name} cannot change; add a new constraint")
            value = SIDES[name](value)
        object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        names = self._variable_names
        body = "..." if names is None else format_terms(self.terms, names)
        text = format_row(body, self.lower, self.upper)
        return f"{self.name}: {text}" if self.name else text


def _of_rows(name: str) -> property:
    def write(rows: "Constraints", given: object) -> None:
        values = list(map(SIDES[name], spread(given, rows.grid, name)))
        for row, value in zip(rows.grid.entries, values, strict=True):
            setattr(row, name, value)

    return property(lambda rows: read_only(attrgetter(name), rows.grid), write)


class Constraints(Shaped, list[Constraint]):
    """Rows that were added together: a flat list, indexed in the shape or by the labels given."""

    __slots__ = ("grid",)

    lower = _of_rows("lower")
    upper = _of_rows("upper")

    @classmethod
    def from_grid(cls, grid: Grid) -> "Constraints":
        rows = cls(grid.entries)
        rows.grid = grid
        return rows

    def __getitem__(self, key: Any) -> Any:
        values, axes = self.grid
        if any(axes):
            labels = key if len(axes) > 1 and isinstance(key, tuple) else (key,)
            pairs = zip(axes, labels, strict=False)
            key = tuple(axis.positions[label] if axis else label for axis, label in pairs)
        picked = values[key]
        if not isinstance(picked, np.ndarray):
            return picked
        return self.from_grid(Grid(picked, axes[len(key) :]) if any(axes) else Grid.plain(picked))

    def items(self) -> Iterator[tuple[Any, Any]]:
        """Each label or position on the first axis, with what it indexes."""
        axis = self.grid.axes[0]
        keys = axis.labels if axis else range(len(self.grid.values))
        return ((key, self[key]) for key in keys)


class Rows:
    """A model's constraints in their order, and by name. Names need not be unique."""

    def __init__(self) -> None:
        self.in_order: list[Constraint] = []
        self._named: dict[str, list[Constraint | Constraints]] = {}

    def add(self, added: Constraint | Constraints, name: str | None) -> None:
        for row in [added] if isinstance(added, Constraint) else added:
            self.in_order.append(row)
            if row.name and row is not added:
                self._named.setdefault(row.name, []).append(row)
        if name:
            self._named.setdefault(name, []).append(added)

    def find(self, name: str) -> Constraint | Constraints:
        found = self._named.get(name, [])
        if len(found) > 1:
            raise ModelError(f"{len(found)} constraints are named {name!r}; give each its own name")
        if found:
            return found[0]
        if isinstance(name, str):
            if name[:1] == "c" and name[1:].isdecimal() and int(name[1:]) < len(self.in_order):
                row = self.in_order[int(name[1:])]
                if not row.name:
                    return row
            members = [row for row in self.in_order if (row.name or "").startswith(f"{name}[")]
            if members:  # as read from a file, or what is left of a group
                return Constraints.from_grid(Grid.plain(np.array(members, dtype=object)))
        message = f"the model has no constraint named {name!r}"
        raise ModelError(with_near_names(message, name, self._named))

    def remove(self, given: object) -> None:
        gone = set(self._each(given))
        kept = [row for row in self.in_order if row not in gone]
        if len(kept) + len(gone) > len(self.in_order):
            raise ModelError("the constraint is not in this model, or was removed before")
        self.in_order = kept  # a new list, so that a loop over the old one skips nothing
        names = {row.name for row in gone if row.name}
        stems = {name[:at] for name in names for at, mark in enumerate(name) if mark == "["}
        for name in (names | stems) & self._named.keys():
            self._named[name] = [
                entry for entry in self._named[name] if gone.isdisjoint(self._each(entry))
            ]

    def _each(self, given: object) -> Iterator[Constraint]:
        if isinstance(given, Constraint):
            yield given
        elif isinstance(given, str):
            yield from self._each(self.find(given))
        elif isinstance(given, Iterable):
            for item in given.values() if isinstance(given, Mapping) else given:
                yield from self._each(item)
        else:
            raise ModelError(
                f"only what `add_constraint` gave, or its name, can be removed, not a "
                f"{type(given).__name__}; to switch a variable off, set its `lb` and `ub` to 0"
            )
