"""What each technique is worth: the time with it switched off, over the time with it on.

All variants run on one problem before the next, so that a change in load meets them alike.
Exits with 1 if any two answers disagree.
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
from benchmarks.cases import US
from benchmarks.index import read_index
from benchmarks.measuring import warmed_up
from benchmarks.outcome import Outcome, contradicts
from benchmarks.report import shifted_geometric_mean
from benchmarks.solvers.glmp import outcome_of
from benchmarks.tables import markdown
from glmp_conformance.families import TABLE_2_SIZES, generate
from glmp_core import Model, read, solve
from glmp_core.relaxations import Box
from glmp_ortools.lp.glop import LoadedGlop

LOW_RANK = (
    *(("sum", size) for size in ((2, 20, 100), (3, 50, 150), (5, 20, 100))),
    *(("positive", size) for size in ((2, 20, 100), (5, 50, 150))),
    *(("constrained", size) for size in ((2, 10, 30), (3, 20, 100))),
)
EXAMPLE_12 = tuple(("example12", size) for size in TABLE_2_SIZES)


class Variant(NamedTuple):
    name: str
    target: str | None = None  # what is patched, by the stand-in
    stand_in: Any = None
    options: dict[str, str] | None = None

    def solve(self, model: Model, time_limit: float) -> Outcome:
        with patch(self.target, self.stand_in) if self.target else nullcontext():
            result = solve(model, time_limit=time_limit, **self.options or {})
        return outcome_of(result, result.seconds)


def _glop_without(hint: str, _solve: Callable[..., Any] = LoadedGlop.solve) -> Callable[..., Any]:
    return lambda lp, **hints: _solve(lp, **{key: hints[key] for key in hints.keys() - {hint}})


def _no_holes(proof: Any, cutoff: float) -> Box:
    return Box(np.full(len(proof.reduced), np.inf), np.full(len(proof.reduced), -np.inf))


RELAXATIONS, TIGHTENING = "glmp_core.relaxations", "glmp_core.tightening"
HEURISTICS = "glmp_core.heuristics"
GLOP = "glmp_ortools.lp.glop.LoadedGlop.solve"
VARIANTS = (
    Variant("Nothing"),
    Variant("Nothing, again (the noise)"),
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
    Variant("Pseudocosts, for `largest-error`", options={"branching": "largest-error"}),
    Variant("Dives, for `best-bound`", options={"node_selection": "best-bound"}),
    Variant("The parent's basis", GLOP, _glop_without("start")),
    Variant("Stopping an LP at the cutoff", GLOP, _glop_without("cutoff")),
)


def generated(sizes: Sequence[tuple[str, tuple[int, int, int]]], seeds: int) -> Iterator[Model]:
    return (generate(name, *size, s).to_model() for name, size in sizes for s in range(seeds))


def column(models: Iterator[Model], shift: float, time_limit: float) -> tuple[list[str], int]:
    """Each variant's ratio and unfinished count, and the number of problems with a dispute."""
    table = [[variant.solve(model, time_limit) for variant in VARIANTS] for model in models]
    disputes = sum(any(contradicts(*pair) for pair in product(row, row)) for row in table)
    cells, means = [], []
    for outcomes in zip(*table, strict=True):
        times = (outcome.seconds if outcome.proved else time_limit for outcome in outcomes)
        means.append(shifted_geometric_mean(times, shift))
        unfinished = sum(not outcome.proved for outcome in outcomes)
        cells.append(f"{means[-1] / means[0]:.2f}" + (f" ({unfinished})" if unfinished else ""))
    return cells, disputes


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("--seeds", type=at_least(0), default=3, help="times four for example12")
    parser.add_argument("--folder", type=read_index, help="also the files in its index.tsv")
    parser.add_argument("--time-limit", type=seconds, default=3.0, metavar="S")
    options = parser.parse_args(argv)
    sets = {}
    if options.seeds:
        sets["low rank"] = generated(LOW_RANK, options.seeds), 0.01
        sets["example12"] = generated(EXAMPLE_12, 4 * options.seeds), 0.01
    if options.folder:
        sets["files"] = (read(e.path) for e in options.folder if e.status != "refused"), 0.1
    if not sets:
        parser.error("these options leave no problem to solve")

    warmed_up(US)
    columns, disputes = zip(*(column(*s, options.time_limit) for s in sets.values()), strict=True)
    names = [variant.name for variant in VARIANTS]
    print(markdown(["Switched off", *sets], zip(names, *columns, strict=True)))
    print(f"\nFAILED: {sum(disputes)} disputes" if any(disputes) else "\nAll answers agree.")
    return 1 if any(disputes) else 0


if __name__ == "__main__":
    sys.exit(main())
