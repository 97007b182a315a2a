"""Independent components are solved apart, and the answer is that of the whole."""

import math
import os

import numpy as np
import pytest

from glmp_core import Model, Status, exp, solve
from glmp_core.clock import Clock
from glmp_core.lp.solver import LPContext
from glmp_core.presolve.components import components, without_implied_rows
from glmp_core.presolve.pipeline import presolve
from glmp_core.relaxations.auto import Auto
from glmp_core.relaxations.base import BuildContext
from glmp_core.runtime import trials
from glmp_core.runtime.decomposition import Decomposition
from random_models import random_model

CASES = int(os.environ.get("GLMP_DIFFERENTIAL_CASES", "30"))


def add_plant(model, seed):
    """Whole batches of a real size, for four demands. Returns the cost."""
    rng = np.random.default_rng(seed)
    counts, sizes = model.add_variables(4, ub=6, integer=True), model.add_variables(4, 1, 9)
    for count, size, demand in zip(counts, sizes, rng.uniform(8, 30, 4).round(1), strict=True):
        model.add_constraint(count * size >= demand)
    model.add_constraint(counts.sum() <= 15)
    costs = rng.uniform(1, 3, (2, 4)).round(2)
    return costs[0] @ counts + costs[1] @ sizes + exp(0.1 * sizes[0]) - 0.1 * sizes[1] * sizes[2]


def plants(seeds):
    model = Model()
    model.minimize(sum(add_plant(model, seed) for seed in seeds) + 7)
    return model


@pytest.fixture(scope="module")
def optimum():
    return sum(solve(plants([seed])).objective - 7 for seed in range(10)) + 7


@pytest.mark.parametrize("backend", ["auto", "glop"])
def test_the_trees_of_ten_plants_add_up_and_do_not_multiply(backend, optimum):
    reports = []
    result = solve(plants(range(10)), backend=backend, node_limit=3000, on_progress=reports.append)
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(optimum, rel=1e-5))
    assert [report.nodes for report in reports] == sorted(report.nodes for report in reports)
    assert max(report.bound for report in reports) <= optimum + 1e-5


def test_the_factors_of_a_large_product_are_solved_apart_in_logs():
    def cost(model, seed):
        rng = np.random.default_rng(seed)
        counts, sizes = model.add_variables(4, 0, 6, integer=True), model.add_variables(4, 1, 9)
        model.add_constraint([counts * sizes >= rng.uniform(8, 30, 4), counts.sum() <= 15])
        return rng.uniform(1, 3, 4) @ counts + rng.uniform(1, 3, 4) @ sizes

    def solved(seeds):
        model = Model()
        model.minimize(math.prod(cost(model, seed) for seed in seeds))
        return solve(model, node_limit=3000)

    result, optimum = solved(range(8)), math.prod(solved([k]).objective for k in range(8))
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(optimum, rel=1e-5))


@pytest.mark.parametrize("limit", [300, 450, 600])
def test_a_stop_at_any_time_keeps_a_true_bound_that_resumes(limit, optimum, tmp_path):
    model = plants(range(10))
    for _ in range(2):
        result = solve(model, node_limit=limit, checkpoint=tmp_path / "saved")
        assert result.bound <= optimum + 1e-5 <= result.objective + 1e-3
        assert "from the root" not in result.message


def test_saved_boxes_leave_a_solved_component_free(monkeypatch):
    """Its point is the best only within the gap, and a later solve may ask for a smaller one."""
    rests, rest = [], Decomposition.rest
    monkeypatch.setattr(Decomposition, "rest", lambda *a: rests.append(rest(*a)) or rests[-1])
    solve(plants(range(10)), node_limit=3000)
    (problem,) = rests
    is_solved = problem.lower == problem.upper
    with np.errstate(all="ignore"):
        directions = Auto().build(problem, BuildContext(LPContext(None), 1e-8)).directions
    assert is_solved.sum() >= 8 and not is_solved[directions.forms.columns].any()


def test_a_row_links_components_only_if_it_can_bind():
    for side, count in ((163, 2), (161, 1)):
        model = Model()
        a, b, c, d = model.add_variables(4, 1, 9)
        model.add_constraint(a * c + b * d <= side)
        model.minimize(a * b - c * d)
        with np.errstate(all="ignore"):
            problem = presolve(model, Clock(), reduce=False).problem
            assert len(components(without_implied_rows(problem))) == count


def side_by_side(cases):
    """One model of them all, whose objective is the sum of theirs as minimisations."""
    model, total = Model(), 0
    for case in cases:
        x = list(model.add_variables(len(case.lower), case.lower, case.upper, integer=case.integer))
        for lower, function, upper in case.rows:
            model.add_constraint((function.of(x) + 0 * x[0]).between(lower, upper))
        total += (-1 if case.maximizing else 1) * case.objective.of(x)
    model.minimize(total)
    return model


def test_random_models_side_by_side_have_the_sum_of_their_optima(monkeypatch):
    monkeypatch.setattr(trials, "SCHEDULE", (1.0, *trials.SCHEDULE[1:]))
    rests, rest = [], Decomposition.rest
    monkeypatch.setattr(Decomposition, "rest", lambda *a: rests.append(rest(*a)) or rests[-1])
    proved = 0
    for seed in range(CASES):
        cases = [random_model(10 * seed + k, boxed=seed % 3 > 0) for k in range(6)]
        alone = [(solve(side_by_side([c]), node_limit=300), c) for c in cases if c.objective]
        alone = [(result, case) for result, case in alone if result.status is Status.OPTIMAL]
        result = solve(side_by_side([case for _, case in alone]), node_limit=5000)
        slack = 1e-5 * sum(1 + abs(each.objective) for each, _ in alone)
        assert result.bound <= math.fsum(each.objective for each, _ in alone) + slack, seed
        assert result.objective >= math.fsum(each.bound for each, _ in alone) - slack, seed
        proved += result.status is Status.OPTIMAL
    assert proved >= 0.95 * CASES and sum(map(bool, rests)) >= CASES / 4
