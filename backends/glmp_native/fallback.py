"""A loaded LP that moves to a second backend once the first has failed on it."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from glmp_core.lp import Edit, LinearProgram, LoadedLP, LPSolution, LPStatus, WarmBackend


class WithFallback:
    """What made one LP fail, such as fill-in, is likely to be in the next, so the move is final."""

    def __init__(
        self, lp: LinearProgram, first: LoadedLP, second: Callable[[], WarmBackend]
    ) -> None:
        self._lp, self._loaded = lp, first
        self._second: Callable[[], WarmBackend] | None = second

    def edit(self, edit: Edit) -> None:
        self._lp = edit.lp
        self._loaded.edit(edit)

    def solve(
        self, *, start: object = None, time_limit: float = math.inf, cutoff: float = math.inf
    ) -> LPSolution:
        deadline = time.perf_counter() + time_limit
        # Each backend's bases are tagged, as neither can read the other's.
        is_first = self._second is not None
        basis = start[1] if isinstance(start, tuple) and start[0] == is_first else None
        found = self._loaded.solve(start=basis, time_limit=time_limit, cutoff=cutoff)
        if found.status is not LPStatus.FAILED or self._second is None:
            return replace(found, basis=(is_first, found.basis))
        self._loaded, self._second = self._second().load(self._lp), None
        again = self.solve(time_limit=deadline - time.perf_counter(), cutoff=cutoff)
        return replace(again, iterations=found.iterations + again.iterations)
