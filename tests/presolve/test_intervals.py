"""Interval arithmetic keeps every value, with zeros and infinities at the ends too."""

from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from glmp_core.arrays import SparseMatrix
from glmp_core.presolve import intervals
from glmp_core.presolve.problem import linear_ranges

INF = np.inf
# Powers of two, so that no product, quotient or root is rounded.
VALUES = [-4.0, -0.5, -0.0, 0.0, 0.5, 4.0]
RANGES = list(combinations_with_replacement([-INF, *VALUES, INF], 2))


def ranges_around(value):
    return [(lower, upper) for lower, upper in RANGES if lower <= value <= upper]


def all_pairs(first, second):
    """Every range of the first list beside every range of the second, as two pairs of arrays."""
    one, other = np.array(list(product(first, second))).transpose(1, 2, 0)
    return tuple(one), tuple(other)


def holds(found, value):
    return ((found[0] <= value) & (value <= found[1])).all()


def single(lower, upper):
    return np.array([lower], dtype=float), np.array([upper], dtype=float)


def test_a_product_lies_in_the_range_of_products():
    for x, y in product(VALUES, repeat=2):
        first, second = all_pairs(ranges_around(x), ranges_around(y))
        is_square = np.zeros(len(first[0]), dtype=bool)
        assert holds(intervals.product(first, second, is_square), x * y), (x, y)


def test_a_square_lies_in_the_range_of_squares_which_is_never_negative():
    for x in VALUES:
        known = tuple(np.array(ranges_around(x)).T)
        found = intervals.product(known, known, np.ones(len(known[0]), dtype=bool))
        assert holds(found, x * x) and (found[0] >= 0).all(), x


def test_a_factor_lies_in_the_range_of_quotients():
    for x, y in product(VALUES, repeat=2):
        results = [*ranges_around(x * y), (x * y, x * y)]
        assert holds(intervals.quotient(*all_pairs(results, ranges_around(y))), x), (x, y)


def test_a_number_lies_in_the_range_of_roots_of_its_square():
    for x in VALUES:
        squares = [*ranges_around(x * x), (x * x, x * x)]
        assert holds(intervals.root(*all_pairs(squares, ranges_around(x))), x), x


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [((-1, 2), (-3, 4), (-6, 8)), ((0, 0), (-INF, INF), (0, 0)), ((0, 1), (2, INF), (0, INF))],
)
def test_the_range_of_products_is_the_narrowest(first, second, expected):
    found = intervals.product(single(*first), single(*second), np.array([False]))
    assert tuple(np.ravel(found)) == expected


@pytest.mark.parametrize(
    ("result", "known", "expected"),
    [
        ((2, 8), (1, 2), (1, 8)),
        ((1, INF), (0, 2), (0.5, INF)),
        ((1, 4), (-2, 0), (-INF, -0.5)),
        ((1, 4), (-2, 2), (-INF, INF)),
    ],
)
def test_the_range_of_quotients_is_the_narrowest(result, known, expected):
    assert tuple(np.ravel(intervals.quotient(single(*result), single(*known)))) == expected


@pytest.mark.parametrize(
    ("known", "expected"), [((-1, 9), (2, 3)), ((-9, 1), (-3, -2)), ((-2, 2), (-3, 3))]
)
def test_a_root_takes_the_branches_that_its_range_reaches(known, expected):
    assert tuple(np.ravel(intervals.root(single(4, 9), single(*known)))) == expected


def test_a_linear_range_is_rounded_outwards():
    point = np.array([1e16, 1.0, -1e16])
    assert holds(linear_ranges(SparseMatrix.from_dense([[1, 1, 1]]), point, point), 1)
