"""One solve from presolve to result, and whatever stops it on the way."""

import math
from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING

from glmp_core.clock import OutOfTime
from glmp_core.lp.solver import LPContext
from glmp_core.modeling.model import Model
from glmp_core.presolve.pipeline import Infeasible, Presolved, presolve
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import BuildContext
from glmp_core.result import Progress, Result, Status
from glmp_core.search.diagnosis import why_unresolved
from glmp_core.search.incumbents import Incumbents
from glmp_core.search.ledger import Ledger
from glmp_core.search.missing_bounds import with_derived_bounds
from glmp_core.search.node import Node
from glmp_core.search.options import Options
from glmp_core.search.parallel.plan import Plan, run_until
from glmp_core.search.rays import Unbounded
from glmp_core.search.signals import StoppableClock, signals_held, sigterm_postponed
from glmp_core.search.start import try_start
from glmp_core.search.tree import Tree

if TYPE_CHECKING:  # a plain solve does not pay for these imports
    from glmp_core.search.checkpoint.keeper import Keeper
    from glmp_core.search.parallel.coordinator import Coordinator

MESSAGES = {
    Status.OPTIMAL: "the bound proves the best point optimal within the gap",
    Status.INFEASIBLE: "no point meets all the constraints",
    Status.TIME_LIMIT: "stopped at the time limit",
    Status.NODE_LIMIT: "stopped at the node limit",
    Status.INTERRUPTED: "stopped on request",
}
LONGEST_SILENCE = 0.25  # seconds between progress reports


class Run:
    def __init__(
        self,
        model: Model,
        options: Options,
        on_progress: Callable[[Progress], object] | None,
        plan: Plan,
        checkpoint: str | None,
    ) -> None:
        self._model, self._options, self._on_progress = model, options, on_progress
        self._plan, self._checkpoint = plan, checkpoint
        self._clock = StoppableClock(options.time_limit)
        self._lps = LPContext(options.backend, self._clock)
        self._sign = -1.0 if model.maximizing else 1.0
        self._presolved: Presolved | None = None
        self._ledger: Ledger | None = None
        self._tree: Tree | None = None
        self._keeper: Keeper | None = None
        self._coordinator: Coordinator | None = None
        self._start_note = ""
        self._next_report, self._reported_best = 0.0, math.inf

    def finish(self, start: list[float] | None) -> Result:
        with nullcontext() if self._checkpoint is None else sigterm_postponed():
            try:
                status, message = self._outcome(start)
            finally:
                self._wind_down()
        return self._result(status, message)

    def _outcome(self, start: list[float] | None) -> tuple[Status, str]:
        message = ""
        try:
            with self._clock.listening():
                status = self._search(start)
        except Infeasible as proof:
            status, message = Status.INFEASIBLE, str(proof)
        except Unbounded as proof:
            status = Status.UNBOUNDED
            message = f"the objective improves without end along a checked ray that moves {proof}"
        except OutOfTime:
            status = Status.TIME_LIMIT
        except KeyboardInterrupt:
            status = Status.INTERRUPTED
        if status is Status.INFEASIBLE and self._keeper:
            self._keeper.drop_point()  # it met the rows only within the tolerance
        if status is Status.UNRESOLVED:
            message = why_unresolved(self._tree, self._lps)
        return status, message or MESSAGES[status]

    def _wind_down(self) -> None:
        """End the workers and save, also after an error. A further Ctrl-C asks for no more."""
        if self._coordinator or self._keeper:
            with suppress(KeyboardInterrupt), signals_held():
                if self._coordinator:
                    self._coordinator.close()
                if self._keeper and self._tree:
                    self._keeper.save(self._tree, [])

    def _search(self, start: list[float] | None) -> Status:
        if self._checkpoint is not None:
            from glmp_core.search.checkpoint.keeper import Keeper

            self._keeper = Keeper(self._checkpoint, self._model, self._options.feasibility_tol)
        tree = self._tree = self._planted(start)
        is_paused, stop = run_until(tree, self._stop_reason, self._are_workers_due)
        if is_paused:
            from glmp_core.search.parallel.coordinator import Coordinator

            self._coordinator = Coordinator(tree, self._model, self._plan)
            stop = self._coordinator.run(self._stop_reason)
        if stop:
            return stop
        ledger = tree.ledger
        if ledger.point is None:
            return Status.INFEASIBLE
        with suppress(OutOfTime):  # the proof stands
            tree.incumbents.polish()
        is_closed = ledger.best - ledger.floor <= self._options.gap_at(ledger.best)
        return Status.OPTIMAL if is_closed else Status.UNRESOLVED

    def _planted(self, start: list[float] | None) -> Tree:
        """The tree with its first open nodes: the root, or those of the checkpoint."""
        options, lps = self._options, self._lps
        presolved = self._presolved = presolve(
            self._model, self._clock, reduce=not options.is_plain
        )
        ledger = self._ledger = Ledger(presolved.problem, options)
        incumbents = Incumbents(presolved, options, ledger, lps)
        if start is not None:
            self._start_note = try_start(start, presolved, incumbents, options.feasibility_tol)
        context = BuildContext(lps, 0.01 * min(options.feasibility_tol, max(options.gap_abs, 1e-9)))
        problem: Problem | None = presolved.problem
        if not options.is_plain and options.node_limit > 0:
            problem = with_derived_bounds(presolved.problem, options, incumbents, ledger, context)
        relaxation = options.relaxation.build(problem or presolved.problem, context)
        tree = Tree(relaxation, options, incumbents, ledger, lps)
        # The saved point comes in only now: it would change the derived bounds, and with them
        # the directions that the saved boxes need.
        saved = self._keeper.resume(tree, presolved, problem) if self._keeper else None
        if problem is None:
            tree.nodes = 1  # deriving the bounds closed the root
        else:
            root = Node(relaxation.directions.root, -math.inf)
            tree.frontier.add([root] if saved is None else saved)
        return tree

    def _are_workers_due(self) -> bool:
        return self._plan.is_due(self._clock)

    @property
    def _nodes_out(self) -> list[Node]:
        return self._coordinator.nodes_out if self._coordinator else []

    def _stop_reason(self) -> Status | None:
        assert self._tree is not None
        if self._keeper and self._keeper.is_due():
            self._keeper.save(self._tree, self._nodes_out)
        if self._on_progress and self._is_report_due() and self._on_progress(self._progress()):
            return Status.INTERRUPTED
        return Status.NODE_LIMIT if self._tree.nodes >= self._options.node_limit else None

    def _is_report_due(self) -> bool:
        """At each better point, and densely at first, so that a short solve has a curve."""
        now = self._clock.elapsed
        if now < self._next_report and self._best == self._reported_best:
            return False
        self._next_report = now + min(now / 10, LONGEST_SILENCE)
        return True

    @property
    def _best(self) -> float:
        found = self._ledger.best if self._ledger else math.inf
        return min(found, self._keeper.held_objective) if self._keeper else found

    def _bound(self, status: Status | None) -> float:
        if status in (Status.OPTIMAL, Status.INFEASIBLE):
            return min(self._ledger.floor, self._best) if self._ledger else math.inf
        bound = -math.inf
        if status is Status.UNBOUNDED:
            return bound
        if searcher := self._coordinator or self._tree:
            bound = searcher.bound
        return min(max(bound, self._keeper.bound), self._best) if self._keeper else bound

    def _progress(self, status: Status | None = None) -> Progress:
        tree, best = self._tree, self._best
        improved, self._reported_best = best < self._reported_best, best
        return Progress(
            seconds=self._clock.elapsed,
            nodes=tree.nodes if tree else 0,
            open_nodes=len(tree.frontier) + len(self._nodes_out) if tree else 0,
            objective=self._sign * best + 0.0 if best < math.inf else None,
            bound=self._sign * self._bound(status) + 0.0,
            improved=improved,
            method=tree.relaxation.description if tree else "presolve",
        )

    def _point(self) -> list[float] | None:
        ledger = self._ledger
        if self._presolved and ledger and ledger.point is not None and ledger.best == self._best:
            point: list[float] = (self._presolved.to_model(ledger.point) + 0.0).tolist()
            return point
        return self._keeper.held_point if self._keeper else None

    def _result(self, status: Status, message: str) -> Result:
        last = self._progress(status)
        if self._on_progress and status is not Status.INTERRUPTED:
            self._on_progress(last)
        point = self._point()
        values = {} if point is None else dict(zip(self._model.names, point, strict=True))
        notes = [part.note for part in (self._keeper, self._coordinator) if part]
        return Result(
            status=status,
            objective=last.objective,
            bound=last.bound,
            values=values,
            message="; ".join(filter(None, [message, self._start_note, *notes])),
            method=last.method,
            nodes=last.nodes,
            iterations=self._tree.splits + min(last.nodes, 1) if self._tree else 0,
            lp_solves=self._lps.solves,
            pivots=self._lps.pivots,
            seconds=last.seconds,
            model=self._model,
        )
