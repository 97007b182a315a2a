"""The `sum` family written naturally in MathOpt, which expands it, against the same in factors.

Exits with 1 if glmp leaves either form unproved, or if any two answers disagree.
"""

import argparse
import math
import sys
import time
from collections.abc import Callable, Sequence
from statistics import median
from typing import Any

from ortools.math_opt.python import mathopt

import glmp_core
import glmp_ortools
from benchmarks.arguments import at_least, parse_size, seconds
from benchmarks.cases import US
from benchmarks.measuring import GRACE_SECONDS, warmed_up
from benchmarks.outcome import Outcome, disputes
from benchmarks.solvers import GAP, glmp, gscip
from benchmarks.tables import markdown
from benchmarks.worker import Worker
from glmp_conformance.families import Instance, generate
from glmp_core.result import relative_gap

FACTORED, EXPORTED, WHOLE_CALL, GSCIP = "factors", "expanded", "with export", "GSCIP"


def in_mathopt(instance: Instance) -> Any:
    """The instance's linear rows and objective, as a MathOpt user would write them."""
    model = mathopt.Model()
    x = [model.add_variable(lb=0, ub=instance.upper) for _ in instance.matrix.T]

    def affine(matrix: Any, constants: Any) -> list[Any]:
        rows = (mathopt.fast_sum(c * v for c, v in zip(row, x, strict=True)) for row in matrix)
        return [row + constant for row, constant in zip(rows, constants, strict=True)]

    for excess in affine(instance.matrix, -instance.rhs):
        model.add_linear_constraint(excess <= 0)
    goal = instance.objective
    lefts, rights = affine(goal.left, goal.left_constant), affine(goal.right, goal.right_constant)
    model.minimize(mathopt.fast_sum(u * v for u, v in zip(lefts, rights, strict=True)))
    return model


def measure(instance: Instance, repeats: int, time_limit: float) -> dict[str, Outcome]:
    """Each way's outcome, with the median of its times. GSCIP runs once."""
    warmed_up(US)
    factored, expanded = instance.to_model(), in_mathopt(instance)
    proto = expanded.export_model()

    options: dict[str, Any] = {"gap_rel": GAP, "gap_abs": GAP, "time_limit": time_limit}
    ways: dict[str, tuple[Callable[[], Any], Callable[[Any, float], Outcome]]] = {
        FACTORED: (lambda: glmp_core.solve(factored, **options), glmp.outcome_of),
        EXPORTED: (
            lambda: glmp_core.solve(glmp_ortools.to_model(proto), **options),
            glmp.outcome_of,
        ),
        WHOLE_CALL: (lambda: glmp_ortools.solve(expanded, **options), gscip.outcome_of),
    }
    times: dict[str, list[float]] = {way: [] for way in ways}
    outcomes = {}
    for _ in range(repeats):  # interleaved, so that the machine's load meets every way alike
        for way, (run, outcome_of) in ways.items():
            start = time.perf_counter()
            result = run()
            times[way].append(time.perf_counter() - start)
            outcomes[way] = outcome_of(result, median(times[way]))
    return outcomes | {GSCIP: gscip.solve(expanded, time_limit)}


def faults(outcomes: dict[str, Outcome]) -> list[str]:
    unproved = [way for way in outcomes if way != GSCIP and not outcomes[way].proved]
    return [*disputes(outcomes), *(f"{way}: not proved" for way in unproved)]


def cells(outcomes: dict[str, Outcome]) -> list[str]:
    factored, exported, peer = outcomes[FACTORED], outcomes[EXPORTED], outcomes[GSCIP]
    gap = math.inf if peer.bound is None else relative_gap(peer.objective, peer.bound)
    return [
        *(f"{outcomes[way].seconds:.3g}" for way in (FACTORED, EXPORTED, WHOLE_CALL)),
        f"{exported.seconds / factored.seconds:.2f}",
        f"{factored.nodes} / {exported.nodes}",
        f"{peer.seconds:.3g}" if peer.proved else f"gap {gap:.0%} after {peer.seconds:.0f} s",
    ]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.expanded", description=__doc__)
    parser.add_argument("--size", type=parse_size, default=(2, 20, 100), metavar="P,M,N")
    parser.add_argument("--seeds", nargs="+", type=at_least(0), default=[0, 1, 2, 3, 4])
    parser.add_argument("--repeats", type=at_least(1), default=5)
    parser.add_argument("--time-limit", type=seconds, default=10.0, metavar="S")
    options = parser.parse_args(argv)

    p, m, n = options.size
    rows, failures = [], []
    timeout = (3 * options.repeats + 1) * options.time_limit + GRACE_SECONDS
    with Worker() as worker:
        for seed in options.seeds:
            arguments = generate("sum", p, m, n, seed), options.repeats, options.time_limit
            outcomes = worker.call(measure, *arguments, timeout=timeout)
            rows.append([str(seed), *cells(outcomes)])
            failures += [f"FAILED on seed {seed}: {fault}" for fault in faults(outcomes)]
    header = ["seed", *(f"{way} (s)" for way in (FACTORED, EXPORTED, WHOLE_CALL))]
    header += [f"{EXPORTED} / {FACTORED}", "nodes", f"{GSCIP}, expanded (s)"]
    print(markdown(header, rows), *failures, sep="\n")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
