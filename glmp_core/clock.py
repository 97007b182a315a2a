"""The time limit, which every long loop of a solve consults."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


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
        self.pulse()
        left = self._limit - self.elapsed
        if left <= 0:
            raise OutOfTime
        return left

    def pulse(self) -> None:
        """A subclass reports progress here, and raises if the solve is to stop."""

    @contextmanager
    def current(self) -> Iterator[None]:
        """Make this the clock that the function `pulse` reaches in this thread."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[Clock | None] = ContextVar("clock", default=None)


def pulse() -> None:
    """Let the running solve report its progress, and raise what is to stop it.

    A backend calls this during a long LP. Cutting that LP into slices of time would serve too,
    but its pivots, and so the tree, would then differ from run to run.
    """
    if clock := _current.get():
        clock.pulse()
