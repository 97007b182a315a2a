"""Where an LP's point is wrong, and which split mends that best."""

import math
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, max_by, sum_by
from glmp_core.certificates.checker.syntax import LOWER, UPPER
from glmp_core.certificates.prover.recorder import Recorder
from glmp_core.certificates.prover.relaxation import Relaxation

WHOLE = 1e-7  # an LP's value this near a whole number is one


class Split(NamedTuple):
    column: int
    below: float
    above: float
    fraction: float = 0.0  # of the LP's value, for a split that only rounds it


class Errors(NamedTuple):
    """What each product's and curve's error costs the bound, roughly."""

    of_secants: Floats  # and of McCormick's planes; by the LP's columns
    of_tangents: Floats  # by curve


class Brancher:
    def __init__(self, recorder: Recorder, relaxation: Relaxation, best: Floats) -> None:
        self._recorder, self._relaxation, self._best = recorder, relaxation, best
        table, lines = relaxation.table, relaxation.lines
        self._is_integer = (
            np.array(recorder.proof.columns.is_integer) & relaxation.is_used[: table.width]
        )
        # A sum of integers is whole once they are.
        self._integers = np.flatnonzero(
            self._is_integer & [d is None for d in recorder.definitions]
        )
        products = np.flatnonzero(table.left != table.right)
        self._terms = np.concatenate(
            [*[table.width + products] * 2, lines.values[lines.has_secant]]
        )
        self._factors = np.concatenate(
            [table.left[products], table.right[products], lines.arguments[lines.has_secant]]
        )
        self.factors: Ints = np.flatnonzero(np.bincount(self._factors, minlength=1))
        self.columns: Ints = np.flatnonzero(
            np.bincount(np.append(self.factors, self._integers), minlength=1)
        )
        self._is_complementary = self._complementary_columns()
        self._mean_duals = np.zeros(len(table.facts))
        self._gains, self._counts = np.zeros((2, table.width)), np.zeros((2, table.width))
        self.set_units()

    def _complementary_columns(self) -> Bools:
        """Those in a row x y = 0, which a split at zero settles."""
        table = self._relaxation.table
        matrix, found = table.matrix, np.zeros(table.width, dtype=bool)
        is_alone = ((matrix.row_sizes == 1) & (table.constant == 0))[matrix.rows]
        is_capped = table.is_equation[matrix.rows] | (matrix.values < 0)
        products = (
            matrix.columns[is_alone & is_capped & (matrix.columns >= table.width)] - table.width
        )
        found[table.left[products]] = found[table.right[products]] = True
        return found

    def widths(self) -> Floats:
        return self._recorder.ends[UPPER] - self._recorder.ends[LOWER]

    def set_units(self) -> None:
        """Ranges are compared by the share that is left of what they are now."""
        table = self._relaxation.table
        self._units = np.nan_to_num(self.widths(), posinf=1e3) + 1e-300
        lower, upper = table.ranges(self._recorder)
        spans = np.nan_to_num(upper - lower, posinf=1e3)[table.matrix.columns]
        self._row_units = (
            max_by(table.matrix.rows, np.abs(table.matrix.values) * spans, len(table.facts)) + 1e-30
        )

    def errors(self, point: Floats, duals: Floats, gap: float) -> Errors:
        relaxation, table = self._relaxation, self._relaxation.table
        matrix, count, lines = table.matrix, len(table.facts), relaxation.lines
        truth = np.nan_to_num(relaxation.true_values(point), posinf=1e9, neginf=-1e9)
        excess = point - truth
        excess[np.abs(excess) <= 1e-13 * np.abs(truth)] = 0.0
        self._mean_duals += 0.05 * (np.abs(duals[:count]) - self._mean_duals)
        # A row that the true values break blames the terms whose errors hide that.
        slack = matrix.times(truth) + table.constant
        broken = np.where(table.is_equation, -np.sign(slack), slack < 0)
        hidden = np.maximum(broken[matrix.rows] * matrix.values * excess[matrix.columns], 0.0)
        share = np.abs(slack) / np.maximum(
            sum_by(matrix.rows, hidden, count), np.abs(slack) + 1e-300
        )
        weights = (
            np.abs(duals[:count]) + 0.5 * self._mean_duals + 1e-3 * gap / self._row_units
        ) * share
        costs = sum_by(matrix.columns, hidden * weights[matrix.rows], len(point))
        prices = sum_by(relaxation.envelope_of, np.abs(duals[count:]), len(point))
        costs = np.maximum(costs, np.abs(excess) * prices)
        curves = lines.values[
            lines.values < table.width
        ]  # these may be in no row, but only bounded
        costs[curves] += 1e-6 * gap * np.abs(excess[curves]) / (1 + np.abs(truth[curves]))
        is_short = lines.bend * excess[lines.values] < 0
        of_tangents = np.where(is_short, costs[lines.values], 0.0)
        costs[lines.values[is_short]] = 0.0
        return Errors(costs, of_tangents)

    def learn(self, split: Split, side: int, gain: float) -> None:
        """Pseudocosts: what rounding the column has gained, for each unit."""
        if split.fraction and math.isfinite(gain):
            is_up = int(side == LOWER)
            self._gains[is_up, split.column] += max(gain, 0.0) / max(
                abs(is_up - split.fraction), 1e-3
            )
            self._counts[is_up, split.column] += 1

    def choose(self, point: Floats, errors: Errors, gap: float) -> Split | None:
        shares = np.minimum(self._open_widths() / self._units, 1.0)
        scores = sum_by(self._factors, errors.of_secants[self._terms], len(shares)) * (shares > 0)
        if len(self._factors):
            widest = max_by(self._terms, shares[self._factors], len(point))[self._terms]
            parts = (
                errors.of_secants[self._terms] * (shares[self._factors] / (widest + 1e-300)) ** 2
            )
            scores = sum_by(self._factors, parts, len(shares))
        rounding = self._rounding(point, scores)
        if rounding and scores[~self._is_integer].sum() < 0.5 * gap:
            return rounding
        return self._at(int(scores.argmax()), point) if scores.max(initial=0.0) > 0 else rounding

    def _rounding(self, point: Floats, scores: Floats) -> Split | None:
        fractions = point[self._integers] % 1
        is_fractional = (fractions > WHOLE) & (fractions < 1 - WHOLE)
        columns, fractions = self._integers[is_fractional], fractions[is_fractional]
        if not len(columns):
            return None
        usual = (self._gains.sum(axis=1) + 1e-9) / (self._counts.sum(axis=1) + 1)
        rates = (self._gains[:, columns] + 0.2 * usual[:, None]) / (self._counts[:, columns] + 0.2)
        gains = rates * [fractions, 1 - fractions] + 0.5 * scores[columns] + 1e-6 * usual.max()
        best = int((gains[0] * gains[1]).argmax())
        below = math.floor(point[columns[best]])
        return Split(int(columns[best]), float(below), below + 1.0, float(fractions[best]))

    def _open_widths(self) -> Floats:
        """The widths, with zero for a range too narrow to split."""
        widths, lower = self.widths(), self._recorder.ends[LOWER]
        return np.where(
            widths > 1e-11 * np.abs(np.nan_to_num(lower, neginf=0.0)) + 1e-14, widths, 0.0
        )

    def widest(self) -> Split | None:
        """A split for a branch whose LP gives no hint."""
        shares = (self._open_widths() / self._units)[self.columns]
        if not shares.any():
            return None
        return self._at(int(self.columns[shares.argmax()]), self._best)

    def _at(self, column: int, point: Floats) -> Split:
        low, high = (float(self._recorder.ends[side][column]) for side in (LOWER, UPPER))
        value, lines = float(point[column]), self._relaxation.lines
        value = min(max(value if math.isfinite(value) else 0.0, low), high)
        is_curved = (lines.arguments == column) & (lines.values < self._relaxation.table.width)
        if low < 0 < high and (is_curved.any() or high - low == math.inf):
            value = 0.0
        elif self._is_complementary[column] and low == 0 and high > 1e-9:
            value = 1e-10
        elif high == math.inf:
            value = max(value, low + max(abs(low), 1.0))
        elif low == -math.inf:
            value = min(value, high - max(abs(high), 1.0))
        elif is_curved.any() and low > 0:
            value = math.sqrt(value) * math.sqrt(math.sqrt(low) * math.sqrt(high))
        else:
            value = (value + (low + high) / 2) / 2
        if not self._is_integer[column]:
            return Split(column, value, value)
        below = float(min(math.floor(value), high - 1))
        return Split(column, below, below + 1)
