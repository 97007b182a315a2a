import math
import random

import numpy as np
import pytest

from glmp_core import Model
from glmp_core.modeling.feasibility import Violation, meets_rows_exactly, violations
from glmp_core.modeling.functions import exp, log, maximum, sqrt


@pytest.fixture
def model():
    model = Model()
    x = model.add_variable(name="x")
    k = model.add_variable(0, 5, integer=True, name="k")
    model.add_constraint((x + k) * (x - 2) >= 1, name="yield")
    model.add_constraint((x - k).between(-4, 4))
    return model


def missed(relation, point, **variables):
    model = Model()
    model.add_constraint(relation(*model.add_variables(len(point), **variables)))
    return [violation.amount for violation in violations(model, point, 1e-6)]


def test_violations_are_named_worst_first(model):
    assert violations(model, [3, 1], 1e-6) == []
    assert violations(model, [2, 6.25], 1e-6) == [
        Violation("bound", "k", 1.25),
        Violation("constraint", "yield", 1),
        Violation("integrality", "k", 0.25),
        Violation("constraint", "c1", 0.25),
    ]


def test_every_edit_is_seen_by_the_next_check(model):
    def names(point):
        return [violation.name for violation in violations(model, point, 1e-6)]

    assert names([3, 1]) == []
    model.constraint("yield").lower, model.variable("k").ub = 6, 0
    assert names([3, 1]) == ["yield", "k"]
    model.remove("yield")
    model.add_constraint(model.variable("x") >= 9, name="new")
    assert names([3, 0]) == ["new"]
    model.add_variable(lb=1, name="z")
    assert names([3, 0, 0]) == ["new", "z"]


@pytest.mark.parametrize("value", [math.nan, math.inf, 1e200])
def test_a_point_that_cannot_be_evaluated_is_not_feasible(model, value):
    assert "yield" in [violation.name for violation in violations(model, [value, 1], 1e-6)]


@pytest.mark.parametrize("integer", [True, False])
@pytest.mark.parametrize("size", [2e7, 2e8, 1e15])
def test_a_row_of_whole_numbers_holds_exactly_or_not_at_all(size, integer):
    assert missed(lambda a, b: a * a - b * b == 1, [size, size], integer=integer) == [1]
    assert missed(lambda a, b: (a + 1) * (b - 1) - a * b >= 0, [size] * 2, integer=integer) == [1]


@pytest.mark.parametrize(
    ("relation", "point", "amounts"),
    [
        (lambda a, b: a * a - 2 * b * b == 1, [26102926097, 18457556052], []),  # Pell's equation
        (lambda a, b: 0.1 * a * a - 0.1 * b * b == 0.1, [2e9, 2e9], [0.1]),
        (lambda a, b: 2**a - 2**b >= 1, [70, 70], [1]),
        (lambda a, b: exp(a) - exp(b) >= 1, [50, 50], [1]),
        (lambda n: 1.1 * n == 3.3e12, [3e12], []),
        (lambda n: n / 3 == 1e12, [3e12], []),
    ],
)
def test_integers_are_judged_exactly(relation, point, amounts):
    assert missed(relation, point, integer=True) == pytest.approx(amounts)


@pytest.mark.parametrize(
    ("relation", "point", "is_excused"),
    [
        (lambda x, y: x == y, [1e15, 1e15 + 0.125], True),
        (lambda x, y: x == y, [1e15, 1e15 + 0.5], False),
        (lambda x: x * x == 2e24, [math.sqrt(2e24)], True),
        (lambda x: x * x == 2e24, [math.sqrt(2e24) + 1e-3], False),
        (lambda x: x * x == 2e40, [math.sqrt(2e40)], True),
        (lambda x: maximum(exp(x), 1) == 1e15, [math.log(1e15)], True),
        (lambda x: 1e14 * sqrt(x) == 1.5e14 + 1, [(1.5 + 1e-14) ** 2], True),
        (lambda x, y: x * x - 2 * x * y + y * y <= -0.001, [1e9 + 0.5] * 2, False),
        (lambda x: 1 / (x - 1) <= 5, [math.nextafter(1, 2)], False),
    ],
)
def test_a_point_is_excused_only_the_spacing_of_doubles(relation, point, is_excused):
    assert (missed(relation, point) == []) == is_excused


def test_a_bound_excuses_nothing():
    assert missed(lambda x: x >= 0, [1e15 + 0.125], ub=1e15) == [0.125]
    assert missed(lambda x, y: x - y >= 0.0625, [1e15, 1e15], lb=1e15, ub=1e15) == [0.0625]


@pytest.mark.parametrize(
    ("function", "point", "term"),
    [
        (lambda x, y: 2 * log(x - 1) + y, [1, 0], "log(x - 1)"),
        (lambda x, y: exp(sqrt(y)) * x, [0, -1e-9], "sqrt(y)"),
        (lambda x, y: maximum(x / y, 1), [0, 0], "1 / y"),
        (lambda x, y: x**0.3, [-1, 0], "x^0.3"),
        (lambda x, y: 1 / (0.1 * x + 0.2 * y - 0.3), [1, 1], "1 / (0.1 x + 0.2 y - 0.3)"),
        (lambda x, y: sqrt(x * x - y * y - 1), [2e8, 2e8], "sqrt(x^2 - y^2 - 1)"),
    ],
)
def test_an_undefined_term_is_named(function, point, term):
    model = Model()
    expression = function(model.add_variable(name="x"), model.add_variable(name="y"))
    model.add_constraint(expression <= math.inf, name="row")
    model.minimize(expression)
    assert violations(model, point, 1e-6) == [
        Violation("domain", f"{term} in {place}", math.inf) for place in ("row", "the objective")
    ]


def test_the_edge_of_a_closed_domain_is_feasible():
    assert missed(lambda x, y: sqrt(1 - x - y) + sqrt(x) <= 1, [0, 1]) == []


def test_an_exact_check_refuses_an_undefined_point():
    model = Model()
    model.add_constraint(log(model.add_variable()) <= 1)
    assert [meets_rows_exactly(model, [x], 1e-6) for x in (0.0, 1.0)] == [False, True]


def test_long_whole_rows_get_the_verdict_of_exact_arithmetic():
    rng = random.Random(0)
    for _ in range(100):
        size = rng.choice([2, 5, 200])
        model = Model()
        x = model.add_variables(size, integer=True)
        point = [rng.randrange(-(10**9), 10**9) for _ in range(size)]
        weights = [rng.randrange(1, 10**9) for _ in range(size)]
        total = sum(w * value for w, value in zip(weights, point, strict=True))
        (high, low), miss = divmod(total, 2**30), rng.choice([-1, 0, 1])
        carry = model.add_variable(integer=True)
        model.add_constraint(np.array(weights) @ x - 2**30 * carry == low + miss)
        found = violations(model, [*point, high], 1e-6)
        assert [violation.amount for violation in found] == [1] * abs(miss)
