"""`Products`, in each of the three APIs."""

import gc
import math
import pickle
import weakref

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import glmp_core
from backends.ortools.bridge.apis import APIS, MathOpt, ModelBuilder
from glmp_core import ModelError, OptionError, Result
from glmp_core.modeling.feasibility import violations
from glmp_ortools import Products, to_model


def test_the_result_reads_the_models_own_variables_and_expressions(api):
    x, y, area = api.rectangle()
    api.bound(x, 0, 1)
    result = api.solve()
    assert isinstance(result, Result)
    assert (result.status, result.objective) == ("optimal", approx(3))
    assert result.values == approx({"x": 1, "y": 3, "area": 3})
    assert result.value(2 * area - y + 1) == approx(4)
    assert result.value(7) == 7
    assert result.value([x, y]) == approx([1, 3])
    grid = np.empty((1, 2), dtype=object)
    grid[0, 0], grid[0, 1] = x, area
    assert result.value(grid) == approx(np.array([[1, 3]]))
    assert result.value(result.model.variable("area")) == approx(3)


def test_the_values_are_a_point_of_the_results_model(api):
    api.rectangle()
    result = api.solve()
    assert list(result.values) == result.model.names
    assert violations(result.model, list(result.values.values()), 1e-6) == []
    assert violations(result.model, [2, 2, 5], 1e-6) != []


def test_a_pickled_result_is_a_plain_one(api):
    api.rectangle()
    result = api.solve()
    copy = pickle.loads(pickle.dumps(result))
    assert (type(copy), copy.to_dict()) == (Result, result.to_dict())


def test_a_series_of_variables_gives_a_series():
    api = ModelBuilder()
    x = api.model.new_num_var_series("x", pd.Index(["a", "b"]), 1, 2)
    api.maximize(api.multiply(x["a"], 3 - x["b"]))
    assert api.solve().value(x).to_dict() == approx({"a": 2, "b": 1})


def test_the_search_sees_factors_and_no_variable_for_the_product(api):
    x, y = api.variable(0, 1, "x"), api.variable(0, 1, "y")
    product = api.multiply(x + y - 2, x - y)
    z = api.variable(0, 1, "z")
    api.minimize(3 * product + z + 5)
    model = to_model(api.model)
    assert (model.names, model.constraints) == (["x", "y", "z"], [])
    terms = model.objective.terms
    ((weight, left, right),) = terms.products
    assert (terms.constant, terms.linear, weight) == (5, {2: 1}, 3)
    assert (left.constant, left.linear, right.linear) == (-2, {0: 1, 1: 1}, {0: 1, 1: -1})


def test_integers_offsets_and_ranged_rows(api):
    x, n = api.variable(0, 10), api.variable(0, 10, integer=True)
    api.row(5, api.multiply(x, n) + 1, 8)
    api.row(2.5, x, 10)
    api.maximize(10 * n + x + 100)
    assert api.solve().objective == approx(123.5)
    api.minimize(10 * n + x + 100)
    assert api.solve().objective == approx(114)


def test_a_product_can_be_a_factor(api):
    _, _, area = api.rectangle()
    height = api.variable(1, 2)
    volume = api.multiply(area - 1, height)
    api.maximize(api.multiply(volume, 0.5))
    result = api.solve()
    assert result.value([area, volume]) == approx([4, 6], rel=1e-5)


def test_a_chain_of_products_may_pass_the_limit_on_degree(api):
    rate = api.variable(0.01, 0.01)
    balance = 1
    for _ in range(120):
        balance = api.multiply(balance, 1 + rate)
    api.maximize(balance)
    assert api.solve().objective == approx(1.01**120, rel=1e-5)


def test_bounds_and_integrality_of_the_variable_apply_to_the_product(api):
    _, _, area = api.rectangle()
    api.bound(area, 0, 3.5)
    assert api.solve().objective == approx(3.5, rel=1e-5)
    api.make_integer(area)
    result = api.solve()
    assert (result.objective, result.values["x"] * result.values["y"]) == approx((3, 3), rel=1e-5)


def test_a_product_that_nothing_uses_still_has_its_value(api):
    x, y, _ = api.rectangle()
    unused = api.multiply(x + 1, y + 1)
    api.maximize(2 * x + y)
    assert api.solve().value(unused) == approx(8)


def test_editing_and_solving_again_leaves_the_first_result_alone(api):
    x, y, area = api.rectangle()
    first = api.solve()
    z = api.variable(0, 1)
    api.row(-math.inf, x + y + z, 3)
    api.maximize(area + api.multiply(z, 4))
    assert api.solve(start=first).objective == approx(5)
    assert first.value(area) == approx(4)
    with pytest.raises(ModelError, match="not in this solve"):
        first.value(z)


def test_a_result_without_a_point_has_no_values(api):
    x, _, area = api.rectangle()
    api.bound(area, 5, 6)
    result = api.solve()
    assert (result.status, result.objective, result.values) == ("infeasible", None, {})
    with pytest.raises(ModelError, match="no point"):
        result.value(x)


def test_every_way_in_knows_the_models_products(api):
    api.rectangle()
    model = api.model
    del api.products, api.multiply, api.solve
    gc.collect()
    assert Products(model).solve().objective == approx(4)
    assert glmp_core.solve(to_model(model)).objective == approx(4)


@pytest.mark.parametrize("kind", APIS)
def test_products_do_not_keep_a_model_alive(kind):
    api = kind()
    api.rectangle()
    alive = weakref.ref(api.products._host._identity())
    del api
    gc.collect()
    assert alive() is None


def test_a_deleted_variable_leaves_the_factors_as_it_leaves_the_rows():
    api = MathOpt()
    gone, x = api.variable(0, 9), api.variable(1, 2)
    dropped, kept = api.multiply(x, x), api.multiply(x + gone, x + 1)
    outer = api.multiply(kept + dropped, x)
    api.maximize(outer + gone)
    first = api.solve()
    api.model.delete_variable(gone)
    api.model.delete_variable(dropped)
    assert api.solve(start=first).value([x, kept, outer]) == approx([2, 6, 12])
    with pytest.raises(ModelError, match="deleted"):
        api.multiply(gone, x)


def test_products_mix_with_mathopts_own_quadratics():
    api = MathOpt()
    x, y = api.variable(1, 2), api.variable(1, 3)
    api.maximize(api.multiply(x * y, x) * y)
    result = api.solve()
    assert (result.objective, result.value(x * y)) == approx((36, 6))


@pytest.mark.parametrize("factor", ["x", None, [1], math.nan, math.inf])
def test_a_bad_factor_is_refused_and_adds_nothing(api, factor):
    x = api.variable(0, 1)
    with pytest.raises(ModelError, match=r"expected a number|coefficient"):
        api.multiply(x, factor)
    assert len(api.solve().values) == 1


@pytest.mark.parametrize("kind", APIS)
def test_variables_of_another_model_are_refused(api, kind):
    x, other = api.rectangle()[0], kind()
    near, *_, far = (other.variable(0, 1) for _ in range(9))
    result = api.solve()
    for foreign in (near, 2 * far + 1):
        message = "another model" if kind is type(api) else "expected a number, or a variable"
        with pytest.raises(ModelError, match=message):
            api.multiply(x, foreign)
        with pytest.raises(ModelError, match=message):
            result.value(foreign)
        with pytest.raises(OptionError, match=message):
            api.solve(start={near: 1})


def test_other_misuse_is_named(api):
    x, _, _ = api.rectangle()
    with pytest.raises(ModelError, match=r"expected a pywraplp\.Solver.*not glmp_core"):
        Products(glmp_core.Model())
    with pytest.raises(ModelError, match="name must be a string"):
        api.multiply(x, x, name=3)
    with pytest.raises(ModelError, match="expected a number"):
        api.multiply(x, x <= 1)
    with pytest.raises(OptionError, match="gap_rel"):
        api.solve(gap_rel=-1)
