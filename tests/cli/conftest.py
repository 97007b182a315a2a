import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from glmp_cli.app import app
from glmp_conformance import paper_examples

MODELS = {
    # The optimum is 32, at a price of 6 and 8 units.
    "shop.glmp": """
        maximize (price - 2) * units
        subject to
          demand: units + 2 price <= 20
          2 <= price <= 10
          units >= 0
        integer units
    """,
    "infeasible.glmp": "minimize x*y\nsubject to\n x*y >= 30\n 0 <= x, y <= 5\n",
    "unbounded.glmp": "minimize -x*y\nsubject to\n x, y >= 0\n",
    "names.glmp": """
        minimize "[red]größe" * 价格 + "\\u001b[2J"
        subject to
          1 <= "[red]größe", 价格, "\\u001b[2J" <= 2
    """,
}


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"not strict: {word}"))

    @property
    def rows(self):
        return [line.split() for line in self.out.splitlines()]

    @property
    def refusal(self):
        """The one line that bad input gets."""
        assert (self.code, self.out) == (2, "")
        assert "Traceback" not in self.err
        return self.err.splitlines()[-1]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder of its own, which holds a few models."""
    monkeypatch.chdir(tmp_path)
    for name, text in MODELS.items():
        Path(name).write_text(text, encoding="utf-8")
    shutil.copy(paper_examples()[-1].path, "example11.glmp")
    return tmp_path


@pytest.fixture
def glmp(capsys):
    """Runs a command in this process."""

    def run(line, *more):
        with pytest.raises(SystemExit) as exit:
            app([*line.split(), *map(str, more)], prog_name="glmp")
        return Outcome(exit.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def hard_model(glmp):
    """Far too hard to finish, and with a point that is found at once."""
    assert glmp("generate sum -p 25 -m 10 -n 100 -o hard.glmp").code == 0
    return "hard.glmp"


@pytest.fixture
def start():
    """Starts a command as a process, which does not outlive the test."""
    processes = []

    def started(line, *, env=(), python=(), **streams):
        unset = ("NO_COLOR", "FORCE_COLOR", "PYTHONUNBUFFERED")
        usual = {name: value for name, value in os.environ.items() if name not in unset}
        process = subprocess.Popen(
            [sys.executable, *python, "-m", "glmp_cli", *line.split()],
            env=usual | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"} | dict(env),
            encoding="utf-8",
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
        )
        processes.append(process)
        return process

    yield started
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def finish():
    def finished(process):
        out, err = process.communicate(timeout=60)
        return Outcome(process.returncode, out, err)

    return finished


@pytest.fixture
def install(folder):
    """Makes a package with one backend. Returns the environment in which it is installed."""

    def installed(name, source):
        metadata = folder / "site" / "guest-1.0.dist-info"
        metadata.mkdir(parents=True)
        (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: guest\nVersion: 1.0\n")
        (metadata / "entry_points.txt").write_text(f"[glmp.backends]\n{name} = guest:Backend\n")
        (folder / "site" / "guest.py").write_text(source)
        return {"PYTHONPATH": str(folder / "site")}

    return installed
