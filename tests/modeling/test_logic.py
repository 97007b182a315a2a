from itertools import product

import pytest

from glmp_core import Model, ModelError
from glmp_core.modeling.feasibility import violations
from glmp_core.modeling.logic import add_indicator, add_sos, make_semicontinuous


def holds(model, point):
    return not violations(model, [float(value) for value in point], 1e-6)


@pytest.mark.parametrize("kind", [1, 2])
@pytest.mark.parametrize("count", range(8))
def test_a_set_allows_exactly_the_neighbouring_nonzeros(kind, count):
    model = Model()
    add_sos(model, kind, [model.add_variable() for _ in range(count)])
    assert len(model.variables) == count
    for pattern in product([0, 1], repeat=count):
        places = [place for place, is_nonzero in enumerate(pattern) if is_nonzero]
        point = [1e-5 * (-1) ** place * is_nonzero for place, is_nonzero in enumerate(pattern)]
        assert holds(model, point) == (not places or places[-1] - places[0] < kind)


@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize("sides", [(2, 2), (1, 3), (-float("inf"), 2), (2, float("inf"))])
def test_an_indicator_binds_only_at_its_value(value, sides):
    model = Model()
    switch, x = model.add_variable(0, 1, integer=True), model.add_variable()
    add_indicator(model, switch, value, (x * x * x + 1).between(*sides))
    for at in -1e4, 0, 1 - 1e-5, 1, 1 + 1e-5, 1e4:
        assert holds(model, [1 - value, at])
        assert holds(model, [value, at]) == (sides[0] <= at**3 + 1 <= sides[1])


@pytest.mark.parametrize(
    "bounds", [(2, 5), (2, float("inf")), (-5, -2), (-2, 5), (2, 2), (5, 2), (1e-3, 2)]
)
def test_a_semicontinuous_variable_is_zero_or_within_its_bounds(bounds):
    model = Model()
    make_semicontinuous(model, model.add_variable(*bounds))
    for at in -6, -5, -2, -1.99999, -1e-5, 0, 1e-5, 5e-4, 1.99999, 2, 5, 1e9:
        assert holds(model, [at]) == (at == 0 or bounds[0] <= at <= bounds[1])


def test_misuse_is_named():
    model = Model()
    x, switch = model.add_variable(0, 1, name="x"), model.add_variable(0, 1, integer=True)
    with pytest.raises(ModelError, match="'x' is not"):
        add_indicator(model, x, 1, switch <= 0)
    with pytest.raises(ModelError, match="0 or 1, not 2"):
        add_indicator(model, switch, 2, x <= 0)
    with pytest.raises(ModelError, match="kind 1 or 2"):
        add_sos(model, 3, [x, switch])
    with pytest.raises(ModelError, match="twice"):
        add_sos(model, 1, [x, x])


def test_an_infeasible_set_of_unbounded_variables_is_proved_so():
    m = Model()
    x = m.add_variables(3, lb=[1, 0, 1])
    add_sos(m, 2, x)
    m.minimize(x[0])
    assert m.solve(node_limit=50).status == "infeasible"
