"""Runs the examples of a manual."""

import os
import subprocess
import sys
from pathlib import Path


def with_glmp_on_the_path():
    return os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def in_a_shell(commands, folder):
    return subprocess.run(
        ["sh", "-c", commands],
        cwd=folder,
        env=with_glmp_on_the_path(),
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )


def run_as_a_user(program, tmp_path):
    """From a file that worker processes can import, in an empty folder, with `glmp` on the path."""
    script, folder = tmp_path / "page.py", tmp_path / "empty"
    assert program.strip()
    script.write_text(program, encoding="utf-8")
    folder.mkdir()
    done = subprocess.run(
        [sys.executable, "-X", "utf8", script],
        cwd=folder,
        env=with_glmp_on_the_path(),
        capture_output=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")
