"""Feasibility-based bound tightening (FBBT): found in floats, and then taken as exact steps."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from glmp_core.arrays import Bools, Floats, sum_by
from glmp_core.certificates.checker.syntax import LOWER, UPPER, Invalid
from glmp_core.certificates.prover.recorder import Combination
from glmp_core.certificates.prover.system import System, Table, in_floats
from glmp_core.modeling.curves import Curve

LEAST_GAIN = 0.1  # of a range, for a new bound to be worth its step
MARGIN = 1e-13  # by which a cut stays clear of the bound that floats give
TINY = 1e-40  # the margin at zero


class Propagator:
    def __init__(self, system: System, table: Table) -> None:
        self._system, self._recorder, self._table = system, system.recorder, table
        rows = np.concatenate([np.arange(len(table.facts)), np.flatnonzero(table.is_equation)])
        signs = np.where(np.arange(len(rows)) < len(table.facts), 1, -1)
        self._terms = [
            [sign, table.facts[row]] for sign, row in zip(signs.tolist(), rows, strict=True)
        ]
        matrix = table.matrix.take_rows(rows)
        self._matrix = matrix.with_values(matrix.values * signs[matrix.rows])
        self._constant = table.constant[rows] * signs
        self._is_integer = np.array(self._recorder.proof.columns.is_integer)
        self._linear = np.flatnonzero(matrix.columns < table.width)
        entries = np.flatnonzero(matrix.columns >= table.width)
        products = matrix.columns[entries] - table.width
        self._products = np.tile(entries, 2)  # each once for either factor
        self._factor = np.concatenate([table.left[products], table.right[products]])
        self._cofactor = np.concatenate([table.right[products], table.left[products]])
        self._curves = [
            (j, system.call(j).argument, in_floats(system.call(j).curve)) for j in system.curves
        ]
        self._seen: dict[int, tuple[float, ...]] = {}

    def run(self, rounds: int) -> bool:
        """Whether any bound moved."""
        for count in range(rounds):
            if not self._through_rows() | self._through_curves():
                return count > 0
        return True

    def is_gain(self, columns: np.ndarray, sides: np.ndarray | int, values: Floats) -> Bools:
        lower, upper = self._recorder.ends[LOWER][columns], self._recorder.ends[UPPER][columns]
        old, new = np.where(sides == LOWER, lower, -upper), sides * values
        is_integer, size = self._is_integer[columns], np.abs(old)
        new = np.where(is_integer, np.ceil(new - 1e-9), new)
        width = np.where(upper - lower < np.inf, upper - lower, np.maximum(size, 1e-3) * 5)
        needed = np.where(is_integer & (width < 100), 0.5, LEAST_GAIN * width + 1e-9 * size + 1e-30)
        is_gain: Bools = (new > old + needed) | ((old <= 0) & (new > 0)) | (size == np.inf)
        return is_gain & (np.abs(new) < 1e250)

    def _through_rows(self) -> bool:
        matrix, recorder = self._matrix, self._recorder
        if not len(matrix.values):
            return False
        lower, upper = self._table.ranges(recorder)
        rows, count = matrix.rows, len(self._constant)
        tops = matrix.values * np.where(
            matrix.values > 0, upper[matrix.columns], lower[matrix.columns]
        )
        # A row's largest term stays out of the sum, where it would drown the others.
        sizes, largest = np.abs(tops), np.zeros(count, dtype=np.intp)
        is_top = sizes == np.maximum.reduceat(sizes, matrix.starts[:-1])[rows]
        largest[rows[is_top]] = np.flatnonzero(is_top)
        big, tops[largest], sizes[largest] = tops[largest], 0.0, 0.0
        others = sum_by(rows, tops, count) + self._constant
        for row in np.flatnonzero(others + big < 0)[:3]:
            recorder.close([self._terms[row]])
        noise = MARGIN * (sum_by(rows, sizes, count) + np.abs(self._constant)) + TINY
        rest = (others + noise + big + MARGIN * np.abs(big))[rows] - tops
        rest[largest] = others + noise
        limits = -rest / np.abs(matrix.values)  # sign(coefficient) * term >= limit
        return self._bound_columns(limits) | self._bound_factors(limits)

    def _bound_columns(self, limits: Floats) -> bool:
        matrix, entries = self._matrix, self._linear
        sides = np.where(matrix.values[entries] > 0, LOWER, UPPER)
        found = np.flatnonzero(
            self.is_gain(matrix.columns[entries], sides, sides * limits[entries])
        )
        best = {
            (int(matrix.columns[entries[k]]), int(sides[k])): int(matrix.rows[entries[k]])
            for k in found[np.argsort(limits[entries[found]])]
        }
        targets: dict[int, list[tuple[int, int]]] = {}
        for target, row in best.items():
            targets.setdefault(row, []).append(target)
        return sum(self._recorder.tighten([self._terms[row]], targets[row]) for row in targets) > 0

    def _bound_factors(self, limits: Floats) -> bool:
        """From x y >= limit, after signs are turned so that the end to cut is x's upper one."""
        if not len(self._products):
            return False
        ends, limit = self._recorder.ends, limits[self._products]
        signs, is_square = (
            np.sign(self._matrix.values[self._products]),
            self._factor == self._cofactor,
        )
        y_lower, y_upper = ends[LOWER][self._cofactor], ends[UPPER][self._cofactor]
        has_moved = False
        for side in (LOWER, UPPER):
            end, is_upright = -side * ends[side][self._factor], -side * signs > 0
            low, high = (
                np.where(is_upright, y_lower, -y_upper),
                np.where(is_upright, y_upper, -y_lower),
            )
            divisor, root = np.where(limit > 0, low, high), np.sqrt(np.abs(limit))
            is_short = np.where(end == 0, 0.0, end * np.where(end > 0, high, low)) < limit
            cut = np.where(
                (divisor < 0) & (is_short | (limit > 0) & (high == 0)), limit / divisor, np.nan
            )
            square_cut = np.where(
                signs < 0, root, np.where((limit > 0) & (end < root), -root, np.nan)
            )
            cut = np.where(is_square, square_cut, cut)
            values = -side * (cut + MARGIN * np.abs(cut)) + 0.0
            found = np.flatnonzero(self.is_gain(self._factor, side, values))
            best = {int(self._factor[k]): k for k in found[np.argsort(side * values[found])]}
            for column, k in best.items():
                term = self._terms[self._matrix.rows[self._products[k]]]
                has_moved |= self._recorder.cut(
                    column, side, float(values[k]), partial(list, [term])
                )
        return has_moved

    def _through_curves(self) -> bool:
        has_moved = False
        for column, argument, curve in self._curves:
            ends = self._recorder.ends
            state = tuple(
                float(ends[side][j]) for j in (argument, column) for side in (LOWER, UPPER)
            )
            if self._seen.get(column) != state:
                self._seen[column] = state
                has_moved |= self._through_curve(column, argument, curve, state)
        return has_moved

    def _through_curve(
        self, column: int, argument: int, curve: Curve, state: tuple[float, ...]
    ) -> bool:
        low, high, least, most = state
        turn = min(max(curve.turning_point, low), high)
        places = np.array([low + 0.0, high if high else -0.0, turn])
        heights = curve.limit(places if low < turn < high else places[:2])
        values, backs = [heights.min(), heights.max()], []
        for height, side in zip(heights, (LOWER, UPPER), strict=False):
            broken = LOWER if height < least else UPPER
            way = -1 if places[(1 - side) // 2] < curve.turning_point else 1
            limit = least if broken == LOWER else most
            back = float(
                curve.inverse(np.array(limit - broken * (MARGIN * abs(limit) + TINY)), way)
            )
            values.append(math.nan if least <= height <= most else back - side * MARGIN * abs(back))
            backs.append(broken)
        sides = np.array([LOWER, UPPER] * 2)
        gains = self.is_gain(np.repeat([column, argument], 2), sides, np.array(values))
        has_moved = False
        for k in np.flatnonzero(gains).tolist():
            side = int(sides[k])
            if k < 2:
                with suppress(Invalid):
                    has_moved |= self._recorder.tighten(
                        self._level(column, curve, side), [(column, side)]
                    )
            else:
                reason = partial(self._level, column, curve, -backs[k - 2])
                has_moved |= self._recorder.cut(argument, side, float(values[k]), reason)
        return has_moved

    def _level(self, column: int, curve: Curve, side: int) -> Combination:
        """The level line on one side of a curve, over the box as the checker has it now."""
        interval = self._recorder.proof.box.interval((self._system.call(column).argument,))
        low, high = (
            way * math.inf if end is None else float(end)
            for way, end in zip((-1, 1), interval, strict=True)
        )
        places = np.array(
            [low + 0.0, high if high else -0.0, min(max(curve.turning_point, low), high)]
        )
        touch = float(places[np.argmin(np.nan_to_num(side * curve.limit(places), nan=np.inf))])
        return [
            [1, self._recorder.line(column, side, 0.0, touch if math.isfinite(touch) else None)]
        ]
