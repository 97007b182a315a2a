"""Products of factors of known sign are solved through their logs, however they are written."""

import itertools
import math

import numpy as np
import pytest

import glmp
from glmp_core.errors import UnsupportedError
from glmp_core.relaxations.mccormick import McCormick

COSTS = np.array([[3, 1, 4], [1, 5, 9], [2, 6, 5], [8, 1, 2], [7, 9, 3]])
LEAST = min(np.prod(COSTS + 1, axis=0))  # a product of positive factors is least at a corner


def on_a_simplex():
    m = glmp.Model()
    x = m.add_variables(3, lb=0)
    m.add_constraint(x.sum() == 1)
    return m, x, list(COSTS @ x + 1)


def chained(m, factors, **bounds):
    product = factors[0]
    for factor in factors[1:]:
        y, z = m.add_variable(-math.inf), m.add_variable(**bounds or {"lb": -math.inf})
        m.add_constraint(y == factor)
        m.add_constraint(z == product * y)
        product = z
    return product


SPELLINGS = {
    "math.prod": lambda m, y: math.prod(y),
    "np.prod": lambda m, y: np.prod(y[::-1]),
    "nested": lambda m, y: (y[0] * y[3]) * (0.5 * y[1] * (y[4] * (2 * y[2]))),
    "negated": lambda m, y: -y[0] * -y[1] * y[2] * y[3] * y[4],
    "roots": lambda m, y: (glmp.sqrt(y[0] * y[1]) * y[2] ** 0.5) ** 2 * y[3] / y[4] ** -1,
    "chain": chained,
    "bounded chain": lambda m, y: chained(m, y, lb=0, ub=1e5),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_of_a_product_reaches_the_logs(spelling):
    m, _, factors = on_a_simplex()
    product = SPELLINGS[spelling](m, factors)
    m.minimize(product)
    result = m.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(LEAST, rel=1e-9))
    assert "curves" in result.method
    assert result.value(product) == pytest.approx(LEAST)


def test_a_bound_on_a_link_of_a_chain_still_holds():
    m, _, factors = on_a_simplex()
    m.maximize(chained(m, factors, lb=0, ub=2000))
    result = m.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(2000))


@pytest.mark.parametrize("count", [2, 8])
def test_a_maximised_product_closes_at_the_root(count):
    m = glmp.Model()
    x, weights = m.add_variables(count, lb=0), np.arange(1, count + 1)
    m.add_constraint(weights @ x <= 10)
    m.maximize(np.prod(x))
    result = m.solve()
    assert (result.status, result.nodes) == ("optimal", 1)
    assert result.objective == pytest.approx(np.prod(10 / count / weights), rel=1e-6)


def test_a_maximised_product_of_concave_factors_closes_at_the_root():
    m = glmp.Model()
    x, y = m.add_variables(2, lb=0, ub=2)
    m.add_constraint(x + y <= 2)
    m.maximize(glmp.log(1 + x) * glmp.log(1 + y) * (5 - (x - y) ** 2))
    result = m.solve()
    assert (result.status, result.nodes) == ("optimal", 1)
    assert result.objective == pytest.approx(5 * math.log(2) ** 2, rel=1e-6)


def test_a_factor_that_starts_at_a_decimal_zero_has_a_log():
    m, floors = glmp.Model(), np.array([0.1, 0.2, 0.3])
    x = m.add_variables(3, lb=floors)
    m.add_constraint((x - floors) @ (x - floors) <= 3)
    m.maximize(np.prod(3 * x - [0.3, 0.6, 0.9]))
    result = m.solve()
    assert (result.status, result.nodes) == ("optimal", 1)
    assert result.objective == pytest.approx(27, rel=1e-5)


@pytest.mark.parametrize("unit", [1e-8, 1e-3, 1e8])
@pytest.mark.parametrize("terms", [1, 2])
def test_any_magnitude_gets_six_digits(unit, terms):
    m, _, factors = on_a_simplex()
    orders = [factors, factors[::-1]][:terms]
    m.minimize(sum(math.prod(unit * y for y in order) for order in orders))
    result = m.solve()
    assert result.status == "optimal"
    assert result.bound == pytest.approx(terms * LEAST * unit**5, rel=2e-6, abs=0)
    assert result.objective == pytest.approx(terms * LEAST * unit**5, rel=1e-6, abs=0)


@pytest.mark.parametrize(("relation", "expected"), [(">=", 12), ("==", 12), ("<=", 4)])
def test_a_product_as_a_row(relation, expected):
    m = glmp.Model()
    x = m.add_variables(4, lb=1, ub=9)
    product = np.prod(x) + 0.5
    m.add_constraint(
        {">=": product >= 81.5, "==": product == 81.5, "<=": product <= 81.5}[relation]
    )
    m.minimize(x.sum())
    result = m.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected))


@pytest.mark.parametrize("integer", [True, False])
def test_a_maximised_product_that_must_be_zero_is_zero(integer):
    m = glmp.Model()
    x = m.add_variables(3, lb=0, ub=1, integer=integer)
    m.add_constraint(x.sum() <= 2 if integer else x[0] + x[1] <= 0)
    m.maximize(7 + x[0] * (x[1] + x[0]) * x[1] * x[2])
    result = m.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(7))


def test_a_maximised_product_without_a_point_is_infeasible():
    m = glmp.Model()
    x = m.add_variables(3, lb=0, ub=1)
    m.add_constraint(x.sum() >= 4)
    m.maximize(np.prod(x))
    assert m.solve().status == "infeasible"


def test_factors_of_unknown_sign_stay_products():
    m = glmp.Model()
    x = m.add_variables(3, lb=[-3, -2, 1], ub=[1, 1, 2])
    m.maximize(np.prod(x))
    result = m.solve()
    assert (result.objective, "curves" in result.method) == (pytest.approx(12), False)


def test_a_long_product_of_whole_factors_agrees_with_enumeration():
    m, shifts = glmp.Model(), np.linspace(1, 2, 600)
    x = m.add_variables(3, lb=0, ub=2, integer=True)
    m.add_constraint(x.sum() >= 3)

    def product(x):
        return math.prod(
            1 + x[k % 3] * (shift * (1 + k % 3) / 600) for k, shift in enumerate(shifts)
        )

    m.minimize(product(x))
    least = min(product(x) for x in itertools.product(range(3), repeat=3) if sum(x) >= 3)
    assert m.solve().objective == pytest.approx(least)


class OnlyProducts:
    def build(self, problem, context):
        assert not problem.curves
        return McCormick().build(problem, context)


def test_a_relaxation_that_knows_only_products_gets_polynomials_as_they_are():
    m, _, factors = on_a_simplex()
    m.minimize(math.prod(factors[:3]))
    result = m.solve(relaxation=OnlyProducts())
    assert result.objective == pytest.approx(min(np.prod(COSTS[:3] + 1, axis=0)))


@pytest.mark.parametrize("relaxation", ["two-phase", OnlyProducts()])
def test_a_relaxation_that_knows_only_products_refuses_a_curve_by_name(relaxation):
    m = glmp.Model()
    x = m.add_variable(1, 2, name="x")
    m.add_constraint(x * glmp.log(x + 1) <= 1)
    with pytest.raises(UnsupportedError, match=r"knows only products.*log\(x \+ 1\)"):
        m.solve(relaxation=relaxation)


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_a_sum_of_ratios_rewrites_products_only_where_it_is_minimised(sense):
    m = glmp.Model()
    x, y = m.add_variables(2, lb=0, ub=1)
    getattr(m, sense)((x + y + 1) / (x + 2 * y + 3) + (4 * x + 8 * y + 12) / (x + y + 1))
    result = m.solve()
    assert result.objective == pytest.approx({"minimize": 8.5, "maximize": 12 + 1 / 3}[sense])
    assert result.method.startswith("curves") == (sense == "minimize")


@pytest.mark.parametrize(("weight", "power"), [(1 / 6, 1), (0.3, 1), (1.1, 0.7)])
def test_decimal_weights_keep_a_product_in_logs(weight, power):
    """Their product's rounding is on record, and must not make it look like a sum."""
    m = glmp.Model()
    x = m.add_variables(7, lb=0, ub=9)
    m.add_constraint(x.sum() <= 21)
    m.maximize(math.prod(weight * y**power for y in x))
    result = m.solve()
    assert (result.status, result.nodes) == ("optimal", 1) and "mccormick" not in result.method
    assert result.objective == pytest.approx((weight * 3**power) ** 7)


def test_a_weight_that_terms_cancel_to_is_not_taken_as_exact():
    """As typed the weight is 1e-9, and the row just holds. Its double is 8e-8 of that larger."""
    m = glmp.Model()
    x, y, z = m.add_variables(3, lb=1, ub=1e4)
    product = x * y * z
    m.add_constraint(1.000000001 * product - product <= 1e3)
    m.add_constraint(x + y + z >= 3e4)
    assert m.solve().status != "infeasible"


def test_a_link_that_a_bound_uses_again_stays_a_variable():
    """The objective keeps 1 / u as a factor, and the bound on v repeats it in a row."""
    m = glmp.Model()
    a, b, c = m.add_variables(3, lb=1, ub=2)
    u, v = m.add_variable(0, 50), m.add_variable(0, 0.5)
    m.add_constraint(u == (a + 1) * (b + 1))
    m.add_constraint(v == (c + 1) / u)
    m.minimize((a + b + 1) / v)
    result = m.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(6, rel=1e-5))
