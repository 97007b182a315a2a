"""Which of the user's rows to name, once propagation has proved that there is no point."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from glmp_core.clock import Clock, OutOfTime
from glmp_core.presolve.conditioning import without_huge_bounds
from glmp_core.presolve.fbbt import FBBT
from glmp_core.presolve.problem import Problem


def blamed_row(problem: Problem, stated: int, clock: Clock) -> int | None:
    """The first row that FBBT refutes given those before it, found by bisection.

    The problem's rows 1 to `stated` are the model's, which the result counts from 0. The later
    rows define variables, and always stay.
    """
    lifted = without_huge_bounds(problem).lifted

    def is_refuted(count: int) -> bool:
        clock.check()
        lower, upper = lifted.row_lower.copy(), lifted.row_upper.copy()
        lower[1 + count : 1 + stated], upper[1 + count : 1 + stated] = -np.inf, np.inf
        first_rows = replace(lifted, row_lower=lower, row_upper=upper)
        return FBBT(first_rows).tighten(lifted.lower, lifted.upper) is None

    try:
        count = bisect_left(range(stated + 1), True, key=is_refuted)
    except OutOfTime:  # the proof stands without a name
        return None
    return count - 1 if 0 < count <= stated else None
