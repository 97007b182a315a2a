"""Pyomo itself, calling the installed executable."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from pytest import approx

import glmp as library
from glmp_conformance.families import generate

Ended = pyo.TerminationCondition


@pytest.fixture(scope="module")
def solver():
    return pyo.SolverFactory("asl:glmp", executable=str(Path(sys.executable).with_name("glmp")))


def shop():
    m = pyo.ConcreteModel()
    m.price, m.units = pyo.Var(bounds=(2, 10)), pyo.Var(domain=pyo.NonNegativeIntegers)
    m.demand = pyo.Constraint(expr=m.units + 2 * m.price <= 20.5)
    m.profit = pyo.Objective(expr=(m.price - 3) * m.units, sense=pyo.maximize)
    return m


def in_pyomo(instance):
    m, goal = pyo.ConcreteModel(), instance.objective
    m.x = pyo.Var(range(instance.matrix.shape[1]), bounds=(0, instance.upper))

    def form(weights, constant=0.0):
        return sum(float(weight) * m.x[i] for i, weight in enumerate(weights)) + float(constant)

    m.rows = pyo.ConstraintList()
    for weights, side in zip(instance.matrix, instance.rhs, strict=True):
        m.rows.add(form(weights) <= side)
    factors = zip(goal.left, goal.left_constant, goal.right, goal.right_constant, strict=True)
    m.goal = pyo.Objective(expr=sum(form(a, b) * form(c, d) for a, b, c, d in factors))
    return m


def test_a_maximum_over_integers_comes_back_with_its_bound_and_duals(solver):
    m = shop()
    m.dual, m.bestbound = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    assert solver.available()
    pyo.assert_optimal_termination(solver.solve(m))
    assert (m.units(), m.price(), m.profit()) == (7, approx(6.75), approx(26.25))
    assert m.bestbound[m.profit] == approx(26.25, rel=1e-5)
    assert m.dual[m.demand] == approx(3.5)


def test_a_ratio_is_minimised_and_each_dual_meets_its_row(solver):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0.1, 9), initialize=5), pyo.Var(bounds=(0.1, 9))
    m.cap = pyo.Constraint(expr=m.y <= 4)
    m.area = pyo.Constraint(expr=m.x * m.y >= 8)
    m.cost = pyo.Objective(expr=(m.x + 1) / m.y)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.assert_optimal_termination(solver.solve(m))
    # The optimum is area / cap^2 + 1 / cap.
    assert (m.x(), m.y(), m.cost()) == approx((2, 4, 0.75), rel=1e-5)
    assert (m.dual[m.area], m.dual[m.cap]) == approx((1 / 16, -16 / 64 - 1 / 16), rel=1e-4)


def test_infeasible_and_unbounded_models_say_so(solver):
    m = shop()
    m.much = pyo.Constraint(expr=m.price * m.units >= 60)
    assert solver.solve(m, load_solutions=False).solver.termination_condition == Ended.infeasible
    m.demand.deactivate()
    assert solver.solve(m, load_solutions=False).solver.termination_condition == Ended.unbounded


def test_at_a_time_limit_the_best_point_comes_back(solver):
    m = in_pyomo(generate("sum", 25, 10, 100))
    results = solver.solve(m, options={"time_limit": 2, "backend": "glop"})
    assert (results.solver.termination_condition, results.solver.id) == (Ended.maxIterations, 402)
    assert m.goal() == approx(float(re.search(r"objective (\S+),", results.solver.message)[1]))


def test_a_refusal_reaches_the_user(solver, caplog):
    m = shop()
    m.wave = pyo.Constraint(expr=pyo.sin(m.price) <= 0)
    with pytest.raises(ApplicationError):
        solver.solve(m, symbolic_solver_labels=True)
    assert "constraint 'wave': glmp cannot state the operator sin" in caplog.text


def test_a_sum_of_products_takes_as_many_nodes_as_from_our_own_api(solver):
    instance = generate("sum", 3, 15, 120)
    m, own = in_pyomo(instance), library.solve(instance.to_model())
    nodes = int(re.search(r"(\d+) node", solver.solve(m).solver.message)[1])
    assert m.goal() == approx(own.objective, rel=1e-5)
    assert nodes <= 1.5 * own.nodes + 5


def test_the_example_finds_the_cheapest_corner():
    script = Path(__file__).parents[3] / "examples/plants_in_pyomo.py"
    active = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = subprocess.check_output([sys.executable, script], env=active, text=True)
    # A concave cost is least at a corner, where at most one open plant has room left.
    assert printed.splitlines() == [
        f"optimal: cost {65 + 7 * 90**0.7 + 40 + 9 * 40**0.7:.2f}",
        *("north makes 40", "south makes 90"),
        f"one more unit of demand costs {0.7 * 9 * 40**-0.3:.2f}",
    ]
