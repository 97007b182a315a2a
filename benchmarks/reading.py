"""The time and memory of reading one model in each format, at two sizes, against SCIP's readers."""

import argparse
import time
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.tables import markdown
from benchmarks.worker import Worker, peak_megabytes
from glmp_core import Model, read, write

FORMATS = ("glmp", "lp", "mps")
ROW_LENGTH = 20
TIMEOUT_SECONDS = 600.0


def sparse_model(nonzeros: int) -> Model:
    """As many variables as rows. Nine rows in ten are linear, and the tenth is a product."""
    rng, model = np.random.default_rng(0), Model()
    count = nonzeros // ROW_LENGTH
    x = model.add_variables(count, lb=0, ub=10)
    for row in range(count):
        columns = rng.choice(count, min(count, ROW_LENGTH), replace=False)
        terms = x[columns] * rng.uniform(-1, 1, len(columns))
        body = terms.sum() if row % 10 else terms[0::2].sum() * terms[1::2].sum()
        model.add_constraint(body <= 1)
    model.minimize(x[0])
    return model


def _cost(reader: str, path: Path) -> tuple[float, float]:
    """Processor seconds, and the megabytes that reading adds to the process's peak."""
    load: Callable[[Path], object] = read
    if reader == "scip":
        from benchmarks.solvers import scip

        load = scip.read
    before, start = peak_megabytes(), time.process_time()
    if load(path) is None:
        raise ValueError(f"{reader} cannot read {path.name}")
    return time.process_time() - start, peak_megabytes() - before


def least_cost(reader: str, path: Path, repeats: int) -> tuple[float, float]:
    costs = []
    for _ in range(repeats):
        with Worker() as worker:  # a new process, because a peak never falls
            costs.append(worker.call(_cost, reader, path, timeout=TIMEOUT_SECONDS))
    seconds, megabytes = zip(*costs, strict=True)
    return min(seconds), min(megabytes)


def _row(format: str, stems: list[Path], repeats: int) -> list[str]:
    small, large = (stem.with_suffix(f".{format}") for stem in stems)
    before, after = (least_cost("glmp", path, repeats) for path in (small, large))
    has_peer = format != "glmp" and find_spec("pyscipopt")
    peer = least_cost("scip", large, repeats) if has_peer else (0.0, 0.0)
    file_megabytes = large.stat().st_size / 1e6
    ratios = [*zip(after, before, strict=True), *zip(after, peer, strict=True)]
    ratios.append((after[1], file_megabytes))
    cells = [f"{ours / other:.1f}" if other else "-" for ours, other in ratios]
    return [format, f"{file_megabytes:.1f}", f"{after[0]:.2f}", *cells]


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reading", description=__doc__)
    parser.add_argument("--nonzeros", nargs=2, type=int, default=[100_000, 1_000_000])
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args(argv)

    with TemporaryDirectory() as folder:
        stems = [Path(folder, "small"), Path(folder, "large")]
        for stem, model in zip(stems, map(sparse_model, options.nonzeros), strict=True):
            for format in FORMATS:
                write(model, stem.with_suffix(f".{format}"))
        rows = [_row(format, stems, options.repeats) for format in FORMATS]
    header = ["format", "large file (MB)", "time (s)", "time / small", "memory / small"]
    print(markdown([*header, "time / SCIP", "memory / SCIP", "memory / file"], rows))


if __name__ == "__main__":
    main()
