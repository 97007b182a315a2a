"""Every solver and every form must be given the same problem."""

import numpy as np
import pytest

import glmp_ortools
from benchmarks import restating
from benchmarks.cases import Generated, size_of
from benchmarks.expanded import in_mathopt
from benchmarks.scaling import sparse_model
from benchmarks.solvers.applications import in_users_terms
from benchmarks.solvers.forms import in_form
from glmp_conformance.families import FAMILIES, generate
from glmp_core import solve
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


SMALL = {
    **dict.fromkeys(["lmp1", "lmp3", "boxed", "exponents", "ratios"], (3, 3, 5)),
    **dict.fromkeys(["bargaining", "binary-bargaining"], (3, 8, 6)),
    "assortment": (3, 2, 6),
    **dict.fromkeys(["nash", "divisible-nash", "assignment", "deleveraging", "bilinear"], (3, 4)),
    **dict.fromkeys(["knapsack", "grouped-knapsack"], (3, 7)),
    **dict.fromkeys(["reliability", "pricing"], (3,)),
}


@pytest.mark.parametrize("peer", ["scip", "gurobi"])
@pytest.mark.parametrize("family", SMALL)
def test_each_form_of_an_application_has_our_optimum(family, peer):
    solver = pytest.importorskip(f"benchmarks.solvers.{peer}")
    application = Generated(family, SMALL[family], 0).instance()
    optimum = solve(application.to_model()).objective
    for form in size_of(family, SMALL[family]).forms:
        found = in_users_terms(solver.solve(solver.build(application, form), 20), application, form)
        assert (found.status, found.maximizing) == ("optimal", application.maximizing)
        assert (found.objective, found.bound) == pytest.approx((optimum, optimum), rel=1e-4)


@pytest.mark.parametrize(
    "program",
    [
        restating.from_family("constrained", (1, 2, 4), 0),
        restating.pricing(3, 0),
        restating.pooling(3, 1, 2, 0),
    ],
    ids=["constrained", "pricing", "pooling"],
)
def test_the_forms_of_a_model_have_one_optimum(program):
    results = [solve(typed(program), node_limit=5000) for typed in restating.FORMS.values()]
    assert {result.status.value for result in results} == {"optimal"}
    assert [r.objective for r in results] == pytest.approx([results[0].objective] * 6, rel=1e-4)
    assert abs(results[0].objective) > 0.01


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
