"""Conversion: what is kept, and what is refused by name."""

import math

import pytest
from google.protobuf.text_format import Parse
from ortools.linear_solver.linear_solver_pb2 import MPModelProto
from ortools.math_opt.model_pb2 import ModelProto

import glmp_ortools
from backends.ortools.bridge.apis import MathOpt, require_mathopts
from glmp_core import ModelError, UnsupportedError
from glmp_ortools import to_model

TWO_VARIABLES = {
    MPModelProto: "variable { objective_coefficient: 1 } variable { } ",
    ModelProto: "variables { ids: [0, 4] lower_bounds: [0, 0] upper_bounds: [1, 1] "
    "integers: [false, false] } ",
}
ONE_ROW = "linear_constraints { ids: 2 lower_bounds: 0 upper_bounds: 1 } linear_constraint_matrix "


def convert(kind, text):
    return to_model(Parse(TWO_VARIABLES[kind] + text, kind()))


def test_a_linear_model_is_copied_whole(api):
    x, n = api.variable(-math.inf, 4, "x"), api.variable(1, math.inf, "n", integer=True)
    api.row(-1, 2 * x - n + 1, 5, "ranged")
    api.row(3, x + n + x, 3, "equal")
    api.maximize(x - 3 * n + 7)
    model = to_model(api.model)
    variables = [(v.name, v.lb, v.ub, v.integer) for v in model.variables]
    assert variables == [("x", -math.inf, 4, False), ("n", 1, math.inf, True)]
    rows = [(row.name, row.lower, row.terms.linear, row.upper) for row in model.constraints]
    assert rows == [("ranged", -2, {0: 2, 1: -1}, 4), ("equal", 3, {0: 2, 1: 1}, 3)]
    goal = model.objective.terms
    assert (model.maximizing, goal.constant, goal.linear) == (True, 7, {0: 1, 1: -3})


def test_an_empty_model_is_solved(api):
    result = api.solve()
    assert (result.status, result.objective, result.values) == ("optimal", 0, {})


def test_repeated_and_empty_names_stay_different_variables(api):
    names = ["a", "a", "", "", "a_1", "x2"]
    x = [api.variable(k, k, name) for k, name in enumerate(names)]
    api.row(0, x[0] + x[1], 9, "row")
    api.row(0, x[2] + x[3], 9, "row")
    given = to_model(api.model).names
    assert len(set(given)) == 6
    assert [given[k] for k in (0, 1, 4, 5)] == ["a", "a_1_", "a_1", "x2"]
    assert list(api.solve().value(x)) == [0, 1, 2, 3, 4, 5]


def test_deleted_variables_and_constraints_are_gone():
    api = MathOpt()
    gone, x, also_gone, y = (api.variable(0, 1) for _ in range(4))
    api.model.delete_linear_constraint(api.model.add_linear_constraint(x <= 0))
    api.row(0, gone + 0, 1)
    api.row(0, gone + 2 * y, 1)
    api.row(0, 3 * y * x + also_gone * x, 1)
    api.minimize(y * y + 5 * x + gone * gone)
    for variable in (gone, also_gone):
        api.model.delete_variable(variable)
    nameless = api.model.export_model()
    nameless.variables.ClearField("names")
    nameless.linear_constraints.ClearField("names")
    for source in (api.model, nameless):
        model = to_model(source)
        functions = [*(row.terms for row in model.constraints), model.objective.terms]
        assert model.names == ["x1", "x3"]
        assert [(terms.linear, terms.quadratic) for terms in functions] == [
            ({}, {}),
            ({1: 2}, {}),
            ({}, {(0, 1): 3}),
            ({0: 5}, {(1, 1): 1}),
        ]


def test_an_mp_protos_quadratic_terms_may_repeat_cancel_and_come_in_either_order():
    model = convert(
        MPModelProto,
        """quadratic_objective {
            qvar1_index: [0, 1, 1, 0, 0] qvar2_index: [1, 0, 1, 0, 0] coefficient: [2, 3, 4, 1, -1]
        }
        general_constraint { name: "disc" quadratic_constraint {
            var_index: [1, 1] coefficient: [1, 2] qvar1_index: 1 qvar2_index: 0 qcoefficient: 6
            upper_bound: 9
        } }""",
    )
    goal, (row,) = model.objective.terms, model.constraints
    assert (goal.linear, goal.quadratic) == ({0: 1}, {(0, 1): 5, (1, 1): 4})
    assert (row.name, row.lower, row.upper) == ("disc", -math.inf, 9)
    assert (row.terms.linear, row.terms.quadratic) == ({1: 3}, {(0, 1): 6})


def test_every_field_of_the_protos_is_read_refused_or_known_not_to_matter():
    assert set(ModelProto.DESCRIPTOR.fields_by_name) == {
        *("name", "variables", "objective", "quadratic_constraints"),
        *("linear_constraints", "linear_constraint_matrix", "auxiliary_objectives"),
        *("indicator_constraints", "sos1_constraints", "sos2_constraints"),
        "second_order_cone_constraints",
    }
    assert set(MPModelProto.DESCRIPTOR.fields_by_name) == {
        *("variable", "constraint", "general_constraint", "solution_hint", "name", "annotation"),
        *("maximize", "objective_offset", "quadratic_objective"),
    }


def test_a_second_objective_is_refused_by_name():
    require_mathopts("add_auxiliary_objective")
    several = MathOpt()
    several.model.add_auxiliary_objective(priority=1, name="waste")
    with pytest.raises(UnsupportedError, match="auxiliary objective 'waste'"):
        several.solve()


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (MPModelProto, 'variable { name: "v" lower_bound: nan }', "variable 'v': .*NaN"),
        (MPModelProto, "variable { lower_bound: inf }", "variable 'x2': a lower bound"),
        (MPModelProto, "objective_offset: inf", "the objective: .*infinite"),
        (MPModelProto, "constraint { upper_bound: nan }", "constraint 0: .*NaN"),
        (MPModelProto, 'constraint { name: "c" var_index: 0 coefficient: nan }', "'c': .*NaN"),
        (MPModelProto, "constraint { var_index: -1 coefficient: 1 }", "no variable .* -1"),
        (MPModelProto, "constraint { var_index: [0, 1] coefficient: 1 }", "lengths 2, 1"),
        (MPModelProto, "solution_hint { var_index: 0 }", "hint: .*lengths 1, 0"),
        (MPModelProto, "solution_hint { var_index: 5 var_value: 1 }", "hint: .*no variable"),
        (MPModelProto, "general_constraint {}", "general constraint 0 is empty"),
        (MPModelProto, "general_constraint { and_constraint {} }", "and constraint 0: .*binary"),
        (MPModelProto, "general_constraint { indicator_constraint {} }", "0: the switch .*binary"),
        (MPModelProto, "general_constraint { sos_constraint { var_index: 7 } }", "no variable"),
        (ModelProto, "objective { linear_coefficients { ids: 1 values: 1 } }", "no variable"),
        (ModelProto, "linear_constraints { ids: 0 }", "linear constraints: .*lengths"),
        (ModelProto, ONE_ROW + "{ row_ids: 3 column_ids: 0 coefficients: 1 }", "the matrix"),
        (ModelProto, ONE_ROW + "{ row_ids: 2 column_ids: 0 coefficients: inf }", "constraint 2"),
    ],
)
def test_bad_data_is_refused_with_its_place(kind, text, message):
    with pytest.raises(ModelError, match=message):
        convert(kind, text)


def test_what_is_no_model_is_refused():
    with pytest.raises(ModelError, match="MPModelProto or ModelProto, not str"):
        to_model("model.lp")


@pytest.mark.parametrize("way_in", [to_model, glmp_ortools.Products, glmp_ortools.solve])
def test_a_cp_sat_model_is_told_what_to_use(way_in):
    from ortools.sat.python.cp_model import CpModel

    with pytest.raises(ModelError, match=r"CP-SAT.*add_multiplication_equality.*model_builder"):
        way_in(CpModel())
