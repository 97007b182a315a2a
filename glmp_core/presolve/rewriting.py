"""The two ways in which a problem is rewritten: new products, and new variables."""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, SparseMatrix, distinct, sum_by
from glmp_core.presolve.problem import Problem, Products


def with_products(
    problem: Problem, factors: SparseMatrix, products: Products, shifts: Floats | None = None
) -> Problem:
    """The problem with these products instead of its own, in normal form.

    Here `left` and `right` name the affine functions factors @ x + shifts.
    """
    if shifts is not None and shifts.any():
        problem = _with_shifts_multiplied_out(problem, factors, products, shifts)
    sizes = factors.row_sizes
    products = products.only((sizes[products.left] > 0) & (sizes[products.right] > 0))
    used = distinct(np.concatenate([products.left, products.right]))
    operand, weight, forms = _as_operands(factors, used)
    left, right = operand[products.left], operand[products.right]
    coefficient = products.coefficient * weight[products.left] * weight[products.right]
    merged = _merged(Products(products.row, left, right, coefficient))
    return replace(problem, forms=forms, products=merged)


def substituted(problem: Problem, kept: Ints, matrix: SparseMatrix, shift: Floats) -> Problem:
    """The problem in the kept variables y, where x = matrix @ y + shift and x[kept] = y."""
    reduced = replace(
        with_constants(problem, problem.linear.times(shift)),
        lower=problem.lower[kept],
        upper=problem.upper[kept],
        integer=problem.integer[kept],
        names=tuple(problem.names[j] for j in kept),
        linear=problem.linear.times_matrix(matrix),
    )
    factors = problem.operands.times_matrix(matrix)
    return with_products(reduced, factors, problem.products, problem.operands.times(shift))


def with_constants(problem: Problem, constants: Floats) -> Problem:
    """The problem with a constant added to each function."""
    return replace(
        problem,
        constant=problem.constant + float(constants[0]),
        row_lower=problem.row_lower - constants,
        row_upper=problem.row_upper - constants,
    )


def without_rows(problem: Problem, dropped: Bools) -> Problem:
    """The problem without the marked rows, which must be linear."""
    kept = np.flatnonzero(~dropped)
    return replace(
        problem,
        linear=problem.linear.take_rows(kept),
        row_lower=problem.row_lower[kept],
        row_upper=problem.row_upper[kept],
        products=problem.products._replace(row=np.searchsorted(kept, problem.products.row)),
    )


def expanded(problem: Problem, chosen: Bools) -> Problem:
    """The problem with the chosen products multiplied out into products of variables."""
    terms = problem.products.only(chosen)
    left, right = (problem.operands.take_rows(side) for side in (terms.left, terms.right))
    is_dense = len(distinct(terms.row)) * problem.size**2 < left.row_sizes @ right.row_sizes
    monomials = (_dense_monomials if is_dense else _sparse_monomials)(terms, left, right)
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


def _with_shifts_multiplied_out(
    problem: Problem, factors: SparseMatrix, products: Products, shifts: Floats
) -> Problem:
    """(u + a)(v + b) = u v + b u + a v + a b: all but u v goes to the linear part."""
    row, left, right, coefficient = products
    weights = SparseMatrix.from_triplets(
        (problem.row_count, factors.shape[0]),
        np.concatenate([row, row]),
        np.concatenate([left, right]),
        np.concatenate([coefficient * shifts[right], coefficient * shifts[left]]),
    ).without_zeros()
    constants = sum_by(row, coefficient * shifts[left] * shifts[right], problem.row_count)
    linear = problem.linear.plus(weights.times_matrix(factors))
    return replace(with_constants(problem, constants), linear=linear)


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


def _merged(products: Products) -> Products:
    """Sorted, with left <= right, like terms added up and zeros dropped."""
    low, high = np.minimum(products.left, products.right), np.maximum(products.left, products.right)
    order = np.lexsort((high, low, products.row))
    row, low, high = products.row[order], low[order], high[order]
    is_first = np.ones(len(order), dtype=bool)
    is_first[1:] = (row[1:] != row[:-1]) | (low[1:] != low[:-1]) | (high[1:] != high[:-1])
    total = sum_by(np.cumsum(is_first) - 1, products.coefficient[order], int(is_first.sum()))
    return Products(row[is_first], low[is_first], high[is_first], total).only(total != 0)
