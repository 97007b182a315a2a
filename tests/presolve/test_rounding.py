"""Proofs hold for the numbers as typed, however their doubles cancel."""

import math
from fractions import Fraction

import numpy as np
import pytest

import glmp
from glmp_core.arrays import SparseMatrix, accurate_sum_by
from glmp_core.clock import Clock
from glmp_core.lp.dual_bound import proves_infeasible
from glmp_core.lp.program import LinearProgram
from glmp_core.presolve.pipeline import presolve

BACKENDS = ["glop", "simplex", "auto"]


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_budget_that_is_spent_exactly_is_feasible(backend):
    m = glmp.Model()
    n, left, price = m.add_variable(3, 5, integer=True), m.add_variable(0, 5), m.add_variable(1, 2)
    m.add_constraint(1.1 * n + left == 3.3)
    m.maximize(n * price)
    result = m.solve(backend=backend)
    assert (result.status, result.objective) == ("optimal", pytest.approx(6))


@pytest.mark.parametrize("preset", [None, "paper"])
def test_constants_that_fill_a_side_leave_the_point_zero(preset):
    m = glmp.Model()
    x = m.add_variable(0, 1)
    m.add_constraint(x + 0.1 + 0.2 <= 0.3)
    m.maximize(x)
    result = m.solve(preset=preset)
    assert (result.status, result.objective) == ("optimal", pytest.approx(0, abs=1e-12))


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_heavy_square_is_proved_with_a_bound_of_at_most_zero(backend):
    m = glmp.Model()
    x = m.add_variable(600, 700)
    m.minimize(1e7 * (x - 640.1) ** 2)
    result = m.solve(backend=backend)
    assert result.status == "optimal"
    assert -1e-6 <= result.bound <= 0


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_expanded_square_far_from_zero_has_a_bound_of_at_most_zero(backend):
    m, a = glmp.Model(), 3849372
    x = m.add_variable(a - 1, a + 3)
    m.minimize(2.5 * x * x - 5 * a * x + 2.5 * a * a)
    assert -1 < m.solve(backend=backend, node_limit=50).bound <= 0


def test_a_decimal_objective_is_not_rounded_up_past_its_typed_value():
    m = glmp.Model()
    a = m.add_variable(1, 9, integer=True)
    m.minimize(0.1 * a + 4527.46)
    assert Fraction(m.solve().bound) <= Fraction("4527.56")


@pytest.mark.parametrize("count", [100, 1000])
def test_a_long_sum_of_multipliers_proves_no_feasible_lp_infeasible(count):
    for sign in (1.0, -1.0):  # the sum errs one way, which one of the two would profit from
        matrix = SparseMatrix.from_dense(np.full((count, 1), sign))
        one, sides = np.ones(1), np.full(count, sign)
        lp = LinearProgram(0 * one, one, one, matrix, sides, np.full(count, np.inf))
        assert not proves_infeasible(lp, np.full(count, 0.1))
        beyond = LinearProgram(0 * one, one, one, matrix, sides + 1e-9, lp.row_upper)
        assert proves_infeasible(beyond, np.full(count, 0.1))


def test_accurate_sums_are_within_one_rounding():
    rng = np.random.default_rng(0)
    values, groups = rng.normal(size=30_000) + 0.1, rng.integers(3, size=30_000)
    exact = [math.fsum(values[groups == group]) for group in range(3)]
    assert accurate_sum_by(groups, values, 3) == pytest.approx(exact, rel=2.3e-16, abs=0)


def test_whole_numbers_keep_an_equation_exact():
    m = glmp.Model()
    x, y, z = m.add_variables(3, lb=[0, 0, 2], ub=[9, 9, 2])
    m.add_constraint((x + 1) * (y - 3) + 4 * z + 5 == 7)
    problem = presolve(m, Clock()).problem
    assert problem.row_lower[1] == problem.row_upper[1]


@pytest.mark.parametrize("side", [1e30, 1e300, 1.7976931348623157e308])
def test_a_huge_side_is_no_side(side):
    m = glmp.Model()
    x, y = m.add_variables(2, lb=0, ub=5)
    m.add_constraint((x + y + 0.1).between(-side, 6.1))
    m.maximize(x * y)
    result = m.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(9))


@pytest.mark.parametrize(
    "one", [lambda y: y, lambda y: 0.8 * (1.25 * y), lambda y: 0.3 * y + 0.7 * y]
)
def test_a_coefficient_that_folds_to_a_whole_number_hides_no_convexity(one):
    m = glmp.Model()
    x = m.add_variables(6, lb=-3, ub=3)
    m.minimize(sum((one(x[k]) - 0.4 * x[k - 1] - 1) * (x[k] + 0.3 * x[k - 2]) for k in range(6)))
    result = m.solve()
    assert (result.status, result.nodes) == ("optimal", 1)
    assert result.bound <= -3.25 and result.objective == pytest.approx(-3.25)
