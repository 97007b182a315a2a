import math

import pytest

from benchmarks.cases import size_of
from benchmarks.measuring import Run
from benchmarks.outcome import Outcome
from benchmarks.report import Report, shifted_geometric_mean

HEAT = size_of("sum", (2, 20, 100)).heat(short=True)


def run(seed, solver, seconds, status="optimal", objective=1.0, form="lifted"):
    outcome = Outcome(status, objective, objective if status == "optimal" else None, 7, seconds)
    return Run(HEAT.name, HEAT.problems[seed].name, solver, form, 10.0, outcome, 50.0)


def report(*peer_runs):
    return Report([HEAT], ["glmp", "scip"], [run(0, "glmp", 0.1), run(1, "glmp", 0.1), *peer_runs])


def summary(*peer_runs):
    line = next(line for line in report(*peer_runs).tables().splitlines() if "low rank" in line)
    return [cell.strip() for cell in line.split("|")[4:-1]]


def test_shifted_geometric_mean():
    assert shifted_geometric_mean([0.0, 0.99], 0.01) == pytest.approx(0.09)


def test_a_peer_counts_in_its_better_form_for_each_problem():
    lifted = run(0, "scip", 0.5), run(1, "scip", 3.0)
    expanded = (
        run(0, "scip", 0.4, "time_limit", form="expanded"),
        run(1, "scip", 0.5, form="expanded"),
    )
    assert summary(*lifted, *expanded) == ["0.1", "7", "5"]


def test_an_unfinished_run_counts_at_the_limit_and_marks_the_ratio():
    runs = run(0, "scip", 10.4, "time_limit"), run(1, "scip", 12.0)
    assert summary(*runs) == ["0.1", "7", "> 100 (0)"]
    runs = [run(seed, "glmp", 10.0, "time_limit") for seed in (0, 1)]
    runs += [run(seed, "scip", 1.0) for seed in (0, 1)]
    assert "< 0.1 |" in Report([HEAT], ["glmp", "scip"], runs).tables()


def test_a_peer_that_refuses_a_problem_gets_no_mean():
    runs = run(0, "scip", 0.5), run(1, "scip", 0.0, "refused", None)
    assert summary(*runs) == ["0.1", "7", "-"]
    assert report(*runs).disagreements() == []


def test_different_optima_and_crashes_are_reported():
    runs = run(0, "scip", 0.5, objective=0.9), run(1, "scip", 0.0, "crashed", None)
    first, second = report(*runs).disagreements()
    assert "seed 0: scip lifted (optimal, objective 0.9" in first
    assert "seed 1: scip: crash" in second


def test_the_profile_compares_with_the_fastest_on_each_problem(tmp_path):
    race = report(run(0, "scip", 0.045), run(1, "scip", 10.0, "time_limit"))
    assert race.profile([HEAT]) == {"glmp": pytest.approx([2, 1]), "scip": [1, math.inf]}
    race.draw_profiles(tmp_path / "profile.png")
    assert (tmp_path / "profile.png").read_bytes().startswith(b"\x89PNG")
