"""The order in which open nodes are split. The global bound does not depend on it."""

from typing import Protocol

from glmp_core.search.node import Node


class NodeSelection(Protocol):
    """The plugin that `solve` takes as `node_selection`. It keeps no state, and can be pickled.

    With an attribute `dives = True`, a promising child goes before the node with the least key.
    """

    def key(self, node: Node) -> tuple[float, ...]:
        """The least key goes first, and the older node in a tie."""
        ...


class BestBound:
    """The node with the least bound: the fewest nodes, and the most memory."""

    def key(self, node: Node) -> tuple[float, ...]:
        return node.bound, -node.depth


class DepthFirst:
    """The deepest node, and of two children the better: the least memory."""

    def key(self, node: Node) -> tuple[float, ...]:
        return -node.depth, node.bound


class Auto(BestBound):
    """Best bound, with dives that find points early and keep the LP warm."""

    dives = True
