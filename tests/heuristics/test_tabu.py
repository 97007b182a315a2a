"""A tabu search finds the best whole points of small models, and keeps to their rows."""

from itertools import product

import numpy as np
import pytest

import glmp
from glmp_core.clock import Clock
from glmp_core.heuristics.tabu import Tabu, suits_tabu
from glmp_core.presolve.pipeline import presolve

SIZE = 7
POINTS = np.array(list(product(range(-1, 3), repeat=SIZE)), dtype=float)


def problem_of(model):
    with np.errstate(all="ignore"):
        return presolve(model, Clock(), reduce=False).problem


def quadratic(x, matrix):
    return sum(float(matrix[i, j]) * x[i] * x[j] for i, j in np.ndindex(SIZE, SIZE))


def values(matrix, points):
    return ((points @ matrix) * points).sum(axis=-1)


@pytest.mark.parametrize("has_stand_in", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_few_walks_from_outside_the_rows_reach_the_optimum(seed, has_stand_in):
    rng, model = np.random.default_rng(seed), glmp.Model()
    x = model.add_variables(SIZE, lb=-1, ub=2, integer=True)
    gain, load = rng.integers(-9, 10, (2, SIZE, SIZE))
    model.add_constraint(x.sum() == 3)
    model.add_constraint(quadratic(x, load) <= -5)
    objective = quadratic(x, gain)
    if has_stand_in:
        model.add_constraint(2 * (stand_in := model.add_variable()) <= objective)
        objective = stand_in
    model.maximize(objective)
    problem = problem_of(model)
    assert suits_tabu(problem)
    tabu = Tabu(problem, rng)
    walks = [tabu.search(np.zeros(problem.size)) for _ in range(8)]
    found = np.array([point[:SIZE] for point in walks if point is not None])
    feasible = POINTS[(POINTS.sum(axis=1) == 3) & (values(load, POINTS) <= -5)]
    assert {*map(tuple, found)} <= {*map(tuple, feasible)}
    assert values(gain, found).max() == values(gain, feasible).max()


def test_rows_that_no_point_meets_give_none():
    model = glmp.Model()
    x = model.add_variables(SIZE, binary=True)
    model.add_constraint(x[0] * x[1] + x[2] >= 3)
    assert Tabu(problem_of(model), np.random.default_rng(0)).search(np.zeros(SIZE)) is None


def test_a_real_variable_in_a_product_rules_it_out():
    model = glmp.Model()
    x = model.add_variables(SIZE, lb=0, ub=1, integer=np.arange(SIZE) > 0)
    model.minimize(quadratic(x, np.ones((SIZE, SIZE))))
    assert not suits_tabu(problem_of(model))
