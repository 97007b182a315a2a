"""`glmp explain`, and the flags of `solve` that ask for more than one optimum."""

import json
from pathlib import Path

import pytest


def test_explain_prints_the_conflict(glmp):
    done = glmp("explain infeasible.glmp")
    assert (done.code, done.rows[0]) == (3, ["status", "infeasible"])
    assert "c0: x * y >= 30" in done.out.splitlines()
    assert glmp("explain infeasible.glmp --json").json["is_minimal"]


@pytest.mark.parametrize(
    ("arguments", "code", "status"),
    [
        ("shop.glmp", 0, "feasible"),
        ("unbounded.glmp", 0, "feasible"),
        ("infeasible.glmp --time-limit 0", 4, "time_limit"),
    ],
)
def test_explain_without_a_conflict(glmp, arguments, code, status):
    done = glmp(f"explain {arguments} --json")
    assert (done.code, done.json["status"], done.json["lines"]) == (code, status, [])


def test_solutions_are_listed_best_first(glmp):
    done = glmp("solve shop.glmp --solutions 3")
    assert [row[2] for row in done.rows if row[:1] == ["solution"]] == ["32", "31.5", "31.5"]
    assert "--solutions must be" in glmp("solve shop.glmp --solutions 0").refusal


def test_duals_are_printed_and_saved(glmp):
    data = glmp("solve shop.glmp --duals --json -o result.json").json
    assert data["constraints"] == [pytest.approx({"name": "demand", "slack": 0, "dual": 4})]
    assert json.loads(Path("result.json").read_text()) == data


def test_missing_duals_are_null_with_the_reason(glmp):
    Path("flat.glmp").write_text("minimize x\nflat: x^2 <= 0\n-1 <= x <= 1\n")
    done = glmp("solve flat.glmp --duals --json")
    assert (done.code, done.json["constraints"][0]["dual"]) == (0, None)
    assert "no duals exist" in done.json["warnings"][0]
    assert "no duals exist" in done.err
