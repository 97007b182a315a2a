"""No false claim on seeded models whose answers are planted, enumerated, sampled or found by SCIP.

`PYTHONPATH=tests python -m planted` runs 50,000 and saves those that fail.
GLMP_CURVE_CASES=5000 compares that many models with curves here.
"""

import os
from dataclasses import replace
from fractions import Fraction

import pytest

from glmp_core import Status, solve
from planted.judge import dispute, false_claim
from planted.trials import KINDS, drawn, trial
from planted.typed import Column, Row, Typed

CURVE_CASES = int(os.environ.get("GLMP_CURVE_CASES", "40"))


@pytest.mark.parametrize(
    ("kind", "count", "share_proved"),
    [
        ("decimals", 300, 0.99),
        ("squares", 80, 0.0),  # rounding may exceed the gap
        ("whole", 24, 0.0),
        ("long-sums", 16, 0.9),
        ("integer-products", 24, 1.0),
        ("quadratics", 20, 1.0),
        ("curves", CURVE_CASES, 0.95),
        ("open-curves", 12, 1.0),
        ("whole-curves", 40, 1.0),
        ("products", 30, 0.9),
        ("chains", 30, 0.9),
        ("open-chains", 10, 1.0),
        ("geometric", 20, 1.0),
        ("named", 20, 0.9),
    ],
)
def test_no_claim_is_false(kind, count, share_proved):
    if kind == "curves":
        pytest.importorskip("pyscipopt")
    trials = [trial(kind, seed) for seed in range(count)]
    assert [str(done) for done in trials if done.fault] == []
    doubts = [str(done) for done in trials if done.doubt]
    assert count - len(doubts) >= share_proved * count, doubts


@pytest.mark.parametrize("kind", ["mixed", "decimals", "quadratics", "products", "whole-curves"])
def test_the_compiled_loop_and_the_python_loop_agree(kind):
    trials = [trial(kind, seed, ("auto", "glop")) for seed in range(1000, 1015)]
    assert [str(done) for done in trials if done.fault] == []


@pytest.mark.parametrize("kind", KINDS)
def test_the_planted_point_is_feasible(kind):
    for typed in (drawn(kind, seed) for seed in range(20)):
        if point := typed.planted:
            allowed = 1e-10 if typed.has_curves else 0
            assert all(typed.miss(row, point) <= allowed for row in typed.rows)
            assert all(lower <= point[name] <= upper for name, lower, upper, _ in typed.columns)


@pytest.mark.parametrize(
    ("lie", "complaint"),
    [
        ({"status": Status.INFEASIBLE, "objective": None}, "false infeasible"),
        ({"status": Status.UNBOUNDED}, "false unbounded"),
        ({"bound": 0.1 + 0.2}, "false bound"),
        ({"bound": 0.2}, "false optimal"),
        ({"objective": 0.3000001}, "the objective there"),
        ({"values": {"a": 3.0, "b": 3.0}}, "it misses"),
        ({"values": {"a": 3.5, "b": 2.0}}, "is off by"),
    ],
)
def test_the_judge_notices_a_false_claim(lie, complaint):
    columns = [Column(name, 1, 9, True) for name in "ab"]
    point = {"a": Fraction(3), "b": Fraction(2)}
    typed = Typed(columns, [Row("a * a - b * b", "==", "5")], "0.1 * a", False, point)
    honest = replace(solve(typed.in_python()), bound=0.2999999)
    assert false_claim(typed, honest) is None
    assert complaint in false_claim(typed, replace(honest, **lie))


def test_the_judge_notices_a_dispute_and_a_bound_that_a_sample_beats():
    typed = Typed([Column("a", 1, 9)], [], "a - 2 * log(a)", False, None, has_curves=True)
    honest = solve(typed.in_python())
    assert false_claim(typed, honest) is None and dispute(typed, honest, honest) is None
    assert "false bound" in false_claim(typed, replace(honest, bound=honest.objective + 1e-9))
    assert "beats the bound" in dispute(typed, honest, replace(honest, bound=honest.bound + 1e-3))
    assert "unbounded" in dispute(typed, honest, replace(honest, status=Status.UNBOUNDED))
