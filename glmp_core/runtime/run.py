"""One solve from presolve to result, and whatever stops it on the way."""

import math
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial

from glmp_core.clock import OutOfTime
from glmp_core.heuristics.rays import Unbounded
from glmp_core.lp.solver import LPContext
from glmp_core.modeling.model import Model
from glmp_core.presolve.pipeline import Infeasible, NoPositiveProduct
from glmp_core.result import Progress, Result, Status
from glmp_core.runtime.diagnosis import why_unattained, why_unresolved
from glmp_core.runtime.digits import few_digits
from glmp_core.runtime.options import Options
from glmp_core.runtime.parallel.plan import Plan, run_until
from glmp_core.runtime.saving import Saving
from glmp_core.runtime.set_up import SetUp
from glmp_core.runtime.signals import StoppableClock, signals_held, sigterm_postponed
from glmp_core.runtime.stages import Searching, Stage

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
        self._clock = StoppableClock(options.time_limit, self._reports_stop)
        self._lps = LPContext(options.backend, self._clock)
        self._sign = -1.0 if model.maximizing else 1.0
        self._stage, self._saving = Stage(), Saving()
        self._set_up: SetUp | None = None
        self._known_bound = -math.inf  # from a search in logs that found no point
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
        if status is Status.INFEASIBLE:
            self._saving.drop_point()  # it met the rows only within the tolerance
        stage = self._stage
        if status in (Status.OPTIMAL, Status.UNRESOLVED) and isinstance(stage, Searching):
            point = None if stage.presolved.problem.is_boxed else stage.point
            if point and (message := why_unattained(self._model, point)):
                status = Status.UNRESOLVED
            elif status is Status.UNRESOLVED:
                message = why_unresolved(stage.presolved, stage.tree, self._lps)
        return status, message or MESSAGES[status]

    def _wind_down(self) -> None:
        """End the workers and save, also after an error. A further Ctrl-C asks for no more."""
        stage = self._stage
        if isinstance(stage, Searching) and not (self._checkpoint is None and stage.is_alone):
            with suppress(KeyboardInterrupt), signals_held():
                stage.searcher.close()
                self._saving.save(stage.tree, [])

    def _search(self, start: list[float] | None) -> Status:
        if self._checkpoint is not None:
            # Imported here, as is the coordinator below, so that a plain solve does not pay.
            from glmp_core.runtime.checkpoint.checkpointer import Checkpointer

            self._saving = Checkpointer(self._checkpoint, self._model, self._options.tolerances)
        set_up = self._set_up = SetUp(self._model, self._options, self._lps, start, self._enter)
        try:
            return self._searched(set_up.searching(self._saving, True, -math.inf))
        except NoPositiveProduct as proof:
            self._wind_down()
            self._known_bound, earlier_nodes = proof.bound, self._stage.counts()[0]
        stage = set_up.searching(self._saving, False, self._known_bound)
        stage.tree.nodes += earlier_nodes
        return self._searched(stage)

    def _enter(self, stage: Stage) -> None:
        self._stage = stage

    def _searched(self, stage: Searching) -> Status:
        self._stage = stage
        stage.tree.node_limit = self._options.node_limit
        is_paused, stop = self._search_alone(stage)
        tree, pruner = stage.tree, stage.pruner
        if is_paused:
            from glmp_core.runtime.parallel.coordinator import Coordinator

            coordinator = Coordinator(tree, self._model, self._plan, self._options.node_limit)
            stage.searcher = coordinator
            stop = coordinator.run(lambda: self._stop_reason(stage))
        if stop and stop is not Status.UNRESOLVED:
            return stop
        if pruner.point is None:
            if stage.presolved.objective.can_vanish:
                raise NoPositiveProduct(stage.bound)
            return stop or Status.INFEASIBLE
        with suppress(OutOfTime):  # the proof stands
            tree.incumbents.polish()
        # The search may have aimed at a smaller gap than the stated one, which is all that counts.
        bound = self._bound(Status.OPTIMAL)
        is_closed = self._best - bound <= self._options.tolerances.gap_at(self._best)
        return Status.OPTIMAL if is_closed else Status.UNRESOLVED

    def _search_alone(self, stage: Searching) -> tuple[bool, Status | None]:
        """Until the end, or a pause for the workers."""
        stop_reason = partial(self._stop_reason, stage)
        if trials := self._set_up and self._set_up.trials:
            is_paused, stop = trials.run(stage, stop_reason, self._are_workers_due)
            if not is_paused:
                return False, stop
        return run_until(stage.tree, stop_reason, self._are_workers_due)

    def _are_workers_due(self) -> bool:
        return self._plan.is_due(self._clock)

    def _stop_reason(self, stage: Searching) -> Status | None:
        if self._saving.is_due():
            self._saving.save(stage.tree, stage.parcels)
        if self._reports_stop():
            return Status.INTERRUPTED
        return Status.NODE_LIMIT if stage.tree.nodes >= self._options.node_limit else None

    def _reports_stop(self) -> bool:
        """Report if that is due, between nodes or in a long step. True if the answer is to stop."""
        report = self._on_progress
        return bool(report and self._is_report_due() and report(self._progress()))

    def _is_report_due(self) -> bool:
        """At each better point, and densely at first, so that a short solve has a curve."""
        now = self._clock.elapsed
        if now < self._next_report and self._best == self._reported_best:
            return False
        self._next_report = now + min(now / 10, LONGEST_SILENCE)
        return True

    @property
    def _best(self) -> float:
        return min(self._stage.best, self._saving.held_objective)

    def _bound(self, status: Status | None) -> float:
        if status is Status.INFEASIBLE:
            return math.inf
        if status is Status.OPTIMAL:
            return min(self._stage.bound, self._best)
        if status is Status.UNBOUNDED:
            return -math.inf
        return min(max(self._stage.bound, self._saving.bound, self._known_bound), self._best)

    def _progress(self, status: Status | None = None) -> Progress:
        best, (nodes, open_nodes, _) = self._best, self._stage.counts()
        improved, self._reported_best = best < self._reported_best, best
        return Progress(
            seconds=self._clock.elapsed,
            nodes=nodes,
            open_nodes=open_nodes,
            objective=self._sign * best + 0.0 if best < math.inf else None,
            bound=self._sign * self._bound(status) + 0.0,
            improved=improved,
            method=self._stage.method,
        )

    def _doubts(self, status: Status, last: Progress) -> list[str]:
        if status is not Status.OPTIMAL or not self._options.has_default_gap_abs:
            return []
        assert last.objective is not None and isinstance(self._stage, Searching)
        unit = self._stage.presolved.objective.unit
        return few_digits(last.objective, last.bound, self._options.gap_rel, unit)

    def _result(self, status: Status, message: str) -> Result:
        last, stage = self._progress(status), self._stage
        if self._on_progress and status is not Status.INTERRUPTED:
            self._on_progress(last)
        is_held = self._saving.held_objective < stage.best
        point = self._saving.held_point if is_held else stage.point
        values = {} if point is None else dict(zip(self._model.names, point, strict=True))
        start_note = self._set_up.start_note if self._set_up else ""
        notes = [self._saving.note, stage.searcher.note if isinstance(stage, Searching) else ""]
        return Result(
            status=status,
            objective=last.objective,
            bound=last.bound,
            values=values,
            message="; ".join(filter(None, [message, start_note, *notes])),
            method=last.method,
            nodes=last.nodes,
            iterations=stage.counts()[2] + min(last.nodes, 1),
            lp_solves=self._lps.solves,
            pivots=self._lps.pivots,
            seconds=last.seconds,
            model=self._model,
            warnings=[*self._model.warnings, *self._doubts(status, last)],
        )
