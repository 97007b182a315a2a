"""Bounds are derived or done without. Where neither works, the result says so."""

import math

import numpy as np
import pytest

from glmp_core import Model, solve
from glmp_core.modeling.feasibility import violations
from small_models import (
    FREE,
    NONNEGATIVE,
    RELAXATIONS,
    assert_solves_to,
    assert_sound,
    model_with,
    whole,
)


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_linear_rows_bound_free_factors_together(relaxation):
    model, x, y = model_with(x=FREE, y=FREE)
    model.add_constraint([(x + y).between(-1, 3), (x - y).between(-4, 1)])
    model.minimize(x * y + x)
    assert_solves_to(model, -6.25, relaxation=relaxation)


@pytest.mark.parametrize("relaxation", ["auto", "spectral", "mccormick", "rlt"])
def test_a_tilted_ellipse_bounds_free_factors(relaxation):
    model, x, y = model_with(x=FREE, y=FREE)
    model.add_constraint(x * x + x * y + y * y <= 3)
    model.minimize(x * y)
    assert_solves_to(model, -3, relaxation=relaxation)


def test_the_incumbents_value_bounds_half_lines():
    model, x, y = model_with(x=NONNEGATIVE, y=NONNEGATIVE)
    model.add_constraint(x * y >= 1)
    model.minimize(x + 4 * y)
    assert_solves_to(model, 4)


def test_an_optimum_far_from_the_origin_is_not_lost_to_an_invented_bound():
    model, x, y = model_with(x=NONNEGATIVE, y=(1e-4, 1))
    model.add_constraint(x * y <= 1e5)
    model.maximize(x + y)
    assert_solves_to(model, 1e9)


def test_a_convex_objective_needs_no_bounds():
    rng, model = np.random.default_rng(0), Model()
    matrix, target, x = rng.normal(size=(9, 5)), 10 * rng.normal(size=9), model.add_variables(5)
    model.minimize((matrix @ x - target) @ (matrix @ x - target))
    best, (residual,), *_ = np.linalg.lstsq(matrix, target)
    assert assert_solves_to(model, residual).value(x) == pytest.approx(best, abs=1e-4)


def test_a_convex_objective_with_a_flat_direction_needs_no_bounds():
    model, x, y = model_with(x=FREE, y=FREE)
    model.maximize(4 * (x + 2 * y) - (x + 2 * y) ** 2)
    assert_solves_to(model, 4)


def test_a_convex_row_over_an_unbounded_set_needs_no_bounds():
    model, x, y = model_with(x=FREE, y=FREE)
    model.add_constraint(y >= (x - 3) ** 2)
    model.minimize(y - 2 * x)
    assert_solves_to(model, -7)


def test_a_convex_part_beside_a_nonconvex_one_needs_no_bounds():
    model, x, u, v = model_with(x=FREE, u=(-1, 2), v=(-1, 1))
    model.minimize((x - u) ** 2 + u * v)
    assert_solves_to(model, -2)


def test_free_integers_under_a_convex_objective_need_no_bounds():
    model, j, k = model_with(j=whole(None, None), k=whole(None, None))
    model.minimize((j - 100.4) ** 2 + (j + k - 0.3) ** 2)
    assert assert_solves_to(model, 0.25).values == {"j": 100, "k": -100}


UNBOUNDED = {
    "linear": lambda x, y: (x - y, [x + y >= 1]),
    "bilinear": lambda x, y: (-x * y, [x >= 0, y >= 0]),
    "concave": lambda x, y: (y - x * x, [y >= 0]),
    "along an equality": lambda x, y: (x * y, [x + 2 * y == 1]),
    "inside a product row": lambda x, y: (-x, [x * y >= 1, y >= 0]),
    "odd power": lambda x, y: (x**3 + y * y, []),
}


@pytest.mark.parametrize("maximizing", [False, True])
@pytest.mark.parametrize("kind", UNBOUNDED)
def test_unbounded_comes_with_a_feasible_point_and_no_bound(kind, maximizing):
    model, x, y = model_with(x=FREE, y=FREE)
    objective, rows = UNBOUNDED[kind](x, y)
    model.add_constraint(rows)
    model.maximize(-objective) if maximizing else model.minimize(objective)
    result = solve(model, node_limit=2000)
    assert result.status == "unbounded"
    assert result.bound == (math.inf if maximizing else -math.inf)
    assert violations(model, list(result.values.values()), 1e-6) == []


def test_unbounded_names_the_variable_that_runs_off():
    model, x, output = model_with(x=(1, 2), output=whole(0, None))
    model.maximize(x * output)
    result = solve(model, node_limit=2000)
    assert result.status == "unbounded" and "output" in result.message


def test_a_ray_without_a_feasible_point_is_infeasible():
    model, x, y, z = model_with(x=(-2, 2), y=(-2, 2), z=FREE)
    model.add_constraint([x * y >= 1, x + y == 0])
    model.minimize(z)
    result = solve(model, node_limit=2000)
    assert (result.status, result.objective, result.bound) == ("infeasible", None, math.inf)


def test_an_unbounded_relaxation_does_not_make_the_model_unbounded():
    model, x, y = model_with(x=FREE, y=(-1, 1))
    model.add_constraint([y * y >= 0.25, (x * y).between(-1, 1)])
    model.minimize(x)
    assert_solves_to(model, -2)


def test_a_descent_along_a_curve_is_unresolved_with_a_point_and_the_variables_name():
    model, depth, width = model_with(depth=NONNEGATIVE, width=(0, 1))
    model.add_constraint(depth * width == 1)
    model.maximize(depth)
    result = solve(model, node_limit=20_000)
    assert (result.status, result.bound) == ("unresolved", math.inf)
    assert "depth" in result.message and "bound" in result.message
    assert result.value(depth * width) == pytest.approx(1, abs=1e-6)


def test_an_infimum_that_no_point_attains_keeps_a_valid_bound():
    model, x, y = model_with(x=NONNEGATIVE, y=NONNEGATIVE)
    model.add_constraint(x * y >= 1)
    model.minimize(x)
    assert_sound(model, solve(model, node_limit=200), 0)


@pytest.mark.parametrize(
    ("objective", "row", "optimum"),
    [
        (lambda x, y: 1e-8 * x * x - x, lambda x, y: y >= 0, -2.5e7),
        (lambda x, y: -x, lambda x, y: 1e-12 * x * x + y * y <= 1, -1e6),
        (lambda x, y: -x, lambda x, y: x * (y * y + 1e-7) <= 1, -1e7),
    ],
)
def test_a_descent_that_ends_only_far_out_is_no_ray(objective, row, optimum):
    model, x, y = model_with(x=NONNEGATIVE, y=FREE)
    model.add_constraint(row(x, y))
    model.minimize(objective(x, y))
    assert_sound(model, solve(model, node_limit=100), optimum)
