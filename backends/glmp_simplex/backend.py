"""The simplex as a backend: numpy arrays in and out, plain lists in between."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from glmp_core.lp import Edit, Feature, LinearProgram, LPSolution, LPStatus
from glmp_simplex.primal import Outcome, PrimalSimplex
from glmp_simplex.program import Program
from glmp_simplex.scaling import balancing_units, in_units
from glmp_simplex.tableau import Basis, Tableau

# The tableau is dense. At this size one pivot takes a good part of a second.
LARGEST_TABLEAU = 4_000_000


@dataclass(frozen=True)
class SimplexBackend:
    """A reference simplex in plain Python, on floats or on exact fractions.

    With `exact=True` each float of the LP is taken as the fraction that it is, no tolerance is
    used, and only the answer is rounded.
    """

    exact: bool = False

    features = frozenset({Feature.WARM_START, Feature.DUAL_RAY, Feature.PRIMAL_RAY})

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        return LoadedSimplex(lp, self.exact, scaled=not self.exact).solve(time_limit=time_limit)

    def load(self, lp: LinearProgram) -> "LoadedSimplex":
        return LoadedSimplex(lp, self.exact, scaled=False)  # the search scales what it loads


class LoadedSimplex:
    """An LP with its last basis, and with its tableau for as long as the matrix stays."""

    def __init__(self, lp: LinearProgram, exact: bool, scaled: bool) -> None:
        self._lp = lp
        self._exact = exact
        self._scaled = scaled
        self._basis: Basis | None = None
        self._tableau: Tableau | None = None

    def edit(self, edit: Edit) -> None:
        self._lp = edit.lp
        if len(edit.entries):
            self._tableau = None

    def solve(
        self, *, start: object = None, time_limit: float = math.inf, cutoff: float = math.inf
    ) -> LPSolution:
        deadline = time.monotonic() + time_limit
        rows, columns = self._lp.matrix.shape
        if rows * columns > LARGEST_TABLEAU:
            detail = f"{rows:,} rows by {columns:,} columns are too many for a dense tableau"
            return LPSolution(LPStatus.FAILED, detail=detail)
        program = Program.from_arrays(self._lp, self._exact)
        units = [1.0] * (columns + rows)
        if self._scaled:
            units = balancing_units(program)
            program = in_units(program, units)
        basis = start if isinstance(start, Basis) else self._basis or Basis.of_rows(program)
        tableau = self._tableau or Tableau(program)
        outcome = _optimise(tableau, program, basis, deadline)
        if outcome.status is not LPStatus.LIMIT and tableau.has_drifted():
            basis, tableau = tableau.basis(), Tableau(program)
            again = _optimise(tableau, program, basis, deadline)
            outcome = replace(again, iterations=outcome.iterations + again.iterations)
        self._tableau, self._basis = tableau, tableau.basis()
        return _solution(tableau, outcome, units, self._basis)


def _optimise(tableau: Tableau, program: Program, basis: Basis, deadline: float) -> Outcome:
    tableau.restart(program, basis, deadline)
    return PrimalSimplex(tableau).run(deadline)


def _solution(tableau: Tableau, outcome: Outcome, units: list[float], basis: Basis) -> LPSolution:
    """Back to arrays and to the caller's units. A row's dual is its activity's reduced cost."""
    solution = LPSolution(outcome.status, basis=basis, iterations=outcome.iterations)
    if outcome.proof is None:
        is_failure = outcome.status is LPStatus.FAILED
        return replace(solution, detail="rounding left no usable pivot") if is_failure else solution
    width = tableau.program.width
    proof = np.array(outcome.proof, dtype=np.float64)
    if outcome.status is LPStatus.UNBOUNDED:
        return replace(solution, primal_ray=(proof * units)[:width])
    duals = (proof / units)[width:]
    if outcome.status is LPStatus.INFEASIBLE:
        return replace(solution, dual_ray=duals)
    point = (np.array(tableau.values, dtype=np.float64) * units)[:width]
    return replace(solution, point=point, duals=duals)
