"""Ratios, powers and products of many factors, in each API."""

import math

import pytest
from pytest import approx

from glmp_core import ModelError
from glmp_ortools import to_model


@pytest.mark.parametrize("spelt", [lambda x: x, lambda x: [x], lambda x: [iter(x)]])
def test_a_product_takes_any_number_of_factors(api, spelt):
    x = [api.variable(0, 9) for _ in range(3)]
    api.row(0, x[0] + 2 * x[1] + 3 * x[2], 18)
    volume = api.multiply(*spelt([x[0], 2, x[1], x[2]]))
    api.maximize(volume)
    assert api.solve().value(volume) == approx(2 * 6 * 3 * 2, rel=1e-5)


def test_thirty_factors_are_one_term_with_no_variable_of_its_own(api):
    api.minimize(api.multiply([api.variable(1, 2) + 1 for _ in range(30)]))
    model = to_model(api.model)
    assert (len(model.variables), model.objective.terms.value([1] * 30)) == (30, 2**30)


def test_the_factors_may_still_be_given_by_keyword(api):
    x = api.variable(0, 2)
    api.maximize(api.multiply(left=x, right=3 - x))
    assert api.solve().objective == approx(2.25)


def test_a_ratio_of_a_power(api):
    x = api.variable(0, 9)
    root = api.products.power(x, 0.5)
    ratio = api.products.divide(root, x + 4, name="yield")
    api.maximize(ratio)
    result = api.solve()
    assert (result.status, result.values["yield"]) == ("optimal", approx(0.25, rel=1e-5))
    assert result.value([x, root]) == approx([4, 2], rel=1e-2)


def test_a_constant_base_takes_a_variable_exponent(api):
    spares = api.variable(0, 20, integer=True)
    api.row(0, api.products.power(0.3, spares), 0.001)
    api.minimize(spares)
    assert api.solve().objective == 6


def test_an_unused_ratio_restricts_nothing_and_is_nan_where_it_is_undefined(api):
    x = api.variable(0, 9)
    ratio = api.products.divide(1, x)
    api.minimize(x)
    result = api.solve()
    assert (result.objective, math.isnan(result.value(ratio))) == (0, True)
    assert api.solve(start=result).objective == 0


def test_what_means_nothing_is_refused_where_it_is_written(api):
    x = api.variable(1, 2)
    with pytest.raises(ModelError, match="division by zero"):
        api.products.divide(x, 0)
    with pytest.raises(ModelError, match="constant base or a constant exponent"):
        api.products.power(x, x)
    assert len(api.solve().values) == 1
