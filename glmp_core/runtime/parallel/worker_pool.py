"""The workers as the coordinator sees them: an executor with some free places."""

import math
import os
import time
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue

from glmp_core.runtime.parallel import worker
from glmp_core.runtime.parallel.local_pool import LocalPool
from glmp_core.runtime.parallel.plan import Plan
from glmp_core.runtime.parallel.worker import Reply
from glmp_core.runtime.signals import signals_held
from glmp_core.search.parcel import Parcel

RECOUNT_SECONDS = 2.0  # a cluster can grow and shrink
# The workers are given up once each has failed this often, with no batch done in between.
MOST_FAILURES = 3


@dataclass(eq=False)
class Task:
    """A batch on its way. One with no nodes only has a worker load the problem."""

    parcel: Parcel = field(default_factory=Parcel)
    node_limit: float = 0.0
    deliveries: int = 0  # if it carries the problem: the attempts left, this one included
    sent_at: float = field(default_factory=time.perf_counter)


class WorkerPool:
    """A place is free once a task has come back from it, so no subtree waits for a start-up."""

    def __init__(self, plan: Plan, problem: bytes) -> None:
        self._executor, self._is_ours = plan.executor, plan.executor is None
        self._workers, self._problem = plan.workers, problem
        self._solve, self._serial = os.urandom(16).hex(), 0
        self._done: SimpleQueue[tuple[Task, Future[Reply]]] = SimpleQueue()
        self._owed: list[int] = []  # attempts left, for each worker that lacks the problem
        self._failures, self._counted_at = 0, -math.inf
        self.tasks: list[Task] = []
        self.capacity, self.free = plan.workers, 0
        self.problems_sent = 0
        self.has_answered = False
        self.failure = ""  # why the workers were given up

    def muster(self) -> None:
        """Call on every place that is neither free nor at work."""
        if self._workers == 1 and time.perf_counter() > self._counted_at + RECOUNT_SECONDS:
            self.capacity = _capacity(self._executor) or self.capacity
            self._counted_at = time.perf_counter()
        self.free = 0 if self.failure else min(self.free, max(self.capacity - len(self.tasks), 0))
        while not self.failure and len(self.tasks) + self.free < self.capacity:
            self.tasks.append(task := Task(deliveries=1))
            self._submit(task, None)

    def reserve(self, node_limit: float) -> Task:
        """A task on a free place. The nodes put into it count as open from then on."""
        self.free -= 1
        self.tasks.append(task := Task(node_limit=node_limit))
        return task

    def send(self, task: Task, batch: bytes) -> None:
        if self._owed:
            task.deliveries = self._owed.pop()
        self._submit(task, batch)

    def _submit(self, task: Task, batch: bytes | None) -> None:
        self._serial += 1
        problem = self._problem if task.deliveries else None
        self.problems_sent += problem is not None
        with signals_held():  # an executor that is interrupted inside may never shut down
            try:
                future = self._started().submit(
                    worker.work, self._solve, self._serial, problem, batch
                )
            except Exception as error:
                self.failure = _described(error)
                future = Future()
                future.set_exception(error)
            future.add_done_callback(lambda future: self._done.put((task, future)))

    def _started(self) -> Executor:
        if self._executor is None:
            self._executor = LocalPool(self._workers)
        return self._executor

    def receive(self, seconds: float) -> tuple[Task, Reply | None] | None:
        """A task that has ended, with no reply if its worker was lost. The caller retires it."""
        try:
            task, future = self._done.get(timeout=seconds)
        except Empty:
            return None
        if future.cancelled() or future.exception() is not None:
            self._failures += 1
            if self._failures >= MOST_FAILURES * self.capacity and not self.failure:
                self.failure = "cancelled" if future.cancelled() else _described(future.exception())
            return task, None
        reply = future.result()
        self.free += 1
        self.has_answered = True
        if reply.report is not None:
            self._failures = 0
        # An executor picks the worker, so the problem can reach one that has it. A second
        # attempt breaks the cycle in which two workers take turns and one never gets it.
        if not reply.knew_problem and not task.deliveries:
            self._owed.append(2)
        elif reply.knew_problem and task.deliveries > 1:
            self._owed.append(task.deliveries - 1)
        return task, reply

    def dismiss(self) -> None:
        """The caller's executor stays up, and its last batches run out within their time box."""
        worker.forget(self._solve)
        if self._is_ours and self._executor is not None:
            self._executor.shutdown()


def _capacity(executor: Executor | None) -> int:
    """How many tasks it runs at once, or 0 if unknown just now. `Executor` has no way to ask."""
    if isinstance(count := getattr(executor, "_max_workers", None), int):
        return count
    if hasattr(client := getattr(executor, "_client", None), "nthreads"):
        with suppress(Exception):  # a lost scheduler shows in the tasks
            return sum(client.nthreads(callback_timeout=0.5).values())  # type: ignore[union-attr]
        return 0
    return os.cpu_count() or 1


def _described(error: BaseException | None) -> str:
    return f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
