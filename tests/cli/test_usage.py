"""Help, and bad input of every command."""

import re
from importlib.metadata import version
from pathlib import Path

import pytest
from typer.main import get_command

import glmp_core
from glmp_cli.app import app

COMMANDS = get_command(app).commands


def test_version(glmp):
    assert glmp("--version") == (0, f"glmp {version('glmp')}\n", "")


def test_no_arguments_list_the_commands(glmp):
    done = glmp("")
    assert set(COMMANDS) <= set((done.out + done.err).split())


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_an_example_that_parses(glmp, command):
    done = glmp(f"{command} --help")
    assert done.code == 0
    name, *arguments = re.search(r"Example:\n +glmp (.+)", done.out)[1].split()
    assert command in ("", name)
    assert COMMANDS[name].make_context(name, arguments).args == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve absent.glmp", "absent.glmp: no such file"),
        ("solve shop.txt", "must end in .glmp, .lp or .mps"),
        ("solve broken.glmp", "broken.glmp:3:"),
        ("solve", "Missing argument"),
        ("solve shop.glmp --time-limt 3", "--time-limit"),
        ("solve shop.glmp --time-limit soon", "--time-limit"),
        ("solve shop.glmp --time-limit -1", "--time-limit must be"),
        ("solve shop.glmp --gap-rel nan", "--gap-rel must be"),
        ("solve shop.glmp --workers 0", "--workers must be"),
        ("solve shop.glmp --backend glp", "did you mean 'glop'?"),
        ("solve shop.glmp --relaxation McCormik", "did you mean 'mccormick'?"),
        ("solve shop.glmp --branching pseudo", "did you mean 'pseudocost'?"),
        ("solve shop.glmp --node-selection depth_first", "did you mean 'depth-first'?"),
        ("solve shop.glmp --preset papr", "did you mean 'paper'?"),
        ("solve shop.glmp --start typo.sol", "'prize' is no variable of the model; did you mean"),
        ("solve shop.glmp --start absent.sol", "absent.sol: no such file"),
        ("solve shop.glmp --checkpoint shop.glmp", "must be different files"),
        ("solve shop.glmp --checkpoint typo.sol", "typo.sol: "),
        ("check shop.glmp typo.sol", "did you mean 'price'?"),
        ("check shop.glmp shop.glmp", "shop.glmp:2:"),
        ("convert shop.glmp shop.txt", "must end in .glmp, .lp or .mps"),
        ("convert shop.glmp ./shop.glmp", "must be different files"),
        ("convert broken.glmp shop.glmp", "broken.glmp:3:"),
        ("generate summ", "did you mean 'sum'?"),
        ("generate sum -n 0", "at least 1"),
        ("generate sum -n 1000000000 -o huge.glmp", "over the limit"),
        ("plot shop.glmp -o shop.jpg", "must end in .png or .svg"),
        ("plot shop.glmp -o absent/shop.png", "its folder does not exist"),
        ("conformance --backend simplx", "did you mean 'simplex'?"),
        ("conformance --level lpp", "did you mean 'lp'?"),
        ("reproduce --table 3", "--table"),
        ("reproduce --time-limit -1", "--time-limit must be"),
    ],
)
def test_bad_input_is_named_and_changes_no_file(glmp, folder, line, cause):
    Path("broken.glmp").write_text("minimize x\nsubject to\n  x <= 3 ?\n")
    Path("typo.sol").write_text("prize 6\nunits 8\n")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert cause in glmp(line).refusal
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("best.txt", "must end in .sol or .json"),
        ("absent/best.sol", "its folder does not exist"),
        ("folder.sol", "it is a folder"),
    ],
)
def test_unusable_output_is_refused_before_the_solve(glmp, output, cause):
    Path("folder.sol").mkdir()
    done = glmp("solve shop.glmp --output", output)
    assert cause in done.refusal
    assert len(done.err.splitlines()) == 1


def test_control_characters_in_a_message_are_escaped(glmp):
    assert glmp("solve", "\x1b[2J.glmp").refusal == r"Error: \x1b[2J.glmp: no such file"


def test_internal_fault_is_not_called_bad_input(glmp, monkeypatch):
    monkeypatch.setattr(glmp_core, "solve", lambda model, **options: 1 / 0)
    done = glmp("solve shop.glmp --json")
    assert (done.code, done.out) == (1, "")
    assert "ZeroDivisionError" in done.err and "please report" in done.err
