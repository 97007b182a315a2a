"""Many solves that share one time limit, one node limit and one account of their effort."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from glmp_core.analysis.statement import Statement
from glmp_core.clock import Clock, OutOfTime
from glmp_core.result import Progress, Result, Status

COUNTS = "nodes", "iterations", "lp_solves", "pivots"


class Stopped(Exception):
    """A limit, or the user, ends the whole series."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Series:
    """`solver` is `solve` with the user's options."""

    def __init__(self, solver: Callable[..., Result], time_limit: float, node_limit: float) -> None:
        self._solver = solver
        self._first: Result | None = None
        self._on_progress: Callable[[Progress], object] | None = None
        self._time_limit, self._node_limit = time_limit, node_limit
        self._clock, self._counts = Clock(), dict.fromkeys(COUNTS, 0)
        self._is_cancelled = False
        self.last_message = ""

    @property
    def effort(self) -> dict[str, Any]:
        """As `Result` names it."""
        return {**self._counts, "seconds": self.seconds}

    @property
    def seconds(self) -> float:
        return self._clock.elapsed + (self._first.seconds if self._first else 0.0)

    @property
    def seconds_left(self) -> float:
        return max(self._time_limit - self.seconds, 0.0)

    def follow(self, first: Result, on_progress: Callable[[Progress], object] | None) -> None:
        """Go on from a solve. Reports keep its objective and bound, and add up the effort."""
        self._first, self._on_progress = first, on_progress
        self._count(first)

    def _count(self, result: Result) -> None:
        for name in COUNTS:
            self._counts[name] += getattr(result, name)

    def check(self) -> None:
        if self._is_cancelled:
            raise Stopped(Status.INTERRUPTED)
        if not self.seconds_left:
            raise Stopped(Status.TIME_LIMIT)
        if self._counts["nodes"] >= self._node_limit:
            raise Stopped(Status.NODE_LIMIT)

    def solve(
        self,
        statement: Statement,
        *,
        until: Callable[[Progress], bool],
        node_limit: float = math.inf,
        **options: float,
    ) -> Result:
        """Raises Stopped at a limit of the series. `until` and `node_limit` end this solve only."""
        self.check()
        has_enough = False

        def watch(now: Progress) -> bool:
            nonlocal has_enough
            self._report(now)
            has_enough = until(now)
            return has_enough or self._is_cancelled

        nodes_left = self._node_limit - self._counts["nodes"]
        result = self._solver(
            statement.to_model(),
            on_progress=watch,
            time_limit=self.seconds_left,
            node_limit=min(node_limit, nodes_left),
            **options,
        )
        self._count(result)
        if (
            result.status is Status.TIME_LIMIT
            or (result.status is Status.NODE_LIMIT and nodes_left <= node_limit)
            or (result.status is Status.INTERRUPTED and not has_enough)
        ):
            raise Stopped(result.status)
        return result

    def _report(self, now: Progress) -> None:
        if (first := self._first) is None or self._on_progress is None:
            return
        whole = replace(
            now,
            seconds=self.seconds,
            nodes=self._counts["nodes"] + now.nodes,
            objective=first.objective,
            bound=first.bound,
            improved=False,
        )
        if self._on_progress(whole):
            self._is_cancelled = True

    def stopped_by(self, stop: BaseException) -> Status:
        statuses = {OutOfTime: Status.TIME_LIMIT, KeyboardInterrupt: Status.INTERRUPTED}
        status = stop.status if isinstance(stop, Stopped) else statuses[type(stop)]
        limit = f"at the {status.replace('_', ' ')}"
        self.last_message = f"stopped {'on request' if status is Status.INTERRUPTED else limit}"
        return status
