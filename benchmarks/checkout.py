"""Another checkout of glmp as a peer. It runs in this environment, in a process of its own."""

import argparse
import json
import os
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

import glmp_core
from benchmarks.measuring import GRACE_SECONDS
from benchmarks.outcome import Outcome
from benchmarks.worker import ONE_THREAD

FOLDERS = (".", "backends", "cli", "conformance")
# Only what every release offers. The first solve pays for lazy imports.
SOLVING = """
import json, sys, time, glmp_core
from glmp_conformance.families import generate
glmp_core.solve(generate("constrained", 1, 3, 6).to_model())
model = glmp_core.read(sys.argv[1])
start = time.process_time()
result = glmp_core.solve(model, time_limit=float(sys.argv[2]))
seconds = time.process_time() - start
print(json.dumps([result.status.value, result.objective, result.bound, result.nodes, seconds]))
"""


def checkout_folder(text: str) -> Path:
    """An argparse type."""
    folder = Path(text).resolve()
    if not (folder / "glmp_core").is_dir() or not (folder / "pyproject.toml").is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a checkout of glmp")
    return folder


def solved_by(checkout: Path, model: glmp_core.Model, time_limit: float) -> Outcome:
    """The outcome's seconds are the processor's."""
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "model.glmp")
        glmp_core.write(model, file)
        _declare_plugins(checkout, Path(scratch, "glmp-0.dist-info"))
        packages = map(sysconfig.get_path, ("purelib", "platlib"))
        path = [scratch, *(str(checkout / folder) for folder in FOLDERS), *packages]
        # Without `site`, an editable install cannot put our own modules first.
        run = subprocess.run(
            [sys.executable, "-B", "-S", "-c", SOLVING, file, str(time_limit)],
            cwd=scratch,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(path)},
            capture_output=True,
            text=True,
            timeout=time_limit + 5 * GRACE_SECONDS,
            check=False,
        )
    if run.returncode:
        return Outcome("crashed", message=run.stderr.strip())
    status, objective, bound, nodes, seconds = json.loads(run.stdout)
    return Outcome(status, objective, bound, nodes, seconds, model.maximizing)


def _declare_plugins(checkout: Path, metadata: Path) -> None:
    """The checkout's entry points, which hide those of the installed glmp."""
    groups = tomllib.loads((checkout / "pyproject.toml").read_text())["project"]["entry-points"]
    lines = []
    for group, plugins in groups.items():
        lines += [f"[{group}]", *(f"{name} = {target}" for name, target in plugins.items())]
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: glmp\nVersion: 0\n")
    (metadata / "entry_points.txt").write_text("\n".join(lines))
