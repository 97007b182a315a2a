import copy
import math
import pickle

import numpy as np
import pytest

from glmp_core import Model, ModelError


@pytest.fixture
def model():
    model = Model()
    x = model.add_variable(name="x")
    k = model.add_variable(0, 5, integer=True, name="k")
    model.add_constraint((x + k) * (x - 2) >= 1, name="yield")
    model.add_constraint((x - k).between(-4, 4))
    model.maximize(x * k + 1)
    return model


def test_a_new_variable_is_free_and_continuous():
    x = Model().add_variable()
    assert (x.lb, x.ub, x.integer) == (-math.inf, math.inf, False)


def test_each_argument_of_a_vector_may_be_an_array():
    x = Model().add_variables(2, lb=[None, 1], ub=np.array([2, 3]), integer=[0, 1], name="v")
    described = [(v.name, v.lb, v.ub, v.integer) for v in x]
    assert described == [("v[0]", -math.inf, 2, False), ("v[1]", 1, 3, True)]


def test_a_name_that_we_made_up_yields_to_the_users():
    model = Model()
    unnamed, named = model.add_variable(), model.add_variable(name="x0")
    assert model.variable("x0") is named
    assert model.variable(unnamed.name) is unnamed


def test_constraints_come_singly_in_vectors_and_in_lists():
    model = Model()
    x = model.add_variables(2)
    assert model.add_constraint(x[0] <= 1, name="one").name == "one"
    assert [row.name for row in model.add_constraint(x <= 1, name="c")] == ["c[0]", "c[1]"]
    assert len(model.add_constraint(entry >= 0 for entry in x)) == 2
    assert len(model.add_constraint([x <= 1, x.sum() == 1])) == 3
    assert (len(model.constraints), model.constraint_name(7)) == (8, "c7")


def test_a_new_objective_replaces_the_old(model):
    model.minimize(3)
    assert (model.maximizing, repr(model.objective)) == (False, "3")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda m: m.add_variable(name="x"), "already has a variable named 'x'"),
        (lambda m: m.add_variable(name=""), "non-empty string"),
        (lambda m: m.add_variable(lb=math.nan), "NaN"),
        (lambda m: m.add_variable(lb=math.inf), "lower bound cannot be inf"),
        (lambda m: m.add_variable(ub="3"), "must be a number"),
        (lambda m: m.add_variable(integer="no"), "True or False"),
        (lambda m: m.add_variables(3, ub=[1, 2, math.nan]), "NaN"),
        (lambda m: m.add_variables(3, lb=[1, 2]), r"lb has shape \(2,\), not \(3,\)"),
        (lambda m: m.add_variables(-1), "whole number"),
        (lambda m: m.add_variables(2.0), "whole number"),
        (lambda m: m.add_variables(True), "whole number"),
        (lambda m: setattr(m.variable("k"), "ub", math.nan), "NaN"),
        (lambda m: m.variable("y"), "no variable named 'y'"),
        (lambda m: m.add_constraint(np.array(True)), "of type ndarray"),
        (lambda m: m.add_constraint(m.variable("x")), "of type Variable"),
        (lambda m: m.add_constraint([m.variable("x") <= 1, None]), "of type NoneType"),
        (lambda m: m.add_constraint(Model().add_variable() <= 1), "another model"),
        (lambda m: m.minimize(Model().add_variable()), "another model"),
        (lambda m: m.minimize(m.variable("x") * np.ones(2)), "not Vector"),
        (lambda m: m.minimize(math.nan), "NaN"),
    ],
)
def test_a_refused_change_leaves_the_model_as_it_was(model, change, cause):
    before = str(model)
    with pytest.raises(ModelError, match=cause):
        change(model)
    assert str(model) == before


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_is_independent(model, clone):
    twin = clone(model)
    assert str(twin) == str(model)
    twin.add_constraint(twin.variable("k") <= 1)
    twin.variable("k").ub = 2
    assert (len(model.constraints), model.variable("k").ub) == (2, 5)


def test_printing(model):
    assert str(model).splitlines() == [
        "maximize x*k + 1",
        "subject to",
        "  yield: (x + k) * (x - 2) >= 1",
        "  -4 <= x - k <= 4",
        "  x free",
        "  0 <= k <= 5, integer",
    ]
    summary = "maximize over 2 variables (1 integer), 2 constraints (1 with products)"
    assert repr(model) == f"<Model: {summary}>"
    model.add_constraint(model.add_variables(1000) <= 1)
    assert len(str(model).splitlines()) < 30
