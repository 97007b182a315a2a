"""Ctrl-C and SIGTERM around a solve. Each handler here is gone again when its block ends."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


def _is_main_thread() -> bool:
    """Only that thread runs handlers, and only it may set them."""
    return threading.current_thread() is threading.main_thread()


@contextmanager
def signals_held() -> Iterator[None]:
    """Let a short block finish before Ctrl-C or SIGTERM can raise anything."""
    arrived: list[int] = []
    try:
        with ExitStack() as restore:
            for number in (signal.SIGINT, signal.SIGTERM):
                if _is_main_thread() and callable(handler := signal.getsignal(number)):
                    restore.callback(signal.signal, number, handler)
                    signal.signal(number, lambda number, _: arrived.append(number))
            yield
    finally:
        for each in sorted(set(arrived), reverse=True):  # SIGTERM first, as the first may raise
            signal.raise_signal(each)


@contextmanager
def sigterm_postponed() -> Iterator[None]:
    """Where SIGTERM would end the process at once, it first stops the block as Ctrl-C does."""
    if not _is_main_thread() or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return
    has_arrived = False

    def interrupt(*_: object) -> None:
        nonlocal has_arrived
        if not has_arrived:
            has_arrived = True
            raise KeyboardInterrupt

    try:
        signal.signal(signal.SIGTERM, interrupt)
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if has_arrived:
            signal.raise_signal(signal.SIGTERM)
