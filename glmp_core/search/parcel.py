"""Open nodes on their way from one frontier to another, which may be in another process."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from glmp_core.search.node import Node


class Nodes(Protocol):
    """A list, or a compiled frontier's packed form, which is cheap to count and dear to iterate."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Node]: ...


@dataclass(frozen=True)
class Parcel:
    nodes: Nodes = ()
    bound: float = math.inf  # the least of theirs

    def __len__(self) -> int:
        return len(self.nodes)
