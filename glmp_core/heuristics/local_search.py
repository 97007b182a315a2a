"""Penalty successive linear programming in a trust region (Zhang, Kim and Lasdon 1985)."""

import math
from collections.abc import Callable

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix, max_by
from glmp_core.backoff import Backoff
from glmp_core.heuristics.derivatives import Derivatives, steep_arguments
from glmp_core.heuristics.newton import newton
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPSolver
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Box

STEPS = 40
PENALTY_RISES = 4
FEASIBLE = 1e-9
STEERING = 0.3
RUNAWAY = 1e10
DEFINING = 1e3  # a row that defines a variable can always be met, so a miss must never pay
TOWARDS_POLE = 0.1  # one step keeps this share of the distance to a place of infinite slope


class LocalSearch:
    """Works on a problem without forms. Integer variables stay as they are given."""

    def __init__(
        self,
        problem: Problem,
        solver: LPSolver,
        completed: Callable[[Floats], Floats] | None = None,
    ) -> None:
        """`completed` gives the added variables their values, which keeps a path on their rows."""
        self._problem, self._solver, self._completed = problem, solver, completed
        self.derivatives = Derivatives(problem)
        self._steep = steep_arguments(problem)
        pattern = self.derivatives.jacobian(np.zeros(problem.size))
        self._cost_count = int(pattern.starts[1])
        self._cost_columns = pattern.columns[: self._cost_count]
        product_rows = np.flatnonzero(problem.has_products[1:]) + 1
        capped, floored = (product_rows[side[product_rows]] for side in problem.sides_in_force)
        self._elastic_rows = np.concatenate([capped, floored])
        signs = np.repeat([-1.0, 1.0], [len(capped), len(floored)])
        entries = slice(self._cost_count, None)
        self._matrix, positions = SparseMatrix.with_positions(
            (problem.row_count - 1, problem.size + len(signs)),
            np.concatenate([pattern.rows[entries], self._elastic_rows]) - 1,
            np.concatenate([pattern.columns[entries], problem.size + np.arange(len(signs))]),
            np.concatenate([pattern.values[entries], signs]),
        )
        self._positions = positions[: len(pattern.values) - self._cost_count]

    def descend(self, x: Floats) -> Floats:
        """A local minimum near x if all goes well. The caller checks what it gets."""
        problem = self._problem
        widths = problem.upper - problem.lower
        penalties, rises, radius = self._first_penalties(x, _scales(widths, x)), 0, 1.0
        merit = self._merit(x, penalties)
        bends = Backoff()  # Newton's steps are dear, and pay only near a solution
        is_boxed = False  # once an LP has run off, every variable has a trust region
        for _ in range(STEPS):
            scales = _scales(widths, x)
            is_held = is_boxed | (problem.is_factor & (merit < math.inf))
            reach = np.where(is_held, radius * scales, np.inf)
            box = self._trust_region(x, np.where(problem.integer, 0.0, reach), merit < math.inf)
            lp = self._linearised(x, box, penalties)
            guess = self._solver.guess(lp)
            if guess.point is None or guess.duals is None:
                if is_boxed or (widths < np.inf).all():
                    break
                is_boxed = True
                continue
            promised = merit - lp.cost @ guess.point - lp.offset
            is_feasible = guess.point[problem.size :].max(initial=0.0) <= FEASIBLE
            # Steering (Byrd, Nocedal and Waltz 2008): a step must promise to mend the rows.
            owed = 0.0 if is_feasible else lp.cost[problem.size :] @ guess.point[problem.size :]
            if promised <= 1e-9 * abs(merit) + 1e-12 + STEERING * owed and merit < math.inf:
                if is_feasible or rises == PENALTY_RISES:
                    break
                penalties, rises, radius = 10 * penalties, rises + 1, max(radius, 0.1)
                merit = self._merit(x, penalties)
                continue
            trial = guess.point[: problem.size]
            length = (np.abs(trial - x) / scales)[problem.is_factor].max(initial=0.0)
            reached = self._merit(trial, penalties)
            if (
                self._completed
                and (mended := self._merit(full := self._completed(trial), penalties)) < reached
            ):
                trial, reached = full, mended
            share = (merit - reached) / promised if merit < math.inf else 1.0
            if share < 0.9 and is_feasible and bends.is_due():
                bent = newton(self.derivatives, trial, np.concatenate([[1.0], -guess.duals]))
                bent_merit = self._merit(bent, penalties)
                bends.report(bent_merit < min(reached, merit))
                if bent_merit < reached:
                    trial, reached = bent, bent_merit
            if reached < merit:
                x, merit = trial, reached
            radius = min(2 * radius, 1.0) if share > 0.7 else length / (2 if share > 0.2 else 4)
            if radius < 1e-7 or merit == math.inf or (np.abs(x[widths == np.inf]) > RUNAWAY).any():
                break
        return x

    def _first_penalties(self, x: Floats, scales: Floats) -> Floats:
        jacobian = self.derivatives.jacobian(x)
        effects = np.abs(jacobian.values) * scales[jacobian.columns]
        sizes = max_by(jacobian.rows, effects, self._problem.row_count)
        sizes = np.where(sizes > 1e-9, sizes, 1.0)
        penalties: Floats = 10 * sizes[0] / sizes
        if self._completed:
            penalties[self._problem.definitions.row] *= DEFINING
        return penalties

    def _merit(self, x: Floats, penalties: Floats) -> float:
        """The objective plus the penalised violation; infinite off the linear rows."""
        problem = self._problem
        functions = problem.functions(x)
        excess = problem.excess(functions)
        if (excess * problem.is_linear_row > 1e-7 * (1 + np.abs(functions))).any():
            return math.inf
        merit = float(functions[0] + (penalties * problem.has_products) @ excess)
        return merit if math.isfinite(merit) else math.inf

    def _trust_region(self, x: Floats, reach: Floats, is_on_rows: bool) -> Box:
        problem, steep = self._problem, self._steep
        lower, upper = np.maximum(problem.lower, x - reach), np.minimum(problem.upper, x + reach)
        if len(steep):
            limits = x[steep] * (TOWARDS_POLE if is_on_rows else TOWARDS_POLE**4)
            lower[steep] = np.where(limits > 0, np.maximum(lower[steep], limits), lower[steep])
            upper[steep] = np.where(limits < 0, np.minimum(upper[steep], limits), upper[steep])
        return Box(lower, upper)

    def _linearised(self, x: Floats, box: Box, penalties: Floats) -> LinearProgram:
        problem, count, matrix = self._problem, len(self._elastic_rows), self._matrix
        jacobian = self.derivatives.jacobian(x)
        constants = self.derivatives.intercepts(x)
        cost = np.concatenate([np.zeros(problem.size), penalties[self._elastic_rows]])
        cost[self._cost_columns] = jacobian.values[: self._cost_count]
        if count:
            values = matrix.values.copy()
            values[self._positions] = jacobian.values[self._cost_count :]
            matrix = matrix.with_values(values)
        return LinearProgram(
            cost,
            np.concatenate([box.lower, np.zeros(count)]),
            np.concatenate([box.upper, np.full(count, np.inf)]),
            matrix,
            (problem.row_lower - constants)[1:],
            (problem.row_upper - constants)[1:],
            float(constants[0]),
        )


def _scales(widths: Floats, x: Floats) -> Floats:
    """The longest step of each variable: its range, unless that is absent or far too wide."""
    return np.clip(widths, 1e-12, 30 * (1 + np.abs(x)))
