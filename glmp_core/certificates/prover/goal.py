"""Gives the objective a column, whose bound is the cutoff."""

from fractions import Fraction
from math import gcd, lcm

from flint import fmpq

from glmp_core.certificates.checker.columns import term
from glmp_core.certificates.checker.polynomials import Polynomial, weighted_sum
from glmp_core.certificates.prover.recorder import Combination, spelt
from glmp_core.certificates.prover.system import Goal, System

CUTOFF = 0  # the number of the fact that the objective is no worse than the bound


def set_goal(system: System, is_maximizing: bool) -> None:
    recorder = system.recorder
    recorder.close([[1, CUTOFF]])
    numerators, denominator = recorder.proof.objective
    varying = Polynomial({m: n for m, n in numerators.items() if m}, denominator)
    if not varying.numerators:
        return
    unit, polynomial = _in_units(system, varying)
    count, column = len(recorder.definitions), recorder.define(polynomial)
    weight = -unit if is_maximizing else unit
    system.goal = Goal(column, 1 if weight > 0 else -1)
    cutoff: Combination = [[1, CUTOFF]]
    if polynomial != term(column):
        cutoff.append([spelt(-weight), ["identity", column]])
    if column == count:  # Only one side of the new column's definition matters.
        one_side = weighted_sum([(system.goal.sign, recorder.proof.columns.identity(column))])
        system.row_of[column] = recorder.derive(
            [[system.goal.sign, ["identity", column]]], one_side
        )
        system.rows.append(system.row_of[column])
    system.rows.append(recorder.derive(cutoff))
    recorder.tighten(cutoff, [(column, -system.goal.sign)])
    if len(system.columns_of(system.rows[-1])) > 1:
        system.rows.pop()


def _in_units(system: System, objective: Polynomial) -> tuple[fmpq, Polynomial]:
    """A unit, and the objective in that unit: whole if it can be, so that the cutoff is rounded."""
    proof, monomials = system.recorder.proof, list(objective.numerators)
    if len(monomials) == 1:
        return objective.coefficient(monomials[0]), term(*monomials[0])
    if all(proof.columns.is_integer[column] for monomial in monomials for column in monomial):
        stored = [Fraction(n, objective.denominator) for n in objective.numerators.values()]
        typed = [value.limit_denominator(10_000) for value in stored]
        common = lcm(*(value.denominator for value in typed))
        if common <= 10_000 and all(
            abs(a - b) <= abs(a) / 10**14 for a, b in zip(stored, typed, strict=True)
        ):
            wholes = [int(value * common) for value in typed]
            step = gcd(*wholes)
            whole = Polynomial({m: n // step for m, n in zip(monomials, wholes, strict=True)})
            rest = weighted_sum([(1, objective), (fmpq(-step, common), whole)])
            ends = [end for monomial in rest.numerators for end in proof.box.interval(monomial)]
            if all(end is not None and abs(end) < 10**6 for end in ends):
                return fmpq(step, common), whole
    return fmpq(1), objective
