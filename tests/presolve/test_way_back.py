"""The presolved problem is the model in other terms, and its points lead back to the model's."""

import numpy as np
import pytest

from glmp_core import Model, solve
from glmp_core.clock import Clock
from glmp_core.presolve.pipeline import presolve
from random_models import model_with_points, random_model, value_at
from small_models import FREE, assert_solves_to, model_with, whole


def assert_keeps(presolved, point):
    """The feasible point is feasible in the problem, worth the same, and comes back."""
    problem, x = presolved.problem, presolved.from_model(list(point))
    functions, rounding = problem.functions(x), 1e-9 * (1 + problem.magnitudes(x))
    assert np.clip(x, problem.lower, problem.upper) == pytest.approx(x, rel=1e-9, abs=1e-9)
    assert (problem.excess(functions) <= rounding).all()
    value = presolved.objective.of_point(value_at(presolved.model, point))
    assert functions[0] + problem.constant == pytest.approx(value, rel=1e-9, abs=rounding[0])
    assert presolved.to_model(x) == pytest.approx(point, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(("scaled", "reduce"), [(False, False), (False, True), (True, True)])
def test_a_feasible_point_keeps_its_value_there_and_back(scaled, reduce):
    for seed in range(120):
        model, points = model_with_points(seed, scaled=scaled)
        presolved = presolve(model, Clock(), reduce=reduce)
        for point in points:
            assert_keeps(presolved, point)


@pytest.mark.parametrize("scaled", [False, True])
def test_a_point_is_feasible_in_the_problem_only_if_it_is_in_the_model(scaled):
    accepted = refused = 0
    for seed in range(120):
        case, rng = random_model(seed, scaled=scaled), np.random.default_rng(seed)
        case = case.admitting(case.sample(rng, 4))
        presolved = presolve(case.to_model(), Clock())
        problem = presolved.problem
        for point in case.sample(rng, 8) / case.column_units:
            x = np.clip(presolved.from_model(list(point)), problem.lower, problem.upper)
            if (problem.excess(problem.functions(x)) > 1e-12 * problem.magnitudes(x)).any():
                refused += 1
            else:
                accepted += 1
                assert case.violation(presolved.to_model(x) * case.column_units) < 1e-6, seed
    assert min(accepted, refused) > 100


def test_scaling_brings_the_numbers_near_one_and_rounds_nothing():
    model, x, y = model_with(x=(0, 3e-6), y=(0, 5e6))
    model.add_constraint(1e12 * x + y <= 4e6)
    model.maximize(x * y)
    presolved, point = presolve(model, Clock()), [1.1e-6, 2.3e6]
    problem = presolved.problem
    assert np.abs(np.log2(np.abs([*problem.linear.values, *problem.upper]))).max() < 5
    assert presolved.to_model(presolved.from_model(point)).tolist() == point
    assert assert_solves_to(model, 4).value([x, y]) == pytest.approx([2e-6, 2e6], rel=1e-3)


def test_fixed_variables_leave_the_problem_and_return_in_the_result():
    model, x, a, k = model_with(x=(0, 4), a=(3, 3), k=whole(1.5, 2.5))
    model.add_constraint(a * x + k <= 8)
    model.maximize((x + a) * k + a * a)
    problem = presolve(model, Clock()).problem
    assert problem.names == ("x",) and not problem.has_products.any()
    assert assert_solves_to(model, 19).values == pytest.approx({"x": 2, "a": 3, "k": 2})


def lifted_model(y=FREE):
    """(u + 2 v + 1)(u - v) as a file has to spell it."""
    model, u, v, y, z = model_with(u=(0, 1), v=(0, 1), y=y, z=FREE)
    model.add_constraint([y == u + 2 * v + 1, 2 * z - 2 * u + 2 * v == 0])
    model.minimize(y * z)
    return model


def test_factors_that_rows_define_are_recovered_and_still_get_their_values():
    model = lifted_model()
    presolved = presolve(model, Clock())
    assert presolved.problem.names == ("u", "v")
    assert_keeps(presolved, [0.25, 0.5, 2.25, -0.25])
    assert assert_solves_to(model, -3).values == pytest.approx({"u": 0, "v": 1, "y": 3, "z": -1})


def test_a_defined_factor_keeps_its_own_bound():
    assert_solves_to(lifted_model(y=(None, 2)), -1)


def test_a_defined_factor_stays_whole():
    model, u, k = model_with(u=(0, 1), k=whole(None, None))
    model.add_constraint(k == 2.5 * u)
    model.maximize(k * u)
    assert_solves_to(model, 1.6)


def test_a_factor_defined_by_another_defined_factor_is_followed():
    model, u, y, z = model_with(u=(0, 1), y=FREE, z=FREE)
    model.add_constraint([y == 2 * u - 1, z == y + u - 3])
    model.minimize(y * z)
    result = assert_solves_to(model, -25 / 24)
    assert result.value([u, y, z]) == pytest.approx([11 / 12, 5 / 6, -5 / 4], abs=1e-3)


def test_a_far_shift_inside_a_factor_costs_no_digits():
    model, x, y = model_with(x=(1e6, 1e6 + 2), y=(1e6, 1e6 + 3))
    model.minimize((x - 1e6 - 1) * (y - 1e6 - 1))
    assert_solves_to(model, -2)


def test_memory_follows_the_factors_and_not_their_expansion():
    model, (left, right) = Model(), np.random.default_rng(0).normal(size=(2, 2, 300))
    x = model.add_variables(300, 0, 1)
    model.minimize((left @ x + 1) @ (right @ x - 1))
    problem = presolve(model, Clock()).problem
    assert len(problem.products.row) == 2 and len(problem.forms.values) == 4 * 300


@pytest.mark.parametrize("bounds", [(2, 1), whole(0.2, 0.8)])
def test_bounds_that_hold_no_value_are_infeasible_by_name(bounds):
    result = solve(model_with(x=(0, 1), stock=bounds)[0])
    assert result.status == "infeasible" and "stock" in result.message
