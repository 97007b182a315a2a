"""Recognises a quadratic that is a sum of squares, as it was typed or by Cholesky's factors."""

from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Floats
from glmp_core.modeling.terms import Terms
from glmp_core.presolve.reformulation.interning import Interned
from glmp_core.presolve.statement import variable, variables_of

MOST_FACTORISED = 100


class Squares(NamedTuple):
    """constant + sum of weight * affine ** 2, where no number is negative."""

    parts: list[tuple[float, Terms]]
    constant: float
    shortfall: float = 0.0  # the terms exceed this sum by at most this share of it


def squares_under(terms: Terms, interned: Interned) -> Squares | None:
    """Squares whose sum is the terms, or less than that by rounding alone."""
    if terms.degree != 2 or not terms.is_polynomial or terms.errors or terms.nested_errors:
        return None
    parts = [(c, variable(i)) for (i, j), c in terms.quadratic.items() if i == j and c > 0]
    parts += [(c, u) for c, u, v in terms.products if c > 0 and interned(u) is interned(v)]
    if len(parts) == terms.term_count and terms.constant >= 0:
        return Squares(parts, terms.constant)
    return _factorised(terms)


def _factorised(terms: Terms) -> Squares | None:
    indices = sorted({j for part in terms.walk() for j in variables_of(part)})
    if len(indices) > MOST_FACTORISED or any(factor.errors for factor in terms.inner):
        return None
    matrix, sizes = _homogeneous(terms, {j: k for k, j in enumerate(indices)})
    used = np.flatnonzero(sizes.any(axis=0))
    matrix, sizes = matrix[np.ix_(used, used)], sizes[np.ix_(used, used)]
    if not (matrix.diagonal() > 0).all():
        return None
    units = np.exp2(np.round(np.log2(matrix.diagonal()) / 2))
    squared_units = np.outer(units, units)
    # The shift exceeds the norm of all that summing and factorising can lose (Rump 2006).
    length = len(used) + len(terms.products) + 8
    shift = 4 * length * EPSILON * ((sizes / squared_units).sum(axis=1).max() + len(used))
    try:
        factor = np.linalg.cholesky(matrix / squared_units - shift * np.eye(len(used)))
    except np.linalg.LinAlgError:
        return None
    forms = np.zeros((len(used), len(indices) + 1))
    forms[:, used] = factor.T * units
    affines = [
        Terms(form[-1], {j: c for j, c in zip(indices, form, strict=False) if c})
        for form in forms.tolist()
    ]
    constant = sum(y.constant**2 for y in affines if not y.linear)
    shortfall = 4 * shift / max(np.linalg.svd(factor, compute_uv=False)[-1] ** 2, 1e-300)
    return Squares([(1.0, y) for y in affines if y.linear], constant, float(shortfall))


def _homogeneous(terms: Terms, place: dict[int, int]) -> tuple[Floats, Floats]:
    """The symmetric matrix of the terms over (x, 1), and the sizes of what each entry sums."""

    def line(affine: Terms) -> Floats:
        values = np.zeros(len(place) + 1)
        values[[*map(place.__getitem__, affine.linear), -1]] = (
            *affine.linear.values(),
            affine.constant,
        )
        return values

    matrix = np.zeros((len(place) + 1,) * 2)
    matrix[-1] = line(terms)
    for (i, j), c in terms.quadratic.items():
        matrix[place[i], place[j]] = c
    sizes = np.abs(matrix)
    for c, left, right in terms.products:
        product = c * np.outer(line(left), line(right))
        matrix, sizes = matrix + product, sizes + np.abs(product)
    return (matrix + matrix.T) / 2, (sizes + sizes.T) / 2
