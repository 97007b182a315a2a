"""Solve every file that the folders' index.tsv lists, and check each answer.

Exits with 1 on a wrong answer, bound, point or refusal, or a crash. A file that is not proved
in time is counted apart.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from fnmatch import fnmatch
from itertools import chain
from pathlib import Path
from queue import SimpleQueue

from benchmarks.arguments import at_least, seconds
from benchmarks.index import Entry, read_index
from benchmarks.measuring import GRACE_SECONDS
from benchmarks.outcome import Outcome, fault
from benchmarks.solvers import glmp
from benchmarks.worker import Worker, WorkerError
from glmp_core import GlmpError

VERDICTS = ("ok", "not proved", "FAILED")


def solve_file(path: Path, time_limit: float) -> Outcome:
    try:
        return glmp.solve(glmp.read(path), time_limit)
    except GlmpError as error:
        return Outcome("refused", message=str(error))


def solve_all(entries: Sequence[Entry], time_limit: float, jobs: int) -> Iterator[Outcome]:
    """The outcomes in the entries' order, each as soon as it is known."""
    idle: SimpleQueue[Worker] = SimpleQueue()

    def solve_in_worker(entry: Entry) -> Outcome:
        worker = idle.get()
        try:
            timeout = time_limit + GRACE_SECONDS
            return worker.call(solve_file, entry.path, time_limit, timeout=timeout)
        except WorkerError as error:
            return Outcome("crashed", message=str(error))
        finally:
            idle.put(worker)

    with ExitStack() as stack:
        for _ in range(jobs):
            idle.put(stack.enter_context(Worker()))
        yield from stack.enter_context(ThreadPoolExecutor(jobs)).map(solve_in_worker, entries)


def judge(entry: Entry, outcome: Outcome) -> tuple[str, str]:
    """The verdict and its reason."""
    if found := fault(outcome, entry.status, entry.optimum):
        return "FAILED", found
    if outcome.status == entry.status:
        return "ok", outcome.message if outcome.status == "refused" else ""
    return "not proved", outcome.message if outcome.status == "unresolved" else ""


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.instances", description=__doc__)
    parser.add_argument("folders", nargs="+", type=read_index, metavar="FOLDER")
    parser.add_argument("--time-limit", type=seconds, default=10.0, help="seconds for each file")
    parser.add_argument(
        "--only", action="append", metavar="PATTERN", help="part of a name, or a glob; repeatable"
    )
    parser.add_argument("--jobs", type=at_least(1), default=1, help="files solved at a time")
    options = parser.parse_args(argv)
    entries = [
        entry
        for entry in chain.from_iterable(options.folders)
        if any(fnmatch(entry.name, f"*{pattern}*") for pattern in options.only or [""])
    ]
    if not entries:
        parser.error("no file to solve")

    width = max(len(entry.name) for entry in entries)
    row = f"{{:{width}}}  {{:11}} {{:>16}} {{:>16}} {{:>7}} {{:>7}}  {{}}".format
    print(row("file", "status", "objective", "bound", "nodes", "seconds", "verdict"))
    names: dict[str, list[str]] = {verdict: [] for verdict in VERDICTS}
    outcomes = solve_all(entries, options.time_limit, options.jobs)
    for entry, outcome in zip(entries, outcomes, strict=True):
        verdict, reason = judge(entry, outcome)
        names[verdict].append(entry.name)
        values = ["-" if v is None else f"{v:.10g}" for v in (outcome.objective, outcome.bound)]
        effort = outcome.nodes, f"{outcome.seconds:.2f}"
        text = f"{verdict}: {reason}" if reason else verdict
        print(row(entry.name, outcome.status, *values, *effort, text), flush=True)

    print()
    for verdict in VERDICTS[1:]:
        if names[verdict]:
            print(f"{verdict}: {' '.join(names[verdict])}")
    counts = ", ".join(f"{len(names[verdict])} {verdict.lower()}" for verdict in VERDICTS)
    print(f"{len(entries)} files: {counts}")
    return 1 if names["FAILED"] else 0


if __name__ == "__main__":
    sys.exit(main())
