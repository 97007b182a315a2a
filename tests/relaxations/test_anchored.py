"""A large convex part as one term gives the optima that its squares give.

GLMP_DIFFERENTIAL_CASES=1000 compares that many random models with SCIP.
"""

import math
import os

import numpy as np
import pytest

from glmp_conformance.applications import generate
from glmp_core import Model, Status, solve
from glmp_core.clock import Clock
from glmp_core.lp.solver import LPContext
from glmp_core.plugins import load_plugin
from glmp_core.presolve.pipeline import presolve
from glmp_core.relaxations import auto, convex_program
from glmp_core.relaxations.base import BuildContext
from glmp_core.relaxations.concave_parts import split_spectra
from glmp_core.relaxations.spectral import spectra_of
from random_models import Function, RandomModel, both_loops_against_scip

CASES = int(os.environ.get("GLMP_DIFFERENTIAL_CASES", "20"))


@pytest.fixture(params=["auto", "glop"])
def backend(request):
    """One for each node loop."""
    return request.param


@pytest.fixture
def small_is_large(monkeypatch):
    monkeypatch.setattr(auto, "LARGE_RANK", 4)
    monkeypatch.setattr(auto, "WITH_INTEGERS", 1)


def portfolio(seed, n=10):
    """By the seed: maximised or not, with a quadratic row or not, singular, or with integers."""
    rng, model = np.random.default_rng(seed), Model()
    x = model.add_variables(n, lb=-0.3, ub=2, integer=np.arange(n) < 3 * (seed % 5 == 4))

    def quadratic():
        convex = rng.normal(size=(n - 2 * (seed % 3 == 2), n)).round(2)
        concave = rng.normal(size=n).round(2)
        matrix = convex.T @ convex / n - np.outer(concave, concave)
        return x @ (matrix @ x) + rng.normal(size=n).round(2) @ x

    model.add_constraint(x.sum() == 2.5)
    model.add_constraint(rng.uniform(0, 1, n).round(2) @ x >= 0.1)
    if seed % 2:
        model.add_constraint(-quadratic() >= -1.5)
    if seed % 4 < 2:
        model.minimize(quadratic())
    else:
        model.maximize(-quadratic())
    return model


@pytest.mark.parametrize("seed", range(12))
def test_both_ways_prove_one_optimum(seed, small_is_large):
    result, squares = solve(portfolio(seed)), solve(portfolio(seed), relaxation="spectral")
    assert result.method.startswith("spectral, qp")
    assert (result.status, squares.status) == (Status.OPTIMAL, Status.OPTIMAL)
    assert result.objective == pytest.approx(squares.objective, rel=1e-5, abs=1e-5)


def mostly_convex(seed):
    """Some are singular, degenerate, infeasible or in odd units, or have integers."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(5, 9))

    def numbers(count):
        return rng.integers(-3, 4, count) * 1.0 if seed % 2 else rng.uniform(-3, 3, count).round(2)

    def quadratic(sign):
        signs = [sign] * int(size + rng.integers(-1, 3)) + [-sign] * int(rng.random() < 0.8)
        forms = np.array([numbers(size) for _ in signs])
        pairs = zip(np.eye(size), (forms.T * signs) @ forms, strict=True)
        return Function(5 * numbers(size), 0.0, [[(u, 0.0), (v, 0.0)] for u, v in pairs])

    inside, maximizing, rows = np.rint(numbers(size)), bool(rng.random() < 0.4), []
    for _ in range(rng.integers(0, 4)):
        row = Function(numbers(size), 0.0, [])
        rows.append((row.of(inside), row, row.of(inside) + rng.choice([0.0, 2.0, math.inf])))
    rows += rows[:1] * (rng.random() < 0.2)
    for sign in rng.choice([1, -1], rng.integers(0, 3)):
        row = quadratic(sign)
        side = row.of(inside) * rng.choice([1.0, 1.0, 0.3])
        rows.append((-math.inf, row, side) if sign > 0 else (side, row, math.inf))
    lower, upper = inside - rng.integers(0, 5, size), inside + rng.integers(1, 5, size)
    integer, spread = rng.random(size) < rng.choice([0, 0, 0.4]), 4 * (seed % 3 == 0)
    columns = np.where(integer, 1.0, 10 ** rng.uniform(-spread, spread, size))
    row_units = 10 ** rng.uniform(0, spread / 2, len(rows))
    objective = quadratic(-1 if maximizing else 1)
    return RandomModel(lower, upper, integer, objective, maximizing, rows, columns, row_units)


def test_both_loops_give_the_answers_of_scip(small_is_large):
    cases = map(mostly_convex, range(CASES))
    faults, anchored, proved = both_loops_against_scip(cases, (2000, 100), "qp")
    assert not faults, "\n".join(faults)
    assert anchored >= 1.4 * CASES and proved >= 1.8 * CASES


def test_a_bound_just_short_of_the_cutoff_does_not_stall():
    """Reduced-cost fixing leaves boxes that their parents' tangents all but close."""
    model = generate("deleveraging", 5, 100, seed=1).to_model()
    assert solve(model, node_limit=2000).status is Status.OPTIMAL


def test_a_search_that_was_saved_with_squares_resumes(tmp_path, monkeypatch):
    model = generate("deleveraging", 3, 20, seed=1).to_model()
    with monkeypatch.context() as patch:
        patch.setattr(auto, "LARGE_RANK", math.inf)
        solve(model, backend="glop", node_limit=9, checkpoint=tmp_path / "saved")
    result = solve(model, checkpoint=tmp_path / "saved")
    assert result.message.endswith("resumed after 9 nodes")
    assert result.objective == pytest.approx(solve(model).objective, rel=1e-5)


def test_a_quadratic_row_that_no_point_meets_is_refuted(small_is_large, backend):
    model = portfolio(0)
    x, matrix = np.array(model.variables), np.eye(10) + 0.05
    model.add_constraint(sum(x * (matrix @ x)) <= 0.9)  # the least is 0.9375
    result = solve(model, backend=backend)
    assert result.status is Status.INFEASIBLE and "qp" in result.method


@pytest.mark.parametrize("seed", range(3))
def test_shared_directions_restate_each_function_from_below(seed):
    problem = presolve(generate("deleveraging", 3, 40, seed=seed).to_model(), Clock()).problem
    context = BuildContext(LPContext(load_plugin("backend", "glop")), 1e-8)
    splits = split_spectra(list(spectra_of(problem, context)), 1e-8)
    assert np.array_equal(splits[0].directions, splits[1].directions)
    for x in np.random.default_rng(seed).uniform(problem.lower, problem.upper, (5, problem.size)):
        for split, value in zip(splits, problem.product_sums(x), strict=True):
            assert np.linalg.eigvalsh(split.remainder.matrix)[0] > 0
            restated = x @ split.remainder.matrix @ x + split.weights @ (split.directions @ x) ** 2
            assert value - 1e-8 * (1 + abs(value)) < restated - split.charge <= value


def test_a_portfolio_of_sixty_takes_few_pivots_and_resumes(tmp_path):
    model = generate("deleveraging", 3, 60, seed=0).to_model()
    solve(model, node_limit=15, checkpoint=tmp_path / "saved")
    result = solve(model, checkpoint=tmp_path / "saved")
    assert result.status is Status.OPTIMAL
    assert result.message.endswith("resumed after 15 nodes")
    assert result.pivots < 5000


def nearest_point(units):
    """The least of |x|^2 + 0.05 (sum of x)^2 where the sum is 2.5, stated twice."""
    model = Model()
    x = model.add_variables(10, lb=-1e3 / units, ub=1e3 / units) * units
    model.add_constraint(x.sum() == 2.5)
    model.add_constraint(2 * x.sum() == 5)
    model.minimize(x @ ((np.eye(10) + 0.05) @ x))
    return model


def test_a_convex_program_with_dependent_rows_and_odd_units_takes_one_node(small_is_large, backend):
    result = solve(nearest_point(np.logspace(-2.1, 2.1, 10)), backend=backend)
    assert (result.status, result.nodes) == (Status.OPTIMAL, 1) and "qp" in result.method
    assert result.objective == pytest.approx(0.9375)


def test_the_squares_take_over_where_the_convex_program_fails(small_is_large, monkeypatch):
    monkeypatch.setattr(convex_program, "MOST_PATH_STEPS", 0)
    result = solve(nearest_point(np.ones(10)), backend="glop")
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(0.9375))
    assert "qp" not in result.method
