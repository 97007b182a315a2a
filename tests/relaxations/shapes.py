"""Models with known feasible points, in the shapes that the relaxations treat specially."""

from itertools import count

import numpy as np

from glmp_core import Model
from random_models import model_with_points


def _expanded(matrix, x):
    return sum(float(value) * x[i] * x[j] for (i, j), value in np.ndenumerate(matrix))


def small(seed):
    return model_with_points(seed, boxed=True)


def badly_scaled(seed):
    return model_with_points(seed, boxed=True, scaled=True)


def open_ended(seed):
    """The first model from this seed's own stretch in which some variable lacks a bound."""
    models = map(model_with_points, count(100 * seed))
    return next(pair for pair in models if any(v.ub - v.lb == np.inf for v in pair[0].variables))


def low_rank(seed):
    """Few products of long factors, in the objective and on both sides of a row."""
    rng, model = np.random.default_rng(seed), Model()
    x, points = model.add_variables(12, -1, 2), rng.uniform(-1, 2, (3, 12))
    a, b, c, d = rng.normal(size=(4, 3, 12))
    values = ((points @ c.T) * (points @ d.T - 1)).sum(axis=1)
    model.add_constraint(((c @ x) @ (d @ x - 1)).between(values.min(), values.max()))
    model.minimize((a @ x + 1) @ (b @ x))
    return model, points


def rounded_matrix(seed):
    """Rank two but for rounding, in the objective and in a row that is held up."""
    rng, model = np.random.default_rng(seed), Model()
    x, points = model.add_variables(12, 0, 3), rng.uniform(0, 3, (3, 12))
    first, second = (np.outer(*rng.normal(size=(2, 12))).round(4) for _ in range(2))
    model.add_constraint(_expanded(second, x) >= ((points @ second) * points).sum(axis=1).min())
    model.minimize(_expanded(first, x))
    return model, points


def under_tight_rows(seed):
    """A dense matrix over a simplex and a half-space, which invites products of rows."""
    rng, model = np.random.default_rng(seed), Model()
    x, points = model.add_variables(10, 0, 1), rng.dirichlet(np.full(10, 0.3), 3)
    weights = rng.uniform(0.5, 3, 10)
    model.add_constraint(x.sum() == 1 if seed % 2 else x.sum() <= 1)
    model.add_constraint(weights @ x <= (points @ weights).max())
    model.minimize(_expanded(rng.normal(size=(10, 10)), x))
    return model, points


def whole_squares(seed):
    """Convex squares of integers, which chords bound more closely than tangents."""
    rng, model = np.random.default_rng(seed), Model()
    x, points = model.add_variables(4, -30, 40, integer=True), rng.integers(-30, 41, (3, 4))
    model.add_constraint(x[:2] @ x[:2] <= (points[:, :2] ** 2).sum(axis=1).max())
    model.minimize((x - rng.uniform(-9, 9, 4)) @ (x + 0.5))
    return model, points * 1.0


# Each shape, and how many seeds of it to try.
SHAPES = {
    small: 24,
    badly_scaled: 12,
    low_rank: 2,
    rounded_matrix: 2,
    under_tight_rows: 2,
    whole_squares: 3,
}
