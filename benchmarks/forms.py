"""Thirty models, each typed in six equivalent forms: how much slower is a form than the best?

Exits with 1 if two forms of a model disagree.
"""

import argparse
import sys
from collections.abc import Callable, Sequence
from functools import partial

from benchmarks.arguments import at_least, seconds
from benchmarks.cases import US
from benchmarks.measuring import GRACE_SECONDS, warmed_up
from benchmarks.outcome import Outcome, disputes
from benchmarks.report import shifted_geometric_mean
from benchmarks.restating import FORMS, Program, from_family, pooling, pricing
from benchmarks.tables import markdown, three_digits
from benchmarks.worker import Worker

KINDS: dict[str, Callable[[int], Program]] = {
    "sum": partial(from_family, "sum", (3, 10, 30)),
    "positive": partial(from_family, "positive", (3, 10, 30)),
    "constrained": partial(from_family, "constrained", (2, 10, 20)),
    "example12": partial(from_family, "example12", (5, 10, 10)),
    "pricing": partial(pricing, 12),
    "pooling": partial(pooling, 4, 2, 3),
}
FACTOR, ALLOWANCE = 5, 0.05  # a form is slow beyond FACTOR times the best, plus ALLOWANCE seconds


def measure(kind: str, seed: int, time_limit: float) -> dict[str, Outcome]:
    solver, program = warmed_up(US), KINDS[kind](seed)
    return {form: solver.solve(typed(program), time_limit) for form, typed in FORMS.items()}


def slow_forms(outcomes: dict[str, Outcome]) -> list[str]:
    best = min(outcome.seconds for outcome in outcomes.values())
    most = FACTOR * best + ALLOWANCE
    return [form for form, found in outcomes.items() if not found.proved or found.seconds > most]


def cells(models: Sequence[dict[str, Outcome]]) -> list[str]:
    def cell(form: str) -> str:
        mean = shifted_geometric_mean((outcomes[form].seconds for outcomes in models), 0.01)
        slow = sum(form in slow_forms(outcomes) for outcomes in models)
        return three_digits(1e3 * mean) + (f" ({slow})" if slow else "")

    return list(map(cell, FORMS))


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.forms", description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--seeds", nargs="+", type=at_least(0), default=range(5))
    parser.add_argument("--time-limit", type=seconds, default=2.0, metavar="S")
    options = parser.parse_args(argv)

    rows, failures, slow = [], [], 0
    timeout = len(FORMS) * options.time_limit + GRACE_SECONDS
    with Worker() as worker:
        for kind in options.kinds:
            models = []
            for seed in options.seeds:
                outcomes = worker.call(measure, kind, seed, options.time_limit, timeout=timeout)
                models.append(outcomes)
                slow += bool(slow_forms(outcomes))
                failures += [f"FAILED on {kind} seed {seed}: {f}" for f in disputes(outcomes)]
                efforts = (f"{o.seconds:.3f} s, {o.nodes} nodes" for o in outcomes.values())
                print(f"{kind} seed {seed}: {'; '.join(efforts)}", file=sys.stderr)
            rows.append([kind, *cells(models)])
    print(markdown(["Mean time, ms", *FORMS], rows), end="\n\n")
    count = len(options.kinds) * len(options.seeds)
    print(f"{slow} of {count} models have a slow form.", *failures, sep="\n")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
