"""The independent components of a problem: sets of variables that share no row and no product."""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, connected, marked, sum_by
from glmp_core.presolve import intervals
from glmp_core.presolve.problem import Problem, linear_ranges
from glmp_core.presolve.rewriting import with_products, without_rows


def components(problem: Problem) -> list[Ints]:
    """The variables of each that has more than one, the smallest first."""
    (row, left, right, _), forms = problem.products, problem.forms
    rows, operands = _members(problem)
    # The graph's nodes are the operands, and then the rows.
    count = problem.size + forms.shape[0]
    first = np.concatenate([count + rows, left[row == 0], problem.size + forms.rows])
    second = np.concatenate([operands, right[row == 0], forms.columns])
    labels = connected(first, second, count + problem.row_count)[: problem.size]
    variables = np.flatnonzero(np.bincount(labels)[labels] > 1)
    variables = variables[np.argsort(labels[variables], kind="stable")]
    return sorted(np.split(variables, np.flatnonzero(np.diff(labels[variables])) + 1), key=len)


def _members(problem: Problem) -> tuple[Ints, Ints]:
    """Each pair of a constraint and an operand in it."""
    linear, curves, (row, left, right, _) = problem.linear, problem.curves, problem.products
    rows = np.concatenate([linear.rows, row, row, curves.row])
    operands = np.concatenate([linear.columns, left, right, curves.argument])
    return rows[rows > 0], operands[rows > 0]


def without_implied_rows(problem: Problem) -> Problem:
    """Drop the rows that the bounds imply, even with products: they may be all that links parts."""
    lifted, (row, left, right, coefficient) = problem.lifted, problem.products
    ranges = [(lifted.lower[factor], lifted.upper[factor]) for factor in (left, right)]
    ends = coefficient * np.array(intervals.product(ranges[0], ranges[1], left == right))
    least, most = linear_ranges(problem.linear, problem.lower, problem.upper)
    is_implied = least + sum_by(row, ends.min(axis=0), len(least)) >= problem.row_lower
    is_implied &= most + sum_by(row, ends.max(axis=0), len(most)) <= problem.row_upper
    is_implied[np.concatenate([[0], problem.curves.row, problem.definitions.row])] = False
    return _without_terms(problem, is_implied, ~is_implied[row]) if is_implied.any() else problem


def restricted(problem: Problem, is_kept: Bools, x: Floats) -> Problem:
    """Only these components. The other variables stand in no row or term, and are fixed at x."""
    is_used = np.append(is_kept, is_kept[problem.forms.columns[problem.forms.starts[:-1]]])
    rows, operands = _members(problem)
    fixed = replace(
        problem,
        lower=np.where(is_kept, problem.lower, x),
        upper=np.where(is_kept, problem.upper, x),
        integer=problem.integer & is_kept,
        linear=problem.linear.only(is_kept[problem.linear.columns]),
        curves=problem.curves.of_arguments(is_kept),
    )
    dropped = marked(rows[~is_used[operands]], problem.row_count)
    return _without_terms(fixed, dropped, is_used[problem.products.left])


def _without_terms(problem: Problem, dropped_rows: Bools, kept_products: Bools) -> Problem:
    fewer = with_products(problem, problem.operands, problem.products.only(kept_products))
    return without_rows(fewer, dropped_rows)
