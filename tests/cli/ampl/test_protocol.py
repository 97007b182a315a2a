"""The command line, the options and the .sol file, as AMPL and JuMP use them."""

import re
from pathlib import Path

import pytest

from formats.nl.writing import as_binary, text
from glmp_cli.ampl import run
from glmp_cli.ampl.keywords import KEYWORDS, read_options

# Minimise x0 * x1 with x0 + x1 >= 3, on [1, 4] and [0.5, 4].
MODEL = text(
    objective="o2 v0 v1", bounds=["0 1 4", "0 0.5 4"], more="C0\nn0\nr\n2 3\nJ0 2\n0 1\n1 1"
).replace(" 2 0 1", " 2 1 1")


@pytest.fixture
def call(capsys, monkeypatch):
    monkeypatch.delenv("glmp_options", raising=False)
    Path("m.v2.nl").write_text(MODEL)

    def called(line):
        with pytest.raises(SystemExit) as exit:
            run(line.split())
        return exit.value.code, *capsys.readouterr()

    return called


def reply():
    message, _, rest = Path("m.v2.sol").read_text().partition("\n\n")
    return message, rest.splitlines()


@pytest.mark.parametrize("stub", ["m.v2", "m.v2.nl"])
def test_the_reply_has_counts_duals_values_and_a_code(call, stub):
    Path("m.v2.nl").write_bytes(as_binary(MODEL, "<"))
    assert call(f"{stub} -AMPL outlev=0") == (0, "", "")
    message, lines = reply()
    assert "optimal" in message
    assert lines[:9] == ["Options", "3", "1", "1", "0", "1", "1", "2", "2"]
    assert [float(line) for line in lines[9:12]] == pytest.approx([0.5, 2.5, 0.5])
    assert lines[12:15] == ["objno 0 0", "suffix 6 1 10 0 0", "bestbound"]


def test_ampls_bound_tolerance_is_echoed_and_a_limit_without_a_point_has_no_values(call):
    Path("m.v2.nl").write_text(MODEL.replace("g3 1 1 0", "g3 1 3 0 1e-08"))
    assert call("m.v2 -AMPL node_limit=0")[0] == 0
    assert reply()[1][1:11] == ["5", "1", "3", "0", "1", "0", "2", "0", "1e-08", "objno 0 474"]


def test_warnings_reach_the_callers_message(call):
    Path("m.v2.col").write_text("stale\n")
    _, _, err = call("m.v2 -AMPL")
    assert "Warning: m.v2.col: ignored" in reply()[0]
    assert err.count("m.v2.col: ignored") == 1


def test_the_command_line_wins_over_the_environment(monkeypatch):
    monkeypatch.setenv("glmp_options", "TimeLim 5\n gap_rel = 1e-3 checkpoint='a b' outlev=1")
    assert read_options(["mipgap=0.5", "node_limit", "1e+03", "outlev=false"]) == {
        "time_limit": 5,
        "gap_rel": 0.5,
        "checkpoint": "a b",
        "outlev": False,
        "node_limit": 1000,
    }
    assert read_options(["checkpoint=my run"])["checkpoint"] == "my run"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("m.v2 -AMPL time_limt=3", "time_limit"),
        ("m.v2 -AMPL time_limit=soon", "time_limit must be a number, not 'soon'"),
        ("m.v2 -AMPL gap_rel=7", "gap_rel must be a number from 0 to 1"),
        ("m.v2 -AMPL backend", "the option backend needs a value"),
        ("m.v2 -AMPL objno=2", "objno must be from 0 to 1"),
        ("other -AMPL", "other.nl: no such file"),
        ("-AMPL", "glmp STUB -AMPL"),
    ],
)
def test_a_bad_call_names_its_cause_and_writes_no_reply(call, line, cause):
    code, _, err = call(line)
    assert (code, cause in err, list(Path().glob("*.sol"))) == (2, True, [])


def test_the_version_and_the_options_are_listed(call):
    assert re.fullmatch(r"glmp \d+\.\d+\.\d+\S*\n", call("-v")[1])
    assert [line.split()[0] for line in call("-=")[1].splitlines()] == sorted(KEYWORDS)
