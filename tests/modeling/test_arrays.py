import math

import numpy as np
import pytest
from scipy import sparse

from glmp_core import Model, ModelError, Vector
from glmp_core.modeling.evaluation import evaluate, start_pairs
from modeling.values import Sample, sides

POINT = np.arange(1.0, 13).reshape(3, 4)
A = np.array([[1.0, 0.0, -2.0], [4.0, 5.0, 0.5]])
C = np.array([2.0, -1.0, 4.0, 0.5])


@pytest.fixture
def m():
    return Sample()


@pytest.fixture
def x(m):
    return m.add_variables((3, 4), name="x")


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: x * C - POINT / x + x[:, :1] ** 2,
        lambda x: x[:, 0, None] * x[0] + C[None, :] - x[1, 2],
        lambda x: x[0, 0] * POINT + (POINT - x[0][1]) + [[1], [2], [3]] / x[2, 2],
        lambda x: x[[0, 2], 1:] + x[POINT > 9],
        lambda x: x.sum(axis=0) + x.sum(1)[:, None] + x.sum() + np.sum(x, axis=(0, 1)),
        lambda x: x / x.sum(axis=-1, keepdims=True),
        lambda x: np.mean(x, axis=0) + x.mean() + np.prod(x, axis=0) + np.max(x, 0) - x.min(),
        lambda x: np.cumsum(x, axis=0) + x.cumsum(1) + np.cumprod(x, 1),
        lambda x: np.cumsum(x) + x.ravel() + x.T.flatten() + x.reshape(2, 6).reshape(-1),
        lambda x: A @ x @ C + (x.T @ A.T)[0] + np.dot(A, x).dot(C),
        lambda x: sparse.csr_array(A) @ x + (x.T @ sparse.csr_array(A.T)).T,
        lambda x: x @ x.T + x @ x[0] + (x[:, 0] @ x)[:3] + np.matmul(x, POINT.T),
        lambda x: A.dot(x[:, 0]) + 1 + C.dot(x[0]) + A.dot(x).sum(),
        lambda x: np.trace(x) + np.diag(x) + np.diff(x)[0] + np.roll(x, 1)[0, :3],
        lambda x: np.vstack([x, C]) + np.stack([x[0], C, x[1], C]) + np.outer(x[0], x[1]),
        lambda x: np.hstack([x[0, 0], x[1], 1.5]),
        lambda x: np.einsum("ij,j->i", x, C) + np.inner(x, C) + np.transpose(x)[0],
        lambda x: np.where(POINT > 5, x, 0) + np.clip(x, 2, C + 9) + np.log10(x) + np.hypot(x, 2),
        lambda x: np.linalg.norm(x) + np.linalg.norm(x - 5, 1, axis=0) + np.linalg.norm(x[0], 3),
        lambda x: np.average(x[0], weights=C) + np.sum(x[0, 0]) + sum(x),
        lambda x: np.sqrt(np.array(x)) + np.asarray(x) * x[0, 0],
        lambda x: x[:0].sum(axis=0) + x[:, :0].prod(axis=1)[0] + np.sum(x[POINT < 0]),
    ],
)
def test_arithmetic_agrees_with_numpy(m, x, formula):
    found, expected = m.value(formula(x)), formula(POINT)
    assert found.shape == expected.shape
    assert found == pytest.approx(expected, rel=1e-13)


def test_bounds_are_broadcast_and_names_hold_the_place(m):
    x = m.add_variables((2, 3), lb=[0, 1, 2], ub=[[5], [None]], name="x")
    assert (x[1, 2].name, x[1, 2].lb, x[1, 2].ub, x[0, 2].ub) == ("x[1,2]", 2, math.inf, 5)
    assert (x.shape, x.ndim, x.size, len(x)) == ((2, 3), 2, 6, 2)
    assert repr(x[:, :2]) == "Vector([[x[0,0], x[0,1]], [x[1,0], x[1,1]]])"
    assert Vector([[x[0, 0], 1], x[1, :2]]).shape == (2, 2)


def test_a_binary_variable_is_an_integer_from_0_to_1(m):
    x = m.add_variables(3, lb=[None, 1, -4], binary=[True, True, False])
    assert [(v.lb, v.ub, v.integer) for v in x] == [(0, 1, 1), (1, 1, 1), (-4, math.inf, 0)]
    assert m.add_variable(binary=True).ub == 1


def test_bounds_of_an_array_can_be_set(x):
    x.ub, x.lb = 2, C
    x[0].integer = True
    assert (x[2, 3].ub, x[2, 1].lb, x[0, 3].integer, x[1, 3].integer) == (2, -1, True, False)
    assert (x.lb == C).all()
    with pytest.raises(ModelError, match="NaN"):
        x.ub = [7, 7, 7, math.nan]
    assert (x.ub == 2).all()


def test_an_assignment_that_would_be_lost_is_an_error(x):
    for target, name in ((x, "UB"), (x[0, 0], "upper"), (2 * x, "ub"), (x, "shape")):
        with pytest.raises(AttributeError):
            setattr(target, name, 2)
    with pytest.raises(ValueError, match="read-only"):
        x.ub[0, 0] = 2


def test_rows_keep_the_shape_of_their_comparison(m, x):
    rows = m.add_constraint(x <= C, name="cap")
    assert (len(rows), rows[2, 1].name, rows[2][1].upper) == (12, "cap[2,1]", -1)
    assert sides(m.add_constraint(A.dot(x[:, 0]) >= [1, 2])) == [(1, math.inf), (2, math.inf)]


def test_an_empty_sum_is_a_constraint_like_any_other(m):
    holds, fails = m.add_constraint([sum([]) <= 5, sum([]) >= 5])
    assert holds.lower <= holds.terms.value([]) < fails.lower


def test_values_come_in_the_container_that_was_given(m, x):
    assert m.value({"a": x[0, 1], "b": [x[0, 0], 3]})["b"].tolist() == [1, 3]
    assert m.value([[x[0, 0], x[1, 0]], x[2, :2]]).tolist() == [[1, 5], [9, 10]]
    assert m.value(entry for entry in x[0]).tolist() == [1, 2, 3, 4]
    assert [len(part) for part in m.value((x, x[0]))] == [3, 4]
    with pytest.raises(ModelError, match="added after"):
        evaluate(m, x, [0.0])


def test_a_start_may_give_a_whole_array(x):
    pairs = start_pairs({x[:2, 0]: [5, 6], x[2, :2]: 0, "y": 1})
    named = {getattr(key, "name", key): value for key, value in pairs}
    assert named == {"x[0,0]": 5, "x[1,0]": 6, "x[2,0]": 0, "x[2,1]": 0, "y": 1}


@pytest.mark.parametrize(
    ("build", "advice"),
    [
        (lambda x: max(x[0, 0], x[0, 1]), r"glmp.maximum\(x, y\)"),
        (lambda x: min(x[0]), r"glmp.minimum\(x, y\)"),
        (lambda x: math.log(x[0, 0]), "glmp.log"),
        (lambda x: x[0, 0] ^ 2, r"x \*\* 2"),
        (lambda x: x // 2, "add an integer variable"),
        (lambda x: round(x[0, 0]), "add an integer variable"),
        (lambda x: (x[0, 0] <= 1) | (x[0, 1] <= 1), "glmp.minimum"),
        (lambda x: (x <= 1) & (x >= 0), "add each one"),
        (lambda x: np.sin(x), "np.sin is not supported"),
        (lambda x: np.sort(x), "np.sort is not supported"),
        (lambda x: np.sum(x, where=True), "np.sum of expressions"),
        (lambda x: POINT.copy().__iadd__(x), r"a = a \+ x"),
        (lambda x: x.sum(axis=2), "no axis 2"),
        (lambda x: x[:0].mean(), "mean of nothing"),
        (lambda x: x * np.where(POINT == 7, np.nan, 1), r"NaN \(at \[1,2\]\)"),
        (lambda x: x + "text", "cannot be combined with str"),
        (lambda x: x[0, 0].model.minimize(x), r"\.sum\(\)"),
        (lambda x: x[0, 0].model.add_variables((2, -1)), "whole number"),
    ],
)
def test_what_is_not_supported_says_what_to_write(x, build, advice):
    with pytest.raises(ModelError, match=advice):
        build(x)


@pytest.mark.parametrize(
    ("misuse", "error", "advice"),
    [
        (lambda x: x[0] | x[1], ModelError, "a \\+ b - a \\* b"),
        (lambda x: ~x, ModelError, "1 - a"),
        (lambda x: np.round(x[0]), ModelError, "add an integer variable"),
        (lambda x: int(x[0]), ModelError, "result.value"),
        (lambda x: x.__setitem__(0, 1), ModelError, "`lb` and `ub`"),
        (lambda x: x.value, AttributeError, "result.value"),
        (lambda x: x[0].X, AttributeError, "result.value"),
    ],
)
def test_habits_from_other_libraries_are_told_what_to_write(misuse, error, advice):
    with pytest.raises(error, match=advice):
        misuse(Model().add_variables(2, binary=True))
