"""Rows that equate a product of sums with its expansion: c (g + h) = c g + c h.

Without them the LP's columns for the two sides are unrelated (Liberti and Pantelides 2006).
"""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import Ints, SparseMatrix, sum_by
from glmp_core.presolve.problem import Problem, Products
from glmp_core.presolve.rewriting import expanded

LONGEST_EXPANSION = 200
# At most this share of an expansion, or else one product, may occur nowhere else.
NEW_SHARE = 0.25


def with_expansions(problem: Problem) -> Problem:
    """A row for each product of forms whose terms mostly occur in other products too."""
    if problem.forms.shape[0] == 0:
        return problem
    left, right = _worth_expanding(problem)
    if (count := len(left)) == 0:
        return problem
    rows, ones = problem.row_count + np.arange(count), np.ones(count)
    both = Products(rows, left, right, ones), Products(rows, left, right, -ones)
    larger = replace(
        problem,
        linear=SparseMatrix.stacked(problem.linear, SparseMatrix.empty((count, 0))),
        row_lower=np.append(problem.row_lower, 0 * ones),
        row_upper=np.append(problem.row_upper, 0 * ones),
        products=problem.products.joined(*both),
    )
    total = len(larger.products.row)
    return expanded(larger, np.arange(total) >= total - count)


def _worth_expanding(problem: Problem) -> tuple[Ints, Ints]:
    operands, (_, left, right, _) = problem.operands, problem.products
    sizes, width = operands.row_sizes, operands.shape[0]
    is_short = (sizes[left] * sizes[right] <= LONGEST_EXPANSION) & (
        (left != right) | (right < problem.size)  # a square of a form has its exact envelope
    )
    keys = np.unique(left[is_short] * width + right[is_short], return_index=True)[0]
    left, right = keys // width, keys % width
    first = operands.take_rows(left)
    second = operands.take_rows(right[first.rows])
    ends = first.columns[second.rows], second.columns
    monomials = np.unique(np.minimum(*ends) * width + np.maximum(*ends), return_inverse=True)[1]
    uses = SparseMatrix.from_triplets(
        (len(keys), len(monomials)), first.rows[second.rows], monomials, np.ones(len(monomials))
    )
    is_new = np.bincount(uses.columns)[uses.columns] == 1
    new = sum_by(uses.rows, 1.0 * is_new, len(keys))
    is_chosen = (right >= problem.size) & (new <= np.maximum(NEW_SHARE * uses.row_sizes, 1))
    return left[is_chosen], right[is_chosen]
