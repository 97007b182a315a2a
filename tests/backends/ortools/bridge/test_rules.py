"""Indicator, SOS and the other constraints that are no plain rows."""

from itertools import product

import pytest
from google.protobuf.text_format import Parse
from ortools.linear_solver.linear_solver_pb2 import MPModelProto
from ortools.math_opt.model_pb2 import ModelProto
from pytest import approx

import glmp_ortools
from backends.ortools.bridge.apis import MathOpt, ModelBuilder, require_mathopts
from glmp_core.modeling.feasibility import violations

THREE = "var_index: [0, 1, 2]"
MP_RULES = {
    f"sos_constraint {{ {THREE} }}": lambda x, y, z: (x, y, z).count(0) >= 2,
    f"sos_constraint {{ type: SOS2 {THREE} weight: [1, 3, 2] }}": lambda x, y, z: not (x and y),
    "abs_constraint { var_index: 0 resultant_var_index: 2 }": lambda x, y, z: z == abs(x),
    "min_constraint { var_index: [0, 1] resultant_var_index: 2 }": lambda x, y, z: z == min(x, y),
    "max_constraint { var_index: 0 constant: 1 resultant_var_index: 2 }": (
        lambda x, y, z: z == max(x, 1)
    ),
}
MP_BINARY_RULES = {
    "and_constraint { var_index: [0, 1] resultant_var_index: 2 }": lambda x, y, z: z == (x and y),
    "or_constraint { var_index: [0, 1] resultant_var_index: 2 }": lambda x, y, z: z == (x or y),
    "indicator_constraint { var_index: 0 var_value: 0 constraint { var_index: [1, 2] "
    "coefficient: [1, 1] lower_bound: 1 upper_bound: 1 } }": lambda x, y, z: x or y + z == 1,
}
X, Y, Z = (f"{{ ids: {key} coefficients: 1 }}" for key in (0, 3, 4))
Y_LESS_ONE = "{ ids: 3 coefficients: 1 offset: -1 }"
CONE = f"upper_bound {Z} arguments_to_norm: [{X}, {Y}]"
MATHOPT_RULES = {
    f"sos1_constraints {{ value {{ expressions: [{X}, {Y_LESS_ONE}] }} }}": (
        lambda x, y, z: x == 0 or y == 1
    ),
    f"sos2_constraints {{ value {{ expressions: [{X}, {Y}, {Z}] }} }}": lambda x, y, z: (
        not (x and z)
    ),
    f"second_order_cone_constraints {{ value {{ {CONE} }} }}": (
        lambda x, y, z: z >= 0 and x * x + y * y <= z * z
    ),
}


def assert_allows_just(proto, rule, values):
    model = glmp_ortools.to_model(proto)
    assert len(model.variables) == 3
    for point in product(values, repeat=3):
        assert (not violations(model, point, 1e-9)) == bool(rule(*point)), point


@pytest.mark.parametrize("text", MP_RULES | MP_BINARY_RULES)
def test_a_general_constraint_allows_just_its_own_points(text):
    is_binary = text in MP_BINARY_RULES
    variable = "variable { lower_bound: 0 upper_bound: 1 is_integer: true }"
    variables = (variable if is_binary else "variable {}") * 3
    proto = Parse(f"{variables} general_constraint {{ {text} }}", MPModelProto())
    rule = (MP_RULES | MP_BINARY_RULES)[text]
    assert_allows_just(proto, rule, [0, 1] if is_binary else [-2, 0, 1, 2])


@pytest.mark.parametrize("text", MATHOPT_RULES)
def test_so_does_one_of_mathopt(text):
    variables = """variables { ids: [0, 3, 4] integers: [false, false, false]
        lower_bounds: [-9, -9, -9] upper_bounds: [9, 9, 9] }"""
    assert_allows_just(Parse(variables + text, ModelProto()), MATHOPT_RULES[text], [-2, 0, 1, 2])


def test_model_builders_enforced_constraint_may_hold_a_product():
    api = ModelBuilder()
    _, _, area = api.rectangle()
    permit = api.model.new_bool_var("permit")
    api.model.add_enforced(area <= 1, permit, False)  # naming it crashes 9.15
    for fee, best in ((2, 2), (3.5, 1)):
        api.maximize(area - fee * permit)
        result = api.solve()
        assert result.objective == approx(best, rel=1e-5)
        assert list(result.values) == ["x", "y", "area", "permit"]


def test_mathopts_indicator_holds_until_its_switch_is_deleted():
    require_mathopts("add_indicator_constraint")
    api = MathOpt()
    x, shut = api.variable(0, 9), api.model.add_binary_variable()
    api.model.add_indicator_constraint(indicator=shut, implied_constraint=x <= 2)
    api.maximize(x + 8 * shut)
    assert glmp_ortools.solve(api.model).variable_values() == {x: approx(2), shut: 1}
    api.model.delete_variable(shut)
    assert glmp_ortools.solve(api.model).variable_values() == {x: 9}
