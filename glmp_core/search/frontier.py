"""The open nodes. Each one stays here, and so in the global bound, until it is replaced."""

import heapq
import math
from collections.abc import Iterable, Iterator
from itertools import islice

from glmp_core.search.node import Node
from glmp_core.search.node_selection import NodeSelection
from glmp_core.search.parcel import Parcel
from glmp_core.tightening.pruning import Pruner

# A dive goes on while its bound is within this share of the way from the least to the cutoff.
DIVE_SHARE = 0.3
LONGEST_DIVE = 40


class Frontier:
    """Every change adds before it removes, so Ctrl-C at any point loses no node.

    A backend with `Feature.NODE_LOOP` supplies a subclass, which can `advance` on its own.
    """

    name = ""  # of that backend's loop

    def __init__(self, selection: NodeSelection) -> None:
        self._selection = selection
        self._dives = bool(getattr(selection, "dives", False))
        self._heap: list[tuple[tuple[float, ...], int, Node]] = []
        self._serial = 0
        self._children: list[Node] = []  # of the last split; the first one is next
        self._dive_length = 0
        self.set_aside: list[Node] = []  # can be neither closed nor split

    def __len__(self) -> int:
        return len(self._heap) + len(self._children)

    def __iter__(self) -> Iterator[Node]:
        """All nodes, those set aside too."""
        yield from self._children
        yield from (entry[2] for entry in self._heap)
        yield from self.set_aside

    @property
    def bound(self) -> float:
        return min((node.bound for node in self), default=math.inf)

    @property
    def narrows_root(self) -> bool:
        """Whether it runs OBBT at the root by itself."""
        return False

    def add(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            self._serial += 1
            heapq.heappush(self._heap, (self._selection.key(node), self._serial, node))

    def take_over(self, other: "Frontier") -> None:
        """Add all the nodes of another frontier."""
        self.add(islice(other, len(other)))
        self.set_aside.extend(other.set_aside)

    def advance(self, most_nodes: float) -> bool:
        """Work on for a moment, bounding at most so many nodes. False leaves `next` to the tree."""
        return False

    def next(self, cutoff: float) -> Node | None:
        """The node to work on: both children are bounded before any other node is split."""
        children = self._children
        if children and children[0].solution is not None:
            # In a tie the upper child goes first: a binary at one decides more than one at zero.
            children.reverse()
            children.sort(key=lambda child: child.bound)
            kept = int(self._is_worth_a_dive(children[0], cutoff))
            self.add(children[kept:])
            del children[kept:]
            self._dive_length = self._dive_length + 1 if kept else 0
        if not children and self._heap:
            children.append(self._heap[0][2])
            heapq.heappop(self._heap)
        return children[0] if children else None

    def replace(self, successors: list[Node]) -> None:
        """Put these in the place of the node that `next` gave."""
        self._children = self._children[1:] + successors

    def first(self, count: int) -> Parcel:
        """The first `count` nodes, or all there are. They stay here until `drop_first`."""
        self._end_dive()
        heap = self._heap.copy()  # popped as in `drop_first`, so the two agree even on NaN keys
        nodes = [heapq.heappop(heap)[2] for _ in range(min(count, len(heap)))]
        return Parcel(nodes, min((node.bound for node in nodes), default=math.inf))

    def drop_first(self, count: int) -> None:
        self._end_dive()
        for _ in range(min(count, len(self._heap))):
            heapq.heappop(self._heap)

    def prune(self, pruner: Pruner) -> None:
        """Close at once all the nodes that the cutoff has reached."""
        self._end_dive()
        self._heap = sorted(entry for entry in self._heap if not pruner.closes(entry[2].bound))

    def _end_dive(self) -> None:
        self.add(self._children)
        self._children = []

    def _is_worth_a_dive(self, child: Node, cutoff: float) -> bool:
        if not self._dives or not self._heap or self._dive_length >= LONGEST_DIVE:
            return False
        least = self._heap[0][2].bound
        return child.bound - least <= DIVE_SHARE * (cutoff - least)
