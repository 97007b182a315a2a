"""The reformulation-linearisation technique, RLT (Sherali and Alameddine 1992).

Linear rows times variables become rows that only the LP needs.
"""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import Bools, Ints, SparseMatrix, distinct, marked, sum_by
from glmp_core.presolve.problem import Problem, Products, linear_ranges
from glmp_core.presolve.rewriting import expanded
from glmp_core.presolve.rounding import reach
from glmp_core.relaxations.base import BuildContext, Relaxation
from glmp_core.relaxations.expansions import with_expansions
from glmp_core.relaxations.formulation import Formulation, with_rows

# Forms that would expand into more monomials than this stay as they are, and so do rows.
MOST_MONOMIALS = 100_000
# With more distinct products than this, their planes are added only as they are needed.
MOST_EAGER_PRODUCTS = 40
# The share of a tight row's products with a variable that may be new. The row bounds their sum.
NEW_SHARE = 0.7


class RLT:
    """McCormick on the expanded products, plus linear rows times variables."""

    knows_curves = True

    def build(self, problem: Problem, context: BuildContext) -> Relaxation:
        if expansion_size(problem) <= MOST_MONOMIALS:
            problem = expanded(problem, problem.products.right >= problem.size)
        return with_row_products(problem, "rlt").relaxation()


def expansion_size(problem: Problem) -> int:
    sizes = problem.operands.row_sizes
    return int(sizes[problem.products.left] @ sizes[problem.products.right])


def with_row_products(problem: Problem, description: str) -> Formulation:
    problem = with_expansions(problem)
    is_tight = tight_rows(problem)
    larger = _with_row_products(problem, *row_products(problem, is_tight))
    is_dense = len(problem.products.row) > MOST_EAGER_PRODUCTS and bool(is_tight.any())
    return Formulation(larger, description, stated=problem.size, lazy=is_dense)


def tight_rows(problem: Problem) -> Bools:
    """The linear inequalities that set a factor's bound and so cut deep into the box."""
    linear, widths = problem.linear, problem.upper - problem.lower
    least, most = linear_ranges(linear, problem.lower, problem.upper)
    room = np.minimum(problem.row_upper - least, most - problem.row_lower)
    sets_bound = np.abs(linear.values) * widths[linear.columns] >= (1 - 1e-6) * room[linear.rows]
    sets_bound &= problem.is_nonlinear[linear.columns] & np.isfinite(room)[linear.rows]
    return marked(linear.rows[sets_bound], problem.row_count) & problem.is_linear_row


def row_products(problem: Problem, is_tight: Bools) -> tuple[Ints, Ints]:
    """The pairs (row, variable) whose product consists mostly of products that are there."""
    chosen = is_tight | _is_equation(problem)
    size, terms = problem.size, problem.products.only(problem.products.right < problem.size)
    ends = np.concatenate([terms.left, terms.right]), np.concatenate([terms.right, terms.left])
    partners = SparseMatrix.from_triplets((size, size), *ends, np.ones(len(ends[0])))
    counts = partners.row_sizes.astype(np.float64)
    work = sum_by(problem.linear.rows, counts[problem.linear.columns], len(chosen))
    rows = np.flatnonzero(chosen)
    rows = rows[np.argsort(work[rows], kind="stable")]
    rows = np.sort(rows[np.cumsum(work[rows]) <= MOST_MONOMIALS])  # the cheapest rows that fit
    members = problem.linear.take_rows(rows)
    shared = members.with_values(np.ones(len(members.values))).times_matrix(
        partners.with_values(np.ones(len(partners.values)))
    )
    sizes = members.row_sizes[shared.rows]
    new = np.where(is_tight[rows][shared.rows], NEW_SHARE * sizes, sizes // 4)
    is_useful = (shared.values >= 2) & (shared.values >= sizes - np.maximum(1, new))
    return rows[shared.rows[is_useful]], shared.columns[is_useful]


def _is_equation(problem: Problem) -> Bools:
    is_equation: Bools = problem.is_linear_row & problem.is_equation
    return is_equation


def _with_row_products(problem: Problem, rows: Ints, variables: Ints) -> Problem:
    """Give each inequality a slack, a x + s = b, and add (a x + s - b) x[j] = 0 for each pair."""
    if len(rows) == 0:
        return problem
    problem = _with_slacks(problem, distinct(rows[~_is_equation(problem)[rows]]))
    count, members = len(rows), problem.linear.take_rows(rows)
    terms = Products(members.rows, members.columns, variables[members.rows], members.values)
    sides = SparseMatrix(
        (count, problem.size), np.arange(count), variables, -problem.row_upper[rows]
    )
    # Rounding may have parted an equation's sides.
    widths = (problem.row_upper - problem.row_lower)[rows]
    room = 2 * widths * reach(problem.lower, problem.upper)[variables]
    return with_rows(problem, sides.without_zeros(), terms, -room, room)


def _with_slacks(problem: Problem, rows: Ints) -> Problem:
    count, size = len(rows), problem.size + len(rows)
    least, most = (end[rows] for end in linear_ranges(problem.linear, problem.lower, problem.upper))
    lower, upper = problem.row_lower[rows], problem.row_upper[rows]
    uses_upper = upper - least <= most - lower
    sides = np.where(uses_upper, upper, lower)
    room = np.where(uses_upper, upper - np.maximum(least, lower), np.minimum(most, upper) - lower)
    columns, signs = np.arange(problem.size, size), np.where(uses_upper, 1.0, -1.0)
    row_lower, row_upper = problem.row_lower.copy(), problem.row_upper.copy()
    row_lower[rows] = row_upper[rows] = sides
    row, left, right, coefficient = problem.products
    left, right = (operand + count * (operand >= problem.size) for operand in (left, right))
    return replace(
        problem,
        lower=np.concatenate([problem.lower, np.zeros(count)]),
        upper=np.concatenate([problem.upper, np.maximum(room, 0.0)]),
        integer=np.concatenate([problem.integer, np.zeros(count, dtype=bool)]),
        names=problem.names + ("a slack",) * count,
        linear=problem.linear.plus(SparseMatrix((problem.row_count, size), rows, columns, signs)),
        row_lower=row_lower,
        row_upper=row_upper,
        forms=replace(problem.forms, shape=(problem.forms.shape[0], size)),
        products=Products(row, left, right, coefficient),
    )
