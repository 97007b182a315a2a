"""A ray proves a model unbounded only if each function's leading term along it says so."""

import numpy as np
import pytest

from glmp import exp, log, maximum, minimum, solve, sqrt
from glmp_core.heuristics.rays import is_descending
from small_models import FREE, NONNEGATIVE, model_with


def test_a_ray_is_found_on_the_side_that_the_lp_does_not_take():
    model, a, b = model_with(a=(2, 5), b=FREE)
    model.add_constraint((3.1 * a - 0.7 * b) * a >= 8.375)
    model.maximize(2.9 * (-3 * b) * (1.4 * a - 3.5 * b) - 13.8 * (b + 4.4) * (b + 4.4))
    assert solve(model, node_limit=200).status == "unbounded"


def test_a_ray_is_found_though_it_leaves_from_no_good_point():
    model, a, b = model_with(a=(0, 1e9), b=(-3, None))
    model.minimize(2.3 * (5 * b - 4 * a) * a - 5.5 * b)
    assert solve(model, node_limit=200).status == "unbounded"


def rises_along_x(objective, row=None, y_at=1.0):
    model, x, y = model_with(x=NONNEGATIVE, y=NONNEGATIVE)
    model.maximize(objective(x, y))
    if row:
        model.add_constraint(row(x, y))
    with np.errstate(all="ignore"):
        return is_descending(model, np.array([1.0, y_at]), np.full(2, 1e-7), np.array([1.0, 0.0]))


@pytest.mark.parametrize(
    "objective",
    [
        lambda x, y: log(x),
        lambda x, y: sqrt(x) - 100 * log(x),
        lambda x, y: exp(0.01 * x) - x**9,
        lambda x, y: x / (1 + y),
        lambda x, y: x * x / (x + y),
        lambda x, y: x**0.3 * y**0.5 - y,
        lambda x, y: minimum(x, x * x),
        lambda x, y: abs(y - x) - x / 2,
        lambda x, y: x * log(x) - 50 * x,
    ],
)
def test_curves_that_diverge_make_a_ray(objective):
    assert rises_along_x(objective)


@pytest.mark.parametrize(
    "objective",
    [
        lambda x, y: -1 / x,
        lambda x, y: x / (x + y),
        lambda x, y: 1e9 * sqrt(x) - 1e-9 * x,
        lambda x, y: x**5 * exp(-1e-6 * x),
        lambda x, y: sqrt(x * x + 1) - x,
        lambda x, y: log(x + 1) - log(x + 5),
        lambda x, y: x**0.3 * x**0.7 - x,
        lambda x, y: minimum(x, 1e15 * y),
        lambda x, y: x + sqrt(1e9 - x),
        lambda x, y: x + y * log(1e9 - x),
        lambda x, y: x - maximum(x, y),
        lambda x, y: 1 - 0.5**x,
    ],
)
def test_curves_that_level_off_turn_or_end_make_none(objective):
    assert not rises_along_x(objective)


@pytest.mark.parametrize(
    ("row", "holds"),
    [
        (lambda x, y: 1 / x >= 0, True),
        (lambda x, y: 1 / x >= 1e-12, False),
        (lambda x, y: x / (x + y) <= 1.5, True),
        (lambda x, y: x / (x + y) <= 0.999999999, False),
        (lambda x, y: log(x) <= 600, False),
        (lambda x, y: sqrt(x) >= y, True),
        (lambda x, y: sqrt(y) == 1, True),
        (lambda x, y: minimum(x, 5) <= 4, False),
        (lambda x, y: minimum(x, 5) <= 5, True),
        (lambda x, y: abs(x - 3) - x >= 0, False),
        (lambda x, y: maximum(x, 0) - maximum(x - 3, 0) <= 2, False),
    ],
)
def test_a_row_with_curves_must_hold_far_out(row, holds):
    assert rises_along_x(lambda x, y: x, row) == holds


def test_the_last_digits_of_a_point_make_no_slope():
    assert not rises_along_x(lambda x, y: sqrt(x) * y, y_at=1e-10)


def test_a_row_that_levels_off_beyond_its_side_bounds_the_objective():
    model, x = model_with(x=FREE)
    model.add_constraint(abs(x) - x >= 1)
    model.maximize(x)
    result = solve(model, node_limit=200)
    assert result.status != "unbounded" and result.objective == pytest.approx(-0.5)
