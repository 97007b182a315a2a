"""Sums that know what rounding may have cost them, so that proofs hold for the numbers as typed.

Each number of a problem is within the share CARRIED of its true value, and the dual bound allows
for that. What a sum loses beyond it, as its terms cancel, widens the sides of its row.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Floats, Ints, SparseMatrix, accurate_sum_by, sum_by
from glmp_core.lp.dual_bound import CARRIED, FAR_END
from glmp_core.modeling.terms import Product, Terms
from glmp_core.presolve.problem import Problem

WHOLE_LIMIT = 2.0**53
# No rounded decimal ends in 29 zero bits, and two such numbers multiply exactly.
LOW_BITS = 2**29 - 1
TERM_ERROR = 4 * EPSILON  # of a product of up to three typed numbers


class Addends(NamedTuple):
    """Numbers to be summed, and the sizes of those among them that may have been rounded."""

    values: Floats
    inexact: Floats

    @classmethod
    def product(cls, *factors: Floats) -> "Addends":
        values, *others = factors
        is_whole, bits = values == np.rint(values), values.view(np.int64)
        for factor in others:
            is_whole &= factor == np.rint(factor)
            bits = bits | factor.view(np.int64) | values.view(np.int64)
            values = values * factor
        sizes = np.abs(values)
        is_exact = (bits & LOW_BITS == 0) | (is_whole & (sizes < WHOLE_LIMIT))
        return cls(values, np.where(is_exact, 0.0, sizes))

    def joined(self, other: "Addends") -> "Addends":
        return Addends(*map(np.concatenate, zip(self, other, strict=True)))

    def summed(self, groups: Ints, count: int) -> "Addends":
        totals = accurate_sum_by(groups, self.values, count)
        return Addends(totals, sum_by(groups, self.inexact, count))

    @property
    def losses(self) -> Floats:
        """The errors of these sums, beyond what any coefficient may carry."""
        return np.maximum(TERM_ERROR * self.inexact - CARRIED * np.abs(self.values), 0.0)


def summed_entries(
    shape: tuple[int, int], rows: Ints, columns: Ints, addends: Addends
) -> tuple[SparseMatrix, SparseMatrix]:
    """A matrix from triplets with repeats, and the losses of its entries."""
    pattern, positions = SparseMatrix.with_positions(shape, rows, columns, addends.values)
    sums = addends.summed(positions, len(pattern.values))
    matrix, losses = pattern.with_values(sums.values), pattern.with_values(sums.losses)
    return matrix.without_zeros(), losses.without_zeros()


def times_matrix(left: SparseMatrix, right: SparseMatrix) -> tuple[SparseMatrix, SparseMatrix]:
    """A B, and the losses of its entries."""
    picked = right.take_rows(left.columns)
    addends = Addends.product(left.values[picked.rows], picked.values)
    shape = left.shape[0], right.shape[1]
    return summed_entries(shape, left.rows[picked.rows], picked.columns, addends)


def times_vector(matrix: SparseMatrix, vector: Floats) -> Addends:
    """A x."""
    used = matrix.only(vector[matrix.columns] != 0)
    return Addends.product(used.values, vector[used.columns]).summed(used.rows, matrix.shape[0])


def with_constants(problem: Problem, constants: Addends) -> Problem:
    """The problem with a constant added to each function."""
    if not (constants.values.any() or constants.inexact.any()):
        return problem
    sides = np.array([problem.row_lower, problem.row_upper])
    sides[1, 0] = -problem.constant  # with its sign turned, it moves as an upper side does
    moved, is_finite = sides - constants.values, np.isfinite(sides)
    # A result that looks exact will be taken for it, so it carries nothing.
    before, after = Addends.product(np.where(is_finite, [sides, moved], 0.0)).inexact
    room = CARRIED * np.maximum(constants.inexact + before - after, 0.0) * is_finite
    upper = moved[1] + room[1]
    constant, upper[0] = 0.0 - float(upper[0]), np.inf
    return replace(problem, constant=constant, row_lower=moved[0] - room[0], row_upper=upper)


def loosened(problem: Problem, losses: Floats) -> Problem:
    """The problem that holds whichever way each function is off, by up to its loss."""
    if not losses.any():
        return problem
    losses = np.fmin(losses, 1e300)
    return replace(
        problem,
        constant=float(_below(np.array(problem.constant), losses[0])),
        row_lower=_below(problem.row_lower, losses),
        row_upper=-_below(-problem.row_upper, losses),
    )


def folding_loss(terms: Terms, reaches: Sequence[float]) -> float:
    """How far the model's own sums have moved a function, at variables of these sizes."""
    loss = sum(error * math.prod(reaches[j] for j in key) for key, error in terms.errors.items())
    for term in terms.nested_errors:
        alone = Terms(products=(term,)) if isinstance(term, Product) else Terms(calls=(term,))
        size = alone.value_and_magnitude(reaches)[1]
        loss += size if math.isfinite(size) else term.coefficient
    return loss


def reach(lower: Floats, upper: Floats) -> Floats:
    """The size at which a coefficient's loss counts. A loose bound must not do worse than none."""
    farthest, nearest = np.maximum(-lower, upper), np.maximum(lower, -upper)
    return np.where(farthest <= FAR_END + 2 * nearest.clip(0.0), farthest, np.maximum(nearest, 1.0))


def _below(sides: Floats, losses: Floats) -> Floats:
    return np.where(losses > 0, np.nextafter(sides - losses, -np.inf), sides)
