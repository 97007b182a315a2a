import copy
import math
import pickle

import pytest

from glmp_core import Model, ModelError
from modeling.values import sides


@pytest.fixture
def m():
    model = Model()
    x = model.add_variables(2, lb=0, name="x")
    model.add_constraint(x.sum() <= 4, name="shelf")
    model.add_constraint(x <= [3, 5], name="cap")
    model.add_constraint(x[0] >= 1)
    model.maximize(x[0] * x[1])
    return model


def names(model):
    return [row.name for row in model.constraints]


def test_rows_are_found_by_the_names_that_messages_use(m):
    found = [m.constraint(m.constraint_name(index)) for index in range(4)]
    assert found == m.constraints
    assert m.constraint("cap") == m.constraints[1:3]


def test_sides_can_be_set_singly_or_for_a_group(m):
    m.constraint("shelf").lower = 2
    m.constraint("cap").upper = [6, None]
    assert sides(m.constraints[:3]) == [(2, 4), (-math.inf, 6), (-math.inf, math.inf)]
    assert m.constraint("cap").upper.tolist() == [6, math.inf]


def test_a_row_a_group_or_a_name_can_be_removed(m):
    m.remove(m.constraint("cap[0]"))
    assert [row.name for row in m.constraint("cap")] == ["cap[1]"]
    m.remove(["cap", m.constraint("shelf")])
    assert names(m) == [None]
    again = m.add_constraint(m.variables[0] <= 2, name="shelf")
    assert m.constraint("shelf") is again


def test_rows_can_be_removed_in_a_loop_over_them(m):
    for row in m.constraints:
        m.remove(row)
    assert names(m) == []


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_has_its_own_groups(m, clone):
    twin = clone(m)
    twin.constraint("cap").upper = 1
    assert (twin.constraints[1].upper, m.constraints[1].upper) == (1, 3)


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        (lambda m: m.constraint("shelve"), ModelError, "did you mean 'shelf'"),
        (lambda m: m.constraint("c0"), ModelError, "no constraint named"),
        (lambda m: m.remove(["shelf", copy.copy(m.constraints[1])]), ModelError, "not in this"),
        (lambda m: m.remove(m.variables[0]), ModelError, "set its `lb` and `ub`"),
        (lambda m: setattr(m.constraint("shelf"), "upper", math.nan), ModelError, "NaN"),
        (lambda m: setattr(m.constraint("cap"), "lower", [0, math.inf]), ModelError, "inf"),
        (lambda m: setattr(m.constraint("shelf"), "name", "a"), AttributeError, "cannot change"),
        (lambda m: setattr(m.constraint("shelf"), "rhs", 9), AttributeError, "rhs"),
        (lambda m: setattr(m.constraint("cap"), "ub", 9), AttributeError, "ub"),
    ],
)
def test_a_refused_edit_leaves_the_model_as_it_was(m, change, error, cause):
    before = str(m)
    with pytest.raises(error, match=cause):
        change(m)
    assert str(m) == before


def test_a_name_that_two_rows_have_finds_neither(m):
    m.add_constraint(m.variables[1] <= 2, name="shelf")
    with pytest.raises(ModelError, match="2 constraints are named 'shelf'"):
        m.constraint("shelf")


def test_a_row_prints_with_the_sides_that_can_be_set(m):
    x = m.variables
    row = m.add_constraint(x[0] <= x[1] + 5, name="lead")
    row.upper = 2
    assert repr(row) == "lead: x[0] - x[1] - 5 <= 2"


@pytest.mark.parametrize("name", ["minimize", "maximize", "objective"])
def test_an_assigned_objective_is_not_lost_in_silence(m, name):
    with pytest.raises(AttributeError, match=r"model\.minimize\(\.\.\.\)"):
        setattr(m, name, m.variables[0])
