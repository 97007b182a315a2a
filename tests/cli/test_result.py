"""What the commands print from: `Result` and `Progress` as Python users see them."""

import pytest

from glmp_core import Model, ModelError, Status, read, solve


def test_result_prints_readably():
    result = solve(read("shop.glmp"))
    assert repr(result).startswith("<Result: optimal, objective ")
    assert str(result).startswith("optimal: ")
    assert str(result).endswith("\n  units = 8")


def test_long_result_is_shortened():
    model = Model()
    model.minimize(sum(model.add_variables(500, lb=1, ub=2)))
    assert len(str(solve(model)).splitlines()) < 20


def test_value_of_each_kind_of_expression():
    model = Model()
    x = model.add_variables(2, lb=[2, 3], ub=5)
    model.minimize(x[0] * x[1])
    result = solve(model)
    assert result.value(x) == pytest.approx([2, 3])
    assert result.value(x[0] * x[1] + 1) == pytest.approx(7)
    with pytest.raises(ModelError, match="added after this solve"):
        result.value(model.add_variable())


def test_result_without_a_point_has_no_values():
    result = solve(read("infeasible.glmp"))
    assert "objective none" in str(result)
    with pytest.raises(ModelError, match="the status is infeasible"):
        result.value(result.model.variables[0])


def test_on_progress_can_stop_the_solve(hard_model):
    result = solve(read(hard_model), on_progress=lambda now: now.improved, time_limit=50)
    assert result.status is Status.INTERRUPTED
    assert result.bound < result.objective
