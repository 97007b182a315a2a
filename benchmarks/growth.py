"""How the time to a proof grows with a sparse model, and the race's large sizes.

The sparse model is that of `benchmarks.scaling`: dense products, and a sparse row for every ten
variables. Seconds are the processor's, from a built model on, as geometric means over the seeds.
"""

import argparse
import math
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from statistics import geometric_mean
from typing import NamedTuple

import glmp_core
from benchmarks.arguments import at_least, seconds
from benchmarks.cases import LARGE, SIZES, US, Generated
from benchmarks.checkout import checkout_folder, solved_by
from benchmarks.measuring import GRACE_SECONDS, warmed_up
from benchmarks.outcome import Outcome, disputes
from benchmarks.scaling import sparse_model
from benchmarks.solvers.glmp import outcome_of
from benchmarks.tables import markdown
from benchmarks.worker import Worker
from glmp_core import Model, Progress

Build = Callable[[int], Model]  # from a seed


class Measurement(NamedTuple):
    outcome: Outcome
    first_gap: float  # the seconds until there was both a point and a finite bound


def sparse(p: int, n: int, seed: int) -> Model:
    return sparse_model(p, n, seed)[0]


def dense(family: str, size: tuple[int, ...], seed: int) -> Model:
    return Generated(family, size, seed).instance().to_model()


def measure(build: Build, seed: int, time_limit: float) -> Measurement:
    warmed_up(US)
    model, gap_times = build(seed), [math.inf]

    def note(now: Progress) -> None:
        if now.objective is not None and math.isfinite(now.bound):
            gap_times.append(time.process_time())

    start = time.process_time()
    result = glmp_core.solve(model, time_limit=time_limit, on_progress=note)
    return Measurement(outcome_of(result, time.process_time() - start), min(gap_times) - start)


def mean_seconds(outcomes: Sequence[Outcome]) -> tuple[float, str]:
    """The mean, and a mark if it is only a lower bound."""
    mark = "" if all(outcome.proved for outcome in outcomes) else "> "
    return geometric_mean(max(outcome.seconds, 1e-3) for outcome in outcomes), mark


def arguments() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.growth", description=__doc__)
    parser.add_argument("--variables", nargs="+", type=at_least(1), default=[3000, 30000, 100000])
    parser.add_argument("--products", type=at_least(1), default=2, metavar="P")
    parser.add_argument("--seeds", type=at_least(1), default=3)
    parser.add_argument("--time-limit", type=seconds, default=60.0, metavar="S")
    parser.add_argument("--sparse-only", action="store_true", help="leave out the race's sizes")
    parser.add_argument("--peer", type=checkout_folder, metavar="FOLDER", help="another checkout")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    options = arguments().parse_args(argv)
    builds: dict[str, Build] = {
        f"sparse, n = {n:,}": partial(sparse, options.products, n) for n in options.variables
    }
    for size in () if options.sparse_only else SIZES:
        if size.group is LARGE:
            builds[size.heat().name] = partial(dense, size.family, size.size)

    rows, faults, limit, seeds = [], [], options.time_limit, range(options.seeds)
    smallest = math.nan
    for name, build in builds.items():
        with Worker() as worker:
            runs = [
                worker.call(measure, build, s, limit, timeout=limit + GRACE_SECONDS) for s in seeds
            ]
        outcomes = {US: [run.outcome for run in runs]}
        ours, mark = mean_seconds(outcomes[US])
        smallest = ours if math.isnan(smallest) else smallest
        nodes = sum(run.outcome.nodes for run in runs) // len(runs)
        growth = f"{ours / smallest:.1f}" if name.startswith("sparse") else ""
        first_gap = max(run.first_gap for run in runs)
        rows.append([name, f"{nodes:,}", f"{mark}{ours:.3g}", growth, f"{first_gap:.2g}"])
        if options.peer:
            outcomes["peer"] = [solved_by(options.peer, build(seed), limit) for seed in seeds]
            theirs, mark = mean_seconds(outcomes["peer"])
            rows[-1].append(f"{mark}{theirs / ours:.1f}")
        for seed in seeds:
            wrongs = disputes({solver: found[seed] for solver, found in outcomes.items()})
            faults += [f"FAILED on {name}, seed {seed}: {wrong}" for wrong in wrongs]

    header = ["model", "nodes", "seconds", "over the first", "to a point and a bound, at most"]
    print(markdown(header + ["peer over glmp"] * bool(options.peer), rows), *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
