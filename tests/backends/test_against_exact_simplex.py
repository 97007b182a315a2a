"""Every floating-point backend against the exact simplex, on random small LPs."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glmp_conformance.certificates import Judge
from glmp_conformance.programs import program
from glmp_core.lp import Edit, LPStatus, SparseMatrix
from glmp_core.plugins import load_plugin
from glmp_simplex import SimplexBackend

ORACLE = SimplexBackend(exact=True)
each_backend = pytest.mark.parametrize("name", ["glop", "pdlp", "simplex"])


@st.composite
def intervals(draw):
    """Small whole numbers, so that ties, fixed variables and degeneracy are common."""
    lower = draw(st.integers(-4, 2))
    upper = lower + draw(st.integers(0, 7))
    return draw(st.sampled_from([(lower, upper)] * 3 + [(lower, inf), (-inf, upper), (-inf, inf)]))


@st.composite
def lps(draw, rows, columns):
    """All of one shape have one pattern, so each is an edit of any other."""
    vectors = st.lists(st.integers(-3, 3), min_size=columns, max_size=columns)
    sides = [draw(intervals()) for _ in range(rows)]
    bounds = [draw(intervals()) for _ in range(columns)]
    lp = program(draw(vectors), [(lower, draw(vectors), upper) for lower, upper in sides], bounds)
    pattern = np.indices((rows, columns)).reshape(2, -1)
    return replace(lp, matrix=SparseMatrix((rows, columns), *pattern, lp.matrix.to_dense().ravel()))


shapes = st.tuples(st.integers(0, 5), st.integers(1, 6))


def assert_agrees_with_oracle(lp, solution, features):
    truth, exact_judge = ORACLE.solve(lp), Judge(lp, ORACLE.features)
    exact_judge.check(truth, LPStatus.OPTIMAL, LPStatus.INFEASIBLE, LPStatus.UNBOUNDED)
    # An infeasible LP may have a falling ray too, and the judge checks that ray.
    also = [LPStatus.UNBOUNDED] if truth.status is LPStatus.INFEASIBLE else []
    judge = Judge(lp, features)
    judge.check(solution, truth.status, *also)
    if truth.status is LPStatus.OPTIMAL:
        assert judge.value(solution) == pytest.approx(exact_judge.value(truth), abs=1e-7)
        assert judge.bound(solution) == pytest.approx(exact_judge.value(truth), abs=1e-7)


@each_backend
@settings(max_examples=200)
@given(lp=shapes.flatmap(lambda shape: lps(*shape)))
def test_a_fresh_solve_agrees(name, lp):
    backend = load_plugin("backend", name)
    assert_agrees_with_oracle(lp, backend.solve(lp), backend.features)


@each_backend
@given(series=shapes.flatmap(lambda shape: st.lists(lps(*shape), min_size=3, max_size=3)))
def test_a_warm_solve_agrees_after_any_edit(name, series):
    backend = load_plugin("backend", name)
    loaded, last = backend.load(series[0]), series[0]
    for lp in series:
        loaded.edit(Edit.between(last, lp))
        assert_agrees_with_oracle(lp, loaded.solve(), backend.features)
        last = lp
