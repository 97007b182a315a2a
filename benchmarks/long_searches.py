"""What each technique of a long search is worth: the time without it, over the time with it.

The default backend solves every file of the folders. Exits with 1 on a wrong answer.
"""

import argparse
import math
import sys
import time
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from benchmarks.ablation import HEURISTICS, RELAXATIONS, Variant
from benchmarks.arguments import seconds
from benchmarks.index import Entry, read_index
from benchmarks.instances import NEAR, is_near
from benchmarks.outcome import Outcome, fault
from benchmarks.report import shifted_geometric_mean
from benchmarks.solvers.glmp import outcome_of
from benchmarks.tables import markdown
from glmp_core import Progress, read
from glmp_core.relaxations.cuts import rounds

SHIFT = 0.1  # of the geometric means, in seconds
WARM_UP = 0.5
TRIALS = "glmp_core.runtime.trials"


def _without_cuts(name: str, separator: object) -> Variant:
    others = tuple(each for each in rounds.SEPARATORS if each is not separator)
    return Variant(name, f"{RELAXATIONS}.cuts.rounds.SEPARATORS", others)


VARIANTS = (
    Variant("Nothing"),
    Variant("`qcr`", f"{RELAXATIONS}.qcr.FEW_VARIABLES", math.inf),
    Variant("Rival formulations", f"{TRIALS}.alternatives", lambda *_: iter(())),
    _without_cuts("Odd-cycle cuts", rounds.odd_cycle_cuts),
    _without_cuts("RLT cuts", rounds.bound_factor_cuts),
    _without_cuts("MIR cuts", rounds.rounding_cuts),
    Variant("Independent components", f"{TRIALS}.Race.decomposed", lambda *_: None),
    Variant("Neighbourhoods and restarts", f"{HEURISTICS}.incumbents.FREE_WORK", math.inf),
    Variant("Dives, for `best-bound`", options={"node_selection": "best-bound"}),
)


class Run(NamedTuple):
    outcome: Outcome
    seconds_to_point: float  # infinite if none came near the optimum


def run(variant: Variant, entry: Entry, time_limit: float) -> Run:
    model, found = read(entry.path), math.inf

    def note(progress: Progress) -> None:
        nonlocal found
        if is_near(entry, progress.objective):
            found = min(found, progress.seconds)

    start = time.perf_counter()
    result = variant.solve(model, time_limit=time_limit, on_progress=note)
    outcome = outcome_of(result, time.perf_counter() - start)
    return Run(outcome, min(found, outcome.seconds if outcome.proved else math.inf))


def all_variants(entry: Entry, time_limit: float) -> list[Run]:
    """Back to back, so that a slow spell falls on all alike. A first run pays for lazy imports."""
    run(VARIANTS[0], entry, min(time_limit, WARM_UP))
    return [run(variant, entry, time_limit) for variant in VARIANTS]


def cells(entries: list[Entry], runs: list[Run], usual: list[Run], limit: float) -> list[str]:
    def ratio(own: list[float], others: list[float]) -> str:
        means = [shifted_geometric_mean((min(t, limit) for t in ts), SHIFT) for ts in (own, others)]
        return f"{means[0] / means[1]:.2f}"

    to_end, usual_to_end = ([each.outcome.seconds for each in part] for part in (runs, usual))
    to_point, usual_to_point = ([each.seconds_to_point for each in part] for part in (runs, usual))
    losses = [
        (own + SHIFT) / (other + SHIFT) for own, other in zip(to_end, usual_to_end, strict=True)
    ]
    worst = losses.index(max(losses))
    own = f"{to_end[worst]:.2f} s" if runs[worst].outcome.proved else "open"
    example = f"`{entries[worst].path.stem}`: {own} against {usual_to_end[worst]:.2f} s"
    return [
        str(sum(each.outcome.proved for each in runs)),
        ratio(to_end, usual_to_end),
        str(sum(map(math.isfinite, to_point))),
        ratio(to_point, usual_to_point),
        example if max(losses) >= 2 else "-",
    ]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.long_searches", description=__doc__)
    parser.add_argument("folders", nargs="+", type=read_index, metavar="FOLDER")
    parser.add_argument("--time-limit", type=seconds, default=5.0, metavar="S")
    options = parser.parse_args(argv)
    entries = [e for e in chain.from_iterable(options.folders) if e.status != "refused"]
    if not entries:
        parser.error("no file to solve")

    table = [all_variants(entry, options.time_limit) for entry in entries]
    columns = [list(column) for column in zip(*table, strict=True)]
    header = ["Switched off", "proved", "time", f"point within {NEAR:.0%}", "its time", "most hurt"]
    rows = [
        [variant.name, *cells(entries, runs, columns[0], options.time_limit)]
        for variant, runs in zip(VARIANTS, columns, strict=True)
    ]
    print(markdown(header, rows))
    faults = [
        f"FAILED: {entry.name} without {variant.name}: {found}"
        for entry, runs in zip(entries, table, strict=True)
        for variant, (outcome, _) in zip(VARIANTS, runs, strict=True)
        if (found := fault(outcome, entry.status, entry.optimum))
    ]
    print("", *faults or [f"All answers to the {len(entries)} files are right."], sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
