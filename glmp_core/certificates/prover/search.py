"""Branch and bound, depth first: the cutoff is known, so the order does not change the tree."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Floats, distinct
from glmp_core.certificates.checker.polynomials import Polynomial
from glmp_core.certificates.checker.syntax import LOWER, UPPER
from glmp_core.certificates.prover import products, squares
from glmp_core.certificates.prover.bounding import Bounder
from glmp_core.certificates.prover.branching import Brancher, Split
from glmp_core.certificates.prover.goal import set_goal
from glmp_core.certificates.prover.propagation import Propagator
from glmp_core.certificates.prover.recorder import Closed, NoProof, Recorder
from glmp_core.certificates.prover.relaxation import Relaxation
from glmp_core.certificates.prover.system import System, Table
from glmp_core.lp.solver import LPContext
from glmp_core.modeling.model import Model

DEEPEST = 400  # splits on one path, beyond one for each column
MOST_OPEN_RANGES = 100  # of columns in no product, for which LPs are spent on a bound
MOST_RANGE_ROUNDS = 30


class Node(NamedTuple):
    """What a branch takes over from its parent."""

    touches: Floats
    basis: object = None
    bound: float = -math.inf
    split: Split | None = None
    side: int = 0


def refute(
    recorder: Recorder, model: Model, point: Sequence[float], has_cutoff: bool, context: LPContext
) -> None:
    """Close every branch, or raise `NoProof` or `OutOfTime`. The point may be all NaN."""
    with suppress(Closed):
        recorder.restate_bounds()
        system = System(recorder)
        _propagate(system)
        if has_cutoff:
            set_goal(system, model.maximizing)
            _propagate(system)
        _bound_factors(system, context)
        products.take_logs(system)
        products.name_ratios(system)
        squares.expand(system)
        squares.separate(system, context.clock)
        _propagate(system)
        products.drop_idle_logs(system)
        products.multiply_rows(system)
        Search(system, system.values_at(np.array(point)), model.names, context).run()


def _propagate(system: System) -> None:
    system.turn_singletons_into_bounds()
    Propagator(system, Table(system, system.rows)).run(rounds=150)


def _bound_factors(system: System, context: LPContext) -> None:
    """The ranges that the linear rows give to factors, on which the choice of relaxation rests."""
    whole, definitions = Table(system, system.rows), system.recorder.definitions
    arguments = [system.call(column).argument for column in system.curves]
    factors = distinct(np.array([*whole.left, *whole.right, *arguments], dtype=np.intp))
    table = Table(
        system, [row for row in system.rows if max(map(len, system.polynomial(row).numerators)) < 2]
    )
    relaxation, propagator = Relaxation(system, table, []), Propagator(system, whole)
    bounder = Bounder(system, relaxation, propagator, context)
    factors = factors[np.isin(factors, table.matrix.columns)]
    sums = factors[[isinstance(definitions[column], Polynomial) for column in factors]]
    bounder.tighten_by_lps(sums[:MOST_OPEN_RANGES], np.zeros(0))
    propagator.run(rounds=150)
    bounder.tighten_by_lps(factors, np.zeros(0), only_open=True)
    propagator.run(rounds=150)


class Search:
    def __init__(
        self, system: System, best: Floats, names: Sequence[str], context: LPContext
    ) -> None:
        self._recorder, self._best, self._names, self._clock = (
            system.recorder,
            best,
            names,
            context.clock,
        )
        table = Table(system, system.rows)
        self._relaxation = Relaxation(system, table, system.curves)
        self._propagator = Propagator(system, table)
        self._bounder = Bounder(system, self._relaxation, self._propagator, context)
        self._brancher = Brancher(system.recorder, self._relaxation, best)

    def run(self) -> None:
        nodes = [self._root()]
        while nodes:
            with suppress(Closed):
                node = self._bounded(nodes.pop())
                if node.split is None or len(nodes) > DEEPEST + len(self._best):
                    raise NoProof(self._obstacle())
                self._recorder.split(node.split.column, UPPER, node.split.below, node.split.above)
                nodes += [node._replace(side=LOWER), node._replace(side=UPPER)]

    def _root(self) -> Node:
        """Tighten the factors' ranges by LPs for as long as that pays."""
        brancher, lines = self._brancher, self._relaxation.lines
        is_open = np.isinf(brancher.widths()) & self._relaxation.is_used[: len(self._best)]
        wanted = np.concatenate([lines.arguments[is_open[lines.arguments]], brancher.factors])
        node = Node(lines.spread(self._best))
        for count in range(MOST_RANGE_ROUNDS):
            node = self._bounded(node._replace(split=None))
            before = brancher.widths()[brancher.factors]
            self._bounder.tighten_by_lps(
                distinct(wanted), node.touches if count % 2 else lines.spread(self._best)
            )
            self._propagator.run(rounds=20)
            if count == 0:
                still_open = np.flatnonzero(is_open & np.isinf(brancher.widths()))
                if len(still_open) <= MOST_OPEN_RANGES:
                    self._bounder.tighten_by_lps(still_open, node.touches, only_open=True)
            after = brancher.widths()[brancher.factors]
            if np.sum(np.where(after < before, 1 - after / before, 0.0)) <= 0.1 * np.count_nonzero(
                before
            ):
                break
        brancher.set_units()
        return node._replace(split=None)

    def _bounded(self, node: Node) -> Node:
        """Close the branch, or return what its children take over."""
        bounder, brancher, relaxation = self._bounder, self._brancher, self._relaxation
        touches, basis, parent = node.touches, node.basis, node.split
        try:
            self._propagator.run(rounds=4)
            for count in range(60):
                self._clock.check()
                lp, outcome = bounder.solve(touches, basis)
                if outcome.point is None or outcome.duals is None:
                    return Node(touches, split=brancher.widest())
                point, basis, bound = outcome.point, None, float(lp.cost @ outcome.point)
                if parent:
                    brancher.learn(parent, node.side, bound - node.bound)
                    parent = None
                gap = max(bounder.cutoff - bound, 1e-12) if bounder.cutoff < math.inf else 1.0
                errors = brancher.errors(point, outcome.duals, gap)
                split, short = brancher.choose(point, errors, gap), errors.of_tangents.sum()
                if short:
                    is_busy = relaxation.busy_tangents(outcome.duals)
                    is_short = errors.of_tangents > 1e-3 * errors.of_tangents.max()
                    touches = relaxation.lines.moved(touches, point, is_short, is_busy)
                is_worth_more = short > 0.5 * gap or (
                    short > errors.of_secants.sum() and not (split and split.fraction)
                )
                if not short or (split and (count >= 8 or not is_worth_more)):
                    break
        except Closed:
            if parent:
                brancher.learn(parent, node.side, bounder.cutoff - node.bound)
            raise
        if bounder.fix_by_reduced_costs(lp, outcome, brancher.columns):
            ends = self._recorder.ends
            if (
                split
                and not ends[LOWER][split.column]
                <= split.below
                <= split.above
                <= ends[UPPER][split.column]
            ):
                return self._bounded(Node(touches))
        return Node(touches, outcome.basis, bound, split or brancher.widest())

    def _obstacle(self) -> str:
        ends, columns = self._recorder.ends, self._brancher.columns
        is_far = np.maximum(-ends[LOWER], ends[UPPER]) > 1e15
        if is_far[columns].any():
            far = np.flatnonzero(is_far[: len(self._names)]).tolist()
            column = next((j for j in far if j in columns), far[0] if len(far) else None)
            return (
                f"the range of {'a factor' if column is None else self._names[column]} stays open"
            )
        return "a branch can be neither closed nor split; a wider gap may help"
