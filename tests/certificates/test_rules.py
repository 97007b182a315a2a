"""Each rule accepts a step that follows, and refuses the nearest one that does not."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import glmp
from certificates.files import claim, write_lines
from glmp_core.formats import parse

# Columns: x, y, n, free. Fact 0 is -x y >= 5.
PLAIN = """
    variables x, y, n, free
    minimize x*y
    sum: x + y <= 4
    tie: x - n == 0
    1 <= x <= 3
    0 <= y <= 2
    0 <= n <= 5
    integer n
"""
# Columns: u, v, then sqrt(u), log(u), exp(v), v^-1 and abs(v).
CURVED = """
    variables u, v
    minimize sqrt(u) + log(u) + exp(v) + v^(-1) + abs(v)
    u >= 1
    -1 <= v <= 2
"""
X, Y, N, FREE = range(4)
U, V, ROOT, LOG, EXP, RECIPROCAL, ABS = range(7)
SUM, TIE = ["row", 0, "<="], ["row", 1, "="]
CLOSE = ["close", [[1, 0]]]


def derive(*terms, claim=None):
    return ["derive", list(terms), claim]


def line(*numbers):
    return derive([1, ["line", *numbers]])


def outcome(text, steps, path):
    """The checker's complaint about the last step, or None if it only misses more steps."""
    model = parse(text)
    with pytest.raises(glmp.CertificateError) as refusal:
        glmp.verify(model, write_lines(path, [claim(model, -5), *steps, ["end"]]))
    assert refusal.value.line >= len(steps) + 1, refusal.value
    return refusal.value.cause if refusal.value.line == len(steps) + 1 else None


# A step that follows, one that does not, and the complaint.
PLAIN_STEPS = [
    (derive([1, SUM]), derive([-1, SUM]), "negative weight"),
    (derive([-1, TIE]), derive([-1, ["row", 1, ">="]]), "negative weight"),
    (derive([1, TIE]), derive([1, ["row", 0, "="]]), "no such side"),
    (derive([1, SUM]), derive([1, ["row", 0, ">="]]), "no such side"),
    (derive([1, 0]), derive([1, 1]), "no fact 1"),
    (derive([1, 0]), derive([1, -1]), "no fact -1"),
    (derive([1, 0]), derive([1, False]), "no fact False"),
    (derive([1, SUM, SUM]), derive([-1, SUM, SUM]), "negative weight"),
    (derive([1, TIE, ["any", [[1, Y]]]]), derive([1, SUM, ["any", [[1, Y]]]]), "only an equation"),
    (derive([1, ["box", X, ">="]]), derive([1, ["box", FREE, ">="]]), "no such bound"),
    (derive([1, ["outside", X, 2, 2]]), derive([1, ["outside", X, 1, 2]]), "may be negative"),
    (derive([1, ["outside", N, 1, 2]]), derive([1, ["outside", N, "1/2", "3/2"]]), "negative"),
    (derive([1, ["outside", N, 2, 1]]), derive([1, ["outside", N, 3, 1]]), "may be negative"),
    (derive([1, SUM], claim=[[3], [-1, Y]]), derive([1, SUM], claim=[[2], [-1, Y]]), "not follow"),
    (derive(claim=[[1, FREE, FREE]]), derive(claim=[[1, FREE]]), "does not follow"),
    (["bound", [[1, SUM]], [[X, "<=", 4]]], ["bound", [[1, SUM]], [[X, "<=", 2]]], "not follow"),
    (["bound", [[1, TIE]], [[N, "<=", 3]]], ["bound", [[1, TIE]], [[N, ">=", 2]]], "not follow"),
    (["bound", [], [[X, ">=", 1]]], ["bound", [], [[FREE, ">=", -100]]], "does not follow"),
    (["split", X, "<=", 2, 2], ["split", X, "<=", 2, "2049/1024"], "leave a gap"),
    (["split", X, ">=", 1, 2], ["split", X, ">=", 2, 1], "leave a gap"),
    (["split", N, "<=", 2, 3], ["split", N, "<=", 2, 4], "leave a gap"),
    (["split", N, "<=", "5/2", 3], ["split", N, "<=", "5/2", "7/2"], "leave a gap"),
    (["split", X, "<=", "3/2", 1], ["split", X, "<=", "4/3", 1], "power of two"),
    (["log", X], ["log", Y], "may not be positive"),
    (["define", [[1, X, Y]]], ["define", [[1, X, 4]]], "no column 4"),
    (derive([1, ["box", X, "<="]]), derive([1, ["identity", X]]), "has no identity"),
    (CLOSE, ["close", [[1, ["box", Y, ">="], ["box", Y, "<="]]]], "not negative"),
    (CLOSE, ["close", []], "not negative"),
]
CURVED_STEPS = [
    (line(ROOT, "<=", "5/8", "1/2", 1), line(ROOT, "<=", "5/8", "1/4", 1), "crosses"),
    (line(ROOT, "<=", "5/8", "1/2", 1), line(ROOT, "<=", "3/8", 1, 1), "falls without end"),
    (line(ROOT, "<=", 1, 1, 1), line(ROOT, "<=", 1, 1, "1/2"), "outside the bounds"),
    (line(ROOT, ">=", 0, 1, None), line(ROOT, ">=", "1/1000", 0, None), "bound that is missing"),
    (line(EXP, ">=", 0, 0, None), line(ROOT, "<=", 0, 0, None), "needs a point"),
    (line(ABS, ">=", 0, 0, None), line(LOG, "<=", 0, 0, None), "needs a point"),
    (line(EXP, ">=", 1, 1, 0), line(EXP, ">=", 1, 0, None), "needs a point"),
    (line(EXP, "<=", 0, "739/100", None), line(EXP, "<=", 0, "738/100", None), "crosses"),
    (line(ABS, "<=", 0, 2, None), line(RECIPROCAL, "<=", 0, 2, None), "neither convex nor"),
    (line(LOG, ">=", 0, 0, None), line(U, ">=", 0, 0, None), "not a curve"),
    (derive([-1, ["identity", RECIPROCAL]]), derive([1, ["identity", LOG]]), "not a product"),
]


@pytest.mark.parametrize(
    ("text", "good", "bad", "complaint"),
    [(PLAIN, *case) for case in PLAIN_STEPS] + [(CURVED, *case) for case in CURVED_STEPS],
    ids=lambda value: json.dumps(value) if isinstance(value, list) else "",
)
def test_a_rule_tells_a_step_that_follows_from_one_that_does_not(text, good, bad, complaint, path):
    assert outcome(text, [good], path) is None
    assert complaint in outcome(text, [bad], path)


@pytest.mark.parametrize(
    ("steps", "complaint"),
    [
        ([["split", X, "<=", 2, 2], derive([1, SUM]), CLOSE, derive([1, 1])], "no fact 1"),
        ([["split", X, "<=", 2, 2], CLOSE, ["bound", [], [[X, "<=", 2]]]], "does not follow"),
        ([["split", Y, ">=", 1, 1], ["log", Y]], "outside every split"),
        ([["split", Y, ">=", 1, 1], ["define", [[2, Y]]]], "outside every split"),
        ([derive([1, SUM], [1, TIE]), derive([-1, 1])], "negative weight"),
        ([derive([1, TIE], claim=[[1, X], [-1, N]]), derive([-1, 1])], "negative weight"),
        ([["define", [["1/2", N]]], ["split", 4, "<=", 1, 2]], "leave a gap"),
        ([["define", [[1, N, X]]], ["split", 4, "<=", 1, 2]], "leave a gap"),
        ([CLOSE, CLOSE], "already complete"),
    ],
)
def test_what_one_step_shows_reaches_no_further(steps, complaint, path):
    assert complaint in outcome(PLAIN, steps, path)


def test_the_log_of_a_product_needs_positive_factors(path):
    text = "variables x, y\nminimize x\nrow: x*y >= 1\n"
    positive = ["bound", [[1, ["row", 0, ">="]], [1, ["identity", 2]]], [[2, ">=", 1]]]
    steps = [["define", [[1, X, Y]]], positive, ["log", 2], derive([1, ["identity", 3]])]
    assert "logarithm of column 0 is not defined" in outcome(text, steps, path)


def test_the_manuals_certificate_verifies(path):
    page = (Path(__file__).parents[2] / "docs/certificates.md").read_text(encoding="utf-8")
    model, lines = (re.search(f"```{kind}\n(.*?)```", page, re.S)[1] for kind in ("glmp", "jsonl"))
    write_lines(path, map(json.loads, lines.splitlines()))
    found = glmp.verify(parse(model), path)
    assert (found.status, found.objective, found.violation) == ("optimal", 4, 0)
    assert found.bound == Fraction(4097, 1024)
