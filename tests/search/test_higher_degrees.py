"""Products of three or more factors, and whole powers."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from glmp_core import Model
from small_models import BINARY, FREE, NONNEGATIVE, RELAXATIONS, assert_solves_to, model_with, whole


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_three_factors_of_any_sign_are_solved_with_no_variable_added_to_the_result(relaxation):
    model, x, y, z = model_with(x=(-1, 2), y=(-3, 1), z=(-2, 1))
    model.minimize(x * y * z + z)
    result = assert_solves_to(model, -8, relaxation=relaxation)
    assert result.values == pytest.approx({"x": -1, "y": -3, "z": -2})
    assert len(model.variables) == 3


def test_the_largest_box_of_a_given_girth_is_found():
    model, x, y, z = model_with(x=NONNEGATIVE, y=NONNEGATIVE, z=NONNEGATIVE)
    model.add_constraint(x + 2 * y + 2 * z <= 6)
    model.maximize(x * y * z)
    assert_solves_to(model, 2)


@pytest.mark.parametrize("seed", range(3))
def test_a_product_of_positive_factors_is_least_at_the_best_vertex(seed):
    factors, model = np.random.default_rng(seed).uniform(0.1, 2, (4, 5)), Model()
    x = model.add_variables(5, lb=0)
    model.add_constraint(x.sum() == 1)
    model.minimize(np.prod(factors @ x))
    assert_solves_to(model, factors.prod(axis=0).min())


@pytest.mark.parametrize("degree", range(3, 8))
def test_a_polynomial_is_least_at_an_end_or_a_stationary_point(degree):
    polynomial = Polynomial(np.random.default_rng(degree).normal(size=degree + 1))
    model, x = model_with(x=(-1.5, 1.2))
    model.minimize(sum(c * x**power for power, c in enumerate(polynomial.coef.tolist())))
    candidates = np.clip([-1.5, 1.2, *polynomial.deriv().roots().real], -1.5, 1.2)
    assert_solves_to(model, polynomial(candidates).min())


def test_an_even_power_needs_no_bounds():
    model, x = model_with(x=FREE)
    model.minimize(x**4 - 4 * x)
    assert_solves_to(model, -3)


def test_an_odd_power_in_an_equality_keeps_its_sign():
    model, x, y = model_with(x=(-5, 5), y=(-1, 1))
    model.add_constraint((x + y) ** 3 == -8)
    model.maximize(x)
    assert_solves_to(model, -1)


def test_integers_and_binaries_multiply_in_threes():
    model, j, k, b = model_with(j=whole(1, 20), k=whole(1, 20), b=BINARY)
    model.add_constraint(j * k * (1 + b) == 70)
    model.minimize(j + k + b)
    assert_solves_to(model, 13)
