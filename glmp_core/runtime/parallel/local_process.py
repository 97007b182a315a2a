"""The main loop of a local worker process: calls come in on stdin, and results go out."""

import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO, NoReturn

GREETING = b"glmp worker\n"
PR_SET_PDEATHSIG = 1


def serve() -> NoReturn:
    _die_with_parent()
    calls, results = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a plugin prints must not get among the results
    waiting: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(calls, waiting), daemon=True).start()
    _send(results, GREETING)
    while True:
        task, args, keywords = pickle.loads(waiting.get())
        _send(results, pickle.dumps(task(*args, **keywords)))


def _send(results: BinaryIO, data: bytes) -> None:
    try:
        results.write(data)
        results.flush()
    except OSError:  # the coordinator is gone
        os._exit(1)


def _listen(calls: BinaryIO, waiting: SimpleQueue[bytes]) -> NoReturn:
    """The system closes the pipe however the coordinator dies, and that ends a task midway."""
    try:
        while True:
            waiting.put(pickle.load(calls))
    finally:
        os._exit(1)


def _die_with_parent() -> None:
    """Unlike the pipe, this also works while an LP solver holds the interpreter's lock."""
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
