"""Gradients of a model's functions at one point, by reverse-mode differentiation.

Where a function has no gradient, it is stated through smooth ones. A maximum whose arguments tie
becomes a new coordinate t with the sides t >= argument, and so do a minimum and an absolute
value. A root of zero becomes a constant with the side argument >= 0.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from glmp_core.modeling.curves import UNDEFINED, Abs, Curve, Extremum
from glmp_core.modeling.terms import Call, Terms, weighted_sum

Gradient = dict[int, float]

REACH = 1e-4  # how far, relative to its size, a value may lie from that at the exact optimum
ZERO = 1e-12
# Multipliers of the wrong sign are a last resort: where the optimum gains from leaving a kink,
# they stand for one of its smooth branches.
LAST_RESORT = 1e-3


class Side(NamedTuple):
    """An inequality, by the gradient that points into it, and how far the point is inside."""

    gradient: Gradient
    slack: float
    penalty: float = 0.0
    row: int | None = None  # in the model; None for a bound, and for a side that was added here
    sign: float = 0.0  # 1 for a row's lower side, -1 for its upper side


class Linearization:
    def __init__(self, point: list[float]) -> None:
        self.point = point
        self.coordinates = list(point)  # and then one for each kink
        self.sides: list[Side] = []
        self.steep: list[tuple[float, Gradient]] = []  # infinite slopes: their sign and argument
        self._values: dict[Terms, float] = {}

    def value(self, terms: Terms) -> float:
        if terms not in self._values:
            self._values[terms] = terms.value(self.point)
        return self._values[terms]

    def gradient(self, terms: Terms) -> Gradient:
        x = self.point
        gradient: Gradient = defaultdict(float)
        weights: dict[Terms, float] = defaultdict(float, {terms: 1.0})
        for part in reversed(list(terms.walk())):
            if not (weight := weights[part]):
                continue
            for i, c in part.linear.items():
                gradient[i] += weight * c
            for (i, j), c in part.quadratic.items():
                gradient[i] += weight * c * x[j]
                gradient[j] += weight * c * x[i]
            for c, left, right in part.products:
                weights[left] += weight * c * self.value(right)
                weights[right] += weight * c * self.value(left)
            for call in part.calls:
                share = weight * call.coefficient
                if isinstance(call.function, Curve) and not isinstance(call.function, Abs):
                    (argument,) = call.arguments
                    weights[argument] += share * self._slope(call.function, argument, share)
                    continue
                ties = self._ties(call)
                if len(ties) == 1:
                    sign, argument = ties[0]
                    weights[argument] += share * sign
                else:
                    gradient[self._kink(call, ties)] += share
        return gradient

    def _slope(self, curve: Curve, argument: Terms, weight: float) -> float:
        y, size = argument.value_and_magnitude(self.point)
        has_edge = curve.bends[0] == UNDEFINED and curve.is_defined_at_zero
        if not has_edge or y > ZERO * max(size, 1.0):
            return float(curve.slope(np.array(y, dtype=np.float64)))
        inward, slope = self.gradient(argument), float(curve.slope(np.array(0.0)))
        self.sides.append(Side(inward, 0.0))
        if math.isfinite(slope):
            return slope
        self.sides.append(Side(scaled(inward, -1.0), 0.0))
        self.steep.append((math.copysign(1.0, weight), inward))
        return 0.0

    def _ties(self, call: Call) -> list[tuple[float, Terms]]:
        """The signed arguments that give the call its value or nearly so, the nearest first."""
        signs = (1.0, -1.0) if isinstance(call.function, Abs) else (1.0,)
        branches = [(sign, argument) for argument in call.arguments for sign in signs]
        heights = [_sense(call) * sign * self.value(argument) for sign, argument in branches]
        top = max(heights)
        order = sorted(range(len(branches)), key=lambda k: -heights[k])
        return [branches[k] for k in order if top - heights[k] <= REACH * max(abs(top), 1.0)]

    def _kink(self, call: Call, ties: list[tuple[float, Terms]]) -> int:
        sense, t = _sense(call), len(self.coordinates)
        self.coordinates.append(ties[0][0] * self.value(ties[0][1]))
        for place, (sign, argument) in enumerate(ties):
            inward = self.gradient(weighted_sum([(-sense * sign, argument)])) | {t: sense}
            self.sides.append(Side(inward, abs(self.coordinates[t] - sign * self.value(argument))))
            if place == 0:
                self.sides.append(Side(scaled(inward, -1.0), 0.0, LAST_RESORT))
        return t


def scaled(gradient: Gradient, factor: float) -> Gradient:
    return {index: factor * slope for index, slope in gradient.items()}


def _sense(call: Call) -> float:
    is_minimum = isinstance(call.function, Extremum) and not call.function.is_maximum
    return -1.0 if is_minimum else 1.0
