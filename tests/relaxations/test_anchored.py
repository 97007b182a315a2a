"""A large convex part as one term gives the optima that its squares give."""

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


@pytest.fixture
def small_is_large(monkeypatch):
    monkeypatch.setattr(auto, "LARGE_RANK", 4)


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
    assert result.method == "spectral, qp"
    assert (result.status, squares.status) == (Status.OPTIMAL, Status.OPTIMAL)
    assert result.objective == pytest.approx(squares.objective, rel=1e-5, abs=1e-5)


def test_a_quadratic_row_that_no_point_meets_is_refuted(small_is_large):
    model = portfolio(0)
    x, matrix = np.array(model.variables), np.eye(10) + 0.05
    model.add_constraint(sum(x * (matrix @ x)) <= 0.9)  # the least is 0.9375
    result = solve(model)
    assert (result.status, result.method) == (Status.INFEASIBLE, "spectral, qp")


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


def test_a_convex_program_with_dependent_rows_and_odd_units_takes_one_node(small_is_large):
    result = solve(nearest_point(np.logspace(-2.1, 2.1, 10)))
    assert (result.status, result.method, result.nodes) == (Status.OPTIMAL, "spectral, qp", 1)
    assert result.objective == pytest.approx(0.9375)


def test_the_squares_take_over_where_the_convex_program_fails(small_is_large, monkeypatch):
    monkeypatch.setattr(convex_program, "MOST_PATH_STEPS", 0)
    result = solve(nearest_point(np.ones(10)))
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(0.9375))
    assert "qp" not in result.method
