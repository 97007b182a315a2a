"""Each function as a sum of squares minus a sum of squares. Only the latter are branched on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from glmp_core.arrays import SparseMatrix
from glmp_core.presolve.problem import Problem, Products
from glmp_core.presolve.rewriting import with_products
from glmp_core.relaxations.base import BuildContext, Relaxation
from glmp_core.relaxations.blocks import blocks
from glmp_core.relaxations.eigen import Spectrum, spectrum
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.relaxations.tangents import Remainder

# A dense decomposition of more operands would take longer than a stop may wait.
LARGEST_BLOCK = 2000


class Spectral:
    """Squares of eigen-directions: the tree has at most p dimensions for p products."""

    knows_curves = True

    def build(self, problem: Problem, context: BuildContext) -> Relaxation:
        squared, remainders = as_squares(problem, list(spectra_of(problem, context)))
        return Envelopes(squared, "spectral", remainders=remainders)


def spectra_of(problem: Problem, context: BuildContext, least_terms: int = 1) -> Iterator[Spectrum]:
    """Each block that is not made of squares already, where it can be decomposed."""
    for block in blocks(problem, problem.products.left != problem.products.right):
        context.lps.clock.check()
        is_in_range = len(block.terms) >= least_terms and len(block.operands) <= LARGEST_BLOCK
        if is_in_range and (part := spectrum(block, context.allowance)):
            yield part


def as_squares(problem: Problem, spectra: Sequence[Spectrum]) -> tuple[Problem, list[Remainder]]:
    """The problem with these blocks rewritten, and the convex remainders that it leaves out."""
    if not spectra:
        return problem, []
    is_kept = np.ones(len(problem.products.row), dtype=bool)
    charges = np.zeros(problem.row_count)
    factors, squares, count = [problem.operands], [], problem.operands.shape[0]
    for part in spectra:
        row, variables = part.block.row, part.block.variables
        is_kept[part.block.terms] = False
        charges[row] += part.charge
        new = np.arange(count, count := count + len(part.weights))
        factors.append(part.forms())
        squares.append(Products(np.full(len(new), row), new, new, part.weights))
        if part.diagonal is not None:
            rows = np.full(len(variables), row)
            squares.append(Products(rows, variables, variables, part.diagonal))
    loosened = replace(
        problem,
        constant=problem.constant - float(charges[0]),
        row_lower=problem.row_lower - charges,
        row_upper=problem.row_upper + charges,
    )
    products = problem.products.only(is_kept).joined(*squares)
    remainders = [part.remainder for part in spectra if part.remainder]
    return with_products(loosened, SparseMatrix.stacked(*factors), products), remainders
