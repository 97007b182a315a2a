"""What `auto` builds for each kind of structure."""

import numpy as np
import pytest

from glmp_core import Model, solve


def chosen_for(objective, size, on_simplex=False):
    model, rng = Model(), np.random.default_rng(0)
    x = model.add_variables(size, 0, 1)
    if on_simplex:
        model.add_constraint(x.sum() == 1)
    model.minimize(objective(x, lambda rows, columns=size: rng.normal(size=(rows, columns))))
    return solve(model, node_limit=1).method.removesuffix(" (native)")


def products(count):
    return lambda x, matrix: (matrix(count) @ x + 1) @ (matrix(count) @ x - 1)


def sum_of_squares(x, matrix):
    factors = matrix(8) @ x
    return factors @ factors


def bilinear_form(x, matrix):
    return x[:6] @ (matrix(6, 6) @ x[6:])


def squared_differences(x, _):
    return 2 * x[0] * x[1] - x[0] ** 2 - x[1] ** 2 + 2 * x[2] * x[3] - x[2] ** 2 - x[3] ** 2


def two_flows_times_shares(x, matrix):
    """Of rank 4, but with only two terms for each variable."""
    weights = matrix(2, 8)
    return sum(float(weights[i, j]) * x[i] * x[2 + j] for i in range(2) for j in range(8))


@pytest.mark.parametrize(
    ("objective", "size", "on_simplex", "method"),
    [
        (products(5), 12, False, "spectral"),
        (products(5), 12, True, "rlt"),
        (products(5), 50, True, "spectral"),
        (sum_of_squares, 12, True, "spectral"),
        (bilinear_form, 12, False, "mccormick"),
        (two_flows_times_shares, 10, False, "mccormick"),
        (squared_differences, 4, False, "spectral"),
    ],
)
def test_the_structure_decides(objective, size, on_simplex, method):
    assert chosen_for(objective, size, on_simplex) == method
