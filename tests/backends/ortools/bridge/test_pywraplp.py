"""pywraplp's own accessors, after a solve that it did not make."""

import math

import pytest
from ortools.linear_solver import pywraplp
from pytest import approx

import glmp_core
from backends.ortools.bridge.apis import Pywraplp
from glmp_core import OptionError
from glmp_ortools import Products


@pytest.mark.parametrize("engine", ["GLOP", "SCIP", "CP_SAT", "PDLP"])
def test_the_accessors_read_the_result_and_the_solver_still_works(engine, capfd):
    solver = pywraplp.Solver.CreateSolver(engine)
    products = Products(solver)
    price, units = solver.NumVar(2, 10, "price"), solver.IntVar(0, 20, "units")
    solver.Add(units <= 20.5 - 2 * price)
    revenue = products.multiply(price - 2, units)
    solver.Maximize(revenue - units + 1)
    result = products.solve()
    assert (units.solution_value(), price.solution_value()) == (7, approx(6.75))
    assert (revenue - units).solution_value() == approx(26.25)
    assert solver.Objective().Value() == result.objective == approx(27.25)
    assert capfd.readouterr() == ("", "")
    assert solver.VerifySolution(1e-6, True)
    if solver.IsMip():
        assert solver.Objective().BestBound() == result.bound
    solver.Minimize(price)
    assert solver.Solve() == solver.OPTIMAL
    assert price.solution_value() == approx(2)


def test_a_solve_without_a_point_withdraws_the_old_solution(capfd):
    api = Pywraplp()
    x, _, area = api.rectangle()
    api.bound(area, 5, 6)
    assert api.model.Solve() == api.model.OPTIMAL  # it takes the product for a free variable
    assert api.solve().status == "infeasible"
    values = x.solution_value(), area.solution_value(), api.model.Objective().Value()
    assert all(map(math.isnan, values))
    assert capfd.readouterr() == ("", "")


def test_a_solve_that_raises_withdraws_it_too():
    api = Pywraplp()
    _, _, area = api.rectangle()
    api.solve()
    with pytest.raises(OptionError):
        api.solve(time_limit=-1)
    assert math.isnan(area.solution_value())


def test_the_duals_of_an_earlier_linear_solve_do_not_remain():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    x = solver.NumVar(0, 9, "x")
    row = solver.Add(x <= 2)
    solver.Maximize(x)
    solver.Solve()
    assert row.dual_value() == 1
    Products(solver).solve()
    assert math.isnan(row.dual_value())
    assert math.isnan(x.reduced_cost())


def test_one_variable_under_two_python_objects_is_one_variable():
    api = Pywraplp()
    x = api.variable(0, 3, "x")
    api.maximize(api.multiply(x + api.model.LookupVariable("x"), api.model.variable(0)))
    assert api.solve().objective == approx(18)


def test_a_cleared_solver_forgets_its_products():
    api = Pywraplp()
    api.rectangle()
    api.model.Clear()
    a, b, c = (api.variable(0, 1, name) for name in "abc")
    api.maximize(c - a - b + api.multiply(c, 2))
    assert api.solve().objective == approx(3)


@pytest.mark.parametrize("engine", ["CBC", "CLP", "GLOP", "SCIP", "CP_SAT", "PDLP"])
@pytest.mark.parametrize("was_solved", [False, True])
@pytest.mark.parametrize("has_parameters", [False, True])
def test_the_engine_then_solves_the_model_as_it_is_now(engine, was_solved, has_parameters, capfd):
    solver, parameters = pywraplp.Solver.CreateSolver(engine), pywraplp.MPSolverParameters()
    x = solver.IntVar(0, 10, "x")
    solver.Add(x <= 9)
    solver.Maximize(x)
    if was_solved:
        solver.Solve()
    solver.Add(x <= 3)
    assert Products(solver).solve().objective == 3
    assert solver.Solve(*[parameters] * has_parameters) == solver.OPTIMAL
    assert x.solution_value() == approx(3)
    assert parameters.GetIntegerParam(parameters.INCREMENTALITY) == parameters.INCREMENTALITY_ON
    assert capfd.readouterr() == ("", "")


def test_the_solvers_time_limit_is_the_default_one(monkeypatch):
    api, limits, solve = Pywraplp(), [], glmp_core.solve
    api.rectangle()
    monkeypatch.setattr(
        glmp_core,
        "solve",
        lambda model, **given: limits.append(given["time_limit"]) or solve(model),
    )
    api.model.SetTimeLimit(1500)
    Products(api.model).solve()
    api.solve(time_limit=7)
    api.model.set_time_limit(0)
    api.solve()
    assert limits == [1.5, 7, None]
