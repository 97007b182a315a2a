"""A child process to measure in, so that a crash or a hang costs one measurement."""

import multiprocessing
import os
import resource
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, Self, TypeVar

Answer = TypeVar("Answer")

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class WorkerError(Exception):
    """The call raised, the process died, or no answer came in time."""


class Worker:
    """Runs calls in a new interpreter with one BLAS thread, replaced whenever it is lost."""

    def __init__(self) -> None:
        self._child: tuple[BaseProcess, Connection] | None = None

    def call(self, function: Callable[..., Answer], *arguments: Any, timeout: float) -> Answer:
        process, connection = self._child = self._child or _start()
        try:
            connection.send((function, arguments))
            if not connection.poll(timeout):
                self.close()
                raise WorkerError(f"killed after {timeout:g} s without an answer")
            failure, answer = connection.recv()
        except (EOFError, ConnectionError):
            self.close()
            raise WorkerError(f"the process died with exit code {process.exitcode}") from None
        if failure:
            raise WorkerError(failure)
        return answer  # type: ignore[no-any-return]

    def close(self) -> None:
        if self._child:
            (process, connection), self._child = self._child, None
            process.kill()
            process.join()
            connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    if sys.platform == "linux":  # where ru_maxrss starts from the parent's peak
        status = Path("/proc/self/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # macOS counts bytes


def _start() -> tuple[BaseProcess, Connection]:
    os.environ.update(ONE_THREAD)  # BLAS reads these once, as the child imports numpy
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    process.start()
    theirs.close()
    return process, ours


def _serve(connection: Connection) -> None:
    os.dup2(2, 1)  # what a solver prints must not land in the report
    while True:
        try:
            function, arguments = connection.recv()
        except (EOFError, KeyboardInterrupt):
            return
        try:
            connection.send((None, function(*arguments)))
        except Exception:
            connection.send((traceback.format_exc().strip(), None))
