from dataclasses import replace
from pathlib import Path

import pytest

import glmp_core
from glmp_cli import reading


@pytest.fixture(autouse=True)
def doubtful_reader(monkeypatch):
    def read(path):
        model = glmp_core.read(path)
        model.warnings.append("a doubt")
        return model

    monkeypatch.setattr(reading, "read", read)


@pytest.mark.parametrize(
    "line",
    [
        "solve shop.glmp",
        "solve shop.glmp --quiet",
        "solve shop.glmp --json --quiet",
        "check shop.glmp best.sol",
        "check shop.glmp best.sol --json",
        "convert shop.glmp shop.lp",
    ],
)
def test_reader_warns_once_and_first(glmp, line):
    Path("best.sol").write_text("price 6\nunits 8\n")
    done = glmp(line)
    assert done.code == 0
    assert done.err.startswith("Warning: a doubt\n") and done.err.count("a doubt") == 1
    assert done.json["warnings"] == ["a doubt"] if "--json" in line else "doubt" not in done.out


def test_warning_of_the_solve_follows_those_of_the_reader(glmp, monkeypatch):
    def solve(model, solve=glmp_core.solve, **options):
        result = solve(model, **options)
        return replace(result, warnings=[*result.warnings, "another"])

    monkeypatch.setattr(glmp_core, "solve", solve)
    assert glmp("solve shop.glmp -q --json").err == "Warning: a doubt\nWarning: another\n"


def test_printed_result_ends_with_its_warnings():
    assert str(glmp_core.solve(reading.read("shop.glmp"))).endswith("\nwarning: a doubt")
