"""Random small integer models with nested, bounded and reused products, against enumeration."""

import math
from itertools import product

import numpy as np
import pytest

GRID = np.array(list(product(range(-2, 3), repeat=3))).T


@pytest.mark.parametrize("seed", range(12))
def test_against_enumeration(api, seed):
    rng = np.random.default_rng(seed)
    # Each variable of the model, beside its value at every point of the grid.
    variables, columns = [api.variable(-2, 2, integer=True) for _ in GRID], list(GRID)
    is_feasible = np.ones(GRID.shape[1], dtype=bool)

    def affine():
        i, j = rng.integers(len(variables), size=2)
        a, b, c = rng.choice([-2, -1, 1, 2], 3).tolist()
        return a * variables[i] + b * variables[j] + c, a * columns[i] + b * columns[j] + c

    def sides(values):
        lower, upper = np.sort(rng.choice(values, 2)).tolist()
        is_feasible[(values < lower) | (values > upper)] = False
        return lower, upper

    for _ in range(3):
        (left, left_values), (right, right_values) = affine(), affine()
        variables.append(api.multiply(left, right))
        columns.append(left_values * right_values)
        if rng.random() < 0.3:
            api.bound(variables[-1], *sides(columns[-1]))
        if rng.random() < 0.2:
            api.make_integer(variables[-1])
    row, values = affine()
    lower, upper = sides(values)
    api.row(lower, row, upper)
    goal, values = affine()
    api.maximize(goal + variables[-1])

    result = api.solve()
    best = max((values + columns[-1])[is_feasible], default=-math.inf)
    assert result.status == ("optimal" if is_feasible.any() else "infeasible")
    assert result.bound == pytest.approx(best, rel=1e-5, abs=1e-5)
    if is_feasible.any():
        at = GRID.T.tolist().index(result.value(variables[:3]).round().tolist())
        assert is_feasible[at]
        assert result.value(variables) == pytest.approx([c[at] for c in columns], abs=1e-5)
