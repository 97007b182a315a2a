"""Ctrl-C, SIGTERM and a closed terminal all stop a command in the same orderly way."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

# A double tap, or `timeout` signalling us and then our group, must not cut the wind-down short.
SECONDS_TO_WIND_DOWN = 3.0

_last_raised = -math.inf
_is_shielded = False


def install() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) is not signal.SIG_IGN:  # as by nohup
            signal.signal(number, _interrupt)


def _interrupt(number: int, frame: object) -> None:
    global _last_raised
    if not _is_shielded and time.monotonic() > _last_raised + SECONDS_TO_WIND_DOWN:
        _last_raised = time.monotonic()
        raise KeyboardInterrupt


def raise_if_seen() -> None:
    """`solve` turns an interrupt into a result, but a command of many solves must stop too."""
    if _last_raised > -math.inf:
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
