"""One worker against several on long solves, and how much work a coordinator has per batch.

It needs a quiet machine with a core for each worker.
"""

import argparse
import logging
import math
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from statistics import mean
from typing import NamedTuple

from benchmarks.arguments import at_least, parse_size, seconds
from benchmarks.tables import markdown
from glmp_conformance.families import FAMILIES, generate
from glmp_core import GlmpError, Model, Result, cluster, solve

SPEED_HEADER = ["instance", "1 worker, s", "nodes", "workers, s", "nodes", "speed-up", "optimum"]
BATCH_HEADER = [
    *("instance", "batches", "seconds each", "nodes sent", "solved", "returned", "kB back"),
    *("waiting, ms", "coordinator, ms", "workers it can feed"),
]


class BatchLog(logging.Handler):
    """Collects the figures that the coordinator logs for each batch."""

    def __init__(self) -> None:
        super().__init__()
        self.batches: list[dict[str, float]] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.batches.append(vars(record)["batch"])


class Comparison(NamedTuple):
    name: str
    alone: Result
    together: Result
    batches: list[dict[str, float]]

    @property
    def agrees(self) -> bool:
        one, many = self.alone, self.together
        if one.objective is None or many.objective is None or many.status != "optimal":
            return False
        return math.isclose(one.objective, many.objective, rel_tol=2e-6, abs_tol=2e-6)  # two gaps

    def speed_row(self) -> list[str]:
        one, many = self.alone, self.together
        efforts = [cell for r in (one, many) for cell in (f"{r.seconds:.1f}", f"{r.nodes:,}")]
        verdict = "same" if self.agrees else f"FAILED: {many.status}, {many.objective}"
        return [self.name, *efforts, f"{one.seconds / many.seconds:.2f}", verdict]

    def batch_row(self) -> list[str]:
        batches = self.batches
        if len(batches) < 2:
            return [self.name, str(len(batches)), *["-"] * (len(BATCH_HEADER) - 2)]
        each = {key: mean(batch[key] for batch in batches) for key in batches[0]}
        # All the CPU time of this process, that of its executor's threads too.
        cost = max(batches[-1]["cpu_clock"] - batches[0]["cpu_clock"], 1e-9) / (len(batches) - 1)
        return [
            *(self.name, str(len(batches)), f"{each['seconds']:.2f}"),
            *(f"{each[key]:.0f}" for key in ("sent", "solved", "returned")),
            f"{each['bytes'] / 1e3:.0f}",
            f"{1e3 * (each['round_trip'] - each['seconds']):.1f}",
            *(f"{1e3 * cost:.1f}", f"{each['seconds'] / cost:.0f}"),
        ]


def with_workers(model: Model, options: argparse.Namespace) -> tuple[Result, BatchLog]:
    log, handler = logging.getLogger("glmp.parallel"), BatchLog()
    level = log.level
    log.setLevel(logging.DEBUG)
    log.addHandler(handler)
    try:
        with cluster(options.scheduler) if options.scheduler else nullcontext() as executor:
            limit = 2 * options.time_limit
            result = solve(model, workers=options.workers, executor=executor, time_limit=limit)
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    return result, handler


def compare(options: argparse.Namespace) -> list[Comparison]:
    """The first instances that are long enough. Sizes that prove too easy are left quickly."""
    found: list[Comparison] = []
    for size in options.sizes:
        for seed in options.seeds:
            name = f"{options.family} {','.join(map(str, size))} seed {seed}"
            model = generate(options.family, *size, seed).to_model()
            alone = solve(model, time_limit=options.time_limit)
            print(f"{name}: {alone.status} in {alone.seconds:.1f} s alone", file=sys.stderr)
            if alone.status == "interrupted":
                return found
            if alone.status == "optimal" and alone.seconds >= options.least_seconds:
                together, log = with_workers(model, options)
                found.append(Comparison(name, alone, together, log.batches))
                if together.status == "interrupted" or len(found) == options.count:
                    return found
            elif alone.seconds < options.least_seconds / 3:
                break
    return found


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.parallel", description=__doc__)
    add, ladder = parser.add_argument, [(p, 20, 100) for p in range(6, 21)]
    add("--family", choices=list(FAMILIES), default="sum")
    add("--sizes", nargs="+", type=parse_size, default=ladder, metavar="P,M,N")
    add("--seeds", nargs="+", type=at_least(0), default=[0, 1, 2])
    add("--workers", type=at_least(2), default=2)
    add("--scheduler", metavar="ADDRESS", help="use this Dask cluster, not local processes")
    add("--count", type=at_least(1), default=3, help="stop after this many comparisons")
    add("--least-seconds", type=seconds, default=15.0, metavar="S", help="skip shorter solves")
    add("--time-limit", type=seconds, default=90.0, metavar="S", help="skip longer solves")
    options = parser.parse_args(argv)

    solve(generate("sum", 2, 3, 6).to_model())  # pays for the imports
    try:
        found = compare(options)
    except GlmpError as error:
        parser.error(str(error))
    if not found:
        print("FAILED: no instance took between --least-seconds and --time-limit")
        return 1
    print(markdown(SPEED_HEADER, [each.speed_row() for each in found]), end="\n\n")
    print(markdown(BATCH_HEADER, [each.batch_row() for each in found]))
    return 0 if all(each.agrees for each in found) else 1


if __name__ == "__main__":
    sys.exit(main())
