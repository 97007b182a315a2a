"""What reaches the core as `start`: names, and never a product that it does not know."""

import pytest

import glmp_core
import glmp_ortools
from backends.ortools.bridge.apis import MathOpt, ModelBuilder, Pywraplp
from glmp_core import GlmpError, OptionError


@pytest.fixture
def starts(monkeypatch):
    seen, solve = [], glmp_core.solve

    def recording(model, *, start, **options):
        seen.append(start)
        return solve(model, start=start, **options)

    monkeypatch.setattr(glmp_core, "solve", recording)
    return seen


def test_a_mapping_takes_variables_and_names(api, starts):
    x, _, area = api.rectangle()
    result = api.solve(start={x: 1, "y": 3, area: 3})
    api.solve(start={result.model.variable("x"): 2, "area": 4})
    assert starts == [{"x": 1, "y": 3}, {"x": 2}]


def test_an_earlier_result_gives_its_point_if_it_has_one(api, starts):
    x, _, _ = api.rectangle()
    result = api.solve()
    api.bound(x, 5, 6)
    api.solve(start=api.solve(start=result))
    assert starts == [None, {name: result.values[name] for name in "xy"}, None]


def test_a_mathopt_result_is_a_start_after_a_deletion_too(starts):
    api = MathOpt()
    x, y, _ = api.rectangle()
    result = glmp_ortools.solve(api.model)
    api.model.delete_variable(x)
    glmp_ortools.solve(api.model, start=result)
    assert starts[1] == {"y": result.variable_values(y)}


def test_the_models_hint_is_the_default_start(starts):
    solver, builder = Pywraplp(), ModelBuilder()
    solver.model.SetHint([solver.rectangle()[0]], [1.5])
    builder.model.add_hint(builder.rectangle()[1], 2.5)
    for api in (solver, builder):
        api.solve()
    solver.solve(start={"y": 1})
    assert starts == [{"x": 1.5}, {"y": 2.5}, {"y": 1}]


def test_a_bad_start_is_named(api):
    api.rectangle()
    with pytest.raises(OptionError, match="a key must be a variable or a name"):
        api.solve(start={0: 1})
    with pytest.raises(GlmpError, match="width"):
        api.solve(start={"width": 1})
    with pytest.raises(OptionError, match="start"):
        api.solve(start=3)
