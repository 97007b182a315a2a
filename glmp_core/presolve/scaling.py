"""Units for the variables and rows in which the problem's numbers are near one."""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import Floats, marked, sum_by
from glmp_core.presolve.problem import Problem

SWEEPS = 12
# Data within this many powers of two of its natural unit is left as it is.
LEFT_ALONE = 4
# A bound this many times a variable's size in the rows says nothing about its unit.
LOOSE = 1e5


def scaled(problem: Problem) -> tuple[Problem, Floats]:
    """The problem in y = x / units, and the units. All factors are powers of two, hence exact.

    The objective keeps its unit, in which the gap is stated.
    """
    size, count = problem.size, problem.row_count
    column_logs, row_logs = _natural_units(_without_loose_bounds(problem.lifted))
    row_logs[0] = 0.0
    if max(np.abs(column_logs).max(initial=0), np.abs(row_logs).max()) <= LEFT_ALONE:
        return problem, np.ones(size)
    units, row_units = np.exp2(np.round(column_logs)), np.exp2(np.round(row_logs[:count]))
    linear, forms, (row, left, right, coefficient) = problem.linear, problem.forms, problem.products
    coefficient = coefficient * units[left] * units[right] / row_units[row]
    return replace(
        problem,
        curves=problem.curves.times(1 / row_units),
        lower=problem.lower / units[:size],
        upper=problem.upper / units[:size],
        linear=linear.with_values(linear.values * units[linear.columns] / row_units[linear.rows]),
        row_lower=problem.row_lower / row_units,
        row_upper=problem.row_upper / row_units,
        forms=forms.with_values(forms.values * units[forms.columns] / units[size + forms.rows]),
        products=problem.products._replace(coefficient=coefficient),
    ), units[:size]


def _without_loose_bounds(problem: Problem) -> Problem:
    ends = np.abs([problem.lower, problem.upper])
    if not ((ends > LOOSE) & (ends < np.inf)).any():
        return problem
    free = np.full(problem.size, np.inf)
    column_logs, _ = _natural_units(replace(problem, lower=-free, upper=free))
    largest = LOOSE * np.maximum(np.exp2(column_logs), 1.0)
    lower = np.where(problem.lower < -largest, -np.inf, problem.lower)
    return replace(
        problem, lower=lower, upper=np.where(problem.upper > largest, np.inf, problem.upper)
    )


def _natural_units(problem: Problem) -> tuple[Floats, Floats]:
    """Least squares on the logarithms of coefficients, sides and bounds (Curtis and Reid)."""
    size, count = problem.size, problem.row_count
    linear, (row, left, right, coefficient) = problem.linear, problem.products
    # Every term has two columns; `size` is a column of unit one that stands in for a missing one.
    none = np.full(len(problem.curves), size)
    rows = np.concatenate([linear.rows, row, problem.curves.row])
    first = np.concatenate([linear.columns, left, none])
    second = np.concatenate([np.full(len(linear.rows), size), right, none])
    logs = np.log2(np.abs(np.concatenate([linear.values, coefficient, _curve_sizes(problem)])))
    side_logs, has_side = _logs_of(problem.row_lower, problem.row_upper)
    bound_logs, has_bound = _logs_of(problem.lower, problem.upper)
    columns = np.zeros(size + 1)
    keeps_unit = problem.integer | marked(problem.curves.argument, size)
    columns[:size] = np.where(keeps_unit, 0.0, bound_logs)
    row_weights = np.maximum(np.bincount(rows, minlength=count) + has_side, 1)
    appearances = np.bincount(first, minlength=size + 1) + np.bincount(second, minlength=size + 1)
    # A product pulls on both of its columns at once, so it counts double to keep sweeps stable.
    appearances += np.bincount(np.concatenate([left, right]), minlength=size + 1)
    step = ~keeps_unit / np.maximum(appearances[:size] + has_bound, 1)
    for _ in range(SWEEPS):
        terms = logs + columns[first] + columns[second]
        row_logs = (sum_by(rows, terms, count) + side_logs) / row_weights
        misfit = terms - row_logs[rows]
        pull = sum_by(first, misfit, size + 1) + sum_by(second, misfit, size + 1)
        change = step * (pull[:size] + has_bound * (columns[:size] - bound_logs))
        columns[:size] -= change
        if np.abs(change).max(initial=0) < 0.5:
            break
    return columns[:size], row_logs


def _curve_sizes(problem: Problem) -> Floats:
    """Each curve term's size in the middle of its range, or else its coefficient."""
    middle = (problem.lower + problem.upper) / 2
    sizes = np.abs(problem.curves.at(middle))
    return np.where((sizes > 1e-100) & (sizes < 1e100), sizes, problem.curves.coefficient)


def _logs_of(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """log2 of the larger finite end, and 1 where there is such an end other than zero."""
    ends = np.abs([lower, upper])
    largest = np.where(ends < np.inf, ends, 0.0).max(axis=0)
    return np.log2(np.where(largest > 0, largest, 1.0)), (largest > 0).astype(float)
