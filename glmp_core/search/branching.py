"""Branching rules. A rule only advises: the search makes sure that a split is a real one."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from glmp_core.arrays import Bools, Floats

NEAR_ZERO = 1 / 64  # of a range: where an end at zero stands when the range is split by ratios
FUTILE = 0.01  # an error below this share of the way to the cutoff


@dataclass(frozen=True, eq=False, slots=True)
class Candidates:
    """A node as a rule sees it. Each array has an entry for each direction."""

    lower: Floats
    upper: Floats
    values: Floats  # at the LP's point
    errors: Floats  # what a split could remove, in the objective's unit; 0 if too narrow to split
    fractions: Floats  # an integer variable's distance from a whole number
    nonconvex: Bools  # directions that the relaxation needs narrow, and that can be split
    # The bound's mean rise in the lower and the upper child of past splits, per unit removed.
    gain_per_error: Floats
    gain_per_fraction: Floats
    scale_free: Bools | None = None  # ranges that a curve such as log measures by ratios
    room: float = 0.0  # from a finite bound to the cutoff; infinite while no point is known

    def is_futile(self, direction: int) -> bool:
        """Whether the direction's error is next to nothing on the way to the cutoff."""
        return bool(self.errors[direction] < FUTILE * self.room)

    def between(self, direction: int, share: float, of_value: float = 0.0) -> float:
        """The point at this share of the range, moved by the share `of_value` towards the LP's."""
        lower, upper, value = (float(v[direction]) for v in (self.lower, self.upper, self.values))
        if self.scale_free is None or not self.scale_free[direction] or upper - lower == math.inf:
            return (1 - of_value) * ((1 - share) * lower + share * upper) + of_value * value
        if lower < 0 < upper:
            return 0.0
        least = max(-lower, upper) * (NEAR_ZERO if lower * upper == 0 else 0.0)
        first, last = (max(abs(end), least) for end in (lower, upper))
        point = first * (last / first) ** share
        return math.copysign(point * (max(abs(value), least) / point) ** of_value, lower + upper)


class Split(NamedTuple):
    direction: int
    point: float


class BranchingRule(Protocol):
    """The plugin that `solve` takes as `branching`. It keeps no state, and can be pickled."""

    def choose(self, node: Candidates) -> Split | None:
        """None leaves the choice to the search."""
        ...


class LargestError:
    """The most fractional integer, or else the direction with the largest weighted error."""

    def choose(self, node: Candidates) -> Split | None:
        return _best(node, node.fractions) or _best(node, node.errors)


class LongestEdge:
    """The most fractional integer, or else the midpoint of the box's longest edge."""

    def choose(self, node: Candidates) -> Split | None:
        if node.fractions.any() or not node.nonconvex.any():
            return _best(node, node.fractions)
        edge = int(np.argmax(np.where(node.nonconvex, node.upper - node.lower, -1.0)))
        return Split(edge, (node.lower[edge] + node.upper[edge]) / 2)


class Pseudocost:
    """The direction whose past splits promise the largest rise in both children's bounds."""

    def choose(self, node: Candidates) -> Split | None:
        return _best(node, _promise_of_fractions(node)) or _best(node, _promise_of_errors(node))


class Auto:
    """One score for integers and factors: the rise in the bound that pseudocosts promise.

    Integers go first until there is a point, as only a node in which they are whole yields one.
    """

    def choose(self, node: Candidates) -> Split | None:
        errors = _promise_of_errors(node)
        if not node.fractions.any():
            return _best(node, errors)
        fractions = _promise_of_fractions(node)
        is_better = node.gain_per_fraction.any() and errors.max() > fractions.max()
        is_worthwhile = is_better and not node.is_futile(int(errors.argmax()))
        return _best(node, errors if is_worthwhile else fractions)


def _promise_of_errors(node: Candidates) -> Floats:
    return node.errors * _balanced(node.gain_per_error)


def _promise_of_fractions(node: Candidates) -> Floats:
    above_floor = node.values - np.floor(node.values)
    gains = _balanced(node.gain_per_fraction * np.array([above_floor, 1 - above_floor]))
    promise: Floats = (node.fractions > 0) * (gains + node.errors + 1e-12 * node.fractions)
    return promise


def _balanced(gains: Floats) -> Floats:
    """The geometric mean over both children, which a child that gains nothing cannot zero."""
    floor = 0.05 * (gains[0] + gains[1]) + 1e-12
    mean: Floats = np.sqrt((gains[0] + floor) * (gains[1] + floor))
    return mean


def _best(node: Candidates, scores: Floats) -> Split | None:
    """Split a fraction where it is, and anything else half way from there to the midpoint."""
    if not scores.any():
        return None
    direction = int(scores.argmax())
    if node.fractions[direction]:
        return Split(direction, node.values[direction])
    return Split(direction, node.between(direction, 0.5, of_value=0.5))
