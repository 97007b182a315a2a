"""What a certificate costs: the time to write and to check it, as ratios to a plain solve.

All times are processor seconds. The last table shows that checking grows linearly with the tree.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import glmp
from benchmarks.arguments import seconds
from benchmarks.index import read_index
from benchmarks.tables import markdown
from glmp_conformance import applications, families, paper_examples
from glmp_core.certificates import write_certificate
from glmp_core.runtime.options import Options

WRITE_SECONDS, CHECK_SECONDS = 10.0, 20.0  # within which a model counts as verified
LOW_RANK = {
    "sum": (2, 20, 100),
    "positive": (2, 20, 100),
    "constrained": (2, 10, 30),
    "example12": (5, 10, 20),
}
PRODUCTS = {
    "lmp1": (3, 20, 30),
    "lmp2": (3, 10, 20),
    "lmp3": (4, 20, 30),
    "boxed": (5, 10, 20),
    "exponents": (6, 10, 20),
    "bargaining": (4, 20, 30),
    "binary-bargaining": (4, 10, 20),
    "nash": (4, 10),
    "divisible-nash": (4, 10),
    "reliability": (8,),
    "knapsack": (3, 30),
    "grouped-knapsack": (4, 24),
    "assignment": (3, 6),
}
RATIOS = {"ratios": (3, 10, 30), "assortment": (3, 4, 15)}
GROWTH_SIZES = (7, 9, 11, 13, 15)
MOST_GROWTH = 1.2  # the exponent of the time to check, in the number of leaves

Problem = tuple[str, Callable[[], glmp.Model]]


class Cost(NamedTuple):
    solve: float
    write: float
    check: float
    size: int  # in bytes
    leaves: int


class Missed(Exception):
    """A model has no certificate within the limits."""


def measure(model: glmp.Model, time_limit: float) -> Cost:
    """The prover gets the whole time limit, as if the solve had taken none of it."""
    with TemporaryDirectory() as folder:
        path, start = Path(folder, "model.proof"), time.process_time()
        result = glmp.solve(model, time_limit=time_limit)
        if result.status not in ("optimal", "infeasible"):
            raise Missed(f"the solve ends with {result.status}")
        solved, options = time.process_time(), Options.resolve(None, time_limit=time_limit)
        for warning in write_certificate(replace(result, seconds=0.0), path, options):
            raise Missed(warning)
        written = time.process_time()
        leaves = glmp.verify(model, path).leaves
        times = solved - start, written - solved, time.process_time() - written
        return Cost(*times, path.stat().st_size, leaves)


def generated(
    generate: Callable[..., object], sizes: dict[str, tuple[int, ...]], seeds: int
) -> Iterator[Problem]:
    for family, size in sizes.items():
        for seed in range(seeds):
            yield f"{family} {size} seed {seed}", generate(family, *size, seed=seed).to_model


def group_row(
    name: str, problems: list[Problem], time_limit: float, misses: list[str]
) -> list[str]:
    costs = []
    for label, build in problems:
        try:
            cost = measure(build(), time_limit)
            if cost.write > WRITE_SECONDS or cost.check > CHECK_SECONDS:
                raise Missed(f"{cost.write:.1f} s to write and {cost.check:.1f} s to check")
            costs.append(cost)
        except Missed as reason:
            misses.append(f"missed {label}: {reason}")
    row = [name, f"{len(costs)} of {len(problems)}"]
    if not costs:
        return row + ["-"] * 6
    solve, write, check, size, _ = np.array(costs).T + 1e-9  # a clock's tick may be coarse
    ratios = [f"{statistics.geometric_mean(part / solve):.2g}" for part in (write, check)]
    kilobytes = [f"{value / 1000:,.0f}" for value in (np.median(size), size.max())]
    return [*row, *ratios, f"{write.max():.2f}", f"{check.max():.2f}", *kilobytes]


def parity_model(size: int) -> glmp.Model:
    """Jeroslow's problem, for an odd size: the leaves are alike, and their number soars."""
    model = glmp.Model()
    x = model.add_variables(size, binary=True)
    model.add_constraint(2 * x.sum() + model.add_variable(lb=0, ub=0.5) == size)
    model.minimize(x[0] * x[1])
    return model


def growth(sizes: Sequence[int], time_limit: float) -> float:
    """Prints the table, and returns the exponent of a power law fitted to it."""
    costs = [measure(parity_model(size), time_limit) for size in sizes]
    rows = [
        [f"{leaves:,}", f"{check:.3f}", f"{1e6 * check / leaves:.0f}", f"{size / leaves:.0f}"]
        for _, _, check, size, leaves in costs
    ]
    print(markdown(["leaves", "check, s", "µs a leaf", "bytes a leaf"], rows))
    logs = np.log([(cost.leaves, cost.check + 1e-9) for cost in costs])
    return float(np.polyfit(*logs.T, 1)[0])


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.certificates", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one seed, and every eighth file")
    parser.add_argument("--folder", type=read_index, help="with an index.tsv")
    parser.add_argument("--time-limit", type=seconds, default=20.0, metavar="S")
    options = parser.parse_args(argv)

    seeds = 1 if options.quick else 3
    groups = {
        "paper": [(example.name, example.model) for example in paper_examples()],
        "low rank": list(generated(families.generate, LOW_RANK, seeds)),
        "products": list(generated(applications.generate, PRODUCTS, seeds)),
        "ratios": list(generated(applications.generate, RATIOS, seeds)),
    }
    if options.folder:
        entries = [entry for entry in options.folder if entry.status in ("optimal", "infeasible")]
        chosen = entries[:: 8 if options.quick else 1]
        groups["files"] = [(entry.name, partial(glmp.read, entry.path)) for entry in chosen]
    measure(paper_examples()[0].model(), options.time_limit)  # so that no model pays for imports
    misses: list[str] = []
    rows = [group_row(*group, options.time_limit, misses) for group in groups.items()]
    header = ["models", "verified", "write / solve", "check / solve", "longest write, s"]
    print(markdown([*header, "longest check, s", "median kB", "largest kB"], rows))
    print("", *(f"- {miss}" for miss in misses), *[""] * bool(misses), sep="\n")
    exponent = growth(GROWTH_SIZES[: -1 if options.quick else None], 10 * options.time_limit)
    print(f"\nThe time to check grows as leaves^{exponent:.2f}.")
    return int(exponent > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
