"""From a model to a tree with its first open nodes: the root, or those of a checkpoint."""

import math
from collections.abc import Callable
from functools import partial

from glmp_core.arrays import Ints
from glmp_core.heuristics.incumbents import Incumbents
from glmp_core.lp.solver import LPContext
from glmp_core.modeling.model import Model
from glmp_core.presolve.divisibility import refute_indivisible_rows
from glmp_core.presolve.pipeline import Presolved, presolve
from glmp_core.presolve.problem import Problem
from glmp_core.presolve.reformulation.restating import Curving, refuse_curves
from glmp_core.relaxations.auto import Auto
from glmp_core.relaxations.base import Box, BuildContext, Relaxation, RelaxationBuilder
from glmp_core.result import Status
from glmp_core.runtime.options import Options
from glmp_core.runtime.parallel.plan import Alone
from glmp_core.runtime.saving import Saving
from glmp_core.runtime.stages import Searching, SettingUp, Stage
from glmp_core.runtime.start import try_start
from glmp_core.runtime.trials import Trials
from glmp_core.search.node import Node
from glmp_core.search.subproblems import search_part
from glmp_core.search.tree import Tree
from glmp_core.tightening.missing_bounds import with_derived_bounds
from glmp_core.tightening.pruning import Pruner

PROBED_NODES = 30  # before open ranges are bounded by their leading terms


class SetUp:
    def __init__(
        self,
        model: Model,
        options: Options,
        lps: LPContext,
        start: list[float] | None,
        on_stage: Callable[[Stage], object],
    ) -> None:
        """`on_stage` learns of each stage, as a stop may come at any time."""
        self._model, self._options, self._lps = model, options, lps
        self._start, self._on_stage = start, on_stage
        allowance = 0.01 * min(options.feasibility_tol, max(options.gap_abs, 1e-9))
        self._context = BuildContext(lps, allowance)
        self._closing_nodes = 1
        self.start_note = ""
        self.trials: Trials | None = None

    def searching(self, saving: Saving, rewrites_products: bool, known_bound: float) -> Searching:
        """`known_bound` is in the model's terms, as a minimisation."""
        options, presolved = self._options, self._presolved(rewrites_products)
        tolerances = presolved.objective.tolerances(options.tolerances)
        pruner = Pruner(presolved.problem, tolerances, options.is_plain)
        self._on_stage(SettingUp(presolved, pruner))
        incumbents = self._incumbents(presolved, pruner)
        problem = self._bounded(presolved, pruner, incumbents)
        relaxation = problem and self._fitted_relaxation(saving, presolved, problem)
        if not relaxation:
            self.trials = None
            if problem and rewrites_products:
                # The saved boxes bound variables that the rewriting has taken out.
                return self.searching(saving, False, known_bound)
            relaxation = options.relaxation.build(problem or presolved.problem, self._context)
        tree = Tree(relaxation, options.rules, incumbents, pruner, self._lps)
        # The saved point comes in only now: it would change the derived bounds, and with them
        # the directions that the saved boxes need.
        saved = saving.resume(tree, presolved, problem)
        if problem is None:
            tree.nodes = self._closing_nodes  # deriving the bounds closed the root
        else:
            root = Node(relaxation.directions.root, presolved.objective.from_user(known_bound))
            tree.frontier.add([root] if saved is None else saved)
        return Searching(presolved, tree, Alone(tree))

    def _fitted_relaxation(
        self, saving: Saving, presolved: Presolved, problem: Problem
    ) -> Relaxation | None:
        """With the directions that a saved search needs; None if the problem cannot state them."""
        builder = self._options.relaxation
        fitted = partial(saving.fitted, presolved=presolved, problem=problem)
        if type(builder) is not Auto or self._options.is_plain:
            return fitted(builder.build(problem, self._context))
        self.trials = Trials(problem, self._context)
        return self.trials.first(fitted)

    def _presolved(self, rewrites_products: bool) -> Presolved:
        model, options = self._model, self._options
        curving = curving_for(model, options.relaxation, self._lps, rewrites_products)
        if not options.is_plain:
            refute_indivisible_rows(model, options.feasibility_tol)
        return presolve(model, self._lps.clock, reduce=not options.is_plain, curving=curving)

    def _incumbents(self, presolved: Presolved, pruner: Pruner) -> Incumbents:
        options = self._options
        incumbents = Incumbents(presolved, pruner, self._lps, options.is_plain, search_part)
        if self._start is not None:
            self.start_note = try_start(self._start, presolved, incumbents, options.feasibility_tol)
        problem = presolved.problem
        points = [presolved.from_model(point.tolist()) for point in presolved.first_points]
        for x in sorted(points, key=lambda x: problem.functions(x)[0])[:1]:
            incumbents.visit(x)
        return incumbents

    def _bounded(
        self, presolved: Presolved, pruner: Pruner, incumbents: Incumbents
    ) -> Problem | None:
        """The problem with derived bounds; None if deriving them closed the root."""
        options, lps = self._options, self._lps
        if options.is_plain or options.node_limit == 0:
            return presolved.problem

        def rooted(problem: Problem) -> tuple[Tree, Node]:
            # Whatever relaxation the search will use, the one that sees convex rows serves here.
            relaxation = Auto().build(problem, self._context)
            tree = Tree(relaxation, options.rules, incumbents, pruner, lps)
            return tree, Node(relaxation.directions.root, -math.inf)

        def obbt(problem: Problem, variables: Ints) -> Box | None:
            tree, node = rooted(problem)
            root = tree.bounder.bounded(node)
            return tree.bounder.ranges(root, variables) if root else None

        def exhausts(problem: Problem) -> bool:
            tree, root = rooted(problem)
            tree.frontier.add([root])
            for limit in (1, min(PROBED_NODES, options.node_limit)):
                tree.node_limit = limit
                if not tree.run(
                    lambda: Status.NODE_LIMIT if tree.nodes >= tree.node_limit else None
                ):
                    self._closing_nodes = tree.nodes
                    return True
                if tree.bound == -math.inf:
                    break
            return False

        return with_derived_bounds(presolved, pruner, lps, obbt, incumbents.seek, exhausts)


def curving_for(
    model: Model, relaxation: RelaxationBuilder, lps: LPContext, rewrites_products: bool
) -> Curving | None:
    """How presolve restates the model for this relaxation; None if that knows only products."""
    if not getattr(relaxation, "knows_curves", False):
        refuse_curves(model, type(relaxation).__name__)
        return None
    # Whoever names a relaxation for a quadratic model means it for those products.
    is_free = isinstance(relaxation, Auto) or not _is_quadratic(model)
    return Curving(lps, rewrites_products and is_free)


def _is_quadratic(model: Model) -> bool:
    return all(terms.is_polynomial and terms.degree <= 2 for terms in model.objective_and_rows)
