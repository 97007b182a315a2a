"""The labels along one axis, and how two sets of them are matched."""

import sys
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

from glmp_core.errors import ModelError
from glmp_core.modeling.printing import listed


def is_pandas(value: object, *kinds: str) -> bool:
    """Nobody holds a pandas object without having imported pandas, so we never import it."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, tuple(getattr(pandas, k) for k in kinds))


class Axis:
    """The keys of a dict, or a pandas Index."""

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self.index: Any = labels if is_pandas(labels, "Index") else None
        self._keys = list(labels) if self.index is None else []

    @cached_property
    def labels(self) -> list[Any]:
        return self._keys if self.index is None else self.index.tolist()

    @cached_property
    def positions(self) -> dict[Any, int]:
        return {label: position for position, label in enumerate(self.labels)}

    @property
    def levels(self) -> list[Hashable]:
        """The names of the levels, if all of them have one."""
        names = [] if self.index is None else list(self.index.names)
        return [] if None in names else names

    def check_distinct(self) -> None:
        if len(self.positions) < len(self.labels):
            twice = [key for at, key in enumerate(self.labels) if self.positions[key] != at]
            raise ModelError(f"labels must be distinct, but these repeat: {listed(twice)}")

    def order_for(self, target: "Axis") -> list[int] | None:
        """Where the target's labels are on this axis, or None if each is in its own place.

        As in pandas, an axis that is named after levels of the target is repeated along the rest.
        """
        if self is target or (self.index is not None and self.index is target.index):
            return None
        wanted, is_repeated = target.labels, False
        if self.levels and self.levels != target.levels and {*self.levels} <= {*target.levels}:
            parts = [target.index.get_level_values(level).tolist() for level in self.levels]
            wanted = parts[0] if len(parts) == 1 else list(zip(*parts, strict=True))
            is_repeated = len(self.levels) < len(target.levels)
        if wanted == self.labels:
            return None
        self.check_distinct()
        distinct = dict.fromkeys(wanted)
        missing = [label for label in distinct if label not in self.positions]
        extra = [] if is_repeated else [label for label in self.labels if label not in distinct]
        if missing or extra:
            faults = [f"only one side has {listed(missing)}"] if missing else []
            faults += [f"only {'the other' if missing else 'one side'} has {listed(extra)}"] * (
                len(extra) > 0
            )
            raise ModelError(f"labels differ: {', and '.join(faults)}")
        return [self.positions[label] for label in wanted]
