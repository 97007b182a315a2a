"""A long call of OR-Tools in a thread, so that Ctrl-C and progress need not wait for it.

Python sees a signal only between calls, and cutting a large LP into many short calls pays for
GLOP's set-up in each.
"""

import threading
import time
from collections.abc import Callable
from typing import Any

from ortools.math_opt.core.python import solver as mathopt_core

from glmp_core.clock import pulse
from glmp_core.lp import LPSolution, LPStatus

POLL = 0.05  # seconds between chances to report progress


def in_background(solve: Callable[[Any], LPSolution], seconds: float) -> LPSolution | None:
    """Run `solve(interrupter)`, and give None if the time runs out first.

    Then, as after an exception, the call has been asked to end but may still be running.
    """
    deadline, interrupter = time.perf_counter() + seconds, _new_interrupter()
    answer = [LPSolution(LPStatus.FAILED)]
    has_ended = threading.Event()

    def run() -> None:
        try:
            answer[0] = solve(interrupter)
        finally:
            has_ended.set()

    # No daemon: Python would end one of those inside OR-Tools, which aborts the process.
    thread = threading.Thread(target=run, name="glmp LP", daemon=False)
    try:
        thread.start()
        while (left := deadline - time.perf_counter()) > 0:
            if has_ended.wait(min(left, POLL)):
                thread.join()
                return answer[0]
            pulse()
        return None
    finally:
        interrupter.interrupt()


def _new_interrupter() -> Any:
    if hasattr(mathopt_core, "SolveInterrupter"):  # before OR-Tools 9.15
        return mathopt_core.SolveInterrupter()
    from ortools.util.python.pybind_solve_interrupter import PySolveInterrupter

    return PySolveInterrupter()
