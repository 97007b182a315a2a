import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import glmp
from glmp_core.formats import parse
from random_models import random_model


def by_enumeration(case):
    """The best value of each feasible assignment of the integers, as a minimisation."""
    places, values = np.flatnonzero(case.integer), {}
    for whole in itertools.product(*(np.arange(case.lower[i], case.upper[i] + 1) for i in places)):
        lower, upper = case.lower.copy(), case.upper.copy()
        lower[places] = upper[places] = whole
        if not case.integer.all():
            value = glmp.solve(replace(case, lower=lower, upper=upper).to_model()).objective
        elif case.violation(lower) <= 1e-9:
            value = case.objective.of(lower) if case.objective else 0.0
        else:
            value = None
        if value is not None:
            values[whole] = -value if case.maximizing else value
    return values


@pytest.mark.parametrize("seed", range(20))
def test_best_assignments_agree_with_enumeration(seed):
    case, count = random_model(seed, boxed=True), 2 + seed % 6
    integer = np.arange(len(case.lower)) < (1 if seed % 3 == 0 else 5)
    lower, upper = np.floor(case.lower), np.ceil(case.upper)
    case = replace(case, integer=integer, lower=lower, upper=upper)
    case = case.admitting(case.sample(np.random.default_rng(seed), 3))
    known, result = by_enumeration(case), glmp.solve(case.to_model(), solutions=count)
    assert result.status == "optimal"
    values = [-each.objective if case.maximizing else each.objective for each in result.solutions]
    assert values == pytest.approx(sorted(known.values())[:count], rel=1e-5, abs=1e-5)
    points = [np.array(list(each.values.values())) for each in result.solutions]
    assert len({tuple(point[integer]) for point in points}) == len(points)
    assert values == pytest.approx([known[tuple(x[integer])] for x in points], rel=1e-5, abs=1e-5)
    assert all(each.is_proved for each in result.solutions)
    assert ("no other" in result.message) == (len(known) < count)


def knapsack():
    model = glmp.Model()
    take = model.add_variables(6, binary=True, name="take")
    model.add_constraint(np.array([3, 4, 5, 2, 6, 1]) @ take <= 11, name="weight")
    model.maximize((np.array([4, 1, 7, 2, 5, 3]) @ take) * (np.array([1, 6, 2, 5, 7, 1]) @ take))
    return model, take


def test_each_solution_is_read_like_a_result():
    model, take = knapsack()
    result = model.solve(solutions=3)
    assert result.objective == result.solutions[0].objective
    assert result.values == result.solutions[0].values
    for solution in result.solutions:
        assert solution.value(model.objective) == solution.objective
        assert solution.value(take).tolist() == list(solution.values.values())
    assert len(model.constraints) == 1
    assert model.solve(start=solution, node_limit=0).objective >= solution.objective


def test_plain_solve_has_its_best_point_alone():
    assert [each.is_proved for each in knapsack()[0].solve().solutions] == [True]
    assert glmp.solve(parse("minimize x\n2 <= x <= 1"), solutions=2).solutions == []


def test_integers_need_no_bounds():
    result = glmp.solve(parse("minimize (n - 2.3)^2\ninteger n"), solutions=4)
    assert [each.values["n"] for each in result.solutions] == [2, 3, 1, 4]


def test_bound_that_is_whole_but_for_rounding_keeps_its_assignment():
    model = glmp.Model()
    n = model.add_variable(0, 3.3 / 1.1, integer=True)
    model.minimize(n)
    assert [each.objective for each in model.solve(solutions=9).solutions] == [0, 1, 2, 3]


def test_limit_leaves_later_places_unproved():
    model, _ = knapsack()
    truth = [each.objective for each in model.solve(solutions=8).solutions]
    result = model.solve(solutions=8, node_limit=model.solve().nodes + 2)
    proved = [each.objective for each in result.solutions if each.is_proved]
    assert result.status == "node_limit"
    assert 1 <= len(proved) < 8
    assert proved == truth[: len(proved)]


def test_progress_keeps_the_first_bound_and_can_stop_the_ranking():
    model, _ = knapsack()
    first, reports = model.solve(), []

    def watch(now):
        reports.append(now)
        return now.nodes > first.nodes

    assert model.solve(solutions=8, on_progress=watch).status == "interrupted"
    assert (reports[-1].objective, reports[-1].bound) == (first.objective, first.bound)


@pytest.mark.parametrize(
    ("text", "optima"),
    [
        ("minimize x*y\n-1 <= x, y <= 1", [(-1, 1), (1, -1)]),
        ("minimize (x^2 - 1)^2 + y^2\n-3 <= x, y <= 3", [(-1, 0), (1, 0)]),
        ("minimize 1000 + (x - 1)^2 + y^2\n-3 <= x, y <= 3", [(1, 0)]),
        ("minimize 1e-9 (x^2 - 1)^2 + 1e-9 y^2\n-3 <= x, y <= 3", [(-1, 0), (1, 0)]),
        ("maximize x*y\nx^2 + y^2 <= 2", [(-1, -1), (1, 1)]),
        ("minimize x*y + 0.01 x\n-1 <= x, y <= 1", [(-1, 1)]),
        ("maximize x^2 + y^2\n-1 <= x, y <= 1", [(-1, -1), (-1, 1), (1, -1), (1, 1)]),
    ],
)
def test_continuous_model_gives_each_global_optimum_once(text, optima):
    result = glmp.solve(parse(text), solutions=6)
    found = sorted(tuple(each.value(["x", "y"]).round(2)) for each in result.solutions)
    assert (result.status, found) == ("optimal", optima)
    assert "no other" in result.message


def test_optima_on_a_ridge_keep_their_distance():
    result = glmp.solve(parse("minimize (x + y - 1)^2\n0 <= x, y <= 1"), solutions=5)
    points = [each.value(["x", "y"]) for each in result.solutions]
    assert [x + y for x, y in points] == pytest.approx([1] * 5, abs=1e-3)
    assert all(np.abs(a - b).max() >= 0.00999 for a, b in itertools.combinations(points, 2))


@pytest.mark.parametrize("count", [0, -1, 2.5, True, "3", math.inf])
def test_count_must_be_whole_and_positive(count):
    with pytest.raises(glmp.OptionError, match="solutions must be a whole number"):
        knapsack()[0].solve(solutions=count)
