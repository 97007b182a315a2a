"""Models as people bring them: loose bounds, big-M rows, wide scales and degenerate parts."""

import sys
from fractions import Fraction

import numpy as np
import pytest

from glmp_core import Model, solve
from planted.typed import WAYS, Column, Typed
from small_models import (
    BINARY,
    FREE,
    NONNEGATIVE,
    RELAXATIONS,
    assert_solves_to,
    assert_sound,
    model_with,
    whole,
)


@pytest.mark.parametrize("weight", [1e6, 1e10, 1e12, 1e16])
def test_a_heavy_penalty_does_not_hide_a_light_product(weight):
    model, x, y = model_with(x=(0, 1000), y=(0, 1000))
    model.minimize(weight * (x - 3 * y) ** 2 - 1e-6 * x * y + 1e-4 * x)
    for relaxation in ("auto", "spectral"):
        assert_sound(model, solve(model, relaxation=relaxation, node_limit=10), 0.1 - 1 / 3)


def test_an_odd_sum_of_even_numbers_is_not_met_by_rounding_far_out():
    model, j, k = model_with(j=whole(None, None), k=whole(None, None))
    model.add_constraint(2 * j - 2 * k == 1)
    model.minimize(j)
    result = solve(model, node_limit=100)
    assert result.status != "unbounded" and result.objective is None


def test_rounding_in_a_factor_that_is_zero_opens_no_ray():
    model, u, v, w, y = model_with(u=(0, 1), v=(0, 1), w=FREE, y=FREE)
    total = 0.82 * u + 0.83 * v
    model.add_constraint([total == 0.56 * 0.2, w == total - 0.56 * 0.2])
    model.minimize(w * y + u * v)
    assert_sound(model, solve(model, node_limit=100), 0)


def test_a_slope_along_the_flat_direction_of_a_square_is_unbounded():
    model, x, y = model_with(x=FREE, y=FREE)
    model.minimize((x + y) ** 2 + x)
    assert solve(model, node_limit=2000).status == "unbounded"


@pytest.mark.parametrize("far", [1e6, 1e9, 1e12, 1e20])
def test_loose_bounds_do_not_hide_an_optimum_on_a_hyperbola(far):
    model, x, y = model_with(x=(0, far), y=(0, far))
    model.add_constraint(x * y >= 1)
    model.minimize(x + 4 * y)
    assert_solves_to(model, 4)


@pytest.mark.parametrize("far", [1e9, 1e15, 1e20, 1e30])
def test_loose_bounds_that_a_row_overrides_do_no_harm(far):
    model, x, y = model_with(x=(0, far), y=(0, far))
    model.add_constraint(x + y <= 2)
    model.maximize(x * y)
    assert_solves_to(model, 1)


@pytest.mark.parametrize("far", [1e9, 1e15, 1e20, 1e30])
def test_loose_bounds_do_no_harm_to_a_convex_objective(far):
    model, x, y = model_with(x=(-far, far), y=(-far, far))
    model.minimize((x - 1) ** 2 + (x + y) ** 2)
    assert_solves_to(model, 0)


@pytest.mark.parametrize("far", [1e9, 1e20])
def test_loose_bounds_do_no_harm_to_integers(far):
    model, j, k = model_with(j=whole(0, far), k=whole(0, far))
    model.add_constraint(j * k >= 10)
    model.minimize(j + k)
    assert_solves_to(model, 7)


@pytest.mark.parametrize("far", [1e6, 1e9])
def test_cancellation_far_along_a_flat_valley_is_not_taken_for_a_better_value(far):
    model, x, y = model_with(x=(-far, far), y=(-far, far))
    model.minimize(x * x - 2 * x * y + y * y + x - y)
    assert_sound(model, solve(model, node_limit=50), -0.25)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("first", "objective", "optimum"),
    [
        (Column("a", 0, 1, True), "(100000000 * (-0.1 * a - 1.9 * b + 3.9)) * (1000 * b)", 0),
        (Column("a", 3, 5, True), "(100000000 * (1.1 * a - 3.3)) * (1000 * (b + 1))", 0),
        (Column("a", 3, 5, True), "100000000000 * (1000.1 * a - 1000 * a - 0.3) * b + b", 1),
        (Column("a", 1, 2, True), "(0.00000001 * (-1.7 * a - 3.6 * b + 10.6)) * (a + 1.3)", 0),
        (Column("a", 3, 5, True), "(0.7 * a - 2.1) * b", 0),
        (Column("a", Fraction("0.1"), 1), "1000000000000 * (a - 0.1) * (b + 1)", 0),
        (Column("a", 3, 5, True), "(1.1 * a - 3.29999999999) * (b + 1) * (a + b)", 8e-11),
    ],
)
def test_an_objective_whose_terms_cancel_is_reported_as_typed(way, first, objective, optimum):
    typed = Typed([first, Column("b", 1, 2, True)], [], objective, False, None)
    result = solve(WAYS[way](typed), node_limit=200)
    assert result.bound <= optimum
    assert result.objective == pytest.approx(optimum, rel=1e-12, abs=0)


@pytest.mark.parametrize("big", [1e6, 1e9, 1e12])
def test_a_big_m_row_charges_its_fixed_cost(big):
    model, x, y, is_open = model_with(x=NONNEGATIVE, y=NONNEGATIVE, is_open=BINARY)
    model.add_constraint([x <= big * is_open, x + y >= 1])
    model.minimize(x + 5 * y + 3 * is_open)
    assert_solves_to(model, 4)


@pytest.mark.parametrize("big", [1e6, 1e9, 1e12])
def test_a_big_m_row_switches_a_convex_term(big):
    model, x, is_open = model_with(x=NONNEGATIVE, is_open=BINARY)
    model.add_constraint(x <= big * is_open)
    model.minimize(10 * (x - 1) ** 2 + 3 * is_open)
    assert_solves_to(model, 3)


@pytest.mark.parametrize("big", [1e6, 1e10])
def test_big_m_rows_choose_one_of_two_factors(big):
    model, x, y, pick = model_with(x=NONNEGATIVE, y=NONNEGATIVE, pick=BINARY)
    model.add_constraint([x <= big * pick, y <= big * (1 - pick), x + y <= 4])
    model.maximize((x + 1) * (y + 2))
    assert_solves_to(model, 10)


def test_a_steep_row_on_one_integer_is_not_rounded_away():
    model, k = model_with(k=whole(0, 5))
    model.add_constraint(1e6 * k >= 0.5)
    model.minimize(k)
    assert_solves_to(model, 1)


def test_a_row_that_an_integer_meets_but_for_rounding_is_not_sharpened_into_a_cut():
    model, k = model_with(k=whole(None, 2))
    model.add_constraint([k * k <= 1, -0.72 * k + 3.993 <= -0.72 + 3.993])
    model.minimize(k)
    assert_solves_to(model, 1)


@pytest.mark.parametrize("offset", [1e7, 1e9])
def test_rows_that_agree_but_for_the_rounding_of_a_large_term_are_feasible(offset):
    model, x, y, base = model_with(x=(0, 1), y=(0, 1), base=(offset, offset))
    model.add_constraint([x + y + base == offset + 0.1, x + y == 0.1])
    model.maximize(x * y)
    assert_solves_to(model, 0.0025)


def test_an_equality_in_shifted_integers_is_feasible():
    model, j, k = model_with(j=whole(1e6, 1e6 + 4), k=whole(1e6, 1e6 + 4))
    total = 0.352 * (j - 1e6) + 1.042 * (k - 1e6)
    model.add_constraint([total == 0.352 * 3 + 1.042, (total + 1) ** 2 == 3.098**2])
    model.minimize(j - k)
    assert_solves_to(model, 2)


@pytest.mark.parametrize("seed", [26, 43, 63])
def test_a_balanced_transport_of_hundreds_of_millions_has_a_point(seed):
    rng, model = np.random.default_rng(seed), Model()
    flows = rng.uniform(0, 1, (3, 3)) * 10.0 ** rng.integers(0, 9, (3, 3))
    x = model.add_variables(9, lb=0)
    for i in range(3):
        model.add_constraint(x[3 * i : 3 * i + 3].sum() == flows[i].sum())
        model.add_constraint(x[i::3].sum() == flows[:, i].sum())
    assert_solves_to(model, 0)


@pytest.mark.parametrize("seed", [1, 7, 13])
def test_loose_bounds_do_no_harm_to_least_squares(seed):
    rng, model = np.random.default_rng(seed), Model()
    size, count = rng.integers(2, 7), rng.integers(1, 9)
    matrix = rng.normal(size=(count, size)) * 10 ** rng.uniform(-2, 2, size)
    target = rng.normal(size=count) * 10 ** rng.uniform(0, 3)
    misses = matrix @ model.add_variables(size, -1e9, 1e9) - target
    model.minimize(misses @ misses)
    least = ((matrix @ np.linalg.lstsq(matrix, target)[0] - target) ** 2).sum()
    assert_solves_to(model, least, node_limit=20)


def test_a_gap_of_zero_is_met_by_a_linear_program():
    model, x, y = model_with(x=(1, 2), y=(1, 2))
    model.minimize(x + y)
    assert_solves_to(model, 2, gap_rel=0, gap_abs=0)


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_fractional_range_of_an_integer_loses_no_value_in_a_split(preset):
    model, x, j, k = model_with(x=(0, 5), j=whole(0, 5), k=whole(0, 5))
    model.add_constraint([3 * x + 2 * j - 4 * k >= 1, 3 * x + 3 * j + 2 * k <= 18])
    model.add_constraint(2 * x + 3 * j <= 13)
    model.minimize(2 * x * j + 2 * k * k - 6 * x + 4 * j - 9 * k)
    assert_solves_to(model, -38, relaxation="two-phase", preset=preset)


def test_reduced_costs_count_from_the_lps_bounds_where_a_relaxation_narrows_them():
    model, x, k, y = model_with(x=(0, 5), k=whole(0, 5), y=(0, 5))
    model.add_constraint([k + 4 * y <= 13, 4 * x + 4 * k + 2 * y >= 18, 2 * k + 3 * y - 2 * x <= 9])
    model.minimize(4 * x * x - 2 * x * k - 2 * x * y + k * k - 2 * y * y - 5 * x - 9 * k - 6 * y)
    assert_sound(model, solve(model, relaxation="two-phase", node_limit=60), -61.25)


@pytest.mark.parametrize("size", [1e-30, 1e-9, 1e9, 1e30])
def test_the_size_of_a_row_does_not_matter(size):
    model, x, y = model_with(x=(0, 1), y=(0, 1))
    model.add_constraint(size * x * y >= size / 4)
    model.minimize(x + y)
    assert_solves_to(model, 1)


def test_a_large_constant_does_not_blur_an_absolute_gap():
    model, x, y = model_with(x=(0, 2), y=(0, 3))
    model.minimize((x - 1) * (y - 1) + 1e9)
    result = solve(model, gap_rel=0, gap_abs=1e-3)
    assert result.status == "optimal" and result.objective == pytest.approx(1e9 - 2, abs=1e-3)


@pytest.mark.parametrize(
    ("objective", "optimum"),
    [
        (lambda x, y: x * y - y * x + x * x, 0),
        (lambda x, y: (x + y) * (x - y) - x * x + y * y, 0),
        (lambda x, y: (x + y) ** 2 - 2 * x * y - 2 * x, -1),
        (lambda x, y: (0.1 * x + 0.3 * y) * (x + 3 * y) - x - 3 * y, -2.5),
        (lambda x, y: (0.3 * y - 0.1 * x) * (3 * y - x) + x - 3 * y, -2.5),
        (lambda x, y: (0.3 * y - 0.1 * x) * (3 * y - x) + 3 * x - 9 * y, -22.5),
    ],
)
def test_products_of_free_variables_that_cancel_need_no_bounds(objective, optimum):
    model, x, y = model_with(x=FREE, y=FREE)
    model.minimize(objective(x, y))
    assert_solves_to(model, optimum)


def test_repeated_rows_and_factors_change_nothing():
    model, x, y = model_with(x=(0, 3), y=(0, 3))
    for multiple in (1, 1, -0.1, 7):
        model.add_constraint([multiple * (x + y) == multiple * 3, x * y >= 2])
    model.minimize((x - y) * (y - x) + (y - x) * (x - y) + x)
    assert_solves_to(model, -1)


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_models_with_nothing_to_choose_are_settled(relaxation, preset):
    options = {"relaxation": relaxation, "preset": preset}
    assert assert_solves_to(Model(), 0, **options).values == {}
    model, x = model_with(x=(2, 2))
    model.maximize(x * x + 1)
    assert_solves_to(model, 5, **options)
    model.add_constraint(x - x >= 1)
    assert solve(model, **options).status == "infeasible"


@pytest.mark.parametrize("integer", [False, True])
def test_the_largest_double_as_a_side_counts_as_no_side(integer):
    largest = sys.float_info.max
    model, x, y = model_with(x=(0, largest, *[True] * integer), y=(-largest, 4))
    model.add_constraint(x * y <= largest)
    model.add_constraint(0.1 * x - 3 * y + 7 >= -largest)
    model.add_constraint(x + y <= 5)
    model.maximize(x * y)
    assert_solves_to(model, 6 if integer else 6.25)
