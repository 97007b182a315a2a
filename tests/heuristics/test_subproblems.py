"""A short search of a box finds points, and leaves the main search's pruner alone."""

import math

import numpy as np
import pytest

import glmp
from glmp_core.clock import Clock
from glmp_core.lp.solver import LPContext
from glmp_core.plugins import load_plugin
from glmp_core.presolve.pipeline import presolve
from glmp_core.relaxations.base import Box
from glmp_core.search.subproblems import search_part
from glmp_core.tightening.pruning import Pruner
from glmp_core.tolerances import Tolerances


def searched(fixed, most_nodes):
    """Choose three of twelve numbers with the largest sum of products, some being fixed at zero."""
    model = glmp.Model()
    x = model.add_variables(12, binary=True)
    model.add_constraint(x.sum() == 3)
    model.maximize(sum((i + j) * x[i] * x[j] for i in range(12) for j in range(i)))
    with np.errstate(all="ignore"):
        presolved = presolve(model, Clock())
        problem = presolved.problem
        tolerances = Tolerances(gap_rel=1e-6, gap_abs=1e-6, feasibility_tol=1e-6)
        pruner, upper = Pruner(problem, tolerances, is_plain=False), problem.upper.copy()
        upper[fixed] = 0.0
        lps = LPContext(load_plugin("backend", "auto"))
        found = search_part(presolved, pruner, lps, Box(problem.lower, upper), most_nodes)
    assert (pruner.floor, pruner.best) == (math.inf, math.inf)
    return found


def test_the_best_point_of_the_box_is_found():
    point, is_exhausted = searched([9, 11], 2000)
    assert is_exhausted and point == pytest.approx(1.0 * np.isin(np.arange(12), [7, 8, 10]))


def test_a_box_without_a_point_is_exhausted():
    assert searched(list(range(10)), 2000) == (None, True)


def test_a_box_that_fixes_nothing_is_searched_too():
    point, is_exhausted = searched([], 2000)
    assert is_exhausted and point == pytest.approx(1.0 * (np.arange(12) >= 9))
