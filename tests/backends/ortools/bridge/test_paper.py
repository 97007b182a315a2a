"""The paper's examples through every way in."""

import operator

import pytest
from ortools.math_opt.python import mathopt

import glmp_ortools
from backends.ortools.bridge.apis import MathOpt, restate
from glmp_conformance import paper_examples
from glmp_core.modeling.feasibility import violations

pytestmark = pytest.mark.parametrize("example", paper_examples(), ids=lambda example: example.name)


def check(example, objective, point):
    model, optimum = example.model(), pytest.approx(example.optimum, rel=1e-5, abs=1e-5)
    assert objective == optimum
    assert model.objective.terms.value(point) == optimum
    assert violations(model, point, 1e-6) == []


def test_with_products(example, api):
    x = restate(example.model(), api, api.multiply)
    result = api.solve()
    assert result.status == "optimal"
    check(example, result.objective, result.value(x))


def test_with_mathopts_own_quadratics(example):
    api = MathOpt()
    x = restate(example.model(), api, operator.mul)
    result = glmp_ortools.solve(api.model)
    assert result.termination.reason is mathopt.TerminationReason.OPTIMAL
    check(example, result.objective_value(), result.variable_values(x))
