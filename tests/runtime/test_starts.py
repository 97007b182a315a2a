"""A start is taken, completed or repaired, and never changes the answer."""

import math

import pytest

from glmp_core import OptionError, solve
from small_models import FREE, assert_solves_to, assert_sound, model_with, whole

OPTIMUM = -20  # at x = 4, y = 1, k = 3, w = 5


@pytest.fixture
def model():
    """Presolve removes `fixed` and `w`, and the search adds a variable for the third factor."""
    model, x, y, k, fixed, w = model_with(x=(0, 4), y=(1, 4), k=whole(0, 3), fixed=(2, 2), w=FREE)
    model.add_constraint(x * y == 4, name="area")
    model.add_constraint(w == x + y)
    model.minimize(-x * x * k / 4 - fixed * x + w * (y - 1))
    return model


def first_point(model, start):
    """What the start alone gives."""
    result = solve(model, start=start, node_limit=0)
    assert_sound(model, result, OPTIMUM)
    return result


FEASIBLE = {"x": 2, "y": 2, "k": 1, "fixed": 2, "w": 4}  # worth -1


def test_a_feasible_start_is_an_incumbent_before_any_node(model):
    result = first_point(model, FEASIBLE)
    assert result.objective <= -1 and "start" not in result.message


def test_variables_serve_as_keys(model):
    start = {model.variable(name): value for name, value in FEASIBLE.items()}
    assert first_point(model, start).values == first_point(model, FEASIBLE).values


def test_a_partial_start_is_completed(model):
    result = first_point(model, {"x": 2, "k": 2})
    assert result.values["k"] == 2 and "was completed" in result.message


def test_an_infeasible_start_is_repaired_and_the_missed_row_is_named(model):
    result = first_point(model, FEASIBLE | {"y": 3, "w": 5})
    assert result.objective is not None
    assert "area" in result.message and "was repaired" in result.message


def test_a_start_does_not_make_an_infeasible_model_feasible(model):
    model.add_constraint(model.variable("w") <= 3.9)
    result = solve(model, start=FEASIBLE)
    assert (result.status, result.objective) == ("infeasible", None)


@pytest.mark.parametrize(
    "start", [{}, FEASIBLE, {"k": 0.5}, FEASIBLE | {"x": 1e300}, FEASIBLE | {"fixed": 100, "k": 9}]
)
def test_no_start_changes_the_optimum(model, start):
    assert_solves_to(model, OPTIMUM, start=start)


def test_an_earlier_result_starts_a_model_that_has_grown(model):
    earlier = solve(model)
    extra = model.add_variable(0, 9)
    model.add_constraint(extra == model.variable("x") + 1)
    result = first_point(model, earlier)
    assert (result.objective, result.value(extra)) == pytest.approx((OPTIMUM, 5))


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ([2, 2, 1], "list"),
        ({"z": 1}, "'z'"),
        ({"x": math.nan}, "finite"),
        ({"x": math.inf}, "finite"),
        ({"x": "2"}, "'2'"),
        ({model_with(x=FREE)[1]: 1}, "another model"),
    ],
)
def test_an_unusable_start_is_refused_with_the_cause(model, start, cause):
    with pytest.raises(OptionError, match=cause):
        solve(model, start=start)
