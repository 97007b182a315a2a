"""A model with many local optima that takes a real tree, and its optimum by enumeration."""

from itertools import product

import numpy as np

from glmp_core import Model

SIZE = 10


def rugged_model(maximizing=False):
    """Linear in each variable alone, so that a corner of the box is optimal."""
    matrix, model = np.triu(np.random.default_rng(3).normal(size=(SIZE, SIZE)), 1), Model()
    x = model.add_variables(SIZE, -1, 1)
    objective = sum(float(value) * x[i] * x[j] for (i, j), value in np.ndenumerate(matrix)) + 3
    corners = np.array(list(product([-1, 1], repeat=SIZE)))
    least = ((corners @ matrix) * corners).sum(axis=1).min() + 3
    if maximizing:
        model.maximize(-objective)
        return model, -least
    model.minimize(objective)
    return model, least
