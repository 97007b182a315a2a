"""A solve that stops early says why, and its bound and point still hold."""

import math
import time

import pytest

from glmp_core import solve
from search.rugged import rugged_model
from small_models import assert_solves_to, assert_sound, model_with, whole

both_senses = pytest.mark.parametrize("maximizing", [False, True])


@both_senses
@pytest.mark.parametrize("node_selection", ["auto", "best-bound", "depth-first"])
@pytest.mark.parametrize("limit", [1, 2, 7])
def test_a_node_limit_is_kept_with_a_valid_bound(limit, node_selection, maximizing):
    model, optimum = rugged_model(maximizing)
    result = solve(model, node_limit=limit, node_selection=node_selection)
    assert result.status == "node_limit" and result.nodes <= limit
    assert math.isfinite(result.bound)
    assert_sound(model, result, optimum)


@both_senses
@pytest.mark.parametrize("limit", ["node_limit", "time_limit"])
def test_a_limit_of_zero_claims_nothing(limit, maximizing):
    result = solve(rugged_model(maximizing)[0], **{limit: 0})
    assert (result.status, result.objective, result.values) == (limit, None, {})
    assert result.bound == (math.inf if maximizing else -math.inf) and result.gap == math.inf


@pytest.mark.parametrize(
    ("backend", "readings"),
    [("glop", count) for count in (2, 3, 5, 8, 13, 21, 34, 55, 89)]
    + [("auto", count) for count in (2, 3, 5, 8, 13, 17, 21)],  # which reads it less often
)
def test_the_bound_is_valid_wherever_time_runs_out(monkeypatch, backend, readings):
    """The clock advances by a second each time that it is read."""
    model, optimum = rugged_model()
    ticks = iter(range(10**9))
    monkeypatch.setattr(time, "perf_counter", lambda: float(next(ticks)))
    result = solve(model, backend=backend, time_limit=readings)
    assert result.status == "time_limit"
    assert_sound(model, result, optimum)


@both_senses
@pytest.mark.parametrize(("gap_rel", "gap_abs"), [(0.3, 0), (0.02, 0), (0, 5), (0, 1e-8), (1, 0)])
def test_optimal_means_within_the_gap_of_a_valid_bound(gap_rel, gap_abs, maximizing):
    model, optimum = rugged_model(maximizing)
    result = solve(model, gap_rel=gap_rel, gap_abs=gap_abs)
    assert result.status == "optimal"
    assert abs(result.objective - result.bound) <= max(gap_abs, gap_rel * abs(result.objective))
    assert_sound(model, result, optimum)


def test_a_wide_gap_does_not_pass_a_poor_start_off_as_the_bound():
    model, optimum = rugged_model()
    result = solve(model, gap_abs=1e6, start=dict.fromkeys(model.names, 0))
    assert result.status == "optimal"
    assert_sound(model, result, optimum)


def test_an_objective_of_whole_values_is_proved_with_no_gap_at_all():
    model, j, k = model_with(j=whole(1, 9), k=whole(1, 9))
    model.add_constraint(2 * j + 3 * k <= 20)
    model.maximize(2 * j * k + 0.25)
    assert assert_solves_to(model, 32.25, gap_rel=0, gap_abs=0).bound == 32.25


def test_one_real_variable_keeps_the_bound_from_being_rounded_to_a_whole_value():
    model, k, x = model_with(k=whole(0, 3), x=(0, 0.5))
    model.add_constraint(k + 4 * x <= 4)
    model.maximize(k * k + x)
    assert_solves_to(model, 9.25, start={"k": 3, "x": 0})
