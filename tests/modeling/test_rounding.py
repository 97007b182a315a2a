import math
import operator
import random
from fractions import Fraction

import numpy as np
import pytest

from glmp_core import Model
from glmp_core.arrays import EPSILON
from glmp_core.modeling.terms import Sum, Terms


@pytest.fixture
def xy():
    return Model().add_variables(2)


def allowance(terms, key):
    """How far the terms say that a coefficient may be from what was typed."""
    value = coefficients(terms).get(key, 0.0)
    is_exact = value.is_integer() and abs(value) < 2**53
    return terms.errors.get(key, 0 if is_exact else terms.rounding * abs(value))


def coefficients(terms):
    return {(): terms.constant} | {(i,): c for i, c in terms.linear.items()} | terms.quadratic


@pytest.mark.parametrize(
    ("build", "key", "typed", "most"),
    [
        (lambda x, y: x + 0.1 + 0.2 - 0.3, (), "0", 2e-16),
        (lambda x, y: x + 1e7 + 0.1 - 1e7, (), "0.1", 2e-9),
        (lambda x, y: x + 1e15 + 0.01, (), "1000000000000000.01", 0.02),
        (lambda x, y: 0.1 * x + 0.2 * x - 0.3 * x + y, (0,), "0", 2e-16),
        (lambda x, y: sum([x * 0.1] * 5000), (0,), "500", 1e-10),
        (lambda x, y: x + sum([0.1] * 5000, y), (), "500", 1e-10),
        (lambda x, y: 1e6 * (x + 0.1 + 0.2 - 0.3) ** 1, (), "0", 2e-10),
        (lambda x, y: (x - x + 0.1 + 0.2 - 0.3) * y, (1,), "0", 2e-16),
        (lambda x, y: (x + 1e7 + 0.25 - 1e7 - 0.25) * y * 1, (1,), "0", 2e-16),
        (lambda x, y: y / (x - x + 1e7 + 0.1 - 1e7), (1,), "10", 2e-7),
        (lambda x, y: (1e7 * x + 0.1 * x - 1e7 * x) * y, (0, 1), "0.1", 2e-9),
    ],
)
def test_what_folding_loses_is_recorded(xy, build, key, typed, most):
    terms = build(*xy).terms
    stored = coefficients(terms).get(key, 0.0)
    assert abs(Fraction(stored) - Fraction(typed)) <= terms.errors[key] < most


def test_ordinary_sums_record_nothing(xy):
    x, y = xy
    row = np.array([[0.3, 1.7]]) @ xy
    for plain in (3 * x + 1e15 - 2 * x - 1e15 + 7, 0.1 * x + 0.2 * x + y / 3, (0.7 * row + 0.1)[0]):
        assert not plain.terms.errors
    shared = 0.1 * x + 0.7
    assert not (shared - shared + y).terms.errors


def test_products_and_calls_that_cancel_are_recorded(xy):
    x, y = xy
    for term in ((x + 1) * y, abs(x)):
        terms = (0.1 * term + 0.2 * term - 0.3 * term).terms
        (stored,), (error,) = (*terms.products, *terms.calls), terms.nested_errors
        assert stored[1:] == error[1:]
        assert stored.coefficient <= error.coefficient < 2e-16


def test_a_reader_gets_the_same_record(xy):
    total = Sum(merges_products=False)
    for value in (0.1, 0.2, -0.3):
        total.add_linear(0, value)
        total.add_constant(value)
        total.add(value, ((xy[0] + 1) * xy[1]).terms)
    terms = total.terms()
    assert terms.errors.keys() == {(), (0,)}
    assert [product.coefficient for product in terms.products] == [0.1, 0.2, -0.3]
    assert terms.linear == Terms(linear={0: 0.1 + 0.2 - 0.3}).linear


def random_pair(rng, variables, depth):
    """An affine expression, and its exact coefficients for some numbers that round to its own."""

    def number():
        value = rng.choice([0.1, 0.2, 0.3, -0.7, 1.1, 0.5, 1, -1, 3, 10, 1e7, 1e16, rng.random()])
        is_exact = value == int(value) < 2**53
        below = Fraction(value) - Fraction(math.nextafter(value, 0))
        return value, Fraction(value) + (0 if is_exact else rng.choice([-1, 1]) * below / 2)

    if depth == 0:
        index = rng.randrange(2)
        return variables[index], np.array([0, index == 0, index == 1]) * Fraction(1)
    built, exact = random_pair(rng, variables, depth - 1)
    if rng.random() < 0.3:
        built = built**1  # flattens the sum so far
    (value, typed), kind = number(), rng.randrange(5)
    if kind == 0:
        return built + value, exact + np.array([typed, 0, 0])
    if kind == 1:
        scale = rng.choice([operator.mul, operator.truediv])
        return scale(built, value), scale(exact, typed)
    if kind == 2:
        return built - value * built, exact - typed * exact
    other, other_exact = random_pair(rng, variables, depth - 1)
    return built + value * other, exact + typed * other_exact


def test_every_coefficient_is_within_what_its_terms_allow(xy):
    rng = random.Random(0)
    for _ in range(1500):
        built, exact = random_pair(rng, xy, rng.randrange(1, 7))
        terms = built.terms
        assert terms.rounding <= 2 * EPSILON
        for key, typed in zip([(), (0,), (1,)], exact, strict=True):
            distance = abs(Fraction(coefficients(terms).get(key, 0.0)) - typed)
            assert distance <= allowance(terms, key) * (1 + 1e-12)
