"""The names, bounds and integrality of a model's variables."""

from array import array
from collections.abc import Sequence
from typing import Any, Protocol

from glmp_core.errors import ModelError


class Columns:
    """One entry for each variable, in packed arrays that numpy can copy at once."""

    def __init__(self) -> None:
        self.lower, self.upper, self.integer = array("d"), array("d"), array("b")
        self.names: list[str] = []
        self.index_of: dict[str, int] = {}
        self.bound_errors: dict[int, tuple[float, float]] = {}  # of bounds that a reader folded
        self._unnamed: set[int] = set()

    def extend(
        self,
        lower: Sequence[float],
        upper: Sequence[float],
        integer: Sequence[bool],
        names: Sequence[str | None],
    ) -> None:
        """Names are checked first, so that an error leaves the columns as they were."""
        new: set[str] = set()
        for name in filter(None, names):
            if name in new or (name in self.index_of and self.index_of[name] not in self._unnamed):
                raise ModelError(f"the model already has a variable named {name!r}")
            new.add(name)
        self.lower.extend(lower)
        self.upper.extend(upper)
        self.integer.extend(integer)
        for index, given in enumerate(names, len(self.names)):
            self.names.append("")
            self._set_name(index, given)

    def _set_name(self, index: int, name: str | None) -> None:
        if name is None:
            self._unnamed.add(index)
            name = f"x{index}"
            while name in self.index_of:
                name += "_"
        displaced = self.index_of.get(name)  # a name that we made up yields to the user's
        self.names[index], self.index_of[name] = name, index
        if displaced is not None:
            self._set_name(displaced, None)


class Owner(Protocol):
    """All that an expression knows of its model."""

    columns: Columns

    @property
    def variables(self) -> Sequence[Any]: ...
