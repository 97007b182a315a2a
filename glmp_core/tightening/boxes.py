"""What all range reduction needs to know of boxes."""

import numpy as np

from glmp_core.arrays import Bools
from glmp_core.relaxations.base import Box

# A range this many times its distance from zero is of no more use than an open one.
WIDE = 1e6


def rounded(box: Box, integer: Bools) -> Box:
    """The same box if the integer directions' ends are whole already."""
    if not integer.any() or not (np.array(box)[:, integer] % 1 > 0).any():
        return box
    lower = np.where(integer, np.ceil(box.lower - 1e-6), box.lower)
    return Box(lower, np.where(integer, np.floor(box.upper + 1e-6), box.upper))
