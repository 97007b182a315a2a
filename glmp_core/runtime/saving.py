"""What a solve asks of its checkpoint. Without a file, each answer is that nothing is saved."""

import math

from glmp_core.presolve.pipeline import Presolved
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Relaxation
from glmp_core.search.node import Node
from glmp_core.search.parcel import Parcel
from glmp_core.search.tree import Tree


class Saving:
    bound = -math.inf
    # The saved point stands in for the incumbent until the search has taken it over.
    held_point: list[float] | None = None
    held_objective = math.inf

    @property
    def note(self) -> str:
        return ""

    def fitted(
        self, relaxation: Relaxation, presolved: Presolved, problem: Problem
    ) -> Relaxation | None:
        """The relaxation with the directions that the saved boxes need; None if it cannot be."""
        return relaxation

    def resume(
        self, tree: Tree, presolved: Presolved, problem: Problem | None
    ) -> list[Node] | None:
        """Give the tree the saved point, and return its open nodes, or None for the root."""
        return None

    def drop_point(self) -> None:
        self.held_point, self.held_objective = None, math.inf

    def is_due(self) -> bool:
        return False

    def save(self, tree: Tree, parcels: list[Parcel]) -> None:
        """Write the search as it stands."""
