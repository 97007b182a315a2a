"""Interval arithmetic on arrays. Callers silence numpy's warnings about 0 * inf and x / 0."""

import numpy as np

from glmp_core.arrays import Bools, Floats

Intervals = tuple[Floats, Floats]


def product(first: Intervals, second: Intervals, is_square: Bools) -> Intervals:
    """The range of x y. Where `is_square`, x and y are the same variable."""
    (a, b), (c, d) = first, second
    corners = np.array([a * c, a * d, b * c, b * d])
    corners[np.isnan(corners)] = 0.0  # 0 * inf: the zero is attained and the infinity is not
    lower = corners.min(axis=0)
    return np.where(is_square & (lower < 0), 0.0, lower), corners.max(axis=0)


def quotient(result: Intervals, known: Intervals) -> Intervals:
    """A range of x, given the ranges of x y and of y."""
    (a, b), (c, d) = result, known
    c, d = c + 0.0, -(0.0 - d)  # an end at zero is approached from inside: c = +0, d = -0
    corners = np.array([a / c, a / d, b / c, b / d])
    corners[np.isnan(corners)] = 0.0
    avoids_zero = (c > 0) | (d < 0) | (((a > 0) | (b < 0)) & ((c >= 0) | (d <= 0)))
    return (
        np.where(avoids_zero, corners.min(axis=0), -np.inf),
        np.where(avoids_zero, corners.max(axis=0), np.inf),
    )


def root(square: Intervals, known: Intervals) -> Intervals:
    """A range of x, given the ranges of x^2 and of x."""
    inner, outer = np.sqrt(np.maximum(square[0], 0.0)), np.sqrt(np.maximum(square[1], 0.0))
    hole = inner * (1 - 1e-9)  # a root that rounding put just outside the range still counts
    return np.where(known[0] > -hole, inner, -outer), np.where(known[1] < hole, -inner, outer)
