"""Minimises a dense LP to which convex quadratic terms are added.

The primal-dual active-set method (Hintermüller, Ito and Kunisch 2002) takes a few steps from a
near solution. Where it has none, or cycles, path following (Wright 1997) takes over. The answer
only says where tangents should touch, so no bound rests on it.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Bools, Floats
from glmp_core.clock import pulse
from glmp_core.lp.program import LinearProgram
from glmp_core.relaxations.tangents import Remainder

ACCURACY = 1e-10  # of the size of the objective's terms
NOISE = 1e-15  # of the objective's range
MOST_ACTIVE_SETS, MOST_PATH_STEPS = 30, 50
TO_BOUNDARY = 0.995
RIDGE = 1e-14  # keeps Newton's equations regular
# A wrong active set throws the point far off. So the first steps are damped, and each changes the
# set in only a few places.
FIRST_DAMPING, LEAST_DAMPING = 1e-2, 1e-7
FEW_CHANGES, VARIABLES_PER_CHANGE = 3, 50
FAR = 1e3  # in a variable's unit: stands for the distance to a missing end
LEAST_SPAN = 1e-6  # of a variable's size, as a row of fixed columns needs a start off its side
DIVERGED = 1e6  # an infeasible program's prices grow without end
CLEARLY = 100.0  # so many times the accuracy above the cutoff, as the safe bound will be lower
SIGNS = np.array([[1.0], [-1.0]])  # of the distances from the lower and the upper ends


class Iterate(NamedTuple):
    x: Floats
    duals: Floats
    sides: Floats  # for each column and then each row: -1 at its lower end, 1 at its upper, else 0
    is_optimal: bool = False


class ConvexProgram:
    """Its variables z are the LP's columns and then the rows' values."""

    def __init__(self, lp: LinearProgram, terms: Sequence[Remainder], cutoff: float) -> None:
        self._cutoff = cutoff - lp.offset
        self._size = size = len(lp.cost)
        self._linear = np.vstack([lp.cost, lp.matrix.to_dense()])
        self._terms = [(term.row, term.sign, term.padded(size)) for term in terms]
        self._lower = np.append(lp.lower, lp.row_lower)
        self._upper = np.append(lp.upper, lp.row_upper)
        self._scales = self._units()

    def solve(self, start: Iterate | None) -> Iterate:
        if start is not None and len(start.sides) == len(self._lower):
            with suppress(np.linalg.LinAlgError):
                if found := self._by_active_sets(start):
                    return found
        return self._by_path_following()

    def _functions(self, x: Floats) -> tuple[Floats, Floats]:
        """The values and gradients of the objective and the rows."""
        values, gradients = self._linear @ x, self._linear.copy()
        for row, sign, matrix in self._terms:
            half = sign * (matrix @ x)
            values[row] += half @ x
            gradients[row] += 2 * half
        return values, gradients

    def _newton_matrix(self, duals: Floats, jacobian: Floats, free: Bools | None = None) -> Floats:
        """[[H, -J'], [-J, 0]], where H is the Lagrangian's Hessian in the free columns."""
        count, size = jacobian.shape
        matrix, weights = np.zeros((size + count, size + count)), np.append(1.0, -duals)
        for row, sign, term in self._terms:
            if (weight := 2 * sign * weights[row]) > 0:
                matrix[:size, :size] += weight * (term if free is None else term[free][:, free])
        matrix[size:, :size], matrix[:size, size:] = -jacobian, -jacobian.T
        return matrix

    def _gap(self, z: Floats, reduced: Floats) -> float:
        """The objective at z, minus the bound that its tangents give with these duals."""
        distances = z - np.where(reduced > 0, self._lower, self._upper)
        far = FAR * self._scales[0]
        return float(reduced @ distances.clip(-far, far))

    def _allowance(self, gradient: Floats, x: Floats) -> float:
        return ACCURACY * float(np.abs(gradient) @ np.abs(x)) + NOISE * self._scales[1] * len(x)

    def _by_active_sets(self, start: Iterate) -> Iterate | None:
        (x, duals, sides, _), n, lower, upper = start, self._size, self._lower, self._upper
        is_fixed, (units, scale) = lower == upper, self._scales
        ridges = np.append(scale / units[:n] ** 2, -(units[n:] ** 2) / scale)
        for step in range(MOST_ACTIVE_SETS):
            values, gradients = self._functions(x)
            z = np.append(x, values[1:])
            reduced = np.append(gradients[0] - duals @ gradients[1:], duals)
            misses = np.maximum(lower - z, z - upper)
            outside = misses > ACCURACY * (units + np.abs(z))
            gap, allowance = self._gap(z, reduced), self._allowance(gradients[0], x)
            is_optimal = not outside.any() and abs(gap) <= allowance
            # Stopping at the start would hand the same tangents down a whole subtree.
            if is_optimal or (step and values[0] - gap > self._cutoff + CLEARLY * allowance):
                return Iterate(x, duals, sides, is_optimal)
            if step:
                outside &= (sides != 0) | _largest(misses / units * (outside & (sides == 0)))
                sides = np.where(_largest(sides * reduced * units * ~is_fixed), 0.0, sides)
            sides = np.where(outside | is_fixed, np.where(z > upper, 1.0, -1.0), sides)
            ends = np.where(sides > 0, upper, lower)
            sides = sides * np.isfinite(ends)
            free, tight = sides[:n] == 0, sides[n:] != 0
            x, duals = np.where(free, x, ends[:n]), duals * tight
            values, gradients = self._functions(x)
            jacobian = gradients[1:][tight][:, free]
            matrix, count = self._newton_matrix(duals, jacobian, free), jacobian.shape[1]
            damping = max(FIRST_DAMPING * 0.1**step, LEAST_DAMPING)
            matrix.flat[:: len(matrix) + 1] += damping * ridges[np.append(free, tight)]
            slopes = (gradients[0] - duals @ gradients[1:])[free]
            move = np.linalg.solve(matrix, np.append(-slopes, (values[1:] - ends[n:])[tight]))
            x[free] += move[:count]
            duals[tight] += move[count:]
        return None

    def _units(self) -> tuple[Floats, float]:
        """How far each variable may move, and how far the objective moves with a typical one."""
        n, widths = self._size, self._upper - self._lower
        known = np.where(widths < np.inf, widths, 0.0)[:n]
        slopes = np.abs(self._linear)
        for row, _, matrix in self._terms:
            slopes[row] += np.abs(matrix @ np.clip(0.0, self._lower, self._upper)[:n])
            slopes[row] += matrix.diagonal() * known
        spans = slopes @ known + 1e-30
        # A column without an end may have to balance any row that it is in.
        needs = np.where(slopes > 0, spans[:, None] / slopes, 0.0).max(axis=0)
        least = LEAST_SPAN * np.abs(np.clip(0.0, self._lower, self._upper))
        columns = np.where(widths[:n] < np.inf, known, needs) + least[:n] + 1e-30
        spans = slopes @ columns + 1e-30
        return np.append(columns, spans[1:] + least[n:]), float(spans[0] / n)

    def _by_path_following(self) -> Iterate:
        n, ends, (units, scale) = self._size, np.array([self._lower, self._upper]), self._scales
        has_end = np.isfinite(ends)
        ends -= SIGNS * 1e-13 * (units + np.abs(np.clip(0.0, *ends)))  # so that there is an inside
        inside = np.clip(0.0, ends[0] + units, ends[1] - units)
        z = np.where(has_end.all(axis=0), ends.mean(axis=0), inside)
        gaps = np.where(has_end, SIGNS * (z - ends), 1.0)
        give = RIDGE * units[n:] ** 2 / scale  # for rows that depend on each other
        prices = has_end * scale / gaps
        duals, is_optimal = (
            np.where(has_end.all(axis=0), 0.0, (SIGNS * prices).sum(axis=0))[n:],
            False,
        )
        for _ in range(MOST_PATH_STEPS):
            pulse()
            values, gradients = self._functions(z[:n])
            reduced = np.append(gradients[0] - duals @ gradients[1:], duals)
            misses, slack = values[1:] - z[n:], float((gaps * prices).sum())
            error = slack + np.abs(reduced - (SIGNS * prices).sum(axis=0))[:n] @ units[:n]
            error += np.abs(duals) @ np.abs(misses)
            allowance = self._allowance(gradients[0], z[:n])
            bound = values[0] - self._gap(np.append(z[:n], values[1:]), reduced)
            is_optimal, is_cut_off = error <= allowance, bound > self._cutoff + CLEARLY * allowance
            if is_optimal or is_cut_off or not slack < DIVERGED * scale * len(z):
                break
            # One factorisation gives the affine step and the step towards the central path.
            stiffness = (prices / gaps).sum(axis=0) + RIDGE * scale / units**2
            pulls = np.array([-reduced, (SIGNS * has_end / gaps).sum(axis=0)]).T
            matrix = self._newton_matrix(duals, gradients[1:])
            matrix.flat[:: len(matrix) + 1] += np.append(stiffness[:n], -1 / stiffness[n:] - give)
            wanted = np.vstack([pulls[:n], -pulls[n:] / stiffness[n:, None]])
            wanted[n:, 0] += misses
            try:
                solved = np.linalg.solve(matrix, wanted)
            except np.linalg.LinAlgError:
                break
            moves = np.vstack([solved[:n], (pulls[n:] - solved[n:]) / stiffness[n:, None]])
            length, gap_moves, price_moves = _step(gaps, prices, moves[:, 0], 0.0, has_end)
            left = ((gaps + length * gap_moves) * (prices + length * price_moves)).sum() / slack
            target = slack / has_end.sum() * min(max(left**2, 0.01), 0.3)
            move = moves @ [1.0, target]
            length, gap_moves, price_moves = _step(gaps, prices, move, target, has_end)
            z, duals = z + length * move, duals + length * (solved[n:] @ [1.0, target])
            gaps, prices = gaps + length * gap_moves, prices + length * price_moves
        is_at = gaps / units < prices * units / scale
        x = np.clip(np.nan_to_num(z), self._lower, self._upper)[:n]
        return Iterate(x, duals, 1.0 * is_at[1] - (is_at[0] & ~is_at[1]), is_optimal)


def _largest(scores: Floats) -> Bools:
    """The few largest of the positive scores."""
    count = min(FEW_CHANGES + len(scores) // VARIABLES_PER_CHANGE, len(scores))
    is_chosen: Bools = (scores > 0) & (scores >= np.partition(scores, -count)[-count])
    return is_chosen


def _step(
    gaps: Floats, prices: Floats, move: Floats, target: float, has_end: Bools
) -> tuple[float, Floats, Floats]:
    """The longest step that stays inside, and Newton's moves towards gaps * prices = target."""
    gap_moves = SIGNS * move * has_end
    price_moves = (target * has_end - prices * gap_moves) / gaps - prices
    fall = max((-gap_moves / gaps).max(), (-price_moves / (prices + 1e-300)).max())
    return 1 / max(1.0, fall / TO_BOUNDARY), gap_moves, price_moves
