"""What a solve needs to know of workers before it has any. It imports nothing heavy."""

import math
import os
from collections.abc import Callable
from numbers import Integral
from typing import TYPE_CHECKING, NamedTuple, Protocol

from glmp_core.clock import Clock
from glmp_core.errors import OptionError
from glmp_core.result import Status
from glmp_core.search.parcel import Parcel
from glmp_core.search.tree import Tree

if TYPE_CHECKING:
    from concurrent.futures import Executor

SECONDS_ALONE = 1.0  # a shorter solve would lose more by starting workers than it could gain
MOST_PER_CORE = 4  # more local processes would only fill the memory


class Plan(NamedTuple):
    workers: int  # with an executor, 1 stands for as many as it has
    executor: "Executor | None"

    @classmethod
    def checked(cls, workers: int | None, executor: "Executor | None") -> "Plan":
        workers = 1 if workers is None else workers
        if isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1:
            raise OptionError(f"workers must be a whole number, at least 1, not {workers!r}")
        if executor is None:
            return cls(min(int(workers), MOST_PER_CORE * (os.cpu_count() or 1)), None)
        from concurrent.futures import Executor

        if not isinstance(executor, Executor):
            hint = "; pass its `get_executor()`" if hasattr(executor, "get_executor") else ""
            kind = type(executor).__name__
            raise OptionError(f"executor must be a concurrent.futures.Executor, not {kind}{hint}")
        return cls(int(workers), executor)

    def is_due(self, clock: Clock) -> bool:
        return (self.workers > 1 or self.executor is not None) and clock.elapsed >= SECONDS_ALONE


class Searcher(Protocol):
    """Whoever holds a tree's open nodes: this process alone, or a coordinator of workers."""

    @property
    def bound(self) -> float: ...
    @property
    def parcels(self) -> list[Parcel]: ...
    @property
    def note(self) -> str: ...
    def close(self) -> None: ...


class Alone:
    """A search with no workers."""

    note = ""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree

    @property
    def bound(self) -> float:
        return self._tree.bound

    @property
    def parcels(self) -> list[Parcel]:
        return []

    def close(self) -> None:
        """There is nobody to dismiss."""


def bound_with(tree: Tree, parcels: list[Parcel]) -> float:
    """The global bound, while these nodes are away from the tree."""
    least = min((parcel.bound for parcel in parcels), default=math.inf)
    return min(tree.bound, tree.pruner.rounded_up(least))


def run_until(
    tree: Tree, stop_reason: Callable[[], Status | None], wants_pause: Callable[[], bool]
) -> tuple[bool, Status | None]:
    """`Tree.run` that can pause after a node or more: whether it did, and else what it returned."""
    first, is_paused = tree.nodes, False

    def stop_or_pause() -> Status | None:
        nonlocal is_paused
        if stop := stop_reason():
            return stop
        is_paused = tree.nodes > first and wants_pause()
        return Status.INTERRUPTED if is_paused else None

    stop = tree.run(stop_or_pause)
    return is_paused, stop
