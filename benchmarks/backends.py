"""The default backend against `backend="glop"`, on the problems that take a tree.

Exits with 1 if any two answers disagree.
"""

import argparse
import sys
from collections.abc import Iterable, Sequence

from benchmarks.arguments import at_least, seconds
from benchmarks.cases import US, Generated
from benchmarks.index import Entry, read_index
from benchmarks.measuring import GRACE_SECONDS, warmed_up
from benchmarks.outcome import Outcome, disputes
from benchmarks.report import shifted_geometric_mean
from benchmarks.tables import markdown, three_digits
from benchmarks.worker import Worker

TREES = {"sum": (5, 20, 100), "positive": (22, 40, 80), "constrained": (3, 20, 60)}
LEAST_NODES = 100  # with either backend
SHIFT = 0.01

Pair = tuple[Outcome, Outcome]  # by default, and on GLOP


def measure(problem: Generated | Entry, time_limit: float) -> Pair:
    solver = warmed_up(US)
    model = (
        solver.read(problem.path) if isinstance(problem, Entry) else problem.instance().to_model()
    )
    return solver.solve(model, time_limit), solver.solve(model, time_limit, "glop")


def row(name: str, pairs: Iterable[Pair], time_limit: float) -> list[str]:
    trees = [pair for pair in pairs if max(outcome.nodes for outcome in pair) >= LEAST_NODES]
    cells, means = [f"{name}, from {LEAST_NODES} nodes", str(len(trees))], []
    if not trees:
        return cells + ["-"] * 5
    for outcomes in zip(*trees, strict=True):
        times = (outcome.seconds if outcome.proved else time_limit for outcome in outcomes)
        means.append(shifted_geometric_mean(times, SHIFT))
        proved = sum(outcome.proved for outcome in outcomes)
        nodes = shifted_geometric_mean((outcome.nodes for outcome in outcomes), 10)
        cells.append(three_digits(means[-1]) + (f" ({proved})" if proved < len(trees) else ""))
        cells.append(f"{nodes:,.0f}")
    return [*cells, three_digits(means[1] / means[0])]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.backends", description=__doc__)
    parser.add_argument("--seeds", type=at_least(0), default=3, help="for each family")
    parser.add_argument(
        "--folder", type=read_index, default=[], help="also the files that it lists"
    )
    parser.add_argument("--time-limit", type=seconds, default=10.0, metavar="S")
    options = parser.parse_args(argv)
    sets: dict[str, Sequence[Generated | Entry]] = {
        f"{family} {size}": [Generated(family, size, seed) for seed in range(options.seeds)]
        for family, size in TREES.items()
    }
    sets["files"] = [entry for entry in options.folder if entry.status != "refused"]
    if not (sets := {name: problems for name, problems in sets.items() if problems}):
        parser.error("these options leave no problem to solve")

    limit = options.time_limit
    with Worker() as worker:
        pairs = {
            problem: worker.call(measure, problem, limit, timeout=2 * limit + GRACE_SECONDS)
            for problems in sets.values()
            for problem in problems
        }
    rows = [row(name, (pairs[p] for p in problems), limit) for name, problems in sets.items()]
    header = ["", "problems", "default, s", "nodes", "glop, s", "nodes", "glop / default"]
    failures = [
        f"FAILED on {problem.name}: {dispute}"
        for problem, (default, glop) in pairs.items()
        for dispute in disputes({"default": default, "glop": glop})
    ]
    print(markdown(header, rows), "", *failures or ["All answers agree."], sep="\n")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
