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
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from queue import SimpleQueue

from benchmarks.arguments import at_least, seconds
from benchmarks.cases import US
from benchmarks.index import Entry, read_index
from benchmarks.measuring import GRACE_SECONDS, warmed_up
from benchmarks.outcome import Outcome, fault
from benchmarks.solvers import glmp
from benchmarks.tables import markdown
from benchmarks.worker import Worker, WorkerError
from glmp_core import GlmpError

VERDICTS = ("ok", "not proved", "FAILED")
HALVES = ("odd", "even")
NEAR = 0.01  # a point this close to the optimum is a good one


def solve_file(path: Path, solver: str, time_limit: float, backend: str | None) -> Outcome:
    module = warmed_up(solver)
    if solver != US:
        model = module.read(path)
        return Outcome("refused") if model is None else module.solve(model, time_limit)
    try:
        return glmp.solve(glmp.read(path), time_limit, backend)
    except GlmpError as error:
        return Outcome("refused", message=str(error))


def solve_all(
    entries: Sequence[Entry], solver: str, options: argparse.Namespace
) -> Iterator[Outcome]:
    """The outcomes in the entries' order, each as soon as it is known."""
    idle: SimpleQueue[Worker] = SimpleQueue()

    def solve_in_worker(entry: Entry) -> Outcome:
        worker = idle.get()
        try:
            arguments = entry.path, solver, options.time_limit, options.backend
            return worker.call(solve_file, *arguments, timeout=options.time_limit + GRACE_SECONDS)
        except WorkerError as error:
            return Outcome("crashed", message=str(error))
        finally:
            idle.put(worker)

    with ExitStack() as stack:
        for _ in range(options.jobs):
            idle.put(stack.enter_context(Worker()))
        pool = stack.enter_context(ThreadPoolExecutor(options.jobs))
        yield from pool.map(solve_in_worker, entries)


def judge(entry: Entry, outcome: Outcome, relative: bool = False) -> tuple[str, str]:
    """The verdict and its reason."""
    if found := fault(outcome, entry.status, entry.optimum, unit=0.0 if relative else 1.0):
        return "FAILED", found
    if outcome.status == entry.status:
        return "ok", outcome.message if outcome.status == "refused" else ""
    return "not proved", outcome.message if outcome.status == "unresolved" else ""


def halves(entries: Sequence[Entry]) -> dict[str, list[Entry]]:
    """By position among the sorted names, from 1. Tuning may look at one half only."""
    ordered = sorted(entries, key=lambda entry: entry.name)
    return {half: ordered[start::2] for start, half in enumerate(HALVES)}


def is_near(entry: Entry, objective: float | None) -> bool:
    if entry.optimum is None or objective is None:
        return False
    return abs(objective - entry.optimum) <= NEAR * max(abs(entry.optimum), NEAR)


def summary(parts: dict[str, list[Entry]], outcomes: dict[str, dict[Entry, Outcome]]) -> str:
    def cells(entries: list[Entry], found: dict[Entry, Outcome]) -> list[str]:
        proved = sum(judge(entry, found[entry])[0] == "ok" for entry in entries)
        near = sum(is_near(entry, found[entry].objective) for entry in entries)
        nodes = sum(found[entry].nodes for entry in entries)
        total = sum(found[entry].seconds for entry in entries)
        return [*map(str, (len(entries), proved, near)), f"{nodes:,}", f"{total:.1f}"]

    header = ["", "files", "proved", f"point within {NEAR:.0%}", "nodes", "seconds"]
    rows = [
        [f"{solver}, {part}", *cells(entries, found)]
        for solver, found in outcomes.items()
        for part, entries in parts.items()
        if entries
    ]
    return markdown(header, rows)


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    listed = list(chain.from_iterable(options.folders))
    entries = [
        entry
        for entry in (halves(listed)[options.half] if options.half else listed)
        if any(fnmatch(entry.name, f"*{pattern}*") for pattern in options.only or [""])
    ]
    if not entries:
        parser.error("no file to solve")
    if options.scip and not find_spec("pyscipopt"):
        parser.error("--scip needs pyscipopt: install glmp[bench]")

    width = max(len(entry.name) for entry in entries)
    row = f"{{:{width}}}  {{:11}} {{:>16}} {{:>16}} {{:>7}} {{:>7}}  {{}}".format
    listing = sys.stderr if options.summary else sys.stdout
    print(row("file", "status", "objective", "bound", "nodes", "seconds", "verdict"), file=listing)
    names: dict[str, list[str]] = {verdict: [] for verdict in VERDICTS}
    outcomes: dict[str, dict[Entry, Outcome]] = {US: {}}
    for entry, outcome in zip(entries, solve_all(entries, US, options), strict=True):
        outcomes[US][entry] = outcome
        verdict, reason = judge(entry, outcome, options.relative)
        names[verdict].append(entry.name)
        values = ["-" if v is None else f"{v:.10g}" for v in (outcome.objective, outcome.bound)]
        effort = outcome.nodes, f"{outcome.seconds:.2f}"
        text = f"{verdict}: {reason}" if reason else verdict
        print(row(entry.name, outcome.status, *values, *effort, text), file=listing, flush=True)
    if options.scip:
        outcomes["scip"] = dict(zip(entries, solve_all(entries, "scip", options), strict=True))

    parts = {"all": entries}
    if options.halves:
        parts |= {
            f"{half} half": [entry for entry in members if entry in entries]
            for half, members in halves(listed).items()
        }
    print(f"\n{summary(parts, outcomes)}\n")
    for verdict in VERDICTS[1:]:
        if names[verdict]:
            print(f"{verdict}: {' '.join(names[verdict])}")
    counts = ", ".join(f"{len(names[verdict])} {verdict.lower()}" for verdict in VERDICTS)
    print(f"{len(entries)} files: {counts}")
    return 1 if names["FAILED"] or (options.require_proof and names["not proved"]) else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.instances", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="+", type=read_index, metavar="FOLDER")
    add("--time-limit", type=seconds, default=10.0, help="seconds for each file")
    add("--only", action="append", metavar="PATTERN", help="part of a name, or a glob; repeatable")
    add("--jobs", type=at_least(1), default=1, help="files solved at a time")
    add("--backend", help="glmp's LP backend")
    add("--relative", action="store_true", help="four significant digits also for optima below 1")
    add("--require-proof", action="store_true", help="also exit with 1 if a file is not proved")
    add("--half", choices=HALVES, help="only the files at these positions among the sorted names")
    add("--halves", action="store_true", help="count the odd and the even positions apart")
    add("--scip", action="store_true", help="also count what SCIP proves under the same limit")
    add("--summary", action="store_true", help="send each file's line to standard error")
    return parser


if __name__ == "__main__":
    sys.exit(main())
