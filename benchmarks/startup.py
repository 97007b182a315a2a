"""The whole `glmp solve` process on a paper example, against the imports that it cannot avoid."""

import argparse
import os
import subprocess
import sys
import sysconfig
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benchmarks.arguments import at_least
from benchmarks.tables import markdown
from glmp_conformance import paper_examples

IMPORTS = "import numpy, typer, ortools.math_opt.core.python.solver"


def seconds_to_run(command: Sequence[str]) -> float:
    # Installed packages have bytecode, so a checkout must be allowed to keep its own.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    finished = subprocess.run(command, capture_output=True, text=True, env=environment)
    seconds = time.perf_counter() - start
    if finished.returncode:
        sys.exit(f"{' '.join(command)} exited with {finished.returncode}\n{finished.stderr}")
    return seconds


def main(argv: Sequence[str] | None = None) -> None:
    paths = {example.name: str(example.path) for example in paper_examples()}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.startup", description=__doc__)
    parser.add_argument("--examples", nargs="+", choices=paths, default=["example01", "example11"])
    parser.add_argument("--repeats", type=at_least(1), default=15)
    options = parser.parse_args(argv)

    glmp = str(Path(sysconfig.get_path("scripts")) / "glmp")
    commands = {IMPORTS: [sys.executable, "-c", IMPORTS]}
    commands |= {f"glmp solve {name}": [glmp, "solve", paths[name]] for name in options.examples}
    # Interleaved, so that a change in the machine's load meets every command alike.
    # The first round only fills the caches.
    _, *rounds = (list(map(seconds_to_run, commands.values())) for _ in range(options.repeats + 1))
    medians = dict(zip(commands, map(median, zip(*rounds, strict=True)), strict=True))
    rows = [[name, f"{t:.3f}", f"{t / medians[IMPORTS]:.2f}"] for name, t in medians.items()]
    print(markdown(["process", f"median of {options.repeats} (s)", "ratio"], rows))


if __name__ == "__main__":
    main()
