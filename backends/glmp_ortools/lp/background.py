"""A long call of OR-Tools in a thread, so that Ctrl-C and time limits need not wait for it.

Python sees a signal only between calls, and cutting a large LP into many short calls pays for
GLOP's set-up in each.
"""

import threading
from collections.abc import Callable
from typing import Any

from ortools.math_opt.core.python import solver as mathopt_core

from glmp_core.lp import LPSolution, LPStatus

GRACE = 0.5  # the seconds that a call goes on while nobody waits for it
POLL = 0.1  # some systems deliver no signal during a wait


class BackgroundSolve:
    """Runs `solve(interrupter)`, which must raise nothing."""

    def __init__(self, solve: Callable[[Any], LPSolution]) -> None:
        self._interrupter = _new_interrupter()
        self._solution = LPSolution(LPStatus.FAILED)
        self._has_ended = threading.Event()
        self._timer: threading.Timer | None = None
        self.was_stopped = False
        # No daemon: Python would end that one inside GLOP, which aborts the process.
        self._thread = threading.Thread(target=self._run, args=[solve], name="glop", daemon=False)

    def _run(self, solve: Callable[[Any], LPSolution]) -> None:
        try:
            self._solution = solve(self._interrupter)
        finally:
            self._has_ended.set()

    def wait(self, seconds: float) -> LPSolution | None:
        """The solution, or None if the time ran out first. The first wait starts the call."""
        if self._timer is None:
            self._thread.start()
        else:
            self._timer.cancel()
        while not self._has_ended.wait(min(seconds, POLL)):
            if (seconds := seconds - POLL) <= 0:
                self._timer = threading.Timer(GRACE, self.stop)
                self._timer.start()
                return None
        return self._solution

    def stop(self) -> None:
        """Ask the call to end, without waiting for that."""
        self.was_stopped = True
        self._interrupter.interrupt()
        if self._timer is not None:
            self._timer.cancel()


def _new_interrupter() -> Any:
    if hasattr(mathopt_core, "SolveInterrupter"):  # before OR-Tools 9.15
        return mathopt_core.SolveInterrupter()
    from ortools.util.python.pybind_solve_interrupter import PySolveInterrupter

    return PySolveInterrupter()
