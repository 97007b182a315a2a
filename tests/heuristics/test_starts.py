"""Where the heuristics begin: random starts, and the neighbourhoods of a point."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

import glmp
from glmp_core.clock import Clock
from glmp_core.heuristics.neighbourhoods import Neighbourhoods
from glmp_core.heuristics.starts import Starts
from glmp_core.presolve.pipeline import presolve


def problem_of(model):
    with np.errstate(all="ignore"):
        return presolve(model, Clock(), reduce=False).problem


def starts_of(model, x):
    problem = problem_of(model)
    starts = Starts(problem, np.random.default_rng(0))
    return np.array([starts.near(x, ~problem.integer) for _ in range(50)])


def test_a_start_meets_ordering_rows_without_ties():
    model = glmp.Model()
    x = model.add_variables(8, lb=0, ub=1)
    for first, second in pairwise(x):
        model.add_constraint(first <= second)
    model.maximize((x * x).sum())
    starts = starts_of(model, np.zeros(8))
    assert np.diff(starts).min() > 0 and 0 <= starts.min() < 0.1 and 0.9 < starts.max() <= 1


def test_a_start_keeps_its_integers_and_meets_their_rows():
    model = glmp.Model()
    x, n = model.add_variable(0, 10), model.add_variable(0, 5, integer=True)
    model.add_constraint(x <= 2 * n)
    model.maximize(x * x)
    starts = starts_of(model, np.array([1.0, 3.0]))
    assert (starts[:, 1] == 3).all() and starts[:, 0].max() < 6 and np.ptp(starts[:, 0]) > 4


def test_rows_that_no_start_can_meet_leave_it_within_the_bounds():
    model = glmp.Model()
    x, n = model.add_variable(4, 10), model.add_variable(0, 5, integer=True)
    model.add_constraint(x <= 2 * n)
    model.add_constraint(n >= 1)
    model.maximize(x * x)
    starts = starts_of(model, np.array([4.0, 0.0]))
    assert (starts[:, 1] == 0).all() and 4 <= starts[:, 0].min() <= starts[:, 0].max() <= 10


def test_a_neighbourhood_frees_its_share_of_the_integers_that_can_move():
    model = glmp.Model()
    x = model.add_variables(100, binary=True)
    model.maximize((x[:-1] * x[1:]).sum())
    problem = replace(problem_of(model), upper=1.0 * (np.arange(100) < 20))
    boxes = Neighbourhoods(problem, np.random.default_rng(0))
    for _ in range(10):
        lower, upper = boxes.mutation(np.zeros(100), np.zeros(100), share=0.5)
        assert (lower < upper).sum() == 11
