"""A dense quadratic as one convex term minus its variables' squares.

GLMP_DIFFERENTIAL_CASES=1000 compares that many random models with SCIP.
"""

import itertools
import math
import os

import numpy as np
import pytest

from glmp_core import Model, Status, solve
from glmp_core.clock import Clock
from glmp_core.lp.solver import LPContext
from glmp_core.plugins import load_plugin
from glmp_core.presolve.pipeline import presolve
from glmp_core.relaxations import auto, convex_program, qcr
from glmp_core.relaxations.base import BuildContext
from glmp_core.relaxations.shor import weights_of_squares
from glmp_core.runtime import trials
from random_models import Function, RandomModel, both_loops_against_scip

CASES = int(os.environ.get("GLMP_DIFFERENTIAL_CASES", "12"))


def multiplied_out(x, matrix):
    return sum(float(matrix[i, j]) * x[i] * x[j] for i, j in zip(*matrix.nonzero(), strict=True))


def box_qp(n, seed=0, density=1.0):
    rng, model = np.random.default_rng(seed), Model()
    x = model.add_variables(n, lb=0, ub=1)
    matrix = np.tril(rng.integers(-50, 51, (n, n))) * (rng.random((n, n)) < density)
    model.maximize(multiplied_out(x, matrix) + rng.integers(-100, 101, n) @ x)
    return model


def heaviest_subgraph(n, size):
    """The model, and the weights of the graph's edges."""
    model, edges = Model(), np.tril(np.random.default_rng(0).integers(1, 10, (n, n)), -1)
    x = model.add_variables(n, binary=True)
    model.add_constraint(x.sum() == size)
    model.maximize(multiplied_out(x, edges))
    return model, edges


def test_the_weights_give_shors_bound_on_a_cycle_of_five():
    """The sum of x[i] x[i + 1] is at least -3, and the bound is 5 cos(4 pi / 5)."""
    matrix = np.zeros((6, 6))
    matrix[np.arange(5), (np.arange(5) + 1) % 5] = 0.5
    weights = weights_of_squares(matrix + matrix.T, np.empty((0, 6)), Clock())
    assert -weights.sum() == pytest.approx(5 * math.cos(4 * math.pi / 5), rel=0.005)
    assert np.linalg.eigvalsh((matrix + matrix.T)[:5, :5] + np.diag(weights))[0] > 0


def test_the_weights_follow_the_rows():
    """In -2 x y, the square of the variable that a row holds at its bound is free of charge."""
    matrix = np.array([[0.0, -1, 0], [-1, 0, 0], [0, 0, 0]])
    even = weights_of_squares(matrix, np.empty((0, 3)), Clock())
    uneven = weights_of_squares(matrix, np.array([[-1.0, 0, 0.99], [0, 1, 0], [0, -1, 0]]), Clock())
    assert even == pytest.approx([1, 1], rel=0.01) and uneven[0] > 3 * uneven[1]


def test_a_dense_box_qp_of_forty_takes_few_nodes():
    result = solve(box_qp(40), node_limit=5000)
    assert result.status is Status.OPTIMAL and result.method.startswith("qcr")


@pytest.mark.parametrize("backend", ["auto", "glop"])
def test_an_equation_helps_to_make_the_rest_convex(backend):
    model, edges = heaviest_subgraph(20, 7)
    chosen = np.array(list(itertools.combinations(range(20), 7)))
    optimum = edges[chosen[:, :, None], chosen[:, None]].sum(axis=(1, 2)).max()
    result = solve(model, backend=backend, node_limit=150)
    assert (result.status, result.objective) == (Status.OPTIMAL, optimum)
    assert result.method.startswith("qcr")


@pytest.mark.parametrize("offset", [0.0, 0.3, 30.7])
def test_each_function_is_restated_from_below_on_its_equations(offset):
    rng, model = np.random.default_rng(1), Model()
    widths, matrices = 10.0 ** rng.integers(-2, 3, 12), rng.normal(size=(2, 12, 12)).round(2)
    x, row = model.add_variables(12, lb=offset * widths, ub=(offset + 1) * widths), rng.random(12)
    model.add_constraint(row / widths @ x == row.sum() * (offset + 0.5))
    model.add_constraint(multiplied_out(x / widths, matrices[0]) >= -1e9)
    model.minimize(multiplied_out(x / widths, matrices[1]))
    with np.errstate(all="ignore"):
        problem = presolve(model, Clock(), reduce=False).problem
    context = BuildContext(LPContext(load_plugin("backend", "glop")), 1e-8)
    restated, _, remainders, *_ = qcr.convexified(problem, context, density=0)
    assert [part.sign for part in remainders] == [1, -1]
    assert all(np.linalg.eigvalsh(part.matrix)[0] > 0 for part in remainders)
    for shares in rng.random((5, 12)):
        point = widths * (offset + shares - (row @ (shares - 0.5)) * row / (row @ row))
        values, margin = restated.functions(point), 1e-9 * (1 + offset) ** 2
        for part in remainders:
            values[part.row] += part.value(point)
        stated = problem.functions(point)
        losses = [
            stated[0] + problem.constant - values[0] - restated.constant,
            values[2] - restated.row_lower[2] - stated[2] + problem.row_lower[2],
        ]
        assert 0 <= losses[0] < margin and abs(losses[1]) < 1e-6


def test_a_box_far_from_zero_is_left_to_mccormick():
    model = box_qp(20)
    for variable in model.variables:
        variable.ub, variable.lb = 1e5 + 1, 1e5
    with np.errstate(all="ignore"):
        problem = presolve(model, Clock(), reduce=False).problem
    context = BuildContext(LPContext(load_plugin("backend", "glop")), 1e-8)
    assert auto.by_shape(problem, context).description == "mccormick"


def dense(seed):
    """Some have equations, quadratic rows, integers or odd units, or are infeasible."""
    rng, size = np.random.default_rng(seed), 9

    def numbers(count):
        return rng.integers(-3, 4, count) * 1.0 if seed % 2 else rng.uniform(-3, 3, count).round(2)

    def quadratic():
        pairs = [[(u, 0.0), (numbers(size), 0.0)] for u in np.eye(size)]
        return Function(5 * numbers(size), 0.0, pairs)

    inside, rows = np.rint(numbers(size)), []
    for _ in range(rng.integers(0, 4)):
        row = Function(numbers(size), 0.0, [])
        rows.append((row.of(inside), row, row.of(inside) + rng.choice([0.0, 2.0, math.inf])))
    for sign in rng.choice([1, -1], rng.integers(0, 2)):
        row = quadratic()
        side = row.of(inside) - sign * rng.choice([0.0, 0.0, 300.0])
        rows.append((-math.inf, row, side) if sign > 0 else (side, row, math.inf))
    lower, upper = inside - rng.integers(0, 3, size), inside + rng.integers(1, 3, size)
    integer, spread = rng.random(size) < rng.choice([0, 0.4, 1]), 4 * (seed % 3 == 0)
    columns = np.where(integer, 1.0, 10 ** rng.uniform(-spread, spread, size))
    row_units = 10 ** rng.uniform(0, spread / 2, len(rows))
    return RandomModel(lower, upper, integer, quadratic(), seed % 4 < 2, rows, columns, row_units)


def test_both_loops_give_the_answers_of_scip(monkeypatch):
    monkeypatch.setattr(auto, "QCR_FIRST", (2, 2.0))
    cases = map(dense, range(CASES))
    faults, convexified, proved = both_loops_against_scip(cases, (3000, 60), "qcr")
    assert not faults, "\n".join(faults)
    assert convexified >= 1.4 * CASES and proved >= 1.3 * CASES


def test_it_takes_over_from_mccormick_on_a_sparser_function():
    model = box_qp(40, density=0.25)
    assert solve(model, node_limit=1).method.startswith("mccormick")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trials, "SCHEDULE", (1e3, 4e3, 16e3, 64e3))
        patch.setattr(trials, "CUT_WORK", math.inf)
        result = solve(model)
    assert result.method.startswith("qcr")
    assert result.objective == pytest.approx(solve(model, relaxation="mccormick").objective)


def test_cuts_take_over_from_it_where_its_tree_would_be_long(monkeypatch):
    monkeypatch.setattr(auto, "QCR_FIRST", (2, 1.0))
    monkeypatch.setattr(trials, "SCHEDULE", (1e3, 4e3, 16e3, 64e3))
    model, edges = Model(), np.tril(np.random.default_rng(0).choice([-1, 1], (70, 70)), -1)
    x = model.add_variables(70, lb=-1, ub=1)
    model.minimize(multiplied_out(x, edges * (np.random.default_rng(1).random((70, 70)) < 0.07)))
    assert solve(model, node_limit=1).method.startswith("qcr")
    result = solve(model, node_limit=1000)
    assert result.status is Status.OPTIMAL and "cuts" in result.method


def test_planes_take_over_where_the_convex_program_fails(monkeypatch):
    expected = solve(box_qp(16)).objective
    monkeypatch.setattr(convex_program, "MOST_PATH_STEPS", 0)
    result = solve(box_qp(16), backend="glop")
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(expected))


@pytest.mark.parametrize("backend", ["auto", "glop"])
def test_the_convex_program_copes_with_a_row_of_fixed_variables(backend, monkeypatch):
    """A square in two functions has a secant's row, and branching fixes its integer."""
    monkeypatch.setattr(trials, "SCHEDULE", (1e9,) * 4)
    rng, model = np.random.default_rng(10), Model()
    x, inside = model.add_variables(16, lb=0, ub=100, integer=True), 100 * rng.integers(0, 2, 16)
    row, (first, second) = rng.integers(-5, 6, 16), np.tril(rng.integers(-9, 10, (2, 16, 16)))
    model.add_constraint(row @ x == row @ inside)
    model.add_constraint(multiplied_out(x, first) <= inside @ first @ inside)
    model.minimize(multiplied_out(x, second))
    result = solve(model, backend=backend, node_limit=300)
    assert result.status is Status.OPTIMAL and result.method.startswith("qcr")


@pytest.mark.parametrize("first", ["mccormick", "spectral", "auto"])
def test_a_saved_search_resumes_with_its_open_nodes(first, tmp_path):
    model = box_qp(24, seed=1)
    assert solve(model, relaxation=first, node_limit=7, checkpoint=tmp_path / "saved").nodes == 7
    result = solve(model, checkpoint=tmp_path / "saved")
    assert result.message.endswith("resumed after 7 nodes")
    assert (result.status, result.objective) == (
        Status.OPTIMAL,
        pytest.approx(solve(model).objective),
    )
