"""The two ways in which a problem is rewritten: new products, and new variables."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats, Ints, SparseMatrix, distinct, sum_by
from glmp_core.lp.dual_bound import CARRIED
from glmp_core.presolve.problem import Problem, Products
from glmp_core.presolve.rounding import (
    TERM_ERROR,
    WHOLE_LIMIT,
    Addends,
    loosened,
    reach,
    summed_entries,
    times_matrix,
    times_vector,
    with_constants,
)


def with_products(
    problem: Problem, factors: SparseMatrix, products: Products, shifts: Addends | None = None
) -> Problem:
    """The problem with these products instead of its own, in normal form.

    Here `left` and `right` name the affine functions factors @ x + shifts.
    """
    if len(products.row) == 0:
        return replace(problem, forms=SparseMatrix.empty((0, factors.shape[1])), products=products)
    if shifts is not None and (shifts.values.any() or shifts.inexact.any()):
        problem = _with_shifts_multiplied_out(problem, factors, products, shifts)
    sizes = factors.row_sizes
    products = products.only((sizes[products.left] > 0) & (sizes[products.right] > 0))
    used = distinct(np.concatenate([products.left, products.right]))
    operand, weight, forms = _as_operands(factors, used)
    left, right = operand[products.left], operand[products.right]
    weights = Addends.product(products.coefficient, weight[products.left], weight[products.right])
    merged, losses = _merged(products.row, left, right, weights)
    return _charged(replace(problem, forms=forms, products=merged), losses)


def substituted(problem: Problem, kept: Ints, matrix: SparseMatrix, shift: Floats) -> Problem:
    """The problem in the kept variables y, where x = matrix @ y + shift and x[kept] = y.

    The argument of a curve must be kept.
    """
    (linear, losses), (factors, slips) = (
        times_matrix(part, matrix) for part in (problem.linear, problem.operands)
    )
    reaches = reach(problem.lower, problem.upper)
    losses_of_rows = losses.times(reaches[kept])
    if len(slips.values):
        errors, sizes = slips.times(reaches[kept]), problem.operands.absolute.times(reaches)
        losses_of_rows += product_losses(problem.products, errors, sizes, problem.row_count)
    reduced = replace(
        loosened(with_constants(problem, times_vector(problem.linear, shift)), losses_of_rows),
        lower=problem.lower[kept],
        upper=problem.upper[kept],
        integer=problem.integer[kept],
        names=tuple(problem.names[j] for j in kept),
        linear=linear,
        curves=problem.curves.in_variables(kept),
        definitions=problem.definitions.in_variables(kept),
    )
    return with_products(reduced, factors, problem.products, times_vector(problem.operands, shift))


def product_losses(products: Products, errors: Floats, sizes: Floats, count: int) -> Floats:
    """How far each function moves if factors of these sizes are off by these errors."""
    row, left, right, coefficient = products
    spread = errors[left] * (sizes[right] + errors[right]) + sizes[left] * errors[right]
    return sum_by(row, np.abs(coefficient) * spread, count)


def without_rows(problem: Problem, dropped: Bools) -> Problem:
    """The problem without the marked rows, which must be linear."""
    kept = np.flatnonzero(~dropped)
    return replace(
        problem,
        linear=problem.linear.take_rows(kept),
        row_lower=problem.row_lower[kept],
        row_upper=problem.row_upper[kept],
        products=problem.products._replace(row=np.searchsorted(kept, problem.products.row)),
        curves=problem.curves.in_rows(kept),
        definitions=problem.definitions.in_rows(kept),
    )


def expanded(problem: Problem, chosen: Bools) -> Problem:
    """The problem with the chosen products multiplied out into products of variables."""
    terms = problem.products.only(chosen)
    left, right = (problem.operands.take_rows(side) for side in (terms.left, terms.right))
    is_dense = len(distinct(terms.row)) * problem.size**2 < left.row_sizes @ right.row_sizes
    if is_dense:
        monomials, losses = _dense_monomials(problem, terms, left, right)
        problem = loosened(problem, losses)
    else:
        monomials = _sparse_monomials(terms, left, right)
    return with_products(
        problem, problem.operands, problem.products.only(~chosen).joined(monomials)
    )


def _sparse_monomials(terms: Products, left: SparseMatrix, right: SparseMatrix) -> Products:
    right = right.take_rows(left.rows)
    term = left.rows[right.rows]
    coefficient = terms.coefficient[term] * left.values[right.rows] * right.values
    return Products(terms.row[term], left.columns[right.rows], right.columns, coefficient)


def _dense_monomials(
    problem: Problem, terms: Products, left: SparseMatrix, right: SparseMatrix
) -> tuple[Products, Floats]:
    """One matrix product for each row, which adds up like terms far faster than sorting does.

    It hides its sums, so their sizes, and with them each row's loss, come from a second one.
    """
    rows, counts = distinct(terms.row), np.bincount(terms.row)
    weighted, other = left.to_dense().T * terms.coefficient, right.to_dense()
    weighted, other = np.array([weighted, np.abs(weighted)]), np.array([other, np.abs(other)])
    both = np.array([weighted[..., terms.row == row] @ other[:, terms.row == row] for row in rows])
    first, second = np.nonzero(np.arange(problem.size) >= np.arange(problem.size)[:, None])
    mirrored = np.where(first != second, both[..., second, first], 0.0)
    values, sizes = (both[..., first, second] + mirrored).transpose(1, 0, 2)
    losses = np.zeros(problem.row_count)
    numbers = np.concatenate([terms.coefficient, left.values, right.values])
    if (numbers != np.rint(numbers)).any() or not sizes.max() < WHOLE_LIMIT:
        shares = TERM_ERROR + EPSILON / 2 * counts[rows, None]
        errors = np.maximum(shares * sizes - CARRIED * np.abs(values), 0.0)
        reaches = reach(problem.lower, problem.upper)
        losses[rows] = errors @ (reaches[first] * reaches[second])
    table, pair = np.nonzero(values)
    return Products(rows[table], first[pair], second[pair], values[table, pair]), losses


def _with_shifts_multiplied_out(
    problem: Problem, factors: SparseMatrix, products: Products, shifts: Addends
) -> Problem:
    """(u + a)(v + b) = u v + b u + a v + a b: all but u v goes to the linear part."""
    (row, left, right, coefficient), linear, count = products, problem.linear, problem.row_count
    others = shifts.values[np.concatenate([right, left])]
    terms = others.nonzero()[0]
    picked = factors.take_rows(np.concatenate([left, right])[terms])
    others, terms = others[terms][picked.rows], (terms % max(len(row), 1))[picked.rows]
    added = Addends.product(coefficient[terms], others, picked.values)
    linear, losses = summed_entries(
        linear.shape,
        np.concatenate([linear.rows, row[terms]]),
        np.concatenate([linear.columns, picked.columns]),
        Addends.product(linear.values).joined(added),
    )
    constants = Addends.product(coefficient, shifts.values[left], shifts.values[right])
    # A sum of decimals that happens to be whole is no more exact for that.
    is_rounded = (shifts.inexact[left] > 0) | (shifts.inexact[right] > 0)
    inexact = np.where(is_rounded, np.abs(constants.values), constants.inexact)
    problem = with_constants(problem, Addends(constants.values, inexact).summed(row, count))
    reaches = reach(problem.lower, problem.upper)
    lost = losses.times(reaches)
    if (errors := shifts.losses).any():
        sizes = factors.absolute.times(reaches) + np.abs(shifts.values)
        lost += product_losses(products, errors, sizes, count)
    return replace(loosened(problem, lost), linear=linear)


def _as_operands(factors: SparseMatrix, used: Ints) -> tuple[Ints, Floats, SparseMatrix]:
    """Write each used factor as weight * operand. Forms equal up to sign become one."""
    count, size = factors.shape
    operand, weight = np.zeros(count, dtype=np.intp), np.ones(count)
    first, is_form = factors.starts[used], factors.row_sizes[used] > 1
    operand[used], leading = factors.columns[first], factors.values[first]
    weight[used] = np.where(is_form, np.sign(leading), leading)
    used = used[is_form]
    forms = factors.take_rows(used)
    forms = forms.with_values(forms.values * weight[used][forms.rows])
    columns, values = forms.columns, forms.values
    index_of: dict[bytes, int] = {}
    indices = [
        index_of.setdefault(columns[a:b].tobytes() + values[a:b].tobytes(), len(index_of))
        for a, b in pairwise(forms.starts.tolist())
    ]
    operand[used] = size + np.array(indices, dtype=np.intp)
    if len(index_of) < len(indices):
        forms = forms.take_rows(np.unique(indices, return_index=True)[1])
    return operand, weight, forms


def _merged(row: Ints, left: Ints, right: Ints, weights: Addends) -> tuple[Products, Products]:
    """Sorted, with left <= right, like terms added up and zeros dropped; and their losses."""
    low, high = np.minimum(left, right), np.maximum(left, right)
    pair = low * (high.max(initial=0) + 1) + high
    order = np.lexsort((pair, row))
    row, low, high, pair = row[order], low[order], high[order], pair[order]
    is_first = np.ones(len(order), dtype=bool)
    is_first[1:] = (row[1:] != row[:-1]) | (pair[1:] != pair[:-1])
    sums = Addends(weights.values[order], weights.inexact[order])
    if not is_first.all():
        sums = sums.summed(np.cumsum(is_first) - 1, int(is_first.sum()))
        row, low, high = row[is_first], low[is_first], high[is_first]
    losses = sums.losses
    merged, lost = Products(row, low, high, sums.values), Products(row, low, high, losses)
    return merged.only(sums.values != 0), lost.only(losses > 0)


def _charged(problem: Problem, losses: Products) -> Problem:
    """The problem loosened by what its products' coefficients have lost."""
    if len(losses.row) == 0:
        return problem
    sizes = problem.operands.absolute.times(reach(problem.lower, problem.upper))
    lost = losses.coefficient * sizes[losses.left] * sizes[losses.right]
    return loosened(problem, sum_by(losses.row, lost, problem.row_count))
