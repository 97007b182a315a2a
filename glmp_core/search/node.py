"""A node of the tree: plain immutable data, which can go to another process."""

from dataclasses import dataclass
from typing import NamedTuple

from glmp_core.arrays import Floats
from glmp_core.relaxations.base import Box
from glmp_core.tightening.reduced_cost_fixing import Proof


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
    fallback_splits: int = 0  # splits in a row, down to here, that no LP's point called for
    is_retried: bool = False  # it could not be split, and has been bounded once more
