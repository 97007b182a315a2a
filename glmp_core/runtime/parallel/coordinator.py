"""Deals a tree's open nodes out to workers, and takes in what they leave open."""

import logging
import math
import pickle
import time
from collections.abc import Callable

from glmp_core.modeling.model import Model
from glmp_core.result import Status
from glmp_core.runtime.parallel.messages import Batch, Report, counters, packed, packed_problem
from glmp_core.runtime.parallel.plan import Plan, bound_with, run_until
from glmp_core.runtime.parallel.worker import Reply
from glmp_core.runtime.parallel.worker_pool import Task, WorkerPool
from glmp_core.search.parcel import Parcel
from glmp_core.search.tree import Tree

# A batch's time box: short while workers lack nodes, and longer for a large pool.
SHORT_BATCH, LONG_BATCH, BATCH_PER_WORKER = 0.05, 0.5, 0.01
# A batch is taken back once it is this many seconds late, and far later than any before it.
OVERDUE_SECONDS = 5.0
POLL_SECONDS = 0.05

log = logging.getLogger("glmp.parallel")


class Coordinator:
    """Invariant: each open node is in the tree's frontier or in a task, and may be in both."""

    def __init__(self, tree: Tree, model: Model, plan: Plan, node_limit: float) -> None:
        self._tree, self._node_limit = tree, node_limit
        self._pool = WorkerPool(plan, packed_problem(tree, model))
        self._started_at = time.perf_counter()
        self._batch_size, self._bound = 4.0, tree.bound
        self._slowest = tree.lps.clock.elapsed / max(tree.nodes, 1)

    @property
    def parcels(self) -> list[Parcel]:
        return [task.parcel for task in self._pool.tasks]

    @property
    def bound(self) -> float:
        """As `Tree.bound`, with the nodes that are out. What was proved once stays proved."""
        tree = self._tree
        self._bound = max(self._bound, bound_with(tree, self.parcels))
        return min(self._bound, tree.pruner.best)

    @property
    def note(self) -> str:
        if failure := self._pool.failure:
            return f"the workers failed ({failure}), so the search went on without them"
        if not self._pool.has_answered and time.perf_counter() > self._started_at + OVERDUE_SECONDS:
            return "no worker answered, so the search went on without them"
        return ""

    def run(self, stop_reason: Callable[[], Status | None]) -> Status | None:
        """As `Tree.run`. This process searches too whenever no worker does."""
        tree, pool = self._tree, self._pool
        while True:
            pool.muster()
            self._collect(0.0)
            self._deal()
            if not any(task.parcel for task in pool.tasks):
                # With nothing out, the tree itself knows whether and how the search has ended.
                is_paused, stop = self._search_alone(stop_reason)
                if not is_paused:
                    return stop
                continue
            self._collect(min(POLL_SECONDS, tree.lps.clock.check()))
            # The node limit leaves no batch out, and what is open then may yet close for free.
            if (stop := stop_reason()) and stop is not Status.NODE_LIMIT:
                return stop
            if tree.is_hopeless():
                return Status.UNRESOLVED

    def close(self) -> None:
        """Put all nodes back into the tree, and end the workers."""
        for task in self._pool.tasks:
            self._take_back(task)
        self._pool.dismiss()

    def _search_alone(self, stop_reason: Callable[[], Status | None]) -> tuple[bool, Status | None]:
        until = time.perf_counter() + POLL_SECONDS
        return run_until(self._tree, stop_reason, lambda: time.perf_counter() > until)

    def _deal(self) -> None:
        tree, pool, frontier = self._tree, self._pool, self._tree.frontier
        while pool.free and not pool.failure and self._has_work() and (share := self._node_share()):
            left = tree.lps.clock.check()
            is_scarce = len(frontier) < 2 * pool.capacity
            seconds = SHORT_BATCH if is_scarce else self._long_batch
            count = min(self._batch_size, len(frontier) / pool.capacity)
            task = pool.reserve(share)
            task.parcel = frontier.first(math.ceil(count))
            frontier.drop_first(len(task.parcel))
            # Work that comes back after the time limit would be wasted.
            seconds = min(seconds, 0.8 * left)
            pruner = tree.pruner
            batch = Batch(task.parcel, pruner.best, pruner.point, seconds, left, task.node_limit)
            pool.send(task, packed(batch))

    def _has_work(self) -> bool:
        """Closes first what a better point has made hopeless, so that it need not travel."""
        frontier, pruner = self._tree.frontier, self._tree.pruner
        if (node := frontier.next(pruner.cutoff)) is not None and node.bound >= pruner.cutoff:
            frontier.prune(pruner)
        return len(frontier) > 0

    def _node_share(self) -> float:
        """The next batch's part of the node limit, so that all together keep within it."""
        tree, pool = self._tree, self._pool
        if self._node_limit == math.inf:
            return math.inf
        promised = sum(task.node_limit for task in pool.tasks if task.parcel)
        return max(math.ceil((self._node_limit - tree.nodes - promised) / pool.free), 0)

    @property
    def _long_batch(self) -> float:
        return max(LONG_BATCH, BATCH_PER_WORKER * self._pool.capacity)

    def _collect(self, seconds: float) -> None:
        pool = self._pool
        while ended := pool.receive(seconds):
            seconds = 0.0
            self._retire(*ended)
        latest = time.perf_counter() - OVERDUE_SECONDS - 4 * max(self._slowest, self._long_batch)
        for task in pool.tasks:
            if task.sent_at < latest:  # as when a cluster has lost its last worker
                self._take_back(task)

    def _take_back(self, task: Task) -> None:
        self._tree.frontier.add(task.parcel.nodes)
        task.parcel = Parcel()

    def _retire(self, task: Task, reply: Reply | None) -> None:
        error = reply and reply.error
        if reply and reply.report:
            report: Report = pickle.loads(reply.report)
            error = report.error
            self._slowest = max(self._slowest, report.seconds)
            if report.point is not None:
                self._tree.pruner.record(report.best, report.point)
            if task.parcel:  # or else they were taken back, and are searched again
                self._log(task, report, len(reply.report))
                self._absorb(task, report)
        self._take_back(task)
        self._pool.tasks.remove(task)
        if error:
            raise error

    def _absorb(self, task: Task, report: Report) -> None:
        tree, pruner = self._tree, self._tree.pruner
        pruner.floor = min(pruner.floor, report.floor)
        tree.frontier.add(report.open.nodes)
        tree.set_aside(report.stuck)
        count, task.parcel = len(task.parcel), Parcel()
        for counter, added in zip(counters(tree), report.counts, strict=True):
            setattr(*counter, getattr(*counter) + added)
        tree.lps.last_failure = report.last_failure or tree.lps.last_failure
        # A batch should just fill its time box: more nodes would only travel there and back.
        if not report.open:
            self._batch_size = max(self._batch_size, 2.0 * count)
        else:
            self._batch_size = max(0.9 * self._batch_size, 1.0)

    def _log(self, task: Task, report: Report, size: int) -> None:
        figures = {
            "sent": len(task.parcel),
            "solved": report.counts[0],
            "returned": len(report.open),
            "bytes": size,
            "seconds": report.seconds,
            "round_trip": time.perf_counter() - task.sent_at,
            "cpu_clock": time.process_time(),
            "problems_sent": self._pool.problems_sent,
        }
        log.debug("batch %s", figures, extra={"batch": figures})
