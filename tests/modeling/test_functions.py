import math

import numpy as np
import pytest

from glmp_core import Model, ModelError, Vector
from glmp_core.modeling.functions import exp, log, maximum, minimum, sqrt

POINT = np.array([2.0, 3.0, 0.5])
C = np.array([1.5, 4.0, 0.25])


@pytest.fixture
def x():
    return Model().add_variables(3, name="x")


def value(expression):
    if isinstance(expression, Vector):
        return [value(entry) for entry in expression]
    return expression.terms.value(POINT)


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: (x[0] + 1) / (x[1] - x[2]) + 3 / x[0] - np.float64(2) / x[1],
        lambda x: C / x + x / x.sum() + 1 / x + C / x[0],
        lambda x: x**0.3 + x**-2 + x**C + x[0] ** C,
        lambda x: 0.3**x + C**x + C ** x[0] + 1 ** x[0] + np.float64(2) ** x[1],
        lambda x: abs(x - 2.5) + abs(x[0] - x[1]) + np.abs(-x),
        lambda x: log(x) + exp(x) + sqrt(x) + log(x[0]) + sqrt([x[0], 4, x[1]]),
        lambda x: np.log(x) + np.exp(x[0]) + np.sqrt(x + 1) + np.power(x, 1.5) + np.square(x),
        lambda x: maximum(x, C, 1) + minimum(x[0], x[1], 2.5) + maximum(x) + minimum(C, x[0]),
        lambda x: np.maximum(x, 1) + np.minimum(C, x) + np.maximum(0, x[0]),
        lambda x: np.prod(x**C) + maximum(entry * 2 for entry in x) + minimum(x[:1]),
        lambda x: (x[2] + 0.51) ** 365,
    ],
)
def test_a_function_has_the_value_that_it_gives_to_numbers(x, formula):
    assert value(formula(x)) == pytest.approx(formula(POINT), rel=1e-13)


def test_numbers_give_numbers():
    assert (log(math.e), exp(0), sqrt(4), maximum(1, 3, 2), minimum([4, 2])) == (1, 1, 2, 3, 2)


def test_a_function_is_undefined_outside_its_domain(x):
    for undefined in (log(x[0] - 2), sqrt(-x[0]), 1 / (x[0] - 2), (-x[0]) ** 0.3):
        assert math.isnan(value(undefined))
    with pytest.raises(ModelError, match=r"log\(0\) is undefined"):
        log(x[0] - x[0])


def test_printing():
    model = Model()
    x, y = (model.add_variable(name=name) for name in "xy")
    assert repr((x + 1) / (y + 2) - 3 / x) == "(x + 1) / (y + 2) - 3 / x"
    assert repr(2 * x / (x * y)) == "2 x / (x*y)"
    assert repr(x**0.3 * (y + 1) ** -2 * log(x)) == "(x^0.3) * ((y + 1)^(-2)) * log(x)"
    assert repr(3 * 0.5**x + sqrt(y) - abs(x - y)) == "3 * 0.5^x + sqrt(y) - abs(x - y)"
    assert repr(maximum(x, 2 * y, 0) <= exp(y)) == "max(x, 2 y, 0) - exp(y) <= 0"
