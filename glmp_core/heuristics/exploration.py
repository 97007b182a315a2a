"""The heuristics that look for better points away from the tree's own LPs."""

from collections.abc import Callable
from functools import partial

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.heuristics.neighbourhoods import Neighbourhoods
from glmp_core.heuristics.portfolio import Heuristic, pivot_price
from glmp_core.heuristics.starts import Starts
from glmp_core.heuristics.tabu import Tabu, suits_tabu
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Box
from glmp_core.tightening.pruning import Pruner

NODES, MOST_NODES = 100, 500  # for the tree of one neighbourhood
MUTATION_WEIGHT, TABU_WEIGHT = 5.0, 15.0
FEW_INTEGERS = 5
SET_UP = 8.0  # its presolve and relaxation, in LPs
DESCENT = 0.3  # the work around a descent
WALK, WALK_PER_ENTRY = 20.0, 0.006  # the work of a tabu search
FRESH_WALKS = 0.3  # the share that start from the LP's point, and not from the best one
REMEMBERED, BLENDED = 30, 4
FIRST_SHARE, MOST_SHARE, GROWTH = 0.3, 0.9, 1.3
WORTHWHILE = 1e-4  # a smaller share of the objective is no success


class Exploration:
    def __init__(
        self,
        problem: Problem,
        pruner: Pruner,
        descend_from: Callable[[Floats], bool],
        search: Callable[[Box, int], bool],
    ) -> None:
        """`search` runs a tree of so many nodes on a box, and is true if that exhausts it."""
        self._problem, self._pruner = problem, pruner
        self._descend_from, self._search = descend_from, search
        self._rng = np.random.default_rng(0)
        self._boxes = Neighbourhoods(problem, self._rng)
        self._starts = Starts(problem, self._rng)
        self._shares: dict[str, float] = {}
        self._nodes: dict[str, float] = {}
        self._points: list[Floats] = []

    def remember(self, x: Floats) -> None:
        """Keep a sample of the LPs' points."""
        if len(self._points) < REMEMBERED:
            self._points.append(x)
        else:
            self._points[self._rng.integers(REMEMBERED)] = x

    def heuristics(self) -> list[Heuristic]:
        problem, chosen = self._problem, []
        has_integers = len(self._boxes.integers) > FEW_INTEGERS
        kinds = ["rounding", "agreement", "mutation"] * has_integers
        is_rugged = _is_rugged(problem)
        kinds += ["cover"] * bool(is_rugged and len(self._boxes.pairs[0]))
        for kind in kinds:
            needs_point = has_integers and kind != "rounding"
            run = partial(self._judged, partial(self._search_in, kind))
            # The others lean on the LP's point, which says little where the relaxation is weak.
            weight = MUTATION_WEIGHT if kind == "mutation" else 1.0
            chosen.append(Heuristic(kind, run, needs_point, True, SET_UP, weight))
        if has_integers and suits_tabu(problem):
            entries = len(problem.linear.values) + len(problem.products.row)
            run = partial(self._judged, partial(self._walk, Tabu(problem, self._rng)))
            overhead = WALK + WALK_PER_ENTRY * entries
            chosen.append(Heuristic("tabu", run, True, True, overhead, TABU_WEIGHT))
        descents = {"blend": self._blend, "restart": self._restart, "hop": self._hop}
        is_compiled, price = not problem.definitions, pivot_price(problem)
        for name, attempt in descents.items() if is_rugged else ():
            # A descent keeps its integers, and many that are merely rounded seldom fit.
            needs_point = has_integers or name == "hop"
            run = partial(self._judged, attempt)
            chosen.append(Heuristic(name, run, needs_point, is_compiled, DESCENT, 1.0, price))
        return chosen

    def _judged(self, attempt: Callable[[Floats], object], x: Floats) -> bool:
        before = self._pruner.best
        attempt(x)
        return self._pruner.best + WORTHWHILE * abs(self._pruner.best) < before

    def _search_in(self, kind: str, x: Floats) -> None:
        """A neighbourhood that is exhausted in vain grows. Another shrinks and gets more nodes."""
        share, before = self._shares.get(kind, FIRST_SHARE), self._pruner.best
        # Before any point is known, fixing much leaves none, so the search is all but a dive.
        best = self._pruner.point
        box = getattr(self._boxes, kind)(x, best, MOST_SHARE if best is None else share)
        nodes = self._nodes.get(kind, NODES)
        is_exhausted = self._search(box, round(nodes))
        if self._pruner.best == before:
            self._nodes[kind] = nodes if is_exhausted else min(nodes * GROWTH, MOST_NODES)
            self._shares[kind] = min(share * GROWTH, MOST_SHARE) if is_exhausted else share / GROWTH

    def _walk(self, tabu: Tabu, x: Floats) -> None:
        """The descent gives the real variables their values."""
        best = self._pruner.point
        assert best is not None
        if (found := tabu.search(x if self._rng.random() < FRESH_WALKS else best)) is not None:
            self._descend_from(found)

    def _blend(self, x: Floats) -> None:
        """A mean of LPs' points meets the linear rows, and has few zeros to trap a descent."""
        best = self._pruner.point
        points = [x, *self._points, *([] if best is None else [best])]
        chosen = self._rng.integers(len(points), size=BLENDED)
        mean = self._rng.dirichlet(np.ones(BLENDED)) @ np.array([points[k] for k in chosen])
        self._descend_from(np.where(self._problem.integer, points[chosen[0]], mean))

    def _restart(self, x: Floats) -> None:
        """Multistart: all the real variables anew."""
        best, integer = self._pruner.point, self._problem.integer
        x = x if best is None else np.where(integer, best, x)
        self._descend_from(self._starts.near(x, ~integer))

    def _hop(self, x: Floats) -> None:
        """Basin hopping (Wales and Doye 1997): a few of the incumbent's variables anew."""
        problem, best = self._problem, self._pruner.point
        assert best is not None
        is_moved = problem.is_nonlinear & ~problem.integer
        is_moved &= self._rng.random(problem.size) < self._rng.uniform(0.1, 0.5)
        self._descend_from(self._starts.near(best, is_moved))


def _is_rugged(problem: Problem) -> bool:
    """Whether some row stays nonlinear once the integers are fixed."""
    is_real, (row, left, right, _) = ~problem.lifted.integer, problem.products
    curves = problem.curves
    return bool(
        row[is_real[left] & is_real[right]].any() or curves.row[is_real[curves.argument]].any()
    )
