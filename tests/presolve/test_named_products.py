"""A product that a model only names is solved as if it stood in place."""

import numpy as np
import pytest

from glmp_core import Model, Status, solve
from glmp_core.clock import Clock
from glmp_core.lp.solver import LPContext
from glmp_core.plugins import load_plugin
from glmp_core.presolve.pipeline import presolve
from glmp_core.presolve.reformulation.restating import Curving


def named(model, value, weight=1.0, **bounds):
    name = model.add_variable(**bounds)
    model.add_constraint(weight * name + 0.3 == weight * value + 0.3)
    return name


def random_model(seed, name):
    rng, model = np.random.default_rng(seed), Model()
    x = model.add_variables(4, lb=-1.5, ub=2)

    def product():
        left, right = rng.uniform(-1, 1, (2, 4)).round(2)
        return name(model, (left @ x + 0.7) * (right @ x), rng.choice([1.0, -0.3, 7.1]))

    model.add_constraint(product() - 2.5 * product() <= 0.4)
    model.minimize(0.1 * name(model, product() + product() + x[0] * x[1], -3.0) - product())
    return model


@pytest.mark.parametrize("seed", range(6))
def test_names_change_neither_the_problem_s_size_nor_the_optimum(seed):
    model = random_model(seed, named)
    curving = Curving(LPContext(load_plugin("backend", "auto"), Clock()))
    assert presolve(model, Clock(), curving=curving).problem.size == 4
    assert presolve(model, Clock()).problem.size == len(model.variables)  # as a plugin gets it
    result, direct = solve(model), solve(random_model(seed, lambda _, value, __: value))
    assert (result.status, direct.status) == (Status.OPTIMAL, Status.OPTIMAL)
    assert result.objective == pytest.approx(direct.objective, abs=1e-5)


@pytest.mark.parametrize(
    ("bounds", "optimum"), [({}, -2.25), ({"lb": -1.5}, -1.5), ({"integer": True}, -2)]
)
def test_what_restricts_a_name_still_holds(bounds, optimum):
    model = Model()
    x, y = model.add_variables(2, lb=-1.5, ub=1.5)
    model.minimize(named(model, x * y, **bounds))
    assert solve(model).objective == pytest.approx(optimum)


def test_two_names_that_define_each_other_keep_one_row():
    model = Model()
    x, u, v = model.add_variable(lb=1, ub=2), model.add_variable(), model.add_variable()
    model.add_constraint(u + v == x * x)
    model.add_constraint(u - v == 3 * x * x)
    model.maximize(x)
    result = solve(model)
    assert [result.value(variable) for variable in (x, u, v)] == pytest.approx([2, 8, -4])


def test_a_ray_moves_the_name_too():
    model = Model()
    x, y = model.add_variable(lb=1, ub=2), model.add_variable()
    model.minimize(named(model, x * y))
    assert solve(model).status is Status.UNBOUNDED


def test_a_factor_in_large_units_gets_no_variable_of_its_own():
    model = Model()
    x, y = model.add_variables(2, lb=0, ub=12_000)
    model.maximize((0.001 * x - 2.5) * (9 - 0.001 * x + 0.0002 * y))
    assert presolve(model, Clock()).problem.size == 2
