"""What shows only in a real process: terminals, encodings, signals, pipes and imports."""

import os
import re
import signal
from contextlib import suppress
from pathlib import Path

import pytest

from glmp_core import read_solution

pty = pytest.importorskip("pty", reason="these tests need POSIX terminals and signals")

STYLE = re.compile(r"\x1b\[[0-9;]*m")
HIDE_CURSOR, SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"

# Compiled modules lose an interrupt during their import like this, as does any finalizer.
LOSES_AN_INTERRUPT = {
    "in an import": """
import signal
from glmp_ortools.lp.glop import GlopBackend as Backend
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    pass
""",
    "in a finalizer": """
import signal
from glmp_ortools.lp.glop import GlopBackend
class Litter:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
litter = [Litter()]
def Backend():
    litter.clear()
    return GlopBackend()
""",
}


@pytest.fixture(autouse=True)
def signals_not_ignored():
    """A shell's background job ignores Ctrl-C, and would pass that on to the commands."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def on_terminal(start):
    def shown(line, **env):
        ours, theirs = pty.openpty()
        process = start(line, env=env, stdout=theirs, stderr=theirs)
        os.close(theirs)
        data = b""
        with open(ours, "rb", buffering=0) as terminal, suppress(OSError):  # Linux ends with EIO
            while block := terminal.read(4096):
                data += block
        assert process.wait(60) == 0
        return data.decode()

    return shown


def test_terminal_gets_colour_a_live_line_and_its_cursor_back(on_terminal):
    text = on_terminal("solve names.glmp")
    assert re.search(STYLE.pattern + "optimal", text)
    assert 0 <= text.rfind(HIDE_CURSOR) < text.rfind(SHOW_CURSOR)
    assert "[red]größe = 1" in STYLE.sub("", text)
    assert "\x1b[2J" not in text


def test_no_color_leaves_no_style(on_terminal):
    text = on_terminal("solve shop.glmp", NO_COLOR="1")
    assert "status     optimal" in text
    assert not STYLE.search(text)


def test_dumb_terminal_gets_plain_lines(on_terminal):
    text = on_terminal("solve shop.glmp", TERM="dumb")
    assert "status     optimal" in text
    assert "\x1b" not in text


def test_ascii_output_escapes_other_names(start, finish):
    done = finish(start("solve names.glmp", env={"PYTHONIOENCODING": "ascii"}))
    assert done.code == 0
    assert [r"[red]gr\xf6\xdfe", "=", "1"] in done.rows


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def test_signal_keeps_the_best_point(start, finish, hard_model, number):
    process = start(f"solve {hard_model} --json -o best.sol --time-limit 50")
    assert any(line.startswith("*") for line in process.stderr)
    process.send_signal(number)
    done = finish(process)
    assert (done.code, done.json["status"]) == (130, "interrupted")
    assert done.json["bound"] < done.json["objective"]
    assert read_solution("best.sol") == done.json["values"]
    assert "Traceback" not in done.err


@pytest.mark.parametrize("place", LOSES_AN_INTERRUPT)
def test_interrupt_is_never_lost(start, finish, install, hard_model, place):
    env = install("guest", LOSES_AN_INTERRUPT[place])
    done = finish(start(f"solve {hard_model} --backend guest --time-limit 20", env=env))
    assert done.code == 130
    assert "Traceback" not in done.err


def test_closed_pipe_changes_neither_the_work_nor_the_exit_code(start):
    reader, writer = os.pipe()
    os.close(reader)
    process = start("solve shop.glmp -o best.sol", stdout=writer, stderr=writer)
    os.close(writer)
    assert process.wait(60) == 0
    assert read_solution("best.sol")["units"] == 8


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_full_disk_is_an_error(start, finish):
    with open("/dev/full", "w") as full:
        done = finish(start("generate sum", stdout=full))
    assert done.code == 2
    assert done.err == "Error: cannot write to standard output: no space left on device\n"


def test_quiet_solve_leaves_standard_error_empty(start, finish):
    done = finish(start("solve example11.glmp --quiet"))
    assert (done.code, done.err) == (0, "")


@pytest.mark.parametrize(
    ("line", "needed", "heavy"),
    [
        ("solve --help", "typer", "numpy glmp_core"),
        ("solve example11.glmp", "glmp_core", "scipy matplotlib pandas rich multiprocessing"),
        (
            "solve example11.glmp --backend glop",
            "ortools.math_opt.core.python.solver",
            "scipy matplotlib distributed pandas rich multiprocessing glmp_conformance"
            " ortools.math_opt.python",
        ),
    ],
)
def test_start_up_imports_nothing_heavy(start, finish, line, needed, heavy):
    done = finish(start(line, python=["-X", "importtime"]))
    imported = {row.rpartition("|")[2].strip() for row in done.err.splitlines()}
    assert done.code == 0 and needed in imported
    assert not imported & set(heavy.split())
