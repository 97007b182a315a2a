"""Propagation keeps every feasible point, and finds the bounds that rows plainly imply."""

import numpy as np
import pytest

from glmp_core.clock import Clock
from glmp_core.presolve.fbbt import FBBT
from glmp_core.presolve.pipeline import presolve
from random_models import model_with_points, value_at
from small_models import FREE, NONNEGATIVE, model_with, whole


def tightened(model, cutoff=np.inf):
    """The lower and upper bounds of the model's own variables, or None."""
    problem = presolve(model, Clock(), reduce=False).problem.lifted
    found = FBBT(problem).tighten(problem.lower, problem.upper, cutoff)
    return found and np.array(found)[:, : len(model.variables)]


@pytest.mark.parametrize("scaled", [False, True])
def test_a_feasible_point_at_the_cutoff_stays_in_the_box(scaled):
    narrowed = 0
    for seed in range(120):
        model, points = model_with_points(seed, scaled=scaled)
        for point in points:
            lower, upper = tightened(model, cutoff=value_at(model, point))
            rounding = 1e-9 * np.abs(points).max(axis=0) + 1e-12
            assert (lower - rounding <= point).all() and (point <= upper + rounding).all(), seed
            narrowed += (upper < [variable.ub for variable in model.variables]).any()
    assert narrowed > 100


def test_bounds_travel_along_a_chain_of_linear_rows():
    model, x, y, z = model_with(x=(0, 1), y=FREE, z=FREE)
    model.add_constraint([y == 2 * x + 1, (z - 3 * y).between(0, 1)])
    assert tightened(model) == pytest.approx(np.array([[0, 1, 3], [1, 3, 10]]))


def test_a_product_row_bounds_a_factor():
    model, x, y = model_with(x=(2, 4), y=FREE)
    model.add_constraint((x * y).between(4, 12))
    assert tightened(model)[:, 1] == pytest.approx([1, 6])


def test_a_ball_bounds_free_variables():
    model, x, y = model_with(x=FREE, y=FREE)
    model.add_constraint(x * x + 4 * y * y <= 4)
    assert tightened(model) == pytest.approx(np.array([[-2, -1], [2, 1]]))


def test_the_cutoff_bounds_the_objectives_variables():
    model, x, y = model_with(x=NONNEGATIVE, y=FREE)
    model.minimize(2 * x + y * y + 1)
    assert tightened(model, cutoff=10) == pytest.approx(np.array([[0, -3], [4.5, 3]]))


def test_an_integers_bounds_are_rounded_inwards_but_not_past_rounding_error():
    model, j, k = model_with(j=whole(None, None), k=whole(0, None))
    model.add_constraint([(2 * j).between(-3, 7), 0.1 * k <= 0.3])
    assert tightened(model).tolist() == [[-1, 0], [3, 3]]


def test_rows_that_leave_no_point_leave_no_box():
    model, x, y = model_with(x=(0, 2), y=(0, 2))
    model.add_constraint([x * y >= 3, x + y <= 2.5])
    assert tightened(model) is None


def test_a_row_that_only_rounding_violates_leaves_its_point():
    model, x, y = model_with(x=(0.1, 1), y=(0.2, 1))
    model.add_constraint(x + y <= 0.3)
    assert tightened(model) == pytest.approx(np.array([[0.1, 0.2], [0.1, 0.2]]))
