"""The models behind files/, which glmp 0.1 (commit 32386d6) wrote from this very code.

Change neither: a checkpoint names its model by the exact numbers that these expressions fold to.
"""

import math

from glmp_core import Model


def _form(x, k, spread=19):
    """Decimal weights between -0.9 and 0.9 that look random."""
    weights = [(k * k + 5 * k * j + k * j**3 + 2 * j * j) % spread - 9 for j in range(len(x))]
    return x @ [weight / 10 for weight in weights]


def _positive(x, k):
    return x @ [((k + 2) * (j + 1) ** 2 + 3 * k * j + k**3) % 17 / 10 for j in range(len(x))] + 0.1


def _covering(size):
    model = Model()
    x = model.add_variables(size, lb=0, ub=1, name="x")
    model.add_constraint(sum(x) >= 2.5)
    model.add_constraint(_form(x, 11) <= 0.3)
    return model, x


def low_rank(scale=1):
    model, x = _covering(14)
    model.minimize(scale * sum((_form(x, k) + 0.2) * (_form(x, k + 4) - 0.1) for k in range(1, 5)))
    return model


def tiny_objective():
    return low_rank(1e-9)


def small_objective():
    return low_rank(1e-3)


def sparse_with_integers():
    model = Model()
    x = model.add_variables(12, lb=0, ub=[5, 3.5] * 6, integer=[True, False] * 6, name="x")
    model.add_constraint(_positive(x, 1) <= 17.3)
    model.add_constraint(x[0] * x[1] + x[2] * x[3] + x[4] * x[5] <= 11.7)
    pairs = [(i, (i + step) % 12) for step in (1, 3) for i in range(12)]
    model.maximize(sum(((7 * i + 3 * j) % 11 - 3) / 10 * x[i] * x[j] for i, j in pairs))
    return model


def four_factors():
    model, x = _covering(8)
    model.minimize(math.prod(_positive(x, k) for k in range(4)))
    return model


def five_factors_maximized():
    model = Model()
    x = model.add_variables(4, lb=0, ub=1, name="x")
    model.add_constraint(sum(x) <= 1.5)
    model.maximize(math.prod(_positive(x, k) for k in range(5)))
    return model


def shifted_factor():
    model, x = _covering(10)
    products = sum(_form(x, k) * _form(x, k + 5) for k in range(2, 5))
    model.minimize((_form(x, 1) + 25000.5) * (0.001 * _form(x, 9)) + 10 * products)
    return model


def ratios():
    model, x = _covering(8)
    t = model.add_variables(4, lb=0, name="t")
    for k in range(4):
        model.add_constraint(t[k] * _positive(x, k + 4) >= _positive(x, k), name=f"ratio {k}")
    model.minimize(sum(t))
    return model


def named_products():
    model = Model()
    x = model.add_variables(8, lb=-1, ub=1, name="x")
    areas = model.add_variables(6, lb=-math.inf, name="area")
    for k in range(6):
        model.add_constraint(areas[k] == x[k] * x[k + 1] - x[k + 2] * x[k - 1] * (1 + k % 3))
        model.add_constraint(_form(x, k) <= 0.3)
    model.minimize(sum(areas))
    return model
