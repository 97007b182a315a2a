"""How far a solve has come. It can be stopped in any stage, and then reports what that knows."""

import math

from glmp_core.presolve.pipeline import Presolved
from glmp_core.runtime.parallel.plan import Alone, Searcher
from glmp_core.search.parcel import Parcel
from glmp_core.search.tree import Tree
from glmp_core.tightening.pruning import Pruner


class Stage:
    """Presolve, where nothing is known yet. Values are the model's, as a minimisation."""

    @property
    def method(self) -> str:
        return "presolve"

    @property
    def best(self) -> float:
        return math.inf

    @property
    def point(self) -> list[float] | None:
        """The incumbent, in the model's variables."""
        return None

    @property
    def floor(self) -> float:
        """The least bound of all that has been pruned."""
        return math.inf

    @property
    def bound(self) -> float:
        return -math.inf

    def counts(self) -> tuple[int, int, int]:
        """Solved nodes, open nodes and splits."""
        return 0, 0, 0


class SettingUp(Stage):
    """Between presolve and the root: points can be found, but there is no bound."""

    def __init__(self, presolved: Presolved, pruner: Pruner) -> None:
        self.presolved, self.pruner = presolved, pruner
        self._reported = math.inf, math.inf  # the best value, and the model's for it

    @property
    def best(self) -> float:
        objective, best = self.presolved.objective, self.pruner.best
        if best != self._reported[0] and (point := self.point) is not None:
            model, tolerances = self.presolved.model, self.pruner.tolerances
            self._reported = best, objective.reported(best, model, point, tolerances)
        return self._reported[1]

    @property
    def point(self) -> list[float] | None:
        x = self.pruner.point
        return None if x is None else list((self.presolved.to_model(x) + 0.0).tolist())

    @property
    def floor(self) -> float:
        return self.presolved.objective.to_user(self.pruner.floor)


class Searching(SettingUp):
    """The tree stands. `searcher` works on it, here or through workers."""

    def __init__(self, presolved: Presolved, tree: Tree, searcher: Searcher) -> None:
        super().__init__(presolved, tree.pruner)
        self.tree, self.searcher = tree, searcher

    def adopt(self, tree: Tree) -> None:
        """Go on with another tree of the same problem, before any worker has started."""
        self.tree, self.searcher = tree, Alone(tree)

    @property
    def is_alone(self) -> bool:
        return isinstance(self.searcher, Alone)

    @property
    def method(self) -> str:
        return self.tree.method

    @property
    def bound(self) -> float:
        return self.presolved.objective.to_user(self.searcher.bound)

    @property
    def parcels(self) -> list[Parcel]:
        """The open nodes that are out with workers."""
        return self.searcher.parcels

    def counts(self) -> tuple[int, int, int]:
        tree = self.tree
        return tree.nodes, len(tree.frontier) + sum(map(len, self.parcels)), tree.splits
