"""The worker's side: keeps each problem that it was sent, and searches batches of it."""

import pickle
import time
import traceback
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from glmp_core.clock import Clock, OutOfTime
from glmp_core.result import Status
from glmp_core.runtime.parallel.messages import Batch, Report, counters, packed, unpacked_problem
from glmp_core.search.tree import Tree

# An executor cannot address each of its workers to say that a solve is over. So a new problem
# displaces those that have had no batch for this many seconds.
STALE_SECONDS = 30.0


class Reply(NamedTuple):
    knew_problem: bool
    report: bytes | None = None  # None without a batch, or without the problem
    error: Exception | None = None  # why there is no report


@dataclass
class _Problem:
    data: bytes
    idle: list[Tree] = field(default_factory=list)  # each thread borrows one, with its warm LPs
    last_used: float = field(default_factory=time.monotonic)


_problems: dict[str, _Problem] = {}


def work(solve: str, serial: int, data: bytes | None, batch: bytes | None) -> Reply:
    """The one task that executors run. `serial` keeps Dask from taking two calls for one."""
    problem = _problems.get(solve)
    knew_problem = problem is not None
    if problem is None and data is not None:
        for key, other in list(_problems.items()):
            if time.monotonic() - other.last_used > STALE_SECONDS:
                forget(key)
        problem = _problems.setdefault(solve, _Problem(data))
    if problem is None:
        return Reply(knew_problem)
    problem.last_used = time.monotonic()
    try:
        with np.errstate(all="ignore"):
            tree = _borrowed(problem)
            report = None if batch is None else packed(_search(solve, tree, pickle.loads(batch)))
        problem.idle.append(tree)
        return Reply(knew_problem, report)
    except Exception as error:  # a future that fails then always means a lost worker
        return Reply(knew_problem, error=_portable(error))


def forget(solve: str) -> None:
    """Drop a problem from this process, and end the batches that its threads are on."""
    _problems.pop(solve, None)


def _borrowed(problem: _Problem) -> Tree:
    try:
        return problem.idle.pop()
    except IndexError:
        return unpacked_problem(problem.data)


def _search(solve: str, tree: Tree, batch: Batch) -> Report:
    pruner = tree.pruner
    clock = tree.lps.clock = Clock(batch.time_limit)
    before = [getattr(*counter) for counter in counters(tree)]
    first = tree.nodes
    tree.node_limit = first + batch.node_limit

    def stop_reason() -> Status | None:
        done = tree.nodes - first
        is_over = done >= batch.node_limit or (done and clock.elapsed >= batch.seconds)
        return Status.INTERRUPTED if is_over or solve not in _problems else None

    if batch.point is not None:
        pruner.record(batch.best, batch.point)
    tree.frontier.add(batch.parcel.nodes)
    error = None
    try:
        tree.run(stop_reason)
    except OutOfTime:
        pass
    except Exception as raised:  # the nodes and the incumbent are sound all the same
        error = _portable(raised)
    frontier = tree.frontier  # the first run may have put a compiled one in its place
    frontier.prune(pruner)
    left = frontier.first(len(frontier))
    frontier.drop_first(len(left))
    stuck, frontier.set_aside = frontier.set_aside, []
    return Report(
        open=left,
        stuck=stuck,
        floor=pruner.floor,
        best=pruner.best,
        point=pruner.point if pruner.best < batch.best else None,
        counts=[getattr(*now) - old for now, old in zip(counters(tree), before, strict=True)],
        last_failure=tree.lps.last_failure,
        seconds=clock.elapsed,
        error=error,
    )


def _portable(error: Exception) -> Exception:
    """The error with its traceback as a note, or its text if the error cannot be pickled."""
    note = "In a worker:\n" + "".join(traceback.format_exception(error))
    try:
        error = pickle.loads(packed(error))
    except Exception:
        error = RuntimeError(f"{type(error).__name__}: {error}")
    error.add_note(note)
    return error
