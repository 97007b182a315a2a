"""What each technique is worth: the LPs and pivots with it switched off, over those with it on.

The counts are the Python loop's, where a technique can be patched out. The compiled loop takes
the same steps. Exits with 1 if any two answers disagree.
"""

import argparse
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from itertools import product
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.arguments import at_least, seconds
from benchmarks.cases import Generated
from benchmarks.index import read_index
from benchmarks.outcome import contradicts
from benchmarks.report import shifted_geometric_mean
from benchmarks.solvers.glmp import outcome_of
from benchmarks.tables import markdown
from glmp_conformance.families import TABLE_2_SIZES
from glmp_core import Model, Result, read, solve
from glmp_core.relaxations import Box
from glmp_ortools.lp.glop import LoadedGlop

Sizes = Sequence[tuple[str, tuple[int, ...]]]
LOW_RANK: Sizes = (
    *(("sum", size) for size in ((2, 20, 100), (4, 20, 50))),
    *(("positive", size) for size in ((2, 20, 100), (6, 20, 50))),
    ("constrained", (2, 10, 30)),
)
EXAMPLE_12: Sizes = tuple(("example12", size) for size in TABLE_2_SIZES)
CURVES: Sizes = (
    ("lmp3", (5, 20, 30)),
    ("boxed", (6, 20, 100)),
    ("nash", (8, 20)),
    ("grouped-knapsack", (5, 60)),
    ("ratios", (3, 10, 30)),
)
SHIFTS = {"lp_solves": 10, "pivots": 100}  # of each count's geometric mean


class Variant(NamedTuple):
    name: str
    target: str | None = None  # what is patched, by the stand-in
    stand_in: Any = None
    options: dict[str, str] | None = None

    def solve(self, model: Model, **options: Any) -> Result:
        with patch(self.target, self.stand_in) if self.target else nullcontext():
            return solve(model, **options, **self.options or {})


def _glop_without(hint: str, _solve: Callable[..., Any] = LoadedGlop.solve) -> Callable[..., Any]:
    return lambda lp, **hints: _solve(lp, **{key: hints[key] for key in hints.keys() - {hint}})


def _no_holes(proof: Any, cutoff: float) -> Box:
    return Box(np.full(len(proof.reduced), np.inf), np.full(len(proof.reduced), -np.inf))


RELAXATIONS, TIGHTENING = "glmp_core.relaxations", "glmp_core.tightening"
HEURISTICS = "glmp_core.heuristics"
GLOP = "glmp_ortools.lp.glop.LoadedGlop.solve"
VARIANTS = (
    Variant("Nothing"),
    Variant("Logs", "glmp_core.presolve.reformulation.logs.Logs.restate", lambda _: None),
    Variant("`auto`, for `spectral`", options={"relaxation": "spectral"}),
    Variant("`auto`, for `mccormick`", options={"relaxation": "mccormick"}),
    Variant("RLT rows", f"{RELAXATIONS}.rlt._with_row_products", lambda p, *_: p),
    Variant("Lazy McCormick planes", f"{RELAXATIONS}.rlt.MOST_EAGER_PRODUCTS", math.inf),
    Variant("Penalties for violated rows", f"{RELAXATIONS}.violations.PENALTY_SHARE", 1e-9),
    Variant(
        "Range reduction by earlier duals",
        f"{TIGHTENING}.earlier_duals.EarlierDuals.add",
        lambda *_: None,
    ),
    Variant("Reduced-cost fixing", f"{TIGHTENING}.reduced_cost_fixing.holes", _no_holes),
    Variant("OBBT", f"{TIGHTENING}.obbt.FEW_DIRECTIONS", math.inf),
    Variant("FBBT", f"{RELAXATIONS}.envelopes.Envelopes.tightened", lambda _, box, __: box),
    Variant("Local search", f"{HEURISTICS}.incumbents.Incumbents.descend_from", lambda *_: False),
    Variant("One branching score, for `largest-error`", options={"branching": "largest-error"}),
    Variant("Dives, for `best-bound`", options={"node_selection": "best-bound"}),
    Variant("The parent's basis", GLOP, _glop_without("start")),
    Variant("Stopping an LP at the cutoff", GLOP, _glop_without("cutoff")),
)


def generated(sizes: Sizes, seeds: int) -> Iterator[Model]:
    return (Generated(*kind, seed).instance().to_model() for kind in sizes for seed in range(seeds))


def column(models: Iterator[Model], limits: dict[str, Any]) -> tuple[list[str], int]:
    """Each variant's ratios and unfinished count, and the number of problems with a dispute."""
    table = [
        [variant.solve(model, backend="glop", **limits) for variant in VARIANTS] for model in models
    ]
    outcomes = [[outcome_of(result, result.seconds) for result in row] for row in table]
    disputes = sum(any(contradicts(*pair) for pair in product(row, row)) for row in outcomes)
    cells, means = [], []
    for index, results in enumerate(zip(*table, strict=True)):
        means.append([_mean(results, count) for count in SHIFTS])
        ratios = (f"{own / usual:.2f}" for own, usual in zip(means[-1], means[0], strict=True))
        unfinished = sum(not row[index].proved for row in outcomes)
        cells.append(" / ".join(ratios) + (f" ({unfinished})" if unfinished else ""))
    return cells, disputes


def _mean(results: Sequence[Result], count: str) -> float:
    return max(shifted_geometric_mean((getattr(r, count) for r in results), SHIFTS[count]), 1.0)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("--seeds", type=at_least(0), default=2, help="times four for example12")
    parser.add_argument("--folder", type=read_index, help="also the files in its index.tsv")
    parser.add_argument("--time-limit", type=seconds, default=10.0, metavar="S")
    parser.add_argument("--node-limit", type=at_least(1), default=1000)
    options = parser.parse_args(argv)
    sets = {}
    if options.seeds:
        sets["low rank"] = generated(LOW_RANK, options.seeds)
        sets["example12"] = generated(EXAMPLE_12, 4 * options.seeds)
        sets["products and ratios"] = generated(CURVES, options.seeds)
    if options.folder:
        sets["files"] = (read(e.path) for e in options.folder if e.status != "refused")
    if not sets:
        parser.error("these options leave no problem to solve")

    limits = {"time_limit": options.time_limit, "node_limit": options.node_limit}
    columns, disputes = zip(*(column(models, limits) for models in sets.values()), strict=True)
    names = [variant.name for variant in VARIANTS]
    print(markdown(["Switched off: LPs / pivots", *sets], zip(names, *columns, strict=True)))
    print(f"\nFAILED: {sum(disputes)} disputes" if any(disputes) else "\nAll answers agree.")
    return 1 if any(disputes) else 0


if __name__ == "__main__":
    sys.exit(main())
