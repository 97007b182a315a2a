"""How memory and time grow with the number of variables, at fixed p and with sparse rows.

The `sum` family, but with one row for every ten variables and ten nonzeros in each row.
"""

import argparse
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from benchmarks.arguments import at_least, seconds
from benchmarks.cases import US
from benchmarks.measuring import GRACE_SECONDS, warmed_up
from benchmarks.outcome import Outcome, own_fault
from benchmarks.tables import markdown
from benchmarks.worker import Worker, peak_megabytes
from glmp_conformance.families import generate
from glmp_core import Model

VARIABLES_PER_ROW = 10
NONZEROS_PER_ROW = 10


class Measurement(NamedTuple):
    coefficients: int
    peak: float  # MB, of the whole process
    growth: float  # MB, over what imports and a small solve take
    outcome: Outcome


def sparse_model(p: int, n: int, seed: int) -> tuple[Model, int]:
    """The model, and the number of coefficients that it was given."""
    rng, m = np.random.default_rng([seed, p, n]), max(1, n // VARIABLES_PER_ROW)
    rows = np.repeat(np.arange(m), NONZEROS_PER_ROW)
    values, columns = rng.uniform(-1, 1, len(rows)), rng.integers(n, size=len(rows))
    matrix = csr_array((values, (rows, columns)), shape=(m, n))
    model = Model()
    x = model.add_variables(n, lb=0, ub=1)
    model.add_constraint(matrix @ x <= matrix @ np.full(n, 0.5) + rng.uniform(0, 2, m))
    model.minimize(generate("sum", p, 1, n, seed).objective.expression(x))
    return model, matrix.nnz + 2 * p * n


def measure(p: int, n: int, seed: int, time_limit: float) -> Measurement:
    solver = warmed_up(US)
    baseline = peak_megabytes()
    model, coefficients = sparse_model(p, n, seed)
    outcome = solver.solve(model, time_limit)
    return Measurement(coefficients, peak_megabytes(), peak_megabytes() - baseline, outcome)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scaling", description=__doc__)
    parser.add_argument(
        "--variables", nargs="+", type=at_least(1), default=[1000, 2000, 5000, 10000]
    )
    parser.add_argument("--products", type=at_least(1), default=2, metavar="P")
    parser.add_argument("--seed", type=at_least(0), default=0)
    parser.add_argument("--time-limit", type=seconds, default=120.0, metavar="S")
    options = parser.parse_args(argv)

    rows, faults = [], []
    for n in options.variables:
        with Worker() as worker:
            arguments = options.products, n, options.seed, options.time_limit
            timeout = options.time_limit + GRACE_SECONDS
            coefficients, peak, growth, outcome = worker.call(measure, *arguments, timeout=timeout)
        memory = f"{peak:.0f}", f"{growth:.1f}", f"{growth * 1e6 / coefficients:.0f}"
        effort = outcome.status, f"{outcome.nodes:,}", f"{outcome.seconds:.3g}"
        rows.append([f"{n:,}", f"{coefficients:,}", *memory, *effort])
        if wrong := own_fault(outcome):
            faults.append(f"FAILED at {n:,} variables: {wrong}")
    header = ["variables", "coefficients", "peak MB", "MB over start-up", "bytes a coefficient"]
    print(markdown([*header, "status", "nodes", "seconds"], rows), *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
