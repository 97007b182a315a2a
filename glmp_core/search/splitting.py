"""Turns a rule's advice into two children that cover their parent and are both smaller."""

import math
from dataclasses import replace

import numpy as np

from glmp_core.arrays import Bools, Floats
from glmp_core.errors import PluginError
from glmp_core.relaxations.base import Box, Directions
from glmp_core.search.branching import BranchingRule, Candidates, LargestError, LongestEdge, Split
from glmp_core.search.node import Node, Origin, Solution
from glmp_core.tightening import reduced_cost_fixing
from glmp_core.tightening.boxes import WIDE
from glmp_core.tightening.pruning import Pruner

# A range narrower than this share of its size is rounding, and one beyond FARTHEST is hopeless.
NARROWEST = 1e-11
FARTHEST = 1e12
# Each child keeps at least this share of a range, so that boxes shrink whatever the rule.
LEAST_SHARE = 0.05
# The far part of a half-line starts this many times farther out with each split.
GROWTH = 16.0
MOST_FALLBACK_SPLITS = 6
WHOLE = 1e-9
# A factor that was blamed for a small share of a product's error may remove all of it.
LARGEST_RATE = 100.0


class Pseudocosts:
    """How much the bound rose per unit of error, or of fraction, that was split."""

    def __init__(self, count: int) -> None:
        self._totals = np.zeros((2, 2, count))  # by kind, side and direction
        self._counts = np.zeros((2, 2, count))
        self._sums = [[1.0, 1], [0.0, 0]]

    def record(self, origin: Origin, gain: float) -> None:
        if origin.amount > 0 and math.isfinite(gain):
            kind, rate = int(origin.is_fractional), gain / origin.amount
            # A tiny fraction says little about a whole unit, so it counts for little.
            rate, weight = (rate, 2 * origin.amount) if kind else (min(rate, LARGEST_RATE), 1.0)
            self._totals[kind, origin.side, origin.direction] += weight * rate
            self._counts[kind, origin.side, origin.direction] += weight
            self._sums[kind][0] += weight * rate
            self._sums[kind][1] += weight

    def rates(self) -> Floats:
        """Each direction starts with one observation at the mean of all."""
        means = np.array([total / max(count, 1) for total, count in self._sums])
        rates: Floats = (self._totals + means[:, None, None]) / (self._counts + 1)
        return rates


class Splitter:
    def __init__(
        self, rule: BranchingRule, pruner: Pruner, integer: Bools, directions: Directions
    ) -> None:
        self._rule, self._pruner = rule, pruner
        self._integer, self._nonconvex = integer, directions.nonconvex
        self._scale_free = directions.scale_free
        self.pseudocosts = Pseudocosts(len(integer))

    def children(self, node: Node) -> list[Node] | None:
        """None if the node cannot be split."""
        assert node.solution is not None
        pruner, proof, box, hole = self._pruner, node.solution.proof, node.box, None
        if proof is not None and pruner.cutoff < math.inf:
            hole = reduced_cost_fixing.holes(proof, pruner.cutoff)
        candidates, can_split = self._candidates(box, node.solution, node.bound)
        split = self._advice(candidates, can_split) or LargestError().choose(candidates)
        is_fallback = not (candidates.errors.any() or candidates.fractions.any())
        if is_fallback:
            anything = replace(candidates, nonconvex=(self._nonconvex | self._integer) & can_split)
            split = split or LongestEdge().choose(anything)
        is_spent = node.is_retried or node.fallback_splits >= MOST_FALLBACK_SPLITS
        if split is None or (is_fallback and is_spent):
            return None

        k = split.direction
        point = self._inner_point(candidates, split, is_unbounded=node.bound == -math.inf)
        if hole and box.lower[k] < hole.lower[k] < hole.upper[k] < box.upper[k]:
            point = (hole.lower[k] + hole.upper[k]) / 2
        children = []
        for side, part in enumerate(self._parts(box, k, point)):
            kept = reduced_cost_fixing.outside(part, hole, self._integer) if hole else part
            if narrowed := pruner.narrows(part, kept):
                origin = _origin(candidates, k, side)
                fallback_splits = node.fallback_splits + 1 if is_fallback else 0
                hints = None, node.focus, node.basis, origin, fallback_splits
                children.append(Node(narrowed, node.bound, node.depth + 1, *hints))
        return children

    def _candidates(self, box: Box, solution: Solution, bound: float) -> tuple[Candidates, Bools]:
        (lower, upper), values = box, solution.values
        nearest_zero = np.maximum(np.maximum(lower, -upper), 0.0)
        widths = upper - lower
        can_split = widths > NARROWEST * (nearest_zero + 1e-3)
        can_split &= (widths < np.inf) | (nearest_zero < FARTHEST)
        distances = np.abs(values - np.rint(values))
        errors, nonconvex = solution.errors * can_split, self._nonconvex & can_split
        # With nothing else to blame, a big-M row may be hiding behind a tiny fraction.
        whole = WHOLE if errors.sum() > WHOLE * abs(bound) else 0.0
        fractions = distances * (self._integer & can_split & (distances > whole))
        rates = self.pseudocosts.rates()
        known = lower, upper, values, errors, fractions, nonconvex, rates[0], rates[1]
        room = self._pruner.cutoff - bound if bound > -math.inf else 0.0
        return Candidates(*known, self._scale_free, room), can_split

    def _advice(self, candidates: Candidates, can_split: Bools) -> Split | None:
        advice = self._rule.choose(candidates)
        if advice is None:
            return None
        try:
            split = Split(range(len(can_split)).index(advice[0]), float(advice[1]))
        except (TypeError, ValueError, IndexError):
            name = type(self._rule).__name__
            raise PluginError(
                f"the branching rule {name} chose {advice!r}, which is no split"
            ) from None
        k, has_cutoff = split.direction, candidates.room < math.inf
        # A rule that kept passing over a fraction for splits that gain nothing would never end.
        is_futile = has_cutoff and not candidates.fractions[k] and candidates.is_futile(k)
        return None if not can_split[k] or (is_futile and candidates.fractions.any()) else split

    def _inner_point(self, node: Candidates, split: Split, is_unbounded: bool) -> float:
        k, point = split
        lower, upper, value = float(node.lower[k]), float(node.upper[k]), float(node.values[k])
        if node.fractions[k] and point == value:
            return point
        if node.scale_free is not None and node.scale_free[k] and upper - lower < math.inf:
            least, most = node.between(k, LEAST_SHARE), node.between(k, 1 - LEAST_SHARE)
            return min(point, most) if point > least else least
        size = max(lower, -upper, 1.0)
        if upper - lower < WIDE * size:
            margin = LEAST_SHARE * (upper - lower)
            point = point if math.isfinite(point) else (lower + upper) / 2
            return min(max(point, lower + margin), upper - margin)
        if lower < 0 < upper:  # a wide range is split by magnitude, not by length
            return 0.0  # a known sign is what a product needs first
        end, sign = (lower, 1.0) if lower >= 0 else (upper, -1.0)
        if upper - lower < math.inf:
            return end + sign * math.sqrt(size * (upper - lower))
        wanted = GROWTH * size if is_unbounded else abs(value - end)
        return end + sign * min(max(wanted, size), GROWTH * size)

    def _parts(self, box: Box, k: int, point: float) -> tuple[Box, Box]:
        lower, upper = box.lower.copy(), box.upper.copy()
        lower[k] = upper[k] = point
        if self._integer[k]:
            upper[k] = min(math.floor(point), box.upper[k] - 1)
            lower[k] = upper[k] + 1
        return Box(box.lower, upper), Box(lower, box.upper)


def _origin(node: Candidates, k: int, side: int) -> Origin:
    if node.fractions[k]:
        return Origin(k, side, abs(side - float(node.values[k]) % 1), is_fractional=True)
    return Origin(k, side, float(node.errors[k]), is_fractional=False)
