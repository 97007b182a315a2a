"""Quadratic convex reformulation, QCR (Billionnet, Elloumi and Plateau 2009).

x'Qx = x'(Q + D)x - sum of d x^2. The first part is one convex term, and each square has a secant.
Adding the squares of equations, which are constant, lets D be smaller.
"""

from dataclasses import replace

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats, distinct, marked
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.anchored import Anchored
from glmp_core.relaxations.base import BuildContext
from glmp_core.relaxations.blocks import Block
from glmp_core.relaxations.concave_parts import pushed_down, with_convex_rest
from glmp_core.relaxations.eigen import Spectrum, units_of
from glmp_core.relaxations.formulation import Formulation
from glmp_core.relaxations.shor import weights_of_squares
from glmp_core.relaxations.spectral import as_squares

QCR = "qcr"
FEW_VARIABLES = 8
# A node takes dense algebra over all variables and rows, and a function a semidefinite program.
LINES_PER_VARIABLE, MOST_CUBED_SIZES = 3, 2e7
EQUATION_WEIGHT = 20.0  # over the largest eigenvalue: more gains little, and costs digits
LARGEST_LOSS = 1e-8  # to rounding, as a share of how much a function can vary over its box


def convexified(problem: Problem, context: BuildContext, density: float) -> Formulation | None:
    """None unless a function has `density` products for each variable, and there is little else."""
    row = problem.products.row
    functions = (Block(problem, np.flatnonzero(row == each)) for each in distinct(row))
    chosen = [block for block in functions if _can_be_convexified(block)]
    sizes = np.array([len(block.variables) for block in chosen], dtype=np.float64)
    others = len(row) - sum(len(block.terms) for block in chosen)
    lines = problem.size + problem.row_count + 4 * others
    if problem.curves or lines > LINES_PER_VARIABLE * sizes.max(initial=0):
        return None
    if (sizes**3).sum() > MOST_CUBED_SIZES or max(map(_density, chosen)) < density:
        return None
    try:
        parts = [_convexified(block, context) for block in chosen]
    except np.linalg.LinAlgError:
        return None
    if None in parts:
        return None
    squared, remainders = as_squares(problem, [part for part in parts if part])
    return Formulation(squared, QCR, remainders, kind=Anchored)


def _can_be_convexified(block: Block) -> bool:
    widths = (block.problem.upper - block.problem.lower)[block.variables]
    is_boxed = bool(((widths > 0) & (widths < np.inf)).all())
    return len(widths) > FEW_VARIABLES and block.sense != 0 and is_boxed


def _density(block: Block) -> float:
    """The products for each variable, once the forms are multiplied out."""
    matrix, _ = pushed_down(block, np.ones(len(block.variables)))
    return float(np.count_nonzero(np.triu(matrix)) / len(matrix))


def _convexified(block: Block, context: BuildContext) -> Spectrum | None:
    """None if rounding would cost too much."""
    problem, variables = block.problem, block.variables
    units = units_of(problem.lower[variables], problem.upper[variables])
    matrix, noise = pushed_down(block, units)
    values = np.linalg.eigvalsh(matrix)
    weights, constant = np.zeros(len(variables)), 0.0
    if values[0] < 0:
        is_equation = _is_within(block) & problem.is_equation
        rows = _rows(block, is_equation) * units
        shares = EQUATION_WEIGHT * np.abs(values).max() / (rows**2).sum(axis=1)
        sides = np.maximum(-problem.row_lower, problem.row_upper)[is_equation]
        constant = float(shares @ sides**2) * (1 + EPSILON * (4 + len(sides)))
        matrix = matrix + (rows.T * shares) @ rows
        noise += EPSILON * (32 + len(sides)) * float(shares @ (rows**2).sum(axis=1))
        slopes = block.sense * _rows(block, np.arange(problem.row_count) == block.row)[0] * units
        # D is fitted to (a x - b)^2, which equals (a x)^2 - b^2 wherever a x = b.
        slopes -= 2 * (shares * problem.row_upper[is_equation]) @ rows
        weights = _diagonal(block, matrix, slopes, units, context)
    lower, upper = problem.lower[variables] / units, problem.upper[variables] / units
    loss, variation = noise * np.maximum(lower**2, upper**2).sum(), ((upper - lower) ** 2).sum()
    if loss > LARGEST_LOSS * np.abs(values).max() * variation or not np.isfinite(weights).all():
        return None
    part = with_convex_rest(block, matrix, noise, np.eye(len(variables)), weights, units)
    return (
        replace(part, charge=part.charge + constant) if part.charge <= context.allowance else None
    )


def _diagonal(
    block: Block, matrix: Floats, slopes: Floats, units: Floats, context: BuildContext
) -> Floats:
    """The best D for x' matrix x + slopes @ x, where x is in these units."""
    problem, variables = block.problem, block.variables
    lower, upper = problem.lower[variables] / units, problem.upper[variables] / units
    middles, radii = (upper + lower) / 2, (upper - lower) / 2
    border = (slopes / 2 + matrix @ middles) * radii
    centred = np.block([[matrix * radii * radii[:, None], border[:, None]], [border, 0.0]])
    is_inequality = _is_within(block) & ~problem.is_equation
    rows = _rows(block, is_inequality) * units
    rows = np.vstack([rows, -rows])
    sides = np.append(problem.row_upper[is_inequality], -problem.row_lower[is_inequality])
    rows = np.c_[rows * radii, rows @ middles - sides][sides < np.inf]
    return weights_of_squares(centred, rows, context.lps.clock) / radii**2


def _is_within(block: Block) -> Bools:
    """The linear rows that hold only the block's variables."""
    problem, linear = block.problem, block.problem.linear
    is_outside = ~marked(block.variables, problem.size)[linear.columns]
    has_others = marked(linear.rows[is_outside], problem.row_count)
    return problem.is_linear_row & (linear.row_sizes > 0) & ~has_others


def _rows(block: Block, is_chosen: Bools) -> Floats:
    rows = block.problem.linear.take_rows(np.flatnonzero(is_chosen))
    return rows.to_dense()[:, block.variables]
