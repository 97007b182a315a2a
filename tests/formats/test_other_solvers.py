"""Written files mean the same to SCIP and Gurobi, and theirs mean the same to us."""

import itertools

import numpy as np
import pytest

from formats.models import AWKWARD_NAMES
from glmp_core import Model, read, read_solution, write
from glmp_core.formats import parse
from glmp_core.modeling.feasibility import violations

GRID = range(-2, 3)


def scip(path, model_copy=None, solution=None):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    if model_copy:
        model.writeProblem(str(model_copy), verbose=False)
    model.optimize()
    if model.getStatus() == "infeasible":
        return None
    assert model.getStatus() == "optimal"
    if solution:
        model.writeBestSol(str(solution))
    return model.getObjVal()


def gurobi(path, model_copy=None, solution=None):
    gurobipy = pytest.importorskip("gurobipy")
    settings = {"OutputFlag": 0, "Threads": 1, "MIPGap": 0, "DualReductions": 0}
    with gurobipy.Env(params=settings) as env, gurobipy.read(str(path), env) as model:
        if model_copy:
            model.write(str(model_copy))
        model.optimize()
        if model.Status == gurobipy.GRB.INFEASIBLE:
            return None
        assert model.Status == gurobipy.GRB.OPTIMAL
        if solution:
            model.write(str(solution))
        return model.ObjVal


pytestmark = [
    pytest.mark.parametrize("solver", [scip, gurobi]),
    pytest.mark.parametrize("format", ["lp", "mps"]),
]


def grid_model(seed):
    """A model whose optimum can be found by trying every point."""
    rng, model = np.random.default_rng(seed), Model()
    x = model.add_variables(3, GRID[0], GRID[-1], integer=True, name="x")

    def affine():
        return rng.integers(-3, 4, 3) @ x + rng.integers(-3, 4)

    model.add_constraint(affine().between(-4, 5))
    model.add_constraint((affine() * affine() + x[0] * x[1] - x[2] ** 2).between(-9, 6))
    objective = affine() * affine() * affine() - affine() ** 2 + 3 * x[0] * x[2] + x[1] ** 2 + 2.5
    (model.maximize if seed % 2 else model.minimize)(objective)
    return model


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_the_one_found_by_enumeration(tmp_path, solver, format, seed):
    model, path = grid_model(seed), tmp_path / f"model.{format}"
    points = [p for p in itertools.product(GRID, repeat=3) if not violations(model, p, 0)]
    best = (max if model.maximizing else min)(map(model.objective.terms.value, points))
    write(model, path)
    assert solver(path) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("min 3", 3),
        ("max x - 4\nx <= -2", -6),
        ("min x\n0 <= x <= -2", None),
        ("min x\nc: 3 <= x <= 2\n0 <= x <= 9", None),
        ("max x\ninteger x\nx >= 0\nc: x <= 7.5", 7),
        ("min x\ninteger x\nc: x >= -7.5", -7),
        ("min x + y\nx = 2\n0.1 <= x + y <= 0.7", 0.1),
        ("min x\nx >= 1\nfree_row: x <= inf\nempty_row: 0 <= 1", 1),
        ("min x\nx >= 1\nempty_row: 0 >= 1", None),
    ],
)
def test_where_readers_have_different_defaults(tmp_path, solver, format, text, optimum):
    write(parse(text), path := tmp_path / f"model.{format}")
    assert solver(path) == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_every_pair_of_bounds(tmp_path, solver, format, sign):
    model, best = Model(), 0
    ends = [-np.inf, -2, -1, 0, 1, 2, np.inf]
    for lower, upper in list(itertools.combinations_with_replacement(ends, 2))[1:-1]:
        model.add_variables(2, lower, upper, integer=[False, True])
        best += 2 * min(7, max(sign * lower, sign * upper))
    model.add_constraint(sign * x <= 7 for x in model.variables)
    model.maximize(sign * sum(model.variables))
    write(model, path := tmp_path / f"model.{format}")
    assert solver(path) == pytest.approx(best, abs=1e-6)


def test_no_name_changes_the_structure(tmp_path, solver, format):
    model, path = Model(), tmp_path / f"model.{format}"
    x = [model.add_variable(-1, 5, integer=True, name=name) for name in AWKWARD_NAMES]
    for variable in x:
        model.add_constraint(2 * variable <= 5, name=variable.name)
    model.maximize(sum(x) + x[0] * x[1] + 0.5)
    write(model, path)
    assert solver(path) == pytest.approx(2 * len(x) + 4.5, abs=1e-6)


def test_we_read_the_models_and_solutions_that_they_write(tmp_path, solver, format):
    ours, theirs, solution = (tmp_path / name for name in ("a.lp", f"b.{format}", "c.sol"))
    text = "max 3 x*y - x^2 + k\nx + y + k <= 6.5\nx*k + y^2 >= 1\n-1 <= x, y, k <= 4\ninteger k"
    write(parse(text), ours)
    optimum = solver(ours, theirs, solution)
    model, values = read(theirs), read_solution(solution)
    point = [values.get(name, 0.0) for name in model.names]  # SCIP leaves out zeros
    assert violations(model, point, 1e-6) == []
    assert model.objective.terms.value(point) == pytest.approx(optimum, rel=1e-9)
    write(model, ours)
    assert solver(ours) == pytest.approx(optimum, rel=1e-6)
