"""Chooses the relaxation block by block, from the problem's structure."""

from collections.abc import Iterator

import numpy as np

from glmp_core.arrays import Bools, marked
from glmp_core.presolve.problem import Problem
from glmp_core.presolve.rewriting import expanded
from glmp_core.relaxations.anchored import Anchored
from glmp_core.relaxations.base import BuildContext, Relaxation
from glmp_core.relaxations.concave_parts import split_spectra
from glmp_core.relaxations.eigen import Spectrum
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.relaxations.expansions import with_expansions
from glmp_core.relaxations.formulation import Formulation
from glmp_core.relaxations.qcr import QCR, convexified
from glmp_core.relaxations.rlt import (
    MOST_MONOMIALS,
    expansion_size,
    tight_rows,
    with_row_products,
)
from glmp_core.relaxations.spectral import as_squares, spectra_of

# A tree in this many dimensions is small, however weak its bounds are at first.
FEW_CONCAVE_SQUARES = 3
# With more variables than this for each product, expanding costs more than RLT's bound saves.
VARIABLES_PER_PRODUCT = 4
# Terms of such different weights are best kept apart, as the user stated them.
WIDEST_SPREAD = 1e7
# From this rank on, a convex part is cheaper as one term than as squares in an LP.
LARGE_RANK = 16
WITH_INTEGERS = 5  # times that rank, as only an LP of squares gets cuts
# That takes dense algebra over all the variables and rows, so they must not be many more.
SIZE_PER_RANK, MOST_DENSE_ENTRIES = 6, 5_000_000
# QCR is the first choice from these many concave directions and products a variable, and a rival
# from the second numbers on. On sparser functions, McCormick's planes with cuts are stronger.
QCR_FIRST, QCR_RIVAL = (7, 6.0), (4, 3.5)
# Beyond these sizes a trial would cost much and could hardly win.
MOST_RIVAL_PRODUCTS = 1000
MOST_RIVAL_SQUARES = 12
# Rows that multiply the products by this much may cost more pivots than they save nodes.
HEAVY_RLT = 1.5


class Auto:
    """Spectral for convex and low-rank blocks, RLT under tight rows, McCormick for the rest."""

    knows_curves = True

    def build(self, problem: Problem, context: BuildContext) -> Relaxation:
        return by_shape(problem, context).relaxation()


def alternatives(
    problem: Problem, context: BuildContext, in_use: Formulation
) -> Iterator[Formulation]:
    """All that might do better than the formulation in use."""
    has_qcr = in_use.description == QCR
    if in_use.kind is not Envelopes and not has_qcr:
        return
    seen = {_signature(in_use)}
    for formulation in _candidates(problem, context, has_qcr):
        if (signature := _signature(formulation)) not in seen:
            seen.add(signature)
            yield formulation


def _candidates(problem: Problem, context: BuildContext, has_qcr: bool) -> Iterator[Formulation]:
    spectra = list(spectra_of(problem, context))
    convex = [part for part in spectra if part.concave_count == 0 and not _has_concave_rest(part)]
    if 0 < sum(part.concave_count for part in spectra) <= MOST_RIVAL_SQUARES:
        squared, remainders = as_squares(problem, spectra)
        yield Formulation(squared, "spectral", remainders)
    if not has_qcr and (formulation := _convexified(problem, spectra, context, *QCR_RIVAL)):
        yield formulation
    squared, remainders = as_squares(problem, convex)
    if remainders or all(_is_beyond_doubt(p) and not _has_concave_rest(p) for p in spectra):
        return
    if len(squared.products.row) <= MOST_RIVAL_PRODUCTS:
        description = "spectral, mccormick" if convex else "mccormick"
        yield (with_rlt := with_row_products(squared, description))
        plain = with_expansions(squared)
        if len(with_rlt.problem.products.row) >= HEAVY_RLT * len(plain.products.row):
            yield Formulation(plain, description)
    if expansion_size(problem) <= MOST_MONOMIALS:
        multiplied_out = _with_nonconvex_rows_expanded(squared)
        if len(multiplied_out.products.row) <= MOST_RIVAL_PRODUCTS:
            yield with_row_products(multiplied_out, "rlt")


def _convexified(
    problem: Problem, spectra: list[Spectrum], context: BuildContext, concave: int, density: float
) -> Formulation | None:
    is_hard = any(part.concave_count >= concave and not _is_beyond_doubt(part) for part in spectra)
    if not is_hard or _is_high_rank_under_a_budget(problem):
        return None
    return convexified(problem, context, density)


def _is_beyond_doubt(part: Spectrum) -> bool:
    """Small blocks may share products with each other and with RLT rows, which squares cannot."""
    return _is_mostly_convex(part) or (_is_low_rank(part) and len(part.block.variables) > 4)


def _has_concave_rest(part: Spectrum) -> bool:
    """Minor eigenvalues may be no rounding, but all that one huge term leaves to decide."""
    return part.diagonal is not None and bool(part.diagonal.any())


def _signature(formulation: Formulation) -> bytes:
    _, left, right, _ = formulation.problem.products
    return left.tobytes() + right.tobytes()


def by_shape(
    problem: Problem, context: BuildContext, may_anchor: bool = True, is_light: bool = False
) -> Formulation:
    """A light formulation is for finding points, and has RLT's rows only under a budget."""
    can_expand = problem.forms.shape[0] > 0 and expansion_size(problem) <= MOST_MONOMIALS
    may_suit_rlt = can_expand and _is_high_rank_under_a_budget(problem)
    is_concave = _is_concave_square(problem)
    seen, spectra, matrix_rows, concave_count = [], [], [], int(is_concave.sum())
    # One product has its exact envelope already.
    for part in spectra_of(problem, context, least_terms=2):
        concave_count += part.concave_count - is_concave[part.block.terms].sum()
        if may_suit_rlt and concave_count > FEW_CONCAVE_SQUARES:
            break
        seen.append(part)
        if can_expand and _is_full_matrix(part):
            matrix_rows.append(part.block.row)
        elif _suits(part):
            spectra.append(part)
    if may_suit_rlt and concave_count > FEW_CONCAVE_SQUARES:
        return with_row_products(_with_nonconvex_rows_expanded(problem), "rlt")
    if may_anchor and (formulation := _convexified(problem, seen, context, *QCR_FIRST)):
        return formulation
    if may_anchor and not matrix_rows and (anchored := _anchored(problem, spectra, context)):
        return anchored
    squared, remainders = as_squares(problem, spectra)
    row, left, right, _ = squared.products
    if matrix_rows:
        squared = expanded(squared, np.isin(row, matrix_rows) & (left != right))
    if remainders or (left == right).all():
        return Formulation(squared, "spectral", remainders=remainders)
    description = "spectral, mccormick" if spectra else "mccormick"
    return (Formulation if is_light else with_row_products)(squared, description)


def _anchored(
    problem: Problem, spectra: list[Spectrum], context: BuildContext
) -> Formulation | None:
    """Where large convex parts make up most of the problem, each becomes one term."""
    least = LARGE_RANK * (WITH_INTEGERS if problem.integer.any() else 1)
    large = [
        part
        for part in spectra
        if len(part.weights) >= least and _is_mostly_convex(part) and part.block.is_bounded
    ]
    rank = sum(len(part.weights) for part in large)
    if not large or problem.curves or problem.size + problem.row_count > SIZE_PER_RANK * rank:
        return None
    splits = split_spectra(large, context.allowance)
    if splits is None:
        return None
    others = [part for part in spectra if part not in large]
    squared, remainders = as_squares(problem, splits + others)
    if len(squared.products.row) > rank / 2 or problem.size**2 * len(large) > MOST_DENSE_ENTRIES:
        return None
    return Formulation(squared, "spectral, qp", remainders, kind=Anchored)


def _is_high_rank_under_a_budget(problem: Problem) -> bool:
    """A budget row, such as sum(x) <= 1, is best seen through its products with variables."""
    count = problem.is_nonlinear.sum()
    if not 4 < count <= VARIABLES_PER_PRODUCT * len(problem.products.row):
        return False
    tight = problem.linear.take_rows(np.flatnonzero(tight_rows(problem)))
    return bool(tight.row_sizes.max(initial=0) >= count)


def _is_full_matrix(part: Spectrum) -> bool:
    """x @ (Q @ y) has the shape of products, but no low rank to gain from them."""
    block = part.block
    has_variable_in_each_term = (block.products.left < block.problem.size).all()
    is_large = part.concave_count > FEW_CONCAVE_SQUARES and not _is_low_rank(part)
    is_large &= not _is_mostly_convex(part)
    return bool(block.has_forms and has_variable_in_each_term and is_large)


def _is_low_rank(part: Spectrum) -> bool:
    return 2 * len(part.weights) <= len(part.block.variables)


def _is_mostly_convex(part: Spectrum) -> bool:
    """McCormick's planes would lose the convex part, and the tree has few dimensions."""
    return part.concave_count <= min(len(part.weights) / 4, MOST_RIVAL_SQUARES)


def _is_concave_square(problem: Problem) -> Bools:
    row, left, right, coefficient = problem.products
    is_capped, is_floored = problem.sides_in_force
    is_concave: Bools = (left == right) & np.where(coefficient > 0, is_floored[row], is_capped[row])
    return is_concave


def _with_nonconvex_rows_expanded(problem: Problem) -> Problem:
    row, left, right, _ = problem.products
    is_nonconvex = marked(row[(left != right) | _is_concave_square(problem)], problem.row_count)
    return expanded(problem, is_nonconvex[row] & (right >= problem.size))


def _suits(part: Spectrum) -> bool:
    block, rank = part.block, len(part.weights)
    if _is_mostly_convex(part):
        return True
    is_low_rank = _is_low_rank(part)
    if block.has_forms:
        sizes = np.abs(part.weights)
        return (block.is_bounded or is_low_rank) and bool(sizes.max() < WIDEST_SPREAD * sizes.min())
    # The squares have rank * size entries, and the products two each.
    size = len(block.variables)
    is_dense = 2 * len(block.terms) >= size * max(size / 4, rank)
    return is_low_rank and is_dense and (size > 4 or rank == 1)
