"""Steps that remove variables or rows. One that removes variables returns the way back."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, SparseMatrix, marked, max_by
from glmp_core.presolve.lowering import LARGEST_CONSTANT, LARGEST_SHIFT
from glmp_core.presolve.problem import Problem, linear_ranges
from glmp_core.presolve.rewriting import substituted, without_rows
from glmp_core.presolve.rounding import Addends, with_constants


class Substitution(NamedTuple):
    """The old variables are matrix @ y + shift, and y[k] stands for old variable kept[k]."""

    kept: Ints
    matrix: SparseMatrix
    shift: Floats

    @classmethod
    def identity(cls, size: int) -> "Substitution":
        return cls(np.arange(size), SparseMatrix.identity(size), np.zeros(size))

    def then(self, later: "Substitution") -> "Substitution":
        shift = self.matrix.times(later.shift) + self.shift
        return Substitution(self.kept[later.kept], self.matrix.times_matrix(later.matrix), shift)


def with_singleton_rows_as_bounds(problem: Problem) -> Problem:
    is_singleton = problem.is_linear_row & (problem.linear.row_sizes == 1)
    # Rounding an integer's bound allows a slack that its row may not.
    is_singleton[problem.linear.rows[problem.integer[problem.linear.columns]]] = False
    if not is_singleton.any():
        return problem
    entry = problem.linear.starts[:-1][is_singleton]
    sides = np.array([problem.row_lower[is_singleton], problem.row_upper[is_singleton]])
    sides = sides / problem.linear.values[entry]
    sides = np.where(problem.linear.values[entry] > 0, sides, sides[::-1])
    lower, upper = problem.lower.copy(), problem.upper.copy()
    np.maximum.at(lower, problem.linear.columns[entry], sides[0])
    np.minimum.at(upper, problem.linear.columns[entry], sides[1])
    return replace(without_rows(problem, is_singleton), lower=lower, upper=upper)


def without_redundant_rows(problem: Problem) -> Problem:
    """Drop the linear rows that the bounds imply. Propagation has already passed the empty ones."""
    least, most = linear_ranges(problem.linear, problem.lower, problem.upper)
    is_implied = (least >= problem.row_lower) & (most <= problem.row_upper)
    is_redundant = problem.is_linear_row & (is_implied | (problem.linear.row_sizes == 0))
    return without_rows(problem, is_redundant) if is_redundant.any() else problem


def without_fixed_variables(problem: Problem) -> tuple[Problem, Substitution] | None:
    is_fixed = problem.lower == problem.upper
    if not is_fixed.any():
        return None
    problem = _with_constant_curves_folded(problem, is_fixed)
    way_back = _keeping(~is_fixed, np.where(is_fixed, problem.lower, 0.0))
    return substituted(problem, *way_back), way_back


def _with_constant_curves_folded(problem: Problem, is_fixed: Bools) -> Problem:
    """Propagation has shown that each of these curves is defined there."""
    if not is_fixed[problem.curves.argument].any():
        return problem
    terms, x = problem.curves.of_arguments(is_fixed), np.where(is_fixed, problem.lower, 0.0)
    values = terms.at(x)
    sizes = 8 * (np.abs(values) + np.abs(terms.at(x, "slope") * x[terms.argument]))
    constants = Addends(values, sizes).summed(terms.row, problem.row_count)
    return replace(
        with_constants(problem, constants), curves=problem.curves.of_arguments(~is_fixed)
    )


def with_needed_sides(problem: Problem) -> Problem:
    """Drop the side of a definition that no optimum leans on, so that a convex one stays so."""
    if not (defined := problem.definitions):
        return problem
    sides = np.zeros(problem.row_count)
    sides[defined.row] = defined.side * problem.has_products[defined.row]
    return replace(
        problem,
        row_lower=np.where(sides > 0, -np.inf, problem.row_lower),
        row_upper=np.where(sides < 0, np.inf, problem.row_upper),
    )


def with_factors_recovered(problem: Problem, stated: int) -> tuple[Problem, Substitution] | None:
    """Put a'x + b back for each factor y that a file had to define by a row y = a'x + b.

    Variables from `stated` on were made for a reason, and stay.
    """
    linear, size = problem.linear, problem.size
    is_definition = problem.is_linear_row & (problem.row_lower == problem.row_upper)
    if not is_definition.any():
        return None
    is_candidate = problem.is_factor[:size] & ~problem.integer & (np.arange(size) < stated)
    is_candidate &= np.bincount(linear.columns[linear.rows > 0], minlength=size) == 1
    is_candidate[problem.curves.argument] = False
    # A cone is known by its shape, which a shifted square would lose.
    members = problem.products.left[np.isin(problem.products.row, problem.definitions.row)]
    is_candidate[members[members < size]] = False
    is_candidate &= (problem.lower == -np.inf) & (problem.upper == np.inf)
    entries = np.flatnonzero(is_definition[linear.rows] & is_candidate[linear.columns])
    rows, first = np.unique(linear.rows[entries], return_index=True)
    defined, pivots = linear.columns[entries[first]], linear.values[entries[first]]
    sides = problem.row_upper[rows]
    shifts, (_, left, right, coefficient) = np.abs(sides / pivots), problem.products
    weights = max_by(left, np.abs(coefficient) * (left == right), len(problem.is_factor))[defined]
    is_tame = (shifts <= LARGEST_SHIFT) & (weights * shifts**2 <= LARGEST_CONSTANT)
    rows, defined, pivots, sides = rows[is_tame], defined[is_tame], pivots[is_tame], sides[is_tame]
    if len(rows) == 0:
        return None
    shift = np.zeros(size)
    shift[defined] = sides / pivots
    kept, selection, _ = _keeping(~marked(defined, size), shift)
    rest = linear.take_rows(rows).times_matrix(selection)
    definitions = SparseMatrix.from_triplets(
        selection.shape, defined[rest.rows], rest.columns, -rest.values / pivots[rest.rows]
    )
    way_back = Substitution(kept, selection.plus(definitions), shift)
    return substituted(without_rows(problem, marked(rows, problem.row_count)), *way_back), way_back


def _keeping(is_kept: Bools, shift: Floats) -> Substitution:
    kept = np.flatnonzero(is_kept)
    count = len(kept)
    matrix = SparseMatrix((len(is_kept), count), kept, np.arange(count), np.ones(count))
    return Substitution(kept, matrix, shift)
