"""A short search of a part of the problem, with its own presolve and relaxation, for points."""

import math
from contextlib import suppress
from dataclasses import replace

from glmp_core.arrays import Floats
from glmp_core.heuristics.incumbents import Incumbents
from glmp_core.heuristics.rays import Unbounded
from glmp_core.lp.solver import LPContext
from glmp_core.presolve.conditioning import with_least_big_m
from glmp_core.presolve.fbbt import FBBT
from glmp_core.presolve.pipeline import Presolved
from glmp_core.presolve.reductions import (
    Substitution,
    without_fixed_variables,
    without_redundant_rows,
)
from glmp_core.relaxations.auto import by_shape
from glmp_core.relaxations.base import Box, BuildContext
from glmp_core.result import Status
from glmp_core.search import branching, node_selection
from glmp_core.search.node import Node
from glmp_core.search.tree import Rules, Tree
from glmp_core.tightening.pruning import Pruner

GAP = 1e-3
NODES_PER_TURN = 10
PIVOTS_PER_NODE = 50  # once there is a point, a search whose LPs take more gets fewer nodes


def search_part(
    presolved: Presolved, pruner: Pruner, lps: LPContext, box: Box, most_nodes: int
) -> tuple[Floats | None, bool]:
    """A point of the box that beats the incumbent, if one is found, and whether the search ended.

    It proves nothing: the main tree gives up no part of the box.
    """
    size = presolved.problem.size
    lifted = replace(presolved.problem, lower=box.lower, upper=box.upper).lifted
    if (bounds := FBBT(lifted).tighten(lifted.lower, lifted.upper, pruner.cutoff)) is None:
        return None, True
    lower, upper = bounds[0][:size], bounds[1][:size]
    if (lower == upper).all():
        return lower, True
    problem = with_least_big_m(replace(presolved.problem, lower=lower, upper=upper))
    problem, step = without_fixed_variables(problem) or (problem, Substitution.identity(size))
    problem = without_redundant_rows(problem)
    own = Pruner(problem, replace(pruner.tolerances, gap_rel=GAP), is_plain=False)
    own.best, own.cutoff = pruner.best, pruner.cutoff
    incumbents = Incumbents(presolved.after(problem, step), own, lps, is_plain=False)
    context = BuildContext(lps, 0.01 * pruner.tolerances.feasibility_tol)
    relaxation = by_shape(problem, context, is_light=True).relaxation()
    # Integers go first, as a descent can finish only a point in which they are whole.
    rules = Rules(branching.LargestError(), node_selection.DepthFirst(), is_plain=False)
    tree = Tree(relaxation, rules, incumbents, own, lps)
    tree.frontier.add([Node(relaxation.directions.root, -math.inf)])
    stop, most_pivots = None, lps.pivots + PIVOTS_PER_NODE * most_nodes
    with suppress(Unbounded):  # the main tree will find that ray
        # Only a count of nodes stops every loop at the same place.
        while tree.nodes < most_nodes and (lps.pivots < most_pivots or own.best == math.inf):
            tree.node_limit = min(tree.nodes + NODES_PER_TURN, most_nodes)
            stop = tree.run(lambda: Status.NODE_LIMIT if tree.nodes >= tree.node_limit else None)
            if stop is not Status.NODE_LIMIT:
                break
    point = None if own.point is None else step.matrix.times(own.point) + step.shift
    return point, stop is None
