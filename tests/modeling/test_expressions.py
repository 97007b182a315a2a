import copy
import math
import operator
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glmp_core import Model, ModelError
from glmp_core.modeling.functions import log
from glmp_core.modeling.terms import MAX_DEGREE, MAX_FACTORS

POINT = [2.0, -3.0, 0.5]


@pytest.fixture
def xyz():
    model = Model()
    return [model.add_variable(name=name) for name in "xyz"]


def combined(parts):
    binary = st.sampled_from([operator.add, operator.sub, operator.mul])
    return st.one_of(
        st.builds(lambda op, f, g: lambda v: op(f(v), g(v)), binary, parts, parts),
        st.builds(lambda f, k: lambda v: f(v) ** k, parts, st.integers(0, 2)),
        st.builds(lambda f: lambda v: -f(v) / 4, parts),
        st.builds(lambda f: lambda v: (shared := f(v)) - 3 * shared * 2 + shared, parts),
    )


LEAVES = st.builds(operator.itemgetter, st.integers(0, 2)) | st.builds(
    lambda c: lambda v: c, st.integers(-3, 3)
)


@given(st.recursive(LEAVES, combined, max_leaves=6))
def test_any_formula_has_the_value_that_python_gives_it(formula):
    model = Model()
    terms = model.terms_of(formula(list(model.add_variables(3))))
    assert terms.value(POINT) == pytest.approx(formula(POINT), rel=1e-12)


@pytest.mark.parametrize(
    "two", [2, 2.0, np.int8(2), np.float32(2), np.array(2.0), Fraction(2), Decimal(2)]
)
def test_every_kind_of_number_works_on_either_side(xyz, two):
    x, y, _ = xyz
    expression = two * x + y * two + (two - x) + (y + two) / two + x**two
    assert expression.terms.value(POINT) == 4 - 6 + 0 - 0.5 + 4
    assert (two <= x).lower == (x <= two).upper == 2


def test_decimals_serve_as_bounds_data_and_a_start():
    model = Model()
    x = model.add_variables(2, [Decimal("0.1"), Decimal("-Infinity")], Decimal("2.5"))
    model.add_constraint(np.array([[Decimal(1), Decimal("0.5")]]) @ x >= Decimal("0.6"))
    model.minimize(x[1] + log(Decimal(1)))
    assert [(v.lb, v.ub) for v in model.variables] == [(0.1, 2.5), (-math.inf, 2.5)]
    assert model.solve(start={x[0]: Decimal(2)}).objective == pytest.approx(-3.8)


@pytest.mark.parametrize(("text", "cause"), [("sNaN", "cannot be NaN"), ("1e400", "too large")])
def test_a_decimal_that_no_float_holds_is_refused(text, cause):
    with pytest.raises(ModelError, match=cause):
        Model().add_variable(0, Decimal(text))


def test_a_product_keeps_its_factors(xyz):
    x, y, z = xyz
    (product,) = ((x + 2 * y) * (z - 1)).terms.products
    assert (product.left.linear, product.left.constant) == ({0: 1, 1: 2}, 0)
    assert (product.right.linear, product.right.constant) == ({2: 1}, -1)


def test_three_factors_and_powers(xyz):
    x, y, z = xyz
    assert ((x + 1) * (y + 1) * (z + 1)).terms.value(POINT) == 3 * -2 * 1.5
    for exponent in range(8):
        terms = ((x - y) ** exponent).terms
        assert (terms.degree, terms.value(POINT)) == (exponent, 5**exponent)


def test_an_even_power_is_known_to_be_a_square(xyz):
    total = xyz[0] + xyz[1]
    for square in (total**2, total**6, total * total, 3 * total * total, -total * (total / 2)):
        (product,) = square.terms.products
        assert product.left is product.right


def test_looking_at_a_multiple_does_not_change_what_is_built_from_it(xyz):
    x, y, _ = xyz
    double = 2 * (x + y)
    before = repr(double * y), repr(double + x), repr(3 * double)
    assert repr(double) == "2 x + 2 y"
    assert (repr(double * y), repr(double + x), repr(3 * double)) == before


def test_like_terms_merge_and_cancel(xyz):
    x, y, _ = xyz
    product = (x + 1) * (y + 1)
    assert (x + x + y - y).terms.linear == {0: 2}
    assert (x * y + y * x).terms.quadratic == {(0, 1): 2}
    assert (product - product).terms.degree == 0


def test_adding_in_place_leaves_the_old_expression_alone(xyz):
    x, y, _ = xyz
    old = total = x + 1
    total += y
    assert (repr(old), repr(total)) == ("x + 1", "x + y + 1")


def test_a_high_whole_power_is_a_curve(xyz):
    x, _, _ = xyz
    assert (x**MAX_DEGREE).terms.is_polynomial
    (call,) = (x ** (MAX_DEGREE + 1)).terms.calls
    assert call.function.exponent == MAX_DEGREE + 1


@pytest.mark.parametrize("product", [math.prod, np.prod])
def test_a_long_product_needs_no_recursion(product):
    model = Model()
    x = model.add_variables(MAX_FACTORS)
    model.minimize(product(x + 1))
    for twin in (model, copy.deepcopy(model), pickle.loads(pickle.dumps(model))):
        assert twin.objective.terms.value([1] * MAX_FACTORS) == 2.0**MAX_FACTORS
    assert repr(model.objective).endswith("* (x11 + 1) ... 988 more")
    with pytest.raises(ModelError, match=f"limit of {MAX_FACTORS}"):
        model.objective * x[0]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda x: x * math.nan, "NaN"),
        (lambda x: x + np.float64("nan"), "NaN"),
        (lambda x: x <= math.nan, "NaN"),
        (lambda x: x.between(math.nan, 1), "NaN"),
        (lambda x: x * math.inf, "infinite"),
        (lambda x: x * 10**400, "too large"),
        (lambda x: (x * 1e200 * 1e200).terms, "too large"),
        (lambda x: x >= math.inf, "infinite value"),
        (lambda x: x / 0, "division by zero"),
        (lambda x: 1 / (x - x), "division by zero"),
        (lambda x: x**x, r"write exp\(e \* log\(b\)\)"),
        (lambda x: (-2) ** x, "must be positive"),
        (lambda x: x**math.nan, "NaN"),
        (lambda x: x < 1, "use <=, >= or =="),
        (lambda x: x > 1, "use <=, >= or =="),
        (lambda x: x != 1, "use <=, >= or =="),
        (lambda x: 0 <= x <= 1, "between"),
        (lambda x: (x >= 0) and (x <= 1), "between"),
        (lambda x: x.between(0, x), "must be a number"),
    ],
)
def test_what_cannot_mean_anything_is_refused(xyz, build, cause):
    with pytest.raises(ModelError, match=cause):
        build(xyz[0])


@pytest.mark.parametrize(
    "combine", [operator.add, operator.sub, operator.mul, operator.le, operator.eq]
)
def test_variables_of_two_models_do_not_mix(xyz, combine):
    with pytest.raises(ModelError, match="two models"):
        combine(2 * xyz[0] + 1, Model().add_variable())


def test_printing(xyz):
    x, y, z = xyz
    assert repr(-x + 2.5 * y - 1) == "-x + 2.5 y - 1"
    assert repr(x - x) == "0"
    assert repr(x * y - 4 * z**2 + 3 * (x + 1) * (y - 2)) == "3 (x + 1) * (y - 2) + x*y - 4 z^2"
    assert repr((x + y) ** 2 <= 4) == "(x + y)^2 <= 4"
    assert repr(x.between(0, 1)) == "0 <= x <= 1"
    assert repr(x == y) == "x - y = 0"
    assert len(repr((x + y) ** 63)) < 500
