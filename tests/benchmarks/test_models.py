"""Every solver and every form must be given the same problem."""

import numpy as np
import pytest

import glmp_ortools
from benchmarks.expanded import in_mathopt
from benchmarks.scaling import sparse_model
from benchmarks.solvers.forms import in_form
from glmp_conformance.families import FAMILIES, generate
from glmp_core.modeling.feasibility import violations

POINT = np.random.default_rng(0).uniform(0, 1, 6)


@pytest.mark.parametrize("form", ["lifted", "expanded"])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_peers_form_is_the_instance(family, form):
    instance = generate(family, 2, 3, len(POINT))
    program = in_form(instance, form)
    x = [*POINT, *[0.0] * (len(program.bounds) - len(POINT))]
    rows = []
    for lower, function, upper in program.rows:
        value = function.expression(x, sum)
        if lower == upper:  # it defines the next lifted factor
            x[max(function.linear)] = value - lower
        else:
            rows.append((lower, value, upper))
    activities = zip(instance.matrix @ POINT, instance.rhs, strict=True)
    expected = [(-np.inf, value, side) for value, side in activities]
    expected += [(lower, f.value(POINT), upper) for lower, f, upper in instance.product_rows]
    np.testing.assert_allclose(rows, expected)
    assert program.objective.expression(x, sum) == pytest.approx(instance.objective.value(POINT))


def test_the_mathopt_model_is_the_instance_expanded():
    instance = generate("sum", 2, 3, len(POINT))
    model = glmp_ortools.to_model(in_mathopt(instance))
    assert len(model.objective.terms.quadratic) == 21
    assert model.objective.terms.value(POINT) == pytest.approx(instance.objective.value(POINT))
    slacks = [row.upper - row.terms.value(POINT) for row in model.constraints]
    assert slacks == pytest.approx(instance.rhs - instance.matrix @ POINT)


def test_the_scaling_models_are_feasible_and_grow_linearly():
    (model, few), (_, many) = sparse_model(2, 200, 0), sparse_model(2, 2000, 0)
    assert violations(model, [0.5] * 200, 0.0) == []
    assert many / few == pytest.approx(10, rel=0.01)
