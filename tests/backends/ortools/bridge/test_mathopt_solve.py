"""`glmp_ortools.solve`: MathOpt's parameters in, and a faithful `SolveResult` out."""

import math
import operator
from dataclasses import replace
from datetime import timedelta

import pytest
from ortools.math_opt.python import mathopt
from ortools.math_opt.python.result import parse_solve_result
from pytest import approx

import glmp_core
from backends.ortools.bridge.apis import MathOpt, Pywraplp, restate
from glmp_conformance.families import generate
from glmp_core import ModelError, OptionError, Progress, Status, UnsupportedError
from glmp_ortools import solve

Parameters = mathopt.SolveParameters
INF = math.inf


def rectangle(sign=1):
    """Maximise the area, or with a sign of -1, minimise its negative."""
    api = MathOpt()
    _, _, area = api.rectangle()
    api.model.set_objective(sign * area, is_maximize=sign > 0)
    return api.model


def hard_model():
    api = MathOpt()
    restate(generate("sum", 10, 10, 40).to_model(), api, operator.mul)
    return api.model


def fake_core(monkeypatch, reports=(), **changes):
    """Have the core report this progress and give this outcome. Gives the options it received."""
    received, real = {}, glmp_core.solve

    def fake(model, **options):
        received.update(options)
        stops = [options["on_progress"](report) for report in reports]
        received["stops"] = stops
        return replace(real(model), **changes)

    monkeypatch.setattr(glmp_core, "solve", fake)
    return received


def test_an_optimum_reads_like_any_other_solvers():
    api = MathOpt()
    gone, x, n = api.variable(0, 1), api.variable(0, 5), api.variable(0, 5, integer=True)
    api.row(1, x * n, 7)
    api.maximize(x * x + 10 * n + 100)
    api.model.delete_variable(gone)
    result = solve(api.model)
    assert result.termination.reason is mathopt.TerminationReason.OPTIMAL
    assert result.variable_values() == {x: approx(1.4, rel=1e-5), n: 5}
    assert result.objective_value() == result.primal_bound() == approx(151.96)
    assert result.best_objective_bound() == approx(151.96, rel=2e-6)
    assert result.solve_time() > timedelta()
    assert parse_solve_result(result.to_proto(), api.model).termination == result.termination


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(("lower", "upper"), [(1, 1), (2, 1.5), (-INF, INF)])
def test_proofs_are_reported_as_gscip_reports_them(maximize, lower, upper):
    api = MathOpt()
    x = api.variable(-INF, INF, integer=True)
    api.row(lower, x + 0, INF)
    api.row(-INF, x + 0, upper)
    api.model.set_objective(x + 1, is_maximize=maximize)
    ours, theirs = solve(api.model), mathopt.solve(api.model, mathopt.SolverType.GSCIP)
    assert ours.termination.reason == theirs.termination.reason
    assert ours.termination.problem_status == theirs.termination.problem_status
    assert ours.primal_bound() == theirs.primal_bound()
    assert ours.dual_bound() == approx(theirs.dual_bound())
    assert ours.termination.limit is None


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("status", "limit"),
    [
        (Status.TIME_LIMIT, "TIME"),
        (Status.NODE_LIMIT, "NODE"),
        (Status.INTERRUPTED, "INTERRUPTED"),
        (Status.UNRESOLVED, "OTHER"),
    ],
)
@pytest.mark.parametrize(
    ("objective", "bound", "reason", "claim"),
    [(3.0, 5.0, "FEASIBLE", "FEASIBLE"), (None, INF, "NO_SOLUTION_FOUND", "UNDETERMINED")],
)
def test_a_stop_keeps_its_limit_and_both_bounds(
    monkeypatch, sign, status, limit, objective, bound, reason, claim
):
    objective = objective and sign * objective
    fake_core(monkeypatch, status=status, objective=objective, bound=sign * bound, message="why")
    result = solve(rectangle(sign))
    assert result.termination == mathopt.Termination(
        mathopt.TerminationReason[reason],
        mathopt.Limit[limit],
        "why",
        mathopt.ProblemStatus(*[mathopt.FeasibilityStatus[claim]] * 2),
        mathopt.ObjectiveBounds(objective or -sign * INF, sign * bound),
    )
    found = [solution.primal_solution.objective_value for solution in result.solutions]
    assert found == ([objective] if objective else [])


def test_params_become_options_and_an_option_wins(monkeypatch):
    received = fake_core(monkeypatch)
    params = Parameters(
        time_limit=timedelta(minutes=2),
        node_limit=9,
        relative_gap_tolerance=0.0,
        absolute_gap_tolerance=0.5,
        threads=4,
    )
    solve(rectangle(), params=params, node_limit=7, time_limit=None, backend="simplex")
    expected = {"time_limit": 120, "node_limit": 7, "gap_rel": 0, "gap_abs": 0.5}
    assert received == {**expected, "backend": "simplex", "start": None, "stops": []}


@pytest.mark.parametrize(
    ("params", "limit"),
    [
        (Parameters(time_limit=timedelta()), "TIME"),
        (Parameters(node_limit=1), "NODE"),
        (Parameters(solution_limit=1), "SOLUTION"),
        (Parameters(objective_limit=1e9), "OBJECTIVE"),
    ],
)
def test_a_limit_stops_a_real_search(params, limit):
    result = solve(hard_model(), params=params)
    assert result.termination.limit is mathopt.Limit[limit]
    assert result.dual_bound() < result.primal_bound()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("name", "value", "limit"),
    [
        ("objective_limit", 3, "OBJECTIVE"),
        ("best_bound_limit", 5, "OBJECTIVE"),
        ("solution_limit", 2, "SOLUTION"),
    ],
)
def test_a_target_stops_the_search_when_it_is_reached(monkeypatch, sign, name, value, limit):
    effort = {"seconds": 0.0, "nodes": 1, "open_nodes": 1, "method": ""}
    steps = (None, INF, False), (sign, 9, True), (sign, 6, False), (3 * sign, 5, True)
    reports = [Progress(objective=o, bound=sign * b, improved=i, **effort) for o, b, i in steps]
    received, seen = fake_core(monkeypatch, reports, status=Status.INTERRUPTED), []
    params = Parameters(**{name: value if name == "solution_limit" else sign * value})
    termination = solve(rectangle(sign), params=params, on_progress=seen.append).termination
    assert received["stops"] == [False, False, False, True]
    assert seen == reports
    assert termination.limit is mathopt.Limit[limit]
    assert name in termination.detail


def test_the_callers_own_stop_is_an_interruption():
    result = solve(hard_model(), params=Parameters(solution_limit=99), on_progress=lambda _: True)
    assert result.termination.limit is mathopt.Limit.INTERRUPTED


@pytest.mark.parametrize(
    ("params", "error", "message"),
    [
        (Parameters(iteration_limit=5), UnsupportedError, "iteration_limit"),
        (Parameters(cutoff_limit=0.0), UnsupportedError, "cutoff_limit"),
        (Parameters(solution_limit=0), OptionError, "solution_limit"),
        (Parameters(objective_limit=math.nan), OptionError, "objective_limit"),
        (Parameters(best_bound_limit="1"), OptionError, "best_bound_limit"),
        (Parameters(time_limit=timedelta(seconds=-1)), OptionError, "time_limit"),
        ({"time_limit": 1}, OptionError, "SolveParameters, not dict"),
    ],
)
def test_unusable_params_are_refused_by_name(params, error, message):
    with pytest.raises(error, match=message):
        solve(rectangle(), params=params)


def test_another_apis_model_is_sent_to_products():
    with pytest.raises(ModelError, match=r"pywraplp\.Solver; .*Products\(model\)"):
        solve(Pywraplp().model)
