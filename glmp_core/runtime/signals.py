"""Ctrl-C and SIGTERM around a solve. Each handler here is gone again when its block ends."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from glmp_core.clock import Clock

STOPS = signal.SIGINT, signal.SIGTERM


class StoppableClock(Clock):
    """Its `check` raises once more what a signal's handler has raised.

    Native code that calls back into Python, as OR-Tools does, can turn a KeyboardInterrupt into
    an error of its own. That would pass for a failed LP, and the search would go on.
    """

    _raised: BaseException | None = None

    def check(self) -> float:
        if self._raised is not None:
            raise self._raised
        return super().check()

    @contextmanager
    def listening(self) -> Iterator[None]:
        with _handlers_wrapped(self._remember):
            yield

    def _remember(self, handler: Callable[..., object], *arguments: object) -> None:
        try:
            handler(*arguments)
        except BaseException as raised:
            self._raised = raised
            raise


def _is_main_thread() -> bool:
    """Only that thread runs handlers, and only it may set them."""
    return threading.current_thread() is threading.main_thread()


@contextmanager
def _handlers_wrapped(wrapper: Callable[..., None]) -> Iterator[None]:
    """Each stop signal that Python handles goes to wrapper(its handler, its number, the frame)."""

    def restore(number: int, ours: object, theirs: Callable[..., object]) -> None:
        if signal.getsignal(number) is ours:  # a callback may have set one of its own
            signal.signal(number, theirs)

    with ExitStack() as stack:
        for number in STOPS if _is_main_thread() else ():
            if callable(handler := signal.getsignal(number)):
                wrapped = partial(wrapper, handler)
                stack.callback(restore, number, wrapped, handler)
                signal.signal(number, wrapped)
        yield


@contextmanager
def signals_held() -> Iterator[None]:
    """Let a short block finish before Ctrl-C or SIGTERM can raise anything."""
    arrived: list[int] = []
    try:
        with _handlers_wrapped(lambda _handler, number, _frame: arrived.append(number)):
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
