"""Ctrl-C, SIGTERM and a closed terminal all stop a command in the same orderly way."""

import math
import signal
import sys
import time
from _thread import interrupt_main
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer
from types import FrameType

# A double tap, or `timeout` signalling us and then our group, must not cut the wind-down short.
SECONDS_TO_WIND_DOWN = 3.0
SECONDS_TO_FINISH_IMPORT = 2.0
SECONDS_TO_RETRY = 0.02

_first_seen = math.inf
_last_raised = -math.inf
_is_shielded = False


def install() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) is not signal.SIG_IGN:  # as by nohup
            signal.signal(number, _interrupt)
    sys.unraisablehook = _on_unraisable


def _interrupt(number: int, frame: FrameType | None) -> None:
    global _first_seen, _last_raised
    now = time.monotonic()
    if _is_shielded or now < _last_raised + SECONDS_TO_WIND_DOWN:
        return
    _first_seen = min(_first_seen, now)
    if _is_importing(frame) and now < _first_seen + SECONDS_TO_FINISH_IMPORT:
        _retry(number)
        return
    _last_raised = now
    raise KeyboardInterrupt


def _is_importing(frame: FrameType | None) -> bool:
    """A compiled module that is being imported swallows the exception, or fails to load."""
    while frame is not None and frame.f_globals.get("__name__") != "importlib._bootstrap":
        frame = frame.f_back
    return frame is not None


def _on_unraisable(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops an exception that is raised in a finalizer, and the search would go on."""
    global _last_raised
    if lost.exc_type is KeyboardInterrupt:
        _last_raised = -math.inf
        _retry(signal.SIGINT if signal.getsignal(signal.SIGINT) is _interrupt else signal.SIGTERM)
    else:
        sys.__unraisablehook__(lost)


def _retry(number: int) -> None:
    timer = Timer(SECONDS_TO_RETRY, interrupt_main, [number])
    timer.daemon = True
    timer.start()


def raise_if_seen() -> None:
    """`solve` turns an interrupt into a result, but a command of many solves must stop too."""
    if _first_seen < math.inf:
        raise KeyboardInterrupt


@contextmanager
def shielded() -> Iterator[None]:
    """Ignore the signals during a short step that saves work."""
    global _is_shielded
    _is_shielded = True
    try:
        yield
    finally:
        _is_shielded = False
