"""A long search goes on with the formulation that does best, and nothing else shows it."""

from itertools import combinations

import numpy as np
import pytest

from glmp_core import Model, Status, solve
from glmp_core.clock import Clock
from glmp_core.lp.solver import LPContext
from glmp_core.plugins import load_plugin
from glmp_core.presolve.pipeline import presolve
from glmp_core.relaxations import qcr
from glmp_core.relaxations.auto import alternatives, by_shape
from glmp_core.relaxations.base import BuildContext
from glmp_core.runtime import trials


@pytest.fixture(autouse=True)
def early_trials(monkeypatch):
    monkeypatch.setattr(trials, "SCHEDULE", (1e3, 4e3, 16e3, 64e3))


def spin_glass(n, seed):
    """The model and its optimum, which lies at a corner."""
    model = Model()
    x = model.add_variables(n, lb=-1, ub=1)
    weights = np.triu(np.random.default_rng(seed).integers(-9, 10, (n, n)), 1)
    model.minimize(sum(float(weights[i, j]) * x[i] * x[j] for i, j in combinations(range(n), 2)))
    corners = 1.0 - 2 * ((np.arange(2 ** (n - 1))[:, None] >> np.arange(n)) & 1)
    return model, ((corners @ weights) * corners).sum(axis=1).min()


@pytest.mark.parametrize("backend", ["auto", "glop"])
def test_a_dense_quadratic_is_proved_with_cuts_in_few_nodes(backend, monkeypatch):
    monkeypatch.setattr(qcr, "FEW_VARIABLES", 18)
    model, optimum = spin_glass(18, 1)
    result = solve(model, node_limit=400, backend=backend)
    assert result.status is Status.OPTIMAL
    assert "cuts" in result.method
    assert result.objective == pytest.approx(optimum)


def test_a_formulation_that_the_shape_misjudges_is_replaced():
    model = Model()
    a, b = model.add_variable(lb=-1e5, ub=1e5), model.add_variable(lb=-1.875, ub=1e9)
    model.add_constraint(b * a - (5 * b + 2 * a) * a == 7)
    model.maximize(b * (-5 * a))
    result = solve(model, node_limit=500)
    assert result.status is Status.OPTIMAL
    assert result.objective == pytest.approx(25_000_000_008.75)


@pytest.mark.parametrize("partner", [0, 1])
def test_one_huge_term_does_not_pass_for_a_low_rank(partner):
    model, weights = Model(), np.triu(np.random.default_rng(0).integers(-9, 10, (12, 12)))
    weights[0, partner] = 5e6
    x = model.add_variables(12, lb=0, ub=1)
    pairs = zip(*weights.nonzero(), strict=True)
    model.minimize(sum(float(weights[i, j]) * x[i] * x[j] for i, j in pairs))
    result = solve(model, node_limit=1000)
    assert result.status is Status.OPTIMAL
    assert result.objective == pytest.approx(solve(model, relaxation="mccormick").objective)


@pytest.mark.parametrize("limit", [5, 12, 20, 30])
def test_the_nodes_of_all_trees_count_towards_the_limit(limit):
    model, optimum = spin_glass(19, 3)
    reports = []
    result = solve(model, node_limit=limit, on_progress=reports.append)
    assert result.nodes == limit or (result.status is Status.OPTIMAL and result.nodes < limit)
    assert [report.nodes for report in reports] == sorted(report.nodes for report in reports)
    assert max(report.bound for report in reports) <= optimum


def test_a_search_that_is_resumed_again_and_again_keeps_its_work(tmp_path):
    (model, optimum), bounds = spin_glass(19, 3), []
    for _ in range(10):
        result = solve(model, node_limit=40, checkpoint=tmp_path / "saved")
        assert "from the root" not in result.message
        bounds.append(result.bound)
        if result.status is Status.OPTIMAL:
            break
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(optimum))
    assert bounds == sorted(bounds)


def spread_points(n):
    """The largest least distance of n points in the unit square, ordered from left to right."""
    model = Model()
    (x, y), least = model.add_variables((2, n), lb=0, ub=1), model.add_variable()
    for i, j in combinations(range(n), 2):
        model.add_constraint(
            x[i] ** 2 - 2 * x[i] * x[j] + x[j] ** 2 + y[i] ** 2 - 2 * y[i] * y[j] + y[j] ** 2
            >= least
        )
    model.add_constraint(x[:-1] <= x[1:])
    model.maximize(least)
    return model


def test_mccormick_races_with_and_without_many_row_products():
    with np.errstate(all="ignore"):
        problem = presolve(spread_points(6), Clock()).problem
        context = BuildContext(LPContext(load_plugin("backend", "auto")), 1e-8)
        rivals = list(alternatives(problem, context, by_shape(problem, context)))
    counts = [rival.problem.row_count for rival in rivals if rival.description == "mccormick"]
    assert len(counts) == 2 and counts[0] > counts[1] == problem.row_count
