"""Worker processes on this machine, each driven through its pipes by a thread of a pool.

`ProcessPoolExecutor` will not do. Its workers import the caller's script or fork its threads,
they outlive a killed parent, and one lost worker breaks the whole pool.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from glmp_core.runtime.parallel.local_process import GREETING

T = TypeVar("T")

PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from glmp_core.runtime.parallel.local_process import serve; serve()"
)
# The workers already use the cores.
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


class LostWorker(Exception):
    pass


class LocalPool(ThreadPoolExecutor):
    """A thread starts its process on its first task, and again after that process has died."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers, thread_name_prefix="glmp-worker")
        self._processes: dict[int, subprocess.Popen[bytes]] = {}  # by thread
        self._lock, self._is_closed = threading.Lock(), False

    def submit(self, task: Callable[..., T], /, *args: Any, **keywords: Any) -> Future[T]:
        return super().submit(self._call, pickle.dumps((task, args, keywords)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Ends the workers in mid-task: their subtrees are still with the coordinator."""
        with self._lock:
            self._is_closed = True
            for process in self._processes.values():
                process.kill()
        super().shutdown(cancel_futures=True)
        while self._processes:
            _reap(self._processes.popitem()[1])

    def _call(self, request: bytes) -> Any:
        thread = threading.get_ident()
        with self._lock:
            if self._is_closed:
                raise LostWorker("the pool is shut down")
            if is_new := thread not in self._processes:
                self._processes[thread] = _started()
            process = self._processes[thread]
        assert process.stdin and process.stdout
        try:
            # Whatever the interpreter's start-up prints comes before the greeting.
            if is_new and not any(line.endswith(GREETING) for line in process.stdout):
                raise EOFError
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                del self._processes[thread]
            raise LostWorker(f"a process ended with code {_reap(process)}") from None


def _started() -> "subprocess.Popen[bytes]":
    """In a process group of its own, so that Ctrl-C reaches only the coordinator."""
    if getattr(sys, "frozen", False):  # the executable is then the application itself
        raise LostWorker("a frozen application has no Python to start; pass an executor")
    return subprocess.Popen(
        [sys.executable, "-c", PROGRAM, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | ONE_THREAD,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _reap(process: "subprocess.Popen[bytes]") -> int:
    with suppress(OSError), process:  # closing flushes into a pipe that may be broken
        process.kill()
    return process.wait()
