"""The Lagrange multipliers at an optimum, with its integers fixed, from the KKT conditions.

Stationarity says that the objective's gradient is a nonnegative combination of the gradients of
the active sides. That is linear in the multipliers, so LPs find them and tell if they are unique.
The point is only near the exact optimum, so the first LP minimises what is left of stationarity
and of complementarity, and what it leaves must be no more than that nearness explains.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from glmp_core.analysis.linearization import REACH, Gradient, Linearization, Side, scaled
from glmp_core.analysis.statement import Statement
from glmp_core.arrays import Bools, Floats, SparseMatrix, max_by, sum_by
from glmp_core.errors import ModelError
from glmp_core.lp.backend import Backend, LPStatus
from glmp_core.lp.program import LinearProgram
from glmp_core.modeling.terms import Terms, weighted_sum

NOISE = 1e-6  # relative to the terms of a sum
TIGHT = 1e-5  # a side with less than this share of the point's reach as slack is active
LARGEST = 1e3  # the objective's gradient is scaled to this, far above an LP's tolerances
NONE_EXIST = (
    "no duals exist at this optimum: the gradients of the active constraints vanish or cancel "
    "there, so the objective does not change in proportion to their sides"
)


class Multipliers(NamedTuple):
    """For each row: the objective's change per unit of its side, in the user's sense."""

    duals: Floats
    is_ambiguous: Bools  # other multipliers meet the conditions with another value here
    is_infinite: Bools


def multipliers(
    statement: Statement, point: list[float], gap: float, backend: Backend
) -> Multipliers:
    """`gap` is by how much the point's objective may miss the optimum."""
    with np.errstate(all="ignore"):
        return _Stationarity(statement, point, backend).solved(gap)


class _Stationarity:
    """matrix @ multipliers = target: a row for each coordinate and a column for each side."""

    def __init__(self, statement: Statement, point: list[float], backend: Backend) -> None:
        self._statement, self._backend = statement, backend
        self._at = at = Linearization(point)
        objective = scaled(at.gradient(statement.objective), statement.sign)
        self._steep = list(at.steep)
        self._sides = [*self._stated_sides(), *at.sides]
        # Each coordinate is measured in its own size, and one that is held has none.
        self._units = np.maximum(np.abs(at.coordinates), 1.0)
        widths = np.where(statement.integer, 0.0, statement.upper - statement.lower)
        self._units[: len(point)] = np.minimum(self._units[: len(point)], widths.clip(0.0))
        matrix = self._as_columns([side.gradient for side in self._sides])
        self._norms = max_by(matrix.columns, np.abs(matrix.values), len(self._sides))
        self._matrix = matrix.with_values(matrix.values / self._norms[matrix.columns])
        self._gradient = self._as_columns([objective]).times(np.ones(1))
        self._scale = float(np.abs(self._gradient).max(initial=0.0)) / LARGEST or 1.0
        self._slacks = np.array([side.slack for side in self._sides])
        self._is_row = np.array([side.row is not None for side in self._sides], dtype=bool)

    def _stated_sides(self) -> Iterator[Side]:
        statement, at = self._statement, self._at
        for index, (terms, lower, upper, _) in enumerate(statement.rows):
            value, gradient = at.value(terms), at.gradient(terms)
            for sign, slack in ((1.0, value - lower), (-1.0, upper - value)):
                if slack < np.inf:
                    slack = 0.0 if lower == upper else max(slack, 0.0)
                    yield Side(scaled(gradient, sign), slack, row=index, sign=sign)
        for sign, bounds in ((1.0, statement.lower), (-1.0, statement.upper)):
            slacks = (sign * (np.array(at.point) - bounds)).clip(0.0)
            for index in np.flatnonzero(slacks < np.inf).tolist():
                yield Side({index: sign}, slacks[index])

    def _as_columns(self, gradients: list[Gradient]) -> SparseMatrix:
        rows = np.array([index for gradient in gradients for index in gradient], dtype=np.intp)
        columns = np.repeat(np.arange(len(gradients)), [len(gradient) for gradient in gradients])
        slopes = np.array([slope for gradient in gradients for slope in gradient.values()])
        values = np.where(self._units[rows] > 0, slopes * self._units[rows], 0.0)
        if not np.isfinite(values).all():
            raise ModelError("no duals exist at this optimum: a slope is infinite there")
        shape = len(self._units), len(gradients)
        return SparseMatrix.from_triplets(shape, rows, columns, values).without_zeros()

    def solved(self, gap: float) -> Multipliers:
        count = len(self._statement.rows)
        # What a unit of each multiplier adds to the duality gap, as against a unit of residual.
        costs = self._slacks / (REACH * self._norms) + [side.penalty for side in self._sides]
        is_near = (self._norms > 0) & (costs < 1)
        if not (is_near & self._is_row).any() and not self._has_flat_row():
            return Multipliers(np.zeros(count), np.zeros(count, bool), np.zeros(count, bool))
        target = self._gradient / self._scale
        first, descent = self._fit(target, np.where(costs > TIGHT, costs, 0.0), is_near)
        is_active = is_near & ((costs <= TIGHT) | (first > 0))
        # Of many answers, the least is the gain from relaxing a row, where there is one.
        least = self._extreme(self._is_row * 1.0, first, np.where(is_active, np.inf, 0.0))
        rates = self._by_row(least * self._scale)
        lagrangian = self._weighted_rows(-rates, self._statement.sign)
        residual = np.abs(self._matrix.times(least) - target)
        is_left = residual > NOISE * (np.abs(target) + self._matrix.absolute.times(least))
        if (is_left.any() and self._falls(lagrangian, descent, gap)) or self._is_unstable(rates):
            raise ModelError(NONE_EXIST)
        duals = self._statement.sign * rates + 0.0
        return Multipliers(duals, self._ambiguous(least, is_active), self._infinite(is_active))

    def _has_flat_row(self) -> bool:
        """An active row without a gradient may be all that holds the point."""
        rows, (flat,) = self._statement.rows, np.nonzero((self._norms == 0) & self._is_row)
        indices = (self._sides[k].row for k in flat)
        return any(index is not None and rows[index].terms.degree > 1 for index in indices)

    def _fit(self, target: Floats, costs: Floats, is_allowed: Bools) -> tuple[Floats, Floats]:
        """The multipliers of least cost and residual, and the direction that the residual has."""
        size, count = self._matrix.shape
        both = np.arange(2 * size)
        shape, signs = (size, count + 2 * size), np.where(both % 2, -1.0, 1.0)
        lp = LinearProgram(
            np.append(np.where(is_allowed, costs, 0.0), np.ones(2 * size)),
            np.zeros(shape[1]),
            np.append(np.where(is_allowed, np.inf, 0.0), np.full(2 * size, np.inf)),
            self._matrix.plus(SparseMatrix(shape, both // 2, count + both, signs)),
            target,
            target,
        )
        point, duals = self._optimum(lp)
        return point[:count], -duals

    def _extreme(self, cost: Floats, known: Floats, upper: Floats) -> Floats:
        """The cheapest multipliers that combine to the same gradient as the known ones."""
        target = self._matrix.times(known)
        lp = LinearProgram(cost, np.zeros(len(cost)), upper, self._matrix, target, target)
        return self._optimum(lp)[0]

    def _optimum(self, lp: LinearProgram) -> tuple[Floats, Floats]:
        """The point and the duals. These LPs are built in scale, which rescaling would spoil."""
        found = self._backend.solve(lp, time_limit=np.inf)
        if found.status is not LPStatus.OPTIMAL or found.point is None or found.duals is None:
            cause = found.detail or "they are too badly scaled"
            raise ModelError(f"the duals could not be computed: {cause}")
        return np.clip(found.point, lp.lower, lp.upper), found.duals

    def _by_row(self, values: Floats, *, is_scaled: bool = True) -> Floats:
        """What each row's lower side has, less what its upper side has."""
        signs = np.array([side.sign for side in self._sides])
        shares = np.where(values != 0, signs * values / (self._norms if is_scaled else 1.0), 0.0)
        rows = np.array([side.row or 0 for side in self._sides], dtype=np.intp)
        return sum_by(rows, shares, len(self._statement.rows))

    def _weighted_rows(self, weights: Floats, objective: float = 0.0) -> Terms:
        rows = self._statement.rows
        parts = [(float(weights[i]), rows[i].terms) for i in np.flatnonzero(weights).tolist()]
        return weighted_sum([(objective, self._statement.objective), *parts])

    def _moved(self, direction: Floats) -> list[float]:
        x = self._at.point
        return list((x + (direction * self._units)[: len(x)]).tolist())

    def _falls(self, lagrangian: Terms, direction: Floats, gap: float) -> bool:
        """Near a stationary point, the Lagrangian can fall by no more than the gap."""
        start, magnitude = lagrangian.value_and_magnitude(self._at.point)
        floor = start - 10 * gap - 1e-9 * max(magnitude, self._scale * LARGEST)
        steps = REACH * 10.0 ** np.arange(-2, 3)
        return any(lagrangian.value(self._moved(step * direction)) < floor for step in steps)

    def _is_unstable(self, rates: Floats) -> bool:
        """Where two curved sides only touch, a point slightly off them has huge multipliers.

        Those would be quite different at the distance that the point's own error amounts to.
        """
        error, rows = 0.0, self._statement.rows
        for index in np.flatnonzero(rates).tolist():
            value, magnitude = rows[index].terms.value_and_magnitude(self._at.point)
            side = rows[index].lower if rates[index] > 0 else rows[index].upper
            error += abs(rates[index]) * (abs(value - side) + 1e-15 * magnitude)
        length = float(np.linalg.norm(self._gradient))
        if not error or length < error / REACH / 100:  # there is next to nothing to balance
            return False
        step, combined = self._gradient * error / length**2, self._weighted_rows(rates)
        if not combined.is_polynomial and len(self._at.sides):
            return False  # a kink is no curvature
        here, there = (
            self._as_columns([Linearization(x).gradient(combined)]).times(np.ones(1))
            for x in (self._at.point, self._moved(step))
        )
        return bool(np.linalg.norm(there - here) > 0.1 * length)

    def _ambiguous(self, known: Floats, is_active: Bools) -> Bools:
        """A random combination of duals is constant on all multipliers only if each of them is."""
        random, count = np.random.default_rng(0), len(self._statement.rows)
        rows = [side.row or 0 for side in self._sides]
        signs = np.array([side.sign for side in self._sides])
        upper = np.where(is_active, known + LARGEST, 0.0)
        start, found = self._by_row(known, is_scaled=False), np.zeros(count, dtype=bool)
        while True:
            cost = signs * np.where(found, 0.0, random.uniform(1, 2, count))[rows]
            ends = [self._extreme(sign * cost, known, upper) for sign in (1.0, -1.0)]
            moves = [np.abs(self._by_row(end, is_scaled=False) - start) for end in ends]
            is_new = ~found & (np.maximum(*moves) > NOISE * (np.abs(start) + 1))
            if not is_new.any():
                return found
            found |= is_new

    def _infinite(self, is_active: Bools) -> Bools:
        """The rows that alone hold a root at zero, where the objective would gain without rate."""
        gaining = [gradient for sign, gradient in self._steep if sign * self._statement.sign < 0]
        if not gaining:
            return np.zeros(len(self._statement.rows), dtype=bool)
        target = -self._as_columns(gaining).times(np.ones(len(gaining)))
        is_stated = np.arange(len(self._sides)) < len(self._sides) - len(self._at.sides)
        needed, _ = self._fit(target, 1e-3 * self._is_row, is_active & is_stated)
        return np.abs(self._by_row(needed, is_scaled=False)) > NOISE * float(np.abs(target).max())
