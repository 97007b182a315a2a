"""Solve many models with planted answers, and count the false claims and the missing proofs.

Exits with 1 on a false claim, or if too many of the decimal models end without a proof.
"""

import argparse
import multiprocessing
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from planted.trials import KINDS, drawn, trial, way_of

SHARES = {"decimals": 70, "squares": 20, "whole": 6, "long-sums": 4}
MOST_UNPROVED = 0.002


def main(argv=None):
    parser = argparse.ArgumentParser(prog="PYTHONPATH=tests python -m planted", description=__doc__)
    add = parser.add_argument
    add("--models", type=int, default=50_000, help="in all; default: %(default)s")
    add("--first-seed", type=int, default=0)
    add("--kinds", nargs="+", choices=KINDS, help=f"in equal shares; default: {SHARES}")
    add("--backends", nargs="+", default=[None], help="several must also agree with each other")
    add("--jobs", type=int, default=1)
    add("--save", type=Path, default=Path("build/planted"), help="for the models that fail")
    options = parser.parse_args(argv)
    shares = dict.fromkeys(options.kinds, 1) if options.kinds else SHARES
    counts = {kind: options.models * n // sum(shares.values()) for kind, n in shares.items()}

    is_failure = False
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        for kind, count in counts.items():
            seeds = range(options.first_seed, options.first_seed + count)
            faults, doubts = Counter(), 0
            for done in pool.map(
                partial(trial, kind, backends=options.backends), seeds, chunksize=10
            ):
                if done.fault:
                    print(done, file=sys.stderr)
                    faults[done.fault.partition(":")[0]] += 1
                doubts += bool(done.doubt)
                if done.fault or done.doubt:
                    save(done, options.save / ("false" if done.fault else "unproved"))
            claims = ", ".join(f"{n} {fault}" for fault, n in faults.items()) or "no false claim"
            unproved = f"{doubts} without a proof ({doubts / max(count, 1):.2%})"
            print(f"{kind}: {count} models, {claims}, {unproved}", flush=True)
            is_failure |= bool(faults) or (kind == "decimals" and doubts > MOST_UNPROVED * count)
    return int(is_failure)


def save(done, folder):
    folder.mkdir(parents=True, exist_ok=True)
    text = drawn(done.kind, done.seed).text(labelled=not way_of(done.seed).endswith("labels"))
    remark = str(done).replace("\n", " ")
    (folder / f"{done.kind}-{done.seed}.glmp").write_text(f"# {remark}\n{text}")


if __name__ == "__main__":
    sys.exit(main())
