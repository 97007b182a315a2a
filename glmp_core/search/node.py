"""A node of the tree: plain immutable data, which can go to another process."""

from dataclasses import dataclass
from typing import NamedTuple

from glmp_core.arrays import Floats
from glmp_core.relaxations.base import Box


class Proof(NamedTuple):
    """At direction values v in the box, the objective is at least `bound` plus the sum of

    |reduced| * (distance of v from its cheaper end) + curvature * (v - lower) * (upper - v).
    """

    box: Box
    bound: float
    reduced: Floats
    curvature: Floats


class Solution(NamedTuple):
    """What a node's LP showed, for each direction."""

    values: Floats
    errors: Floats
    proof: Proof | None = None


class Origin(NamedTuple):
    """The split that made a node, and the error or fraction that it was meant to remove."""

    direction: int
    side: int  # 0 for the lower part, 1 for the upper
    amount: float
    is_fractional: bool


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """No feasible point in the box beats the bound. All else is a hint, and may be left out."""

    box: Box
    bound: float
    depth: int = 0
    solution: Solution | None = None  # None until the node's own LP is solved
    focus: object = None
    basis: object = None
    origin: Origin | None = None
    blind_splits: int = 0  # splits in a row, down to here, that no LP's point called for
