import numpy as np
import pytest
from scipy import sparse

from glmp_core import Model, ModelError, Vector

POINT = np.array([2.0, -3.0, 0.5])
A = np.array([[1.0, 0.0, -2.0], [0.0, 0.0, 0.0], [4.0, 5.0, 0.0], [0.0, 1.0, 1.0]])
B = np.array([1.0, -2.0, 3.0, 0.0])
C = np.array([2.0, -1.0, 4.0])
SPARSE_KINDS = [
    getattr(sparse, f"{layout}_{kind}")
    for layout in ("csr", "csc", "coo", "lil", "dok", "dia", "bsr")
    for kind in ("array", "matrix")
]


@pytest.fixture
def x():
    return Model().add_variables(3, name="x")


def value(expression):
    if isinstance(expression, Vector):
        return [value(entry) for entry in expression]
    return expression.terms.value(POINT)


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: A @ x + B,
        lambda x: B - x @ A.T,
        lambda x: A @ (2 * x - C),
        lambda x: A @ x[[0, 0, 2]],
        lambda x: A.astype(np.int32) @ x,
        lambda x: (A != 0) @ x,
        lambda x: A.tolist() @ x,
        lambda x: C @ x + x @ C + [1, 2, 3] @ x,
        lambda x: (A @ x + B) @ (A @ x - 1),
        lambda x: x.T @ (A.T @ A) @ x,
        lambda x: C * x / C[::-1] - x * x + x**3,
        lambda x: x ** np.array([0, 1, 2]),
        lambda x: -x + (+x) * x[0] - x[-1],
        lambda x: x[0] * C + (C - x[1]) + x[2] / C,
        lambda x: x[1:] - x[:-1],
        lambda x: x[C > 0],
        lambda x: x[np.int64(1)] + x[np.array(2)],
        lambda x: np.sum(x) + x.sum() + sum(x),
        lambda x: np.prod(x + 1),
        lambda x: np.dot(A, x),
        lambda x: np.concatenate([x, A @ x, [1.0]]),
    ],
)
def test_arithmetic_agrees_with_numpy(x, formula):
    assert value(formula(x)) == pytest.approx(formula(POINT), rel=1e-14)


@pytest.mark.parametrize("kind", SPARSE_KINDS)
def test_every_sparse_matrix_multiplies_from_either_side(x, kind):
    assert value(kind(A) @ x) == value(x @ kind(A.T)) == list(A @ POINT)


def test_one_row_of_a_sparse_array_is_a_vector(x):
    row = sparse.coo_array(A[0])
    assert value(row @ x) == value(x @ row) == A[0] @ POINT
    assert value(x + row) == list(POINT + A[0])


def test_repeated_sparse_entries_add_up_and_the_matrix_is_untouched(x):
    matrix = sparse.coo_array(([1.0, 2.0, 0.0], ([0, 0, 0], [1, 1, 2])), shape=(1, 3))
    assert (matrix @ x)[0].terms.linear == {1: 3}
    assert matrix.nnz == 3


def test_changing_an_array_later_does_not_change_the_expression(x):
    matrix, weights = A.copy(), C.copy()
    rows, total = matrix @ x, weights @ x
    matrix[:], weights[:] = 0, 0
    assert (value(rows), value(total)) == (list(A @ POINT), C @ POINT)


def test_empty_shapes(x):
    assert (np.zeros((0, 3)) @ x).shape == (0,)
    assert value(np.zeros((2, 0)) @ x[:0]) == [0, 0]
    assert (value(x[:0].sum()), value(np.prod(x[:0]))) == (0, 1)


def test_comparisons_give_one_relation_for_each_entry(x):
    def sides(relations):
        return [(relation.lower, relation.upper) for relation in relations]

    assert sides(x <= C) == sides(np.array(C) >= x) == [(-np.inf, c) for c in C]
    assert sides(x == 1) == [(1, 1)] * 3
    assert sides(x[0] >= C) == [(c, np.inf) for c in C]
    assert sides(x.between(-1, C)) == [(-1, c) for c in C]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda x: x + B, r"\(3,\) and \(4,\)"),
        (lambda x: x @ x[:2], r"\(3,\) and \(2,\)"),
        (lambda x: A @ x <= B[:, None], r"\(4,\) and \(4, 1\)"),
        (lambda x: A.T * x, r"\(3,\) and \(3, 4\)"),
        (lambda x: sparse.coo_array(B) @ x, r"\(3,\) and \(4,\)"),
        (lambda x: A.T @ x, "takes 4 entries and the vector has 3"),
        (lambda x: x @ sparse.csr_array(A), "takes 4 entries and the vector has 3"),
        (lambda x: sparse.csr_matrix(A) * x, "multiplied with @"),
        (lambda x: np.ones((2, 2, 3)) @ x, "two dimensions"),
        (lambda x: [[1, 2, 3], [1]] @ x, "rectangular"),
        (lambda x: (A * 1j) @ x, "real numbers"),
        (lambda x: x @ 2, r"use \* for a scalar"),
        (lambda x: (A * np.nan) @ x, "NaN"),
        (lambda x: sparse.csr_array(A) * np.nan @ x, "NaN"),
        (lambda x: (C * np.nan) @ x, "NaN"),
        (lambda x: x <= C * np.nan, "NaN"),
        (lambda x: x / (C * 0), "division by zero"),
        (lambda x: 0 <= x <= 1, "between"),
        (lambda x: np.zeros(3) <= x <= C, "between"),
        (lambda x: np.array(list(x)) <= 1, "Vector"),
        (lambda x: x < 1, "use <=, >= or =="),
        (lambda x: x + Model().add_variables(3), "two models"),
        (lambda x: A @ Vector([x[0], x[1], Model().add_variables(3)[2]]), "two models"),
    ],
)
def test_what_cannot_mean_anything_is_refused(x, build, cause):
    with pytest.raises(ModelError, match=cause):
        build(x)


def test_printing(x):
    assert repr(2 * x[:2]) == "Vector([2 x[0], 2 x[1]])"
    long = Model().add_variables(2000)
    assert repr(long).endswith("x11, ... 1,988 more])")
    assert repr(long.sum() + 1).endswith("x11 + ... 1,988 more + 1")
