"""Race glmp against Gurobi, SCIP and MathOpt's GSCIP: one thread each, gap 1e-6.

Time runs from a built model to its answer. Exits with 1 if any two answers disagree.
"""

import argparse
import json
import math
import os
import platform
import sys
from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import PackageNotFoundError, version
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.arguments import at_least, parse_size, seconds
from benchmarks.cases import FORMS, SIZES, Heat, Size, folder_heat
from benchmarks.index import read_index
from benchmarks.measuring import PEERS, US, Run, run_again, run_heat
from benchmarks.report import Report
from glmp_conformance.families import FAMILIES

PACKAGE_OF = {US: "glmp", "gurobi": "gurobipy", "scip": "pyscipopt", "gscip": "ortools"}


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    if not (heats := _heats(options)):
        parser.error("these options leave no problem to solve")
    try:
        versions = {PACKAGE_OF[solver]: version(PACKAGE_OF[solver]) for solver in options.solvers}
    except PackageNotFoundError as error:
        parser.error(f"{error.name} is missing: install glmp[bench], or choose --solvers")
    machine = f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    options.output.mkdir(parents=True, exist_ok=True)

    runs: list[Run] = []
    for repeat, heat in product(range(options.repeats), heats):
        for solver in options.solvers:
            for run in run_again(heat, solver, runs) if repeat else run_heat(heat, solver):
                runs.append(run)
                answer = f"{run.outcome.status} in {run.outcome.seconds:.3f} s"
                print(f"{run.problem}, {solver}, {run.form}: {answer}", file=sys.stderr)
        saved = {"machine": machine, "versions": versions, "runs": list(map(_plain, runs))}
        (options.output / "race.json").write_text(json.dumps(saved, indent=1))

    report = Report(heats, options.solvers, runs)
    disagreements = report.disagreements()
    verdict = "\n".join(f"- FAILED {line}" for line in disagreements) or "All answers agree."
    software = ", ".join(f"{package} {number}" for package, number in versions.items())
    text = f"{machine}; {software}.\n\n{report.tables()}\n\n{verdict}\n"
    print(text, end="")
    (options.output / "race.md").write_text(text)
    if options.plot:
        report.draw_profiles(options.output / "profile.png")
    return 1 if disagreements else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.race", description=__doc__)
    add = parser.add_argument
    add("--families", nargs="*", choices=FAMILIES, default=list(FAMILIES), help="may be none")
    add("--sizes", nargs="+", type=parse_size, metavar="P,M,N", help="default: the standard ones")
    add("--no-large", action="store_true", help="leave out the sizes with 1,000 variables or more")
    add(
        "--seeds",
        nargs="+",
        type=at_least(0),
        help="default: 20 for example12, 2 at large sizes, 3 for the others",
    )
    add("--solvers", nargs="+", choices=(US, *PEERS), default=(US, *PEERS))
    add(
        "--forms",
        nargs="+",
        choices=FORMS,
        help="default: both, or lifted at larger low-rank sizes",
    )
    add(
        "--time-limit",
        type=seconds,
        metavar="S",
        help="default: 20, 40 at large sizes, 10 for files",
    )
    add(
        "--folder",
        action="append",
        default=[],
        type=read_index,
        help="also race SCIP on the files in this folder's index.tsv; repeatable",
    )
    add("--repeats", type=at_least(1), default=2, help="of runs under 5 s; the least time counts")
    add("--output", type=Path, default=Path("build/bench"), help="default: %(default)s")
    add("--no-plot", dest="plot", action="store_false", help="draw no performance profile")
    return parser


def _heats(options: argparse.Namespace) -> list[Heat]:
    sizes = [size for size in SIZES if size.family in options.families]
    if options.sizes:
        standard = {(size.family, size.size): size for size in sizes}
        sizes = [
            standard.get((family, size), Size(family, size))
            for family in options.families
            for size in options.sizes
        ]
    heats = [
        size.heat(options.seeds, options.forms, options.time_limit)
        for size in sizes
        if not (size.large and options.no_large)
    ]
    heats += [folder_heat(entries, options.time_limit) for entries in options.folder if entries]
    return [heat for heat in heats if heat.problems]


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
