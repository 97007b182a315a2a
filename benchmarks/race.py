"""Race glmp against Gurobi, SCIP and MathOpt's GSCIP: one thread each, gap 1e-6.

Time runs from a built model to its answer. A peer's proof that glmp's checked point refutes
counts as no proof. Exits with 1 if any other two answers disagree.
"""

import argparse
import json
import math
import os
import platform
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from importlib.metadata import PackageNotFoundError, version
from itertools import product, starmap
from pathlib import Path
from typing import Any

from benchmarks.arguments import at_least, parse_numbers, seconds
from benchmarks.cases import (
    FAMILIES,
    FORMS,
    GROUPS,
    LARGE,
    PEERS,
    SIZES,
    US,
    Heat,
    folder_heat,
    size_of,
)
from benchmarks.index import read_index
from benchmarks.measuring import Run, Track
from benchmarks.report import Report

PACKAGE_OF = {US: "glmp", "gurobi": "gurobipy", "scip": "pyscipopt", "gscip": "ortools"}
REPEATED_BELOW = {False: 5.0, True: 0.3}  # seconds, in the full race and in the short one


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    try:
        heats = _heats(options)
    except ValueError as error:
        parser.error(str(error))
    if not heats:
        parser.error("these options leave no problem to solve")
    try:
        versions = {PACKAGE_OF[solver]: version(PACKAGE_OF[solver]) for solver in options.solvers}
    except PackageNotFoundError as error:
        parser.error(f"{error.name} is missing: install glmp[bench], or choose --solvers")
    machine = f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores"
    versions["Python"] = platform.python_version()
    options.output.mkdir(parents=True, exist_ok=True)

    runs = _run(heats, options, {"machine": machine, "versions": versions})
    report = Report(heats, options.solvers, runs)
    disagreements = report.disagreements()
    agreement = "All other answers agree." if report.refutations() else "All answers agree."
    verdict = "\n".join(f"- FAILED {line}" for line in disagreements) or agreement
    verdict += "".join(f"\n- {line}" for line in report.refutations())
    software = ", ".join(f"{package} {number}" for package, number in versions.items())
    kind = "The short race, with fewer seeds and lower limits" if options.short else "The race"
    text = f"{kind}. {machine}; {software}.\n\n{report.tables()}\n\n{verdict}\n"
    print(text, end="")
    (options.output / "race.md").write_text(text)
    if options.plot:
        report.draw_profiles(options.output / "profile.png")
    return 1 if disagreements else 0


def _run(heats: Sequence[Heat], options: argparse.Namespace, about: dict[str, Any]) -> list[Run]:
    """Every run. They are saved after each heat, so a race that is stopped loses little."""
    runs: list[Run] = []
    with Track() as track:
        for repeat, heat in product(range(options.repeats), heats):
            for solver in options.solvers:
                again = track.run_again(heat, solver, runs, REPEATED_BELOW[options.short])
                for run in again if repeat else track.run(heat, solver):
                    runs.append(run)
                    answer = f"{run.outcome.status} in {run.outcome.seconds:.3f} s"
                    print(f"{run.problem}, {solver}, {run.form}: {answer}", file=sys.stderr)
            saved = about | {"runs": list(map(_plain, runs))}
            (options.output / "race.json").write_text(json.dumps(saved, indent=1))
    return runs


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.race", description=__doc__)
    add = parser.add_argument
    add("--short", action="store_true", help="fewer seeds and lower limits: about six minutes")
    add("--groups", nargs="+", choices=GROUPS, default=GROUPS)
    add("--families", nargs="*", choices=FAMILIES, default=FAMILIES, help="may be none")
    add("--sizes", nargs="+", type=parse_numbers, metavar="P,M,N", help="for --families")
    add("--no-large", action="store_true", help="leave out the sizes with 1,000 variables or more")
    add("--seeds", nargs="+", type=at_least(0), help="default: each group's own")
    add("--solvers", nargs="+", choices=(US, *PEERS), default=(US, *PEERS))
    add("--forms", nargs="+", choices=FORMS, help="for the peers; default: each size's own")
    add("--time-limit", type=seconds, metavar="S", help="default: each group's own")
    add(
        "--folder",
        action="append",
        default=[],
        type=read_index,
        help="also race SCIP on the files in this folder's index.tsv; repeatable",
    )
    add("--repeats", type=at_least(1), default=2, help="of quick runs; the least time counts")
    add("--output", type=Path, default=Path("build/bench"), help="default: %(default)s")
    add("--no-plot", dest="plot", action="store_false", help="draw no performance profile")
    return parser


def _heats(options: argparse.Namespace) -> list[Heat]:
    sizes = [size for size in SIZES if size.family in options.families]
    if options.sizes:
        sizes = list(starmap(size_of, product(options.families, options.sizes)))
    heats = [
        replace(size, forms=tuple(options.forms or size.forms)).heat(options.short, options.seeds)
        for size in sizes
        if size.group.name in options.groups and not (size.group is LARGE and options.no_large)
    ]
    heats += [folder_heat(entries) for entries in options.folder if entries]
    return [
        replace(heat, time_limit=options.time_limit or heat.time_limit)
        for heat in heats
        if heat.problems
    ]


def _plain(run: Run) -> dict[str, Any]:
    """One flat record for strict JSON, which has no infinity."""
    record = asdict(run)
    record |= record.pop("outcome")
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in record.items()
    }


if __name__ == "__main__":
    sys.exit(main())
