"""Chooses the relaxation block by block, from the problem's structure."""

from collections.abc import Iterator

import numpy as np

from glmp_core.arrays import Bools, marked
from glmp_core.presolve.problem import Problem
from glmp_core.presolve.rewriting import expanded
from glmp_core.relaxations.base import BuildContext, Relaxation
from glmp_core.relaxations.blocks import Block, blocks
from glmp_core.relaxations.eigen import Spectrum, spectrum
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.relaxations.rlt import (
    MOST_MONOMIALS,
    expansion_size,
    relaxation_with_row_products,
    tight_rows,
)
from glmp_core.relaxations.spectral import LARGEST_BLOCK, as_squares

# A tree in this many dimensions is small, however weak its bounds are at first.
FEW_CONCAVE_SQUARES = 3
# Terms of such different weights are best kept apart, as the user stated them.
WIDEST_SPREAD = 1e7


class Auto:
    """Spectral for convex and low-rank blocks, RLT under tight rows, McCormick for the rest."""

    def build(self, problem: Problem, context: BuildContext) -> Relaxation:
        is_under_tight_rows = _is_under_tight_rows(problem)
        is_concave = _is_concave_square(problem)
        spectra, concave_count = [], int(is_concave.sum())
        for part in _spectra(problem, context):
            concave_count += part.concave_count - is_concave[part.block.terms].sum()
            if is_under_tight_rows and concave_count > FEW_CONCAVE_SQUARES:
                break
            if _suits(part):
                spectra.append(part)
        if is_under_tight_rows and concave_count > FEW_CONCAVE_SQUARES:
            return relaxation_with_row_products(_with_nonconvex_rows_expanded(problem), "rlt")
        squared, remainders = as_squares(problem, spectra)
        has_bilinear_terms = (squared.products.left != squared.products.right).any()
        if not has_bilinear_terms or remainders:
            return Envelopes(squared, "spectral", remainders=remainders)
        return relaxation_with_row_products(
            squared, "spectral, mccormick" if spectra else "mccormick"
        )


def _is_under_tight_rows(problem: Problem) -> bool:
    """Whether a row makes a simplex of the box, which only products with that row can see."""
    if not problem.forms.shape[0] or expansion_size(problem) > MOST_MONOMIALS:
        return False
    tight = problem.linear.take_rows(np.flatnonzero(tight_rows(problem)))
    count = problem.is_nonlinear.sum()
    return bool(count > 4 and tight.row_sizes.max(initial=0) >= count)


def _is_concave_square(problem: Problem) -> Bools:
    row, left, right, coefficient = problem.products
    is_capped, is_floored = problem.sides_in_force
    is_concave: Bools = (left == right) & np.where(coefficient > 0, is_floored[row], is_capped[row])
    return is_concave


def _with_nonconvex_rows_expanded(problem: Problem) -> Problem:
    row, left, right, _ = problem.products
    is_nonconvex = marked(row[(left != right) | _is_concave_square(problem)], problem.row_count)
    return expanded(problem, is_nonconvex[row] & (right >= problem.size))


def _spectra(problem: Problem, context: BuildContext) -> Iterator[Spectrum]:
    for block in blocks(problem, problem.products.left != problem.products.right):
        context.lps.clock.check()
        if _may_suit_squares(block) and (part := spectrum(block, context.allowance)):
            yield part


def _may_suit_squares(block: Block) -> bool:
    """One product has its exact envelope already."""
    return len(block.terms) > 1 and len(block.operands) <= LARGEST_BLOCK


def _suits(part: Spectrum) -> bool:
    block, rank = part.block, len(part.weights)
    if part.concave_count == 0:
        return True
    is_low_rank = 2 * rank <= len(block.variables)
    if block.has_forms:
        sizes = np.abs(part.weights)
        return (block.is_bounded or is_low_rank) and bool(sizes.max() < WIDEST_SPREAD * sizes.min())
    is_dense = len(block.terms) >= len(block.variables) ** 2 / 8
    return is_low_rank and is_dense and (len(block.variables) > 4 or rank == 1)
