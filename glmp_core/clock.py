"""The time limit, which every long loop of a solve consults."""

import math
import time


class OutOfTime(Exception):
    """Unwinds a solve at its time limit, as KeyboardInterrupt does at Ctrl-C."""


class Clock:
    def __init__(self, limit: float = math.inf) -> None:
        self._start = time.perf_counter()
        self._limit = limit

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def check(self) -> float:
        """The seconds left. Raises OutOfTime if there are none."""
        left = self._limit - self.elapsed
        if left <= 0:
            raise OutOfTime
        return left
