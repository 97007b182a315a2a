"""Solves a problem's small independent components apart.

One tree for several components is about as large as the product of their own trees.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from glmp_core.arrays import Floats, Ints, marked
from glmp_core.heuristics.incumbents import LOOSE, Incumbents
from glmp_core.heuristics.rays import Unbounded
from glmp_core.presolve.components import components, restricted, without_implied_rows
from glmp_core.presolve.problem import OUTWARDS, Problem
from glmp_core.presolve.reductions import without_fixed_variables
from glmp_core.relaxations.auto import Auto
from glmp_core.relaxations.base import BuildContext
from glmp_core.search.node import Node
from glmp_core.search.tree import Tree
from glmp_core.tightening.pruning import Pruner
from glmp_core.tolerances import Tolerances

GAP_SHARE = 0.1  # of the whole gap, for all the small components together


class Decomposition:
    def __init__(self, problem: Problem, context: BuildContext) -> None:
        self._problem, self._context = problem, context
        self.small: list[Ints] = []
        sizes = np.append(problem.linear.row_sizes[1:], problem.forms.row_sizes)
        if sizes.max(initial=0) < problem.size - 1:  # a dense row or factor links all
            self._problem = without_implied_rows(problem)
            self.small = components(self._problem)[:-1]

    def rest(self, whole: Tree, exhausts: Callable[[Tree], bool]) -> Problem | None:
        """The problem with each component that `exhausts` can solve replaced by its bound.

        That is a relaxation, so its bounds hold for the whole, and its points have each solved
        component at its best. None if none was solved. The whole must have an incumbent.
        """
        problem, pruner = self._problem, whole.pruner
        least_gap = pruner.tolerances.gap_at(min(max(0.0, whole.bound), pruner.best))
        gap = GAP_SHARE * least_gap / len(self.small)
        x, is_solved = np.zeros(problem.size), np.zeros(problem.size, dtype=bool)
        bounds = []
        for variables in self.small:
            if (solved := self._solved(whole, variables, gap, exhausts)) is None:
                break  # the larger ones would hardly do better
            x[variables], is_solved[variables] = solved[0][variables], True
            bounds.append(solved[1])
            whole.incumbents.offer(np.where(is_solved, x, _incumbent(whole)), LOOSE)
        if not bounds:
            return None
        rest = restricted(problem, ~is_solved, x)
        whole.incumbents.explore_only(rest)
        return replace(rest, constant=_sum_from_below(rest.constant, *bounds))

    def _solved(
        self, whole: Tree, variables: Ints, gap: float, exhausts: Callable[[Tree], bool]
    ) -> tuple[Floats, float] | None:
        """A point with the component at its best, and a bound on its part of the objective."""
        x, best = _incumbent(whole), whole.pruner.best
        alone = replace(self._problem, constant=0.0)
        alone = restricted(alone, marked(variables, len(x)), x)
        # Points are valued in the whole model, so the constant stands for the other components.
        others = best - float(alone.functions(x)[0])
        smaller = without_fixed_variables(replace(alone, constant=alone.constant + others))
        assert smaller is not None
        part, step = smaller
        if part.size == 0:
            return x, _sum_from_below(part.constant, -others)
        # The whole's tolerances would take the gap for the model's, and put it in logs once more.
        allowed = whole.pruner.tolerances.feasibility_tol
        pruner = Pruner(part, Tolerances(gap_rel=0.0, gap_abs=gap, feasibility_tol=allowed), False)
        pruner.record(best, x[step.kept])
        incumbents = Incumbents(
            whole.incumbents.presolved.after(part, step), pruner, whole.lps, False
        )
        relaxation = Auto().build(part, self._context)
        tree = Tree(relaxation, whole.rules, incumbents, pruner, whole.lps)
        tree.frontier.add([Node(relaxation.directions.root, -math.inf)])
        with suppress(Unbounded):  # the whole will find that ray
            if exhausts(tree):
                found = step.matrix.times(_incumbent(tree)) + step.shift
                return found, _sum_from_below(tree.bound, -others)
        return None


def _incumbent(tree: Tree) -> Floats:
    assert tree.pruner.point is not None
    return tree.pruner.point


def _sum_from_below(*terms: float) -> float:
    return math.fsum(terms) - OUTWARDS * sum(map(abs, terms))
