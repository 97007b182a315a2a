"""A Dask cluster as an executor."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from glmp_core.errors import OptionError

if TYPE_CHECKING:
    from concurrent.futures import Executor

CONNECT_SECONDS = 3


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
    try:
        client = Client(
            address, timeout=CONNECT_SECONDS, set_as_default=False, direct_to_workers=False
        )
    except Exception as error:  # Dask raises whatever its parser or its transport does
        cause = str(error) or "it does not answer"
        raise OptionError(f"cannot reach a Dask scheduler at {address}: {cause}") from error
    try:
        yield client.get_executor(pure=False)
    finally:
        client.close()
