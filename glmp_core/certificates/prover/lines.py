"""Tangents on the convex side of each square and curve, and the secant on its concave side."""

import math
from typing import Any

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints
from glmp_core.certificates.checker.syntax import LOWER, UPPER
from glmp_core.certificates.prover.recorder import spelt
from glmp_core.certificates.prover.system import System, Table, in_floats
from glmp_core.modeling.curves import Abs, Curve, Power

SLOTS = 7  # tangents to each curve; the secant comes after them
STEEPEST = 1e12


class Lines:
    """`touches` holds the points of the tangents, one row for each curve."""

    def __init__(
        self, system: System, table: Table, curves: list[int], needs: dict[int, Bools]
    ) -> None:
        self._recorder = system.recorder
        squares = np.flatnonzero(table.left == table.right)
        self._square_count = len(squares)
        calls = [system.call(column) for column in curves]
        self.values: Ints = np.array([*(table.width + squares), *curves], dtype=np.intp)
        self.arguments: Ints = np.array(
            [*table.left[squares], *(c.argument for c in calls)], dtype=np.intp
        )
        self._functions = [Power(2.0)] * len(squares) + [in_floats(call.curve) for call in calls]
        members: dict[Curve, list[int]] = {}
        for position, function in enumerate(self._functions):
            members.setdefault(function, []).append(position)
        self._groups = [(function, np.array(group)) for function, group in members.items()]
        self._bends = np.array([f.bends for f in self._functions]).reshape(-1, 2).T
        self._is_abs = np.array([isinstance(f, Abs) for f in self._functions], dtype=bool)
        is_whole = np.array([f.is_defined_at_zero for f in self._functions], dtype=bool)
        self._is_convex = is_whole & (self._bends == 1).all(axis=0)
        self._is_square = np.arange(len(self.values)) < len(squares)
        is_integer = np.array(self._recorder.proof.columns.is_integer, dtype=bool)
        self._is_integer_square = self._is_square & is_integer[self.arguments]
        has_row = np.ones((len(self.values), SLOTS + 1), dtype=bool)
        has_row[: len(squares), :SLOTS] = needs[LOWER][table.width + squares, None]
        has_row[: len(squares), SLOTS] = needs[UPPER][table.width + squares]
        self.curve_of_row, self.slot_of_row = np.nonzero(has_row)
        self.has_secant = has_row[:, SLOTS]
        self.bend = np.ones(len(self.values), dtype=np.intp)  # over the box of the last rows
        self._touches = self._slopes = np.zeros(has_row.shape)

    def _ends(self) -> tuple[Floats, Floats]:
        return self._recorder.ends[LOWER][self.arguments], self._recorder.ends[UPPER][
            self.arguments
        ]

    def heights(self, places: Floats) -> Floats:
        heights = np.empty_like(places)
        for function, group in self._groups:
            heights[group] = function.limit(places[group])
        return heights

    def _rises(self, places: Floats) -> Floats:
        rises = np.empty_like(places)
        for function, group in self._groups:
            rises[group] = function.slope(places[group])
        return rises

    def spread(self, best: Floats) -> Floats:
        """Touches at the best point, close to it on either side, and out to the ends."""
        low, high = self._ends()
        middle = np.where(np.isfinite(high - low), (low + high) / 2, np.clip(1.0, low, high))
        centre = np.clip(
            np.where(np.isfinite(best[self.arguments]), best[self.arguments], middle), low, high
        )
        reach = 100 * (1 + np.abs(centre))
        down, up = np.minimum(centre - low, reach * 100), np.minimum(high - centre, reach * 100)
        down, up = np.where(np.isinf(low), reach, down), np.where(np.isinf(high), reach, up)
        shares = np.array([0.01, 0.25, 0.8])
        return np.hstack(
            [
                centre[:, None] - down[:, None] * shares,
                centre[:, None],
                centre[:, None] + up[:, None] * shares,
            ]
        )

    def moved(self, touches: Floats, point: Floats, is_short: Bools, is_busy: Bools) -> Floats:
        """For the curves that fall short, three idle tangents move to the point and around it."""
        chosen = np.flatnonzero(is_short)
        places = point[self.arguments]
        distances = np.abs(touches - places[:, None])
        is_steep = ~(np.abs(self._rises(places)) < STEEPEST)
        nearest = np.where(distances > 0, distances, np.inf).min(axis=1)
        inwards = np.where(self._ends()[1] > 0, nearest, -nearest) / 16
        places, steps = (
            np.where(is_steep, places + inwards, places),
            np.where(is_steep, inwards, nearest) / 2,
        )
        steps = np.where(
            self._is_integer_square, np.maximum(steps, 1.0), np.where(steps < np.inf, steps, 1.0)
        )
        idle = np.argsort(np.where(is_busy, 1.0, -distances)[chosen], axis=1)[:, :3]
        moved = touches.copy()
        moved[chosen[:, None], idle] = places[chosen, None] + steps[chosen, None] * [0, -1, 1]
        return moved

    def rows(self, touches: Floats) -> tuple[Floats, Floats, Floats]:
        """Side, slope and limit of each row: side * (value - slope * argument) >= limit."""
        if not len(self.values):
            return np.zeros(0), np.zeros(0), np.zeros(0)
        low, high = self._ends()
        self.bend = np.where(
            low >= 0, self._bends[1], np.where(high <= 0, self._bends[0], self._is_convex)
        )
        places = np.column_stack([np.clip(touches, low[:, None], high[:, None]), low, high])
        whole = self._is_integer_square
        places[whole] = np.floor(places[whole])
        heights, slopes = self.heights(places), self._rises(places)
        slopes[whole, :SLOTS] += 1.0  # the chord from one whole number to the next
        chords = (heights[:, -1] - heights[:, -2]) / (high - low)
        chords = np.where(high - low > 1e-9 * np.abs(high), chords, slopes[:, -1])
        chords = np.where(self._is_square, low + high, chords)
        slopes[:, SLOTS] = np.where(self._is_abs & (high == np.inf), 1.0, chords)
        # An enclosed slope is inexact, so a tangent needs a bound on one side at least.
        is_free = np.isinf(low) & np.isinf(high) & ~self._is_square & ~self._is_abs
        offsets = (heights - slopes * places)[:, :-1]
        slopes = slopes[:, :-1]
        is_valid = (
            np.isfinite(offsets)
            & (np.abs(slopes) < STEEPEST)
            & ((self.bend != 0) & ~is_free)[:, None]
        )
        self._touches, self._slopes = places, slopes
        at = self.curve_of_row, self.slot_of_row
        sides = (
            np.where(self.slot_of_row < SLOTS, 1.0, -1.0) * np.where(self.bend < 0, -1, 1)[at[0]]
        )
        is_valid = is_valid[at]
        return (
            sides,
            np.where(is_valid, slopes[at], 0.0),
            np.where(is_valid, sides * offsets[at], -np.inf),
        )

    def facts(self, row: int) -> list[Any]:
        curve, slot = self.curve_of_row[row], self.slot_of_row[row]
        argument, touch = int(self.arguments[curve]), float(self._touches[curve, slot])
        if curve < self._square_count:
            if slot == SLOTS:
                return [["box", argument, ">="], ["box", argument, "<="]]
            return [
                [
                    "outside",
                    argument,
                    spelt(touch),
                    spelt(touch + float(self._is_integer_square[curve])),
                ]
            ]
        column, side, slope = (
            int(self.values[curve]),
            int(self.bend[curve]),
            float(self._slopes[curve, slot]),
        )
        if slot == SLOTS:
            return [self._recorder.line(column, -side, slope, None)]
        low, high = self._touches[curve, SLOTS:]
        if not self._is_abs[curve]:  # tilted away from an open end
            slope -= side * (math.isinf(high) - math.isinf(low)) * 1e-14 * (abs(slope) + 1e-30)
        return [self._recorder.line(column, side, slope, touch)]
