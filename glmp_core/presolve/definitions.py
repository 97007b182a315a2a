"""Which rows define the variables that presolve has added."""

from dataclasses import dataclass, field, fields

import numpy as np

from glmp_core.arrays import Bools, Ints, marked
from glmp_core.presolve.curve_terms import no_indices


@dataclass(frozen=True, eq=False)
class Definitions:
    """A variable has the value at which its row holds with equality.

    One with several rows, as a maximum has, takes the largest of those values where `sense` is
    1, and the least where it is -1. The search needs only the upper side of a row whose `side`
    is 1, only the lower where it is -1, and both where it is 0.
    """

    row: Ints = field(default_factory=no_indices)
    variable: Ints = field(default_factory=no_indices)
    sense: Ints = field(default_factory=no_indices)
    side: Ints = field(default_factory=no_indices)

    def __len__(self) -> int:
        return len(self.row)

    def only(self, kept: Bools) -> "Definitions":
        return Definitions(*(getattr(self, part.name)[kept] for part in fields(self)))

    def in_rows(self, kept: Ints) -> "Definitions":
        left = self.only(np.isin(self.row, kept))
        return Definitions(kept.searchsorted(left.row), left.variable, left.sense, left.side)

    def in_variables(self, kept: Ints) -> "Definitions":
        left = self.only(np.isin(self.variable, kept))
        return Definitions(left.row, kept.searchsorted(left.variable), left.sense, left.side)

    def is_defined(self, size: int) -> Bools:
        return marked(self.variable, size)
