"""The search, and what a branching rule or a node selection needs from it."""

from glmp_core.search.branching import BranchingRule, Candidates, Split
from glmp_core.search.node import Node
from glmp_core.search.node_selection import NodeSelection

__all__ = ["BranchingRule", "Candidates", "Node", "NodeSelection", "Split"]
