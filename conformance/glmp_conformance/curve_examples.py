"""Small models with curves, ratios and many factors, whose optima follow in closed form."""

import math
from collections.abc import Callable
from typing import NamedTuple

from glmp_core import Model
from glmp_core.modeling.functions import exp, log, sqrt


class CurveExample(NamedTuple):
    name: str
    model: Callable[[], Model]  # builds a new one
    optimum: float


def _least_product() -> Model:
    """The product is quasiconcave, so a vertex is best: the second, with 2 * 5 * 1 * 3."""
    model = Model()
    x, y, z = model.add_variables(3, lb=0)
    model.add_constraint(x + y + z == 1)
    factors = x + 2 * y + 4 * z, 3 * x + 5 * y + z, 4 * x + y + 3 * z, 3 * x + 3 * y + 3.5 * z
    model.minimize(math.prod(factors))
    return model


def _cobb_douglas() -> Model:
    """Each good gets its exponent's share of the budget: x = 3 and y = 3.5."""
    model = Model()
    x, y = model.add_variables(2, lb=0)
    model.add_constraint(x + 2 * y <= 10)
    model.maximize(x**0.3 * y**0.7)
    return model


def _two_ratios() -> Model:
    """With t = (x + 1) / (y + 1), this is t + 4 / t, which is least at t = 2."""
    model = Model()
    x, y = model.add_variables(2, lb=0, ub=4)
    model.add_constraint(x + y == 4)
    model.minimize((x + 1) / (y + 1) + 4 * (y + 1) / (x + 1))
    return model


def _concave_costs() -> Model:
    """Of the two ends, x = 3 with y = 4 is cheaper than x = 4 with y = 3."""
    model = Model()
    x, y = model.add_variables(2, lb=0, ub=4)
    model.add_constraint(x + y >= 7)
    model.minimize(sqrt(x) + log(1 + y))
    return model


def _falling_demand() -> Model:
    """The revenue's slope is zero at a price of 2."""
    model = Model()
    price = model.add_variable(lb=0, ub=10)
    model.maximize(price * exp(-price / 2))
    return model


def _whole_shares() -> Model:
    """Three whole shares of 10 have the largest product at 3, 3 and 4."""
    model = Model()
    shares = model.add_variables(3, lb=0, ub=10, integer=True)
    model.add_constraint(shares.sum() == 10)
    model.maximize(math.prod(shares))
    return model


def _farthest_corner() -> Model:
    """The corner (3, -2) is 2 + 2.5 away."""
    model = Model()
    x, y = model.add_variable(lb=0, ub=3), model.add_variable(lb=-2, ub=2)
    model.maximize(abs(x - 1) + abs(y - 0.5))
    return model


def curve_examples() -> list[CurveExample]:
    return [
        CurveExample("least product of four", _least_product, 30.0),
        CurveExample("real powers", _cobb_douglas, 3**0.3 * 3.5**0.7),
        CurveExample("two ratios", _two_ratios, 4.0),
        CurveExample("root and logarithm", _concave_costs, math.sqrt(3) + math.log(5)),
        CurveExample("exponential demand", _falling_demand, 2 / math.e),
        CurveExample("whole factors", _whole_shares, 36.0),
        CurveExample("absolute values", _farthest_corner, 4.5),
    ]
