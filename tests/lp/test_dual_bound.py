"""A bound computed from multipliers holds whatever they are."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from glmp_core.lp import LinearProgram, SparseMatrix
from glmp_core.lp.dual_bound import dual_bound, proves_infeasible
from lp.random_programs import minimum, random_program

FREE = (-np.inf, np.inf)


def program(cost, bounds, rows, sides):
    lower, upper = np.array(bounds, dtype=float).T
    row_lower, row_upper = np.array(sides, dtype=float).T
    matrix = SparseMatrix.from_dense(rows)
    return LinearProgram(np.array(cost, dtype=float), lower, upper, matrix, row_lower, row_upper)


def multipliers(lp, seed):
    """Of any sign, from far too small to far too large."""
    rng, count = np.random.default_rng(seed), lp.matrix.shape[0]
    for size in (0, 1e-12, 1e-3, 1, 1, 1, 1e3, 1e12):
        yield size * rng.normal(size=count) * (rng.random(count) < 0.8)


@pytest.mark.parametrize("open_share", [0.0, 0.3])
def test_no_multipliers_give_a_bound_above_the_minimum(open_share):
    finite = 0
    for seed in range(100):
        lp, _ = random_program(seed, open_share=open_share)
        bounds = np.array([dual_bound(lp, duals).value for duals in multipliers(lp, seed)])
        assert bounds.max() <= minimum(lp) + 1e-9, seed
        finite += np.isfinite(bounds).sum()
    assert finite > 200 if open_share else finite == 800


@pytest.mark.parametrize("open_share", [0.0, 0.3])
def test_no_multipliers_prove_a_feasible_lp_infeasible(open_share):
    for seed in range(100):
        lp, _ = random_program(seed, open_share=open_share)
        assert not any(proves_infeasible(lp, ray) for ray in multipliers(lp, seed)), seed


def test_reduced_costs_price_the_distance_from_the_cheaper_end():
    for seed in range(100):
        lp, point = random_program(seed)
        for duals in multipliers(lp, seed):
            bound = dual_bound(lp, duals)
            rise = bound.reduced @ (point - np.where(bound.reduced > 0, lp.lower, lp.upper))
            assert bound.value + rise <= lp.cost @ point + lp.offset + 1e-14 * rise, seed


def test_rounding_in_the_bound_itself_is_charged():
    """With every variable fixed, the exact minimum is known, and any excess is rounding."""
    rng = np.random.default_rng(0)
    for _ in range(300):
        point, rows = rng.integers(-(10**6), 10**6, 5), rng.integers(-1000, 1000, (3, 5))
        cost, sides = rng.normal(size=5), rows @ point
        lp = program(cost, np.c_[point, point], rows, np.c_[sides, sides])
        exact = sum(Fraction(c) * x for c, x in zip(cost.tolist(), point.tolist(), strict=True))
        assert Fraction(dual_bound(lp, 1e4 * rng.normal(size=3)).value) <= exact


def test_the_optimal_duals_give_the_minimum():
    lp = program([2, 3], [(0, 9), (0, 9)], [[1, 1], [1, -1]], [(4, np.inf), (-np.inf, 2)])
    assert dual_bound(lp, np.array([2.5, -0.5])).value == pytest.approx(9, abs=1e-12)


def test_a_multiplier_on_an_absent_side_is_ignored():
    lp = program([1], [(2, 5)], [[1]], [(-np.inf, 4)])
    assert dual_bound(lp, np.array([7.0])).value == pytest.approx(2, abs=1e-12)


def test_duals_that_are_slightly_off_still_bound_free_variables():
    lp = program([2, 3], [FREE, FREE], [[1, 1], [1, -1]], [(4, np.inf), (-np.inf, 2)])
    assert dual_bound(lp, np.array([2.500001, -0.499998])).value == pytest.approx(9, abs=1e-9)


def test_a_tiny_cost_towards_a_missing_bound_is_not_taken_for_zero():
    lp = program([1, -1e-14], [(0, 1), (0, np.inf)], [[1, 0]], [(0.5, np.inf)])
    assert dual_bound(lp, np.array([1.0])).value == -np.inf


def test_a_ray_proves_infeasibility_only_with_the_right_sign_and_a_real_margin():
    lp = program([5, 5], [(0, 1), (0, 1)], [[1, 1]], [(2.000001, np.inf)])
    assert proves_infeasible(lp, np.array([1.0]))
    assert not proves_infeasible(lp, np.array([-1.0]))
    assert not proves_infeasible(replace(lp, row_lower=np.array([2.0])), np.array([1.0]))


@pytest.mark.parametrize("far", [np.inf, 1e16])
@pytest.mark.parametrize("tilt", [1e-11, 1e-12, 5e-13])
def test_rows_that_meet_far_away_are_not_taken_for_parallel(tilt, far):
    rows, sides = [[1, -1], [-1, 1 + tilt]], [(1, np.inf), (0, np.inf)]
    assert not proves_infeasible(program([0, 0], [(-far, far)] * 2, rows, sides), np.ones(2))
    sloping = program([1, -1 - tilt], [(-far, far)] * 2, rows[:1], sides[:1])
    assert dual_bound(sloping, np.ones(1)).value < -99


@pytest.mark.parametrize("bounds", [FREE, (0, np.inf), (0, 1e30)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_row_whose_term_is_lost_in_a_sum_proves_nothing(bounds, sign):
    """x = y = 1e20 is feasible. The first two rows cancel, and hide the third one's slope."""
    bounds = sorted(sign * end for end in bounds)
    rows, sides = sign * np.array([[1, -1], [-1, 1], [1, 0]]), [(0, np.inf)] * 2 + [(1e20, np.inf)]
    lp = program([0, 0], [bounds] * 2, rows[::-1], sides[::-1])
    assert not proves_infeasible(lp, np.array([1e-20, 1, 1]))


@pytest.mark.parametrize("size", [5, 600])
def test_an_inexact_ray_over_free_variables_is_repaired(size):
    """Around a ring, each variable must exceed the next."""
    rng, steps = np.random.default_rng(0), np.eye(size) - np.roll(np.eye(size), 1, axis=1)
    weights = rng.integers(1, 99, size) / 10
    lp = program(np.zeros(size), [FREE] * size, weights[:, None] * steps, [(1, np.inf)] * size)
    assert proves_infeasible(lp, (1 + 1e-10 * rng.normal(size=size)) / weights)
