"""Chooses the relaxation block by block, from the problem's structure."""

import numpy as np

from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import BuildContext, Relaxation
from glmp_core.relaxations.blocks import Block, blocks
from glmp_core.relaxations.eigen import Spectrum, spectrum
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.relaxations.rlt import (
    MOST_MONOMIALS,
    RLT,
    expansion_size,
    relaxation_with_row_products,
    tight_rows,
)
from glmp_core.relaxations.spectral import LARGEST_BLOCK, as_squares


class Auto:
    """Spectral for convex and low-rank blocks, RLT under tight rows, McCormick for the rest."""

    def build(self, problem: Problem, context: BuildContext) -> Relaxation:
        if _is_under_tight_rows(problem):
            return RLT().build(problem, context)
        spectra = []
        for block in blocks(problem, problem.products.left != problem.products.right):
            context.lps.clock.check()
            if _may_suit_squares(block) and _suits(part := spectrum(block, context.allowance)):
                spectra.append(part)
        squared, remainders = as_squares(problem, spectra)
        has_bilinear_terms = (squared.products.left != squared.products.right).any()
        if not has_bilinear_terms or remainders:
            return Envelopes(squared, "spectral", remainders=remainders)
        return relaxation_with_row_products(
            squared, "spectral, mccormick" if spectra else "mccormick"
        )


def _is_under_tight_rows(problem: Problem) -> bool:
    if not problem.forms.shape[0] or expansion_size(problem) > MOST_MONOMIALS:
        return False
    tight = problem.linear.take_rows(np.flatnonzero(tight_rows(problem)))
    count = problem.is_nonlinear.sum()
    return bool(
        count > 4 and tight.row_sizes.max(initial=0) >= count and len(problem.products.row) > 3
    )


def _may_suit_squares(block: Block) -> bool:
    """One product has its exact envelope already."""
    return len(block.terms) > 1 and len(block.operands) <= LARGEST_BLOCK


def _suits(part: Spectrum) -> bool:
    block, rank = part.block, len(part.weights)
    if part.concave_count == 0:
        return True
    is_low_rank = 2 * rank <= len(block.variables)
    if block.has_forms:
        return block.is_bounded or is_low_rank
    is_dense = len(block.terms) >= len(block.variables) ** 2 / 8
    return is_low_rank and is_dense and len(block.variables) > 4
