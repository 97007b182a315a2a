"""A benchmark that excused a wrong answer would be worse than none."""

import math

import pytest

from benchmarks.outcome import Outcome, contradicts, fault, unless_refuted


@pytest.mark.parametrize(
    ("outcome", "status", "optimum"),
    [
        (Outcome("optimal", 5.0001, 5.0), "optimal", 5.0),
        (Outcome("time_limit", 6.0, 4.0), "optimal", 5.0),
        (Outcome("time_limit", 4.0, 6.0, maximizing=True), "optimal", 5.0),
        (Outcome("unresolved", None, -math.inf), "optimal", 5.0),
        (Outcome("infeasible", None, math.inf), "infeasible", None),
        (Outcome("unbounded", -3.0, -math.inf), "unbounded", None),
        (Outcome("refused"), "refused", None),
    ],
)
def test_answers_that_can_be_right(outcome, status, optimum):
    assert fault(outcome, status, optimum) is None


@pytest.mark.parametrize(
    ("outcome", "status", "optimum", "kind"),
    [
        (Outcome("optimal", 5.01, 5.0), "optimal", 5.0, "wrong answer"),
        (Outcome("optimal", math.nan, 5.0), "optimal", 5.0, "wrong answer"),
        (Outcome("optimal", None, 5.0), "optimal", 5.0, "wrong answer"),
        (Outcome("time_limit", 4.9, 4.0), "optimal", 5.0, "wrong answer"),
        (Outcome("time_limit", 6.0, 5.1), "optimal", 5.0, "wrong bound"),
        (Outcome("time_limit", 4.0, 4.9, maximizing=True), "optimal", 5.0, "wrong bound"),
        (Outcome("time_limit", 1.0, -1e9), "unbounded", None, "wrong bound"),
        (Outcome("infeasible"), "optimal", 5.0, "wrong answer"),
        (Outcome("time_limit", 1.0, 0.0), "infeasible", None, "wrong answer"),
        (Outcome("time_limit"), "refused", None, "wrong answer"),
        (Outcome("refused"), "optimal", 5.0, "wrong refusal"),
        (Outcome("optimal", 5.0, 5.0, point_fault="row c0"), "optimal", 5.0, "wrong point"),
        (Outcome("crashed"), "refused", None, "crash"),
    ],
)
def test_answers_that_are_wrong(outcome, status, optimum, kind):
    assert fault(outcome, status, optimum).startswith(kind)


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        (Outcome("optimal", 1.00001, 1.00001), False),
        (Outcome("time_limit", 7.0, 0.0), False),
        (Outcome("optimal", 2.0, None), True),
        (Outcome("time_limit", None, 1.5), True),
        (Outcome("infeasible"), True),
    ],
)
def test_a_point_contradicts_whatever_rules_it_out(claim, expected):
    assert contradicts(Outcome("time_limit", 1.0, -9.0), claim) is expected


def test_a_peer_loses_only_a_proof_that_a_checked_point_refutes():
    ours, better, worse = (Outcome("optimal", value, value) for value in (2.0, 1.0, 3.0))
    assert unless_refuted(worse, ours).status == "refuted"
    assert unless_refuted(better, ours) == better and contradicts(better, ours)
