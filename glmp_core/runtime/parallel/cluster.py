"""A Dask cluster as an executor."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any

from glmp_core.errors import OptionError

if TYPE_CHECKING:
    from concurrent.futures import Executor

CONNECT_SECONDS = 3.0


@contextmanager
def cluster(address: str) -> Iterator["Executor"]:
    """Connect to a running Dask scheduler, and yield its workers as an `executor` for `solve`."""
    # Without an address Dask would take one from its configuration, or start a cluster.
    if not isinstance(address, str) or not address.strip():
        raise OptionError(f"a scheduler's address looks like tcp://host:8786, not {address!r}")
    try:
        from distributed import Client
    except ImportError as error:
        raise OptionError(
            'a cluster needs Dask: run `pip install ".[cluster]"` in a clone of glmp'
        ) from error
    settings = {"timeout": CONNECT_SECONDS, "set_as_default": False, "direct_to_workers": False}
    try:
        client = _connected(lambda: Client(address.strip(), **settings))
    except Exception as error:  # Dask raises whatever its parser or its transport does
        cause = str(error) or "it does not answer"
        raise OptionError(f"cannot reach a Dask scheduler at {address}: {cause}") from error
    try:
        yield client.get_executor(pure=False)
    finally:
        _close(client)


def _close(client: Any) -> None:
    """Closing cancels the last batches, and Dask logs a traceback for one that it is fetching."""
    import logging

    def nothing(_: logging.LogRecord) -> bool:
        return False

    # An OSError is a scheduler that is lost by now, which must not cost the result.
    with ExitStack() as stack, suppress(OSError):
        for log in map(logging.getLogger, ["tornado.application", "distributed.client"]):
            log.addFilter(nothing)
            stack.callback(log.removeFilter, nothing)
        client.close(timeout=CONNECT_SECONDS)


def _connected(connect: Callable[[], Any]) -> Any:
    """Dask's timeout leaves out the handshake, so a port that stays silent would hang it."""
    from concurrent.futures import Future

    future: Future[Any] = Future()

    def attempt() -> None:
        try:
            future.set_result(connect())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=attempt, name="glmp-connect", daemon=True).start()
    try:
        return future.result(timeout=1.5 * CONNECT_SECONDS)
    except BaseException:
        future.add_done_callback(lambda late: late.exception() or late.result().close())
        raise
