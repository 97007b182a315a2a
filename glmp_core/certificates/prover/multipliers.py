"""From an LP's duals to an exact combination.

Rounding leaves a little of every column in the sum. The box absorbs that, unless the column has
no bound there. Then a linear system, solved exactly, moves the weights so that none is left.
"""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from glmp_core.arrays import Floats
from glmp_core.certificates.checker.polynomials import Monomial, Polynomial
from glmp_core.certificates.checker.syntax import Invalid
from glmp_core.certificates.prover.recorder import Combination, Recorder, spelt
from glmp_core.certificates.prover.relaxation import Relaxation
from glmp_core.lp import LinearProgram

BITS = 56  # that the largest term keeps
FAR = 10**5  # a bound beyond this may not absorb rounding
LARGEST_REPAIR = 200  # columns


def combination_of(relaxation: Relaxation, lp: LinearProgram, duals: Floats) -> Combination:
    """Whole weights in proportion to the duals, the weightiest term first."""
    is_free = (duals > 0) | (lp.row_upper < np.inf)
    duals = np.where(is_free & (lp.row_lower > -np.inf), duals, 0.0)
    ends = np.nan_to_num(np.abs([lp.lower, lp.upper]), posinf=1.0).max(axis=0)
    sizes = lp.matrix.absolute.times(np.minimum(ends, FAR)) + 1e-30
    shares = np.abs(duals) * sizes
    rows = np.flatnonzero(shares > 1e-16 * shares.max(initial=0.0))
    rows = rows[np.argsort(-shares[rows], kind="stable")]
    if not len(rows):
        return []
    shift = BITS + math.frexp(sizes[rows].max())[1] - math.frexp(shares[rows[0]])[1]
    combination = []
    for row, weight in zip(rows.tolist(), np.ldexp(duals[rows], shift).tolist(), strict=True):
        with suppress(Invalid, OverflowError):  # without the term, the sum is only weaker
            combination.append([round(weight), *relaxation.facts(row)])
    return combination


def repaired(
    recorder: Recorder, combination: Combination, spared: int | None
) -> Combination | None:
    """Nearly the same combination, which leans on no far bound, except the spared column's."""
    facts = [recorder.proof.combine([[1, *term[1:]]]) for term in combination]
    parts = [fact.polynomial for fact in facts]
    weights = [fmpq(term[0]) for term in combination]
    sizes: dict[Monomial, float] = {}
    for weight, part in zip(combination, parts, strict=True):
        for monomial, numerator in part.numerators.items():
            sizes[monomial] = sizes.get(monomial, 0.0) + abs(
                weight[0] * (numerator / part.denominator)
            )
    intervals = {m: recorder.proof.box.interval(m) for m in sizes if m != (spared,)}
    is_far = {m: [end is None or abs(end) > FAR for end in ends] for m, ends in intervals.items()}
    cleared: set[Monomial] = set()
    for attempt in range(6):
        terms: list[list[Any]] = [
            [spelt(w), *term[1:]] for w, term in zip(weights, combination, strict=True) if w
        ]
        total = recorder.sum_of(terms)
        slight = {
            m: n > 0
            for m, n in total.numerators.items()
            if any(is_far.get(m, ())) and abs(n / total.denominator) < 1e-6 * sizes[m]
        }
        leaning = {m for m, is_up in slight.items() if is_far[m][is_up]}
        leaning |= {m for m in recorder.proof.box.maxima(total)[1] if m != (spared,)}
        if not leaning:
            return terms if attempt else None
        # Clearing one column tips others over, so from the second attempt all slight ones go.
        cleared |= leaning | set(slight if attempt else ())
        if len(cleared) > LARGEST_REPAIR:
            break
        _clear(sorted(cleared), total, parts, weights)
        weights = [
            w if w > 0 or fact.sign == "zero" else fmpq(0)
            for w, fact in zip(weights, facts, strict=True)
        ]
    return None


def _clear(
    monomials: list[Monomial], total: Polynomial, parts: list[Polynomial], weights: list[fmpq]
) -> None:
    """Move the earliest weights that can take these monomials out of the total."""
    live = [k for k, weight in enumerate(weights) if weight]
    entries = [[*(parts[k].coefficient(m) for k in live), -total.coefficient(m)] for m in monomials]
    reduced, rank = fmpq_mat(entries).rref()
    pivot = 0
    for row in range(rank):
        while not reduced[row, pivot]:
            pivot += 1
        if pivot < len(live):
            weights[live[pivot]] += reduced[row, len(live)]
