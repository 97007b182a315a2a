"""Ctrl-C and SIGTERM around a solve.

Each handler here is gone again when its block ends, and in a process that is forked inside it.
"""

import math
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from types import FrameType
from typing import Any

from glmp_core.clock import Clock

STOPS = signal.SIGINT, signal.SIGTERM
SECONDS_BETWEEN_POLLS = 0.1


class StoppableClock(Clock):
    """Polls `wants_stop` during long steps, and repeats what it or a signal's handler has raised.

    Native code that calls back into Python, as OR-Tools does, can turn a KeyboardInterrupt into
    an error of its own. That would pass for a failed LP, and the search would go on.
    """

    def __init__(self, limit: float, wants_stop: Callable[[], object] | None = None) -> None:
        super().__init__(limit)
        self._wants_stop = wants_stop
        self._next_poll = SECONDS_BETWEEN_POLLS
        self._raised: BaseException | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_wants_stop": None}  # the callback stays with its caller

    def pulse(self) -> None:
        if self._raised is not None:
            raise self._raised
        if self._wants_stop is not None and self.elapsed >= self._next_poll:
            self._remember(self._poll, self._wants_stop)

    @contextmanager
    def listening(self) -> Iterator[None]:
        with self.current(), _handlers_wrapped(self._remember):
            yield

    def _poll(self, wants_stop: Callable[[], object]) -> None:
        self._next_poll = math.inf  # the callback may itself solve an LP
        if wants_stop():
            raise KeyboardInterrupt
        self._next_poll = self.elapsed + SECONDS_BETWEEN_POLLS

    def _remember(self, handler: Callable[..., object], *arguments: object) -> None:
        try:
            handler(*arguments)
        except BaseException as raised:
            self._raised = raised
            raise


@dataclass(eq=False)
class _StandIn:
    """A handler of ours, and the one whose place it takes."""

    handle: Callable[[int, FrameType | None], object]
    replaced: Any

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self.handle(number, frame)


def _before_fork() -> None:
    """Python drops a signal that reaches a child before it is ready, so it must wait."""
    ours = {number for number in STOPS if isinstance(signal.getsignal(number), _StandIn)}
    _forking.blocked = ours - signal.pthread_sigmask(signal.SIG_BLOCK, ours)


def _after_fork() -> None:
    signal.pthread_sigmask(signal.SIG_UNBLOCK, getattr(_forking, "blocked", ()))


def _after_fork_in_child() -> None:
    """The child never leaves its parent's blocks, so nothing else would put these back."""
    for number in STOPS:
        while isinstance(handler := signal.getsignal(number), _StandIn):
            signal.signal(number, handler.replaced)
    _after_fork()


_forking = threading.local()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork_in_child
    )


def _is_main_thread() -> bool:
    """Only that thread runs handlers, and only it may set them."""
    return threading.current_thread() is threading.main_thread()


@contextmanager
def _handled(number: int, handle: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    ours = _StandIn(handle, signal.getsignal(number))
    try:
        signal.signal(number, ours)
        yield
    finally:
        now: object = signal.getsignal(number)
        if now is ours:  # a callback may have set one of its own
            signal.signal(number, ours.replaced)


@contextmanager
def _handlers_wrapped(wrapper: Callable[..., None]) -> Iterator[None]:
    """Each stop signal that Python handles goes to wrapper(its handler, its number, the frame)."""
    with ExitStack() as stack:
        for number in STOPS if _is_main_thread() else ():
            if callable(handler := signal.getsignal(number)):
                stack.enter_context(_handled(number, partial(wrapper, handler)))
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
        with _handled(signal.SIGTERM, interrupt):
            yield
    finally:
        if has_arrived:
            signal.raise_signal(signal.SIGTERM)
