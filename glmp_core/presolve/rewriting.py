"""The two ways in which a problem is rewritten: new products, and new variables."""

from dataclasses import replace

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
    monomials = (_dense_monomials if is_dense else _sparse_monomials)(terms, left, right)
    if is_dense:
        problem = _charged(problem, _dense_losses(terms, left, right, monomials))
    return with_products(
        problem, problem.operands, problem.products.only(~chosen).joined(monomials)
    )


def _sparse_monomials(terms: Products, left: SparseMatrix, right: SparseMatrix) -> Products:
    right = right.take_rows(left.rows)
    term = left.rows[right.rows]
    coefficient = terms.coefficient[term] * left.values[right.rows] * right.values
    return Products(terms.row[term], left.columns[right.rows], right.columns, coefficient)


def _dense_monomials(terms: Products, left: SparseMatrix, right: SparseMatrix) -> Products:
    """One matrix product for each row, which adds up like terms far faster than sorting does."""
    rows, weighted, other = (
        distinct(terms.row),
        left.to_dense().T * terms.coefficient,
        right.to_dense(),
    )
    tables = np.array([weighted[:, terms.row == row] @ other[terms.row == row] for row in rows])
    tables = np.triu(tables) + np.triu(tables.transpose(0, 2, 1), 1)
    table, first, second = np.nonzero(tables)
    return Products(rows[table], first, second, tables[table, first, second])


def _dense_losses(
    terms: Products, left: SparseMatrix, right: SparseMatrix, monomials: Products
) -> Products:
    """A matrix product hides its sums, so their sizes come from a second one."""
    parts = terms.coefficient, left.values, right.values
    sizes = _dense_monomials(
        terms._replace(coefficient=np.abs(terms.coefficient)), left.absolute, right.absolute
    )
    if not any((part % 1).any() for part in parts) and sizes.coefficient.max() < WHOLE_LIMIT:
        return sizes.only(sizes.row < 0)
    share = TERM_ERROR + EPSILON / 2 * np.bincount(terms.row)[sizes.row]
    carried = monomials._replace(coefficient=-CARRIED * np.abs(monomials.coefficient))
    row, first, second, errors = sizes._replace(coefficient=share * sizes.coefficient).joined(
        carried
    )
    losses, _ = _merged(row, first, second, Addends(errors, 0 * errors))
    return losses.only(losses.coefficient > 0)


def _with_shifts_multiplied_out(
    problem: Problem, factors: SparseMatrix, products: Products, shifts: Addends
) -> Problem:
    """(u + a)(v + b) = u v + b u + a v + a b: all but u v goes to the linear part."""
    (row, left, right, coefficient), linear, count = products, problem.linear, problem.row_count
    others = shifts.values[np.concatenate([right, left])]
    terms = np.flatnonzero(others)
    picked = factors.take_rows(np.concatenate([left, right])[terms])
    terms = terms[picked.rows]
    added = Addends.product(np.tile(coefficient, 2)[terms], others[terms], picked.values)
    linear, losses = summed_entries(
        linear.shape,
        np.concatenate([linear.rows, np.tile(row, 2)[terms]]),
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
    is_single = factors.row_sizes[used] == 1
    first = factors.starts[used[is_single]]
    operand[used[is_single]], weight[used[is_single]] = (
        factors.columns[first],
        factors.values[first],
    )
    index_of: dict[bytes, int] = {}
    firsts: list[int] = []
    for factor in used[~is_single].tolist():
        span = slice(factors.starts[factor], factors.starts[factor + 1])
        weight[factor] = np.sign(factors.values[span.start])
        key = factors.columns[span].tobytes() + (weight[factor] * factors.values[span]).tobytes()
        if key not in index_of:
            index_of[key] = len(firsts)
            firsts.append(factor)
        operand[factor] = size + index_of[key]
    chosen = np.array(firsts, dtype=np.intp)
    forms = factors.take_rows(chosen)
    return operand, weight, forms.with_values(forms.values * weight[chosen][forms.rows])


def _merged(row: Ints, left: Ints, right: Ints, weights: Addends) -> tuple[Products, Products]:
    """Sorted, with left <= right, like terms added up and zeros dropped; and their losses."""
    low, high = np.minimum(left, right), np.maximum(left, right)
    order = np.lexsort((high, low, row))
    row, low, high = row[order], low[order], high[order]
    is_first = np.ones(len(order), dtype=bool)
    is_first[1:] = (row[1:] != row[:-1]) | (low[1:] != low[:-1]) | (high[1:] != high[:-1])
    sums = Addends(weights.values[order], weights.inexact[order])
    if not is_first.all():
        sums = sums.summed(np.cumsum(is_first) - 1, int(is_first.sum()))
    merged, losses = (
        Products(row[is_first], low[is_first], high[is_first], sums.values),
        sums.losses,
    )
    return merged.only(sums.values != 0), merged._replace(coefficient=losses).only(losses > 0)


def _charged(problem: Problem, losses: Products) -> Problem:
    """The problem loosened by what its products' coefficients have lost."""
    if len(losses.row) == 0:
        return problem
    sizes = problem.operands.absolute.times(reach(problem.lower, problem.upper))
    lost = losses.coefficient * sizes[losses.left] * sizes[losses.right]
    return loosened(problem, sum_by(losses.row, lost, problem.row_count))
