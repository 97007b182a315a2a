"""Small random models of every kind get the answer that SCIP gives.

GLMP_DIFFERENTIAL_CASES=3000 runs that many seeds, each in plain and in scaled units.
"""

import os
from dataclasses import replace

import pytest

from glmp_core import Status, solve
from random_models import disagreement, random_model
from small_models import RELAXATIONS

CASES = int(os.environ.get("GLMP_DIFFERENTIAL_CASES", "30"))
PROOFS = ("optimal", "infeasible", "unbounded")


def test_no_answer_is_wrong_and_most_are_proved():
    faults, settled, proved = [], 0, 0
    for seed in range(CASES):
        peer = random_model(seed).solve_by_scip(seconds=0.3)  # it ends at once, or not at all
        # The default in both units, and the other relaxations in turn.
        runs = [(False, "auto"), (True, "auto"), (False, RELAXATIONS[1 + seed // 2 % 4])]
        for scaled, relaxation in runs:
            case = random_model(seed, scaled=scaled)
            limit = 200 if relaxation == "auto" else 25
            result = solve(case.to_model(), relaxation=relaxation, node_limit=limit)
            if fault := disagreement(case, result, peer):
                faults.append(f"seed {seed}, {scaled=}, {relaxation}: {fault}")
            if relaxation == "auto" and peer[0] in PROOFS:
                settled, proved = settled + 1, proved + (result.status in PROOFS)
    assert not faults, "\n".join(faults)
    assert proved >= 0.9 * settled > 0


def test_a_wider_box_settles_an_unbounded_model_that_scip_calls_optimal():
    case = random_model(170)
    result = solve(case.to_model(), node_limit=400)
    assert result.status == "unbounded"
    assert disagreement(case, result, ("optimal", None, None)) is None


@pytest.fixture(scope="module")
def agreed():
    case = replace(random_model(2, boxed=True), maximizing=False)
    return case, solve(case.to_model()), case.solve_by_scip()


@pytest.mark.parametrize(
    ("lie", "complaint"),
    [
        (lambda r: {"bound": r.bound + 1}, "beats the bound"),
        (lambda r: {"objective": r.objective - 1}, "the objective is"),
        (lambda r: {"values": dict.fromkeys(r.values, 99.0)}, "the point is off"),
        (lambda r: {"status": Status.UNBOUNDED}, "SCIP says optimal"),
    ],
)
def test_the_comparison_notices_a_wrong_answer(agreed, lie, complaint):
    case, result, peer = agreed
    assert disagreement(case, result, peer) is None
    assert complaint in disagreement(case, replace(result, **lie(result)), peer)
