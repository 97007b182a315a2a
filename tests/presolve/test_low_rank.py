"""A low-rank matrix that a file spelled out, with rounded coefficients too, is solved as given."""

from itertools import product

import numpy as np
import pytest

from glmp_core import Model, solve
from small_models import assert_solves_to, assert_sound

SIZE = 14
CORNERS = np.array(list(product([0.0, 1.0], repeat=SIZE)))


def expanded(matrix, linear, **bounds):
    model = Model()
    x = model.add_variables(len(linear), **bounds)
    terms = (float(value) * x[i] * x[j] for (i, j), value in np.ndenumerate(matrix))
    model.minimize(sum(terms) + linear @ x)
    return model


def concave_model(seed, digits):
    """Concave in each variable alone, so that the best corner is the minimum."""
    rng = np.random.default_rng(seed)
    factors, linear = rng.normal(size=(2, SIZE)), 3 * rng.normal(size=SIZE)
    matrix = (-factors.T @ factors).round(digits)
    values = ((CORNERS @ matrix) * CORNERS).sum(axis=1) + CORNERS @ linear
    return expanded(matrix, linear, lb=0, ub=1), values.min()


@pytest.mark.parametrize("relaxation", ["auto", "spectral"])
@pytest.mark.parametrize("digits", [4, 6, 9, 15])
def test_the_optimum_is_that_of_the_rounded_matrix(digits, relaxation):
    for seed in range(2):
        assert_solves_to(*concave_model(seed, digits), relaxation=relaxation)


@pytest.mark.parametrize("digits", [4, 6, 9])
def test_what_rounding_left_is_charged_to_the_bound(digits):
    for seed in range(3):
        model, optimum = concave_model(seed, digits)
        result = solve(model, relaxation="spectral", gap_rel=0, gap_abs=1e-7, node_limit=60)
        assert_sound(model, result, optimum)
        assert result.bound <= optimum + 1e-11


def test_a_small_eigenvalue_counts_where_the_range_is_wide():
    matrix = np.array([[1, -1], [-1, 1]]) - 1e-7 * np.ones((2, 2))
    model = expanded(matrix, np.array([1e-4, 1e-4]), lb=0, ub=1000)
    result = solve(model, relaxation="spectral", gap_abs=1e-4, node_limit=500)
    assert result.status == "optimal" and result.objective == pytest.approx(-0.2, abs=2e-4)


def test_a_singular_convex_matrix_needs_no_bounds():
    factors = np.array([[1, 2, 0, -1], [0, 1, 3, 1]])
    assert_solves_to(expanded(factors.T @ factors, -2 * np.array([1, 2]) @ factors), -5)
