import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import glmp
from glmp_core.analysis import conflict
from glmp_core.analysis.series import Series, Stopped
from glmp_core.formats import parse
from random_models import random_model

PLAN = """
maximize tables * price
subject to
  wood: 2.5 tables + chairs <= 40
  orders: tables >= 10
  revenue: (tables + 1) * (price - 0.125) >= 123.456789
  labour: chairs + tables <= 100
  chairs >= 0
  0.5 <= price <= 7
"""


def conflicting(seed):
    """A random model with its sides moved away from its planted point.

    Only odd seeds, whose data are whole, keep their integers: nothing decides a decimal equation
    in integers once its bounds are dropped.
    """
    case, random = random_model(seed, boxed=True, degree=2), np.random.default_rng(seed)
    shifts = random.normal(0, 12, len(case.rows)).round()
    rows = [(low + s, row, high + s) for (low, row, high), s in zip(case.rows, shifts, strict=True)]
    return replace(
        case, integer=case.integer & bool(seed % 2), rows=rows, objective=None, maximizing=False
    )


def only(case, names, members):
    lower, upper = np.full(len(names), -math.inf), np.full(len(names), math.inf)
    for variable, side, value in (member for member in members if not isinstance(member, str)):
        (lower if side == "lower" else upper)[names.index(variable)] = value
    rows = [row for index, row in enumerate(case.rows) if f"c{index}" in members]
    return replace(case, lower=lower, upper=upper, rows=rows, row_units=np.ones(len(rows)))


@pytest.mark.parametrize("seed", range(30))
def test_set_is_infeasible_and_needs_each_member(seed):
    case = conflicting(seed)
    model = case.to_model()
    found, peer = glmp.explain(model), case.solve_by_scip()[0]
    assert found.status == {"optimal": "feasible", "infeasible": "infeasible"}[peer]
    members = [*found.constraints, *found.bounds]
    assert bool(members) == found.is_minimal == (peer == "infeasible")
    if members:
        assert only(case, model.names, members).within(1e3).solve_by_scip()[0] == "infeasible"
    for dropped in members:
        rest = only(case, model.names, [member for member in members if member != dropped])
        points = (rest.within(radius).solve_by_scip()[2] for radius in (30, 1e3))
        assert any(point is not None and rest.violation(point) <= 1e-5 for point in points)


def test_set_is_named_and_printed_as_it_was_written():
    found = glmp.explain(parse(PLAN))
    assert found.constraints == ["wood", "revenue"] or "orders" in found.constraints
    assert "labour" not in found.constraints
    assert "  wood: 2.5 tables + chairs <= 40\n" in str(found)
    assert "revenue: (tables + 1) * (price - 0.125) >= 123.456789" in found.lines
    assert {("chairs", "lower", 0), ("price", "upper", 7)} <= set(found.bounds)
    assert glmp.solve(found.model).status == "infeasible"
    assert glmp.solve(parse("\n".join(["minimize 0", *found.lines]))).status == "infeasible"
    assert json.loads(json.dumps(found.to_dict()))["is_minimal"]
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("x >= 2\nx <= 1", ["x >= 2", "x <= 1"]),
        ("0.2 <= n <= 0.8\ninteger n", ["n >= 0.2", "n <= 0.8", "integer n"]),
        ("odd: 2 n = 1\n0 <= n <= 9\ninteger n", ["odd: 2 n = 1", "integer n"]),
        ("x^2 + y^2 <= -1\n0 <= x <= 1", ["c0: x^2 + y^2 <= -1"]),
    ],
)
def test_smallest_sets(text, lines):
    found = glmp.explain(parse(f"minimize 0\nsubject to\n{text}"))
    assert (found.lines, found.is_minimal) == (lines, True)


@pytest.mark.parametrize("text", ["minimize x", "minimize x*y\nx + y >= 1\n0 <= x, y <= 1"])
def test_feasible_model_has_no_conflict(text):
    found = glmp.explain(parse(text))
    assert (found.status, found.constraints, found.bounds) == ("feasible", (), ())


def test_few_solves_find_a_small_conflict_in_a_large_model(monkeypatch):
    model = glmp.Model()
    x = model.add_variables(500, 0, 1, name="x")
    model.add_constraint(x[1:] + x[:-1] <= 1.5, name="pair")
    model.add_constraint(x[200] + x[201] + x[7] >= 2.6, name="need")
    solves, solve = [], Series.solve
    monkeypatch.setattr(Series, "solve", lambda *a, **k: solves.append(1) or solve(*a, **k))
    found = glmp.explain(model)
    assert found.is_minimal
    assert len(found.constraints) + len(found.bounds) <= 4
    assert len(solves) <= 3


@pytest.mark.parametrize("stop", [Stopped(glmp.Status.TIME_LIMIT), KeyboardInterrupt()])
def test_stop_gives_the_set_so_far_as_not_minimal(stop, monkeypatch):
    calls, solve = [], Series.solve

    def stopping(*arguments, **options):
        calls.append(1)
        if len(calls) > 2:
            raise stop
        return solve(*arguments, **options)

    monkeypatch.setattr(Series, "solve", stopping)
    found = glmp.explain(parse(PLAN))
    assert (found.status, found.is_minimal) == ("infeasible", False)
    assert "not minimal" in found.message
    assert glmp.solve(found.model).status == "infeasible"


def test_undecided_trial_leaves_the_set_not_minimal(monkeypatch):
    monkeypatch.setattr(conflict, "PASSES", [(0, 0)])
    found = glmp.explain(parse(PLAN))
    assert (found.status, found.is_minimal) == ("infeasible", False)


def test_nothing_is_claimed_without_time():
    found = glmp.explain(parse(PLAN), time_limit=0)
    assert (found.status, found.constraints, found.is_minimal) == ("time_limit", (), False)


def test_plain_infeasible_points_to_explain():
    assert "`explain`" in glmp.solve(parse(PLAN)).message


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("a: x + y <= 9\nb: x * y >= 30\nc: x - y <= 1", "b cannot hold"),
        ("a: x <= 1\nb: y <= 1\nc: x - y <= 9\nd: x + y >= 3\ne: x + 2 y <= 9", "d cannot hold"),
        ("x - y <= 9\n(x + y + 1) * (x + 2 y) * (x + 3) <= -1", "c1 cannot hold"),
        ("a: x + y <= 9\nb: log(x + y) + sqrt(y) >= 7\nc: x - y <= 1", "b cannot hold"),
        ("a: x + y <= 9\nb: x / (y + 1) >= 6\ninteger x", "b cannot hold"),
        ("a: log(x - 6) <= 1", "a function of x is undefined"),
        ("a: sqrt(z) <= 1\nz <= -1", "a function of z is undefined"),
        ("x >= 6", "no value lies within the bounds of x"),
    ],
)
def test_plain_infeasible_names_what_presolve_knows(text, reason):
    result = glmp.solve(parse(f"minimize x\n0 <= x, y <= 5\n{text}"))
    assert result.status == "infeasible"
    assert result.message.startswith(reason)


def test_bad_arguments():
    with pytest.raises(glmp.ModelError, match="`read` loads a file"):
        glmp.explain("plan.glmp")
    with pytest.raises(glmp.OptionError, match="time_limit"):
        glmp.explain(parse(PLAN), time_limit=-1)
