"""`on_progress` sees valid figures, and can stop the solve."""

import pytest

from glmp_core import solve
from search.rugged import rugged_model
from small_models import assert_sound, model_with


@pytest.fixture(scope="module", params=[1, -1], ids=["minimize", "maximize"])
def watched(request):
    """The sign that makes it a minimisation, the optimum, the reports and the result."""
    (model, optimum), reports = rugged_model(maximizing=request.param < 0), []
    return request.param, optimum, reports, solve(model, on_progress=reports.append)


def test_the_bound_only_rises_and_never_passes_the_optimum(watched):
    sign, optimum, reports, _ = watched
    bounds = [sign * report.bound for report in reports]
    assert len(bounds) > 2 and bounds == sorted(bounds)
    assert bounds[-1] <= sign * optimum + 1e-9


def test_improved_marks_just_the_reports_with_a_better_point(watched):
    sign, _, reports, _ = watched
    best = float("inf")
    for report in reports:
        value = float("inf") if report.objective is None else sign * report.objective
        assert value <= best and report.improved == (value < best)
        best = value


def test_the_last_report_is_the_result(watched):
    *_, reports, result = watched
    for figure in ("objective", "bound", "gap", "nodes", "method"):
        assert getattr(reports[-1], figure) == getattr(result, figure)
    assert reports[-1].open_nodes == 0


def press_ctrl_c():
    raise KeyboardInterrupt


@pytest.mark.parametrize("stop", [lambda: True, press_ctrl_c], ids=["true", "ctrl-c"])
def test_a_stop_keeps_the_point_and_a_valid_bound(stop):
    model, optimum = rugged_model()
    result = solve(model, on_progress=lambda report: report.objective is not None and stop())
    assert result.status == "interrupted" and result.objective is not None
    assert_sound(model, result, optimum)


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve(rugged_model()[0], on_progress=lambda report: 1 / 0)


def test_a_model_that_presolve_settles_still_gets_a_report():
    reports = []
    solve(model_with(x=(1, 0))[0], on_progress=reports.append)
    assert (reports[-1].objective, reports[-1].bound) == (None, float("inf"))
