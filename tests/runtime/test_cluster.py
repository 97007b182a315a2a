"""A real Dask scheduler and two workers, all on loopback."""

import json
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from glmp_core import OptionError, cluster, solve
from runtime import rigs
from runtime.rigs import assert_optimal, medium, optimum, python, wait_for

distributed = pytest.importorskip("distributed", reason="needs the `cluster` extra")

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, its process, and those of the workers."""
    file = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(*arguments):
            command = "-m", "dask", *arguments, "--scheduler-file", file, *LOOPBACK
            return stack.enter_context(python(*command, stderr=subprocess.DEVNULL, cwd=tmp_path))

        scheduler = start("scheduler", "--port", 0)
        alone = "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path
        workers = [start("worker", *alone) for _ in range(2)]
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            with pytest.raises(OptionError, match="get_executor"):
                solve(medium(), executor=client)
        yield address, scheduler, workers


def test_a_solve_survives_the_loss_of_a_worker_and_then_of_the_scheduler(
    dask, at_once, batches, tmp_path
):
    address, scheduler, workers = dask
    with cluster(address) as executor:
        result = solve(medium(), executor=executor, branching=rigs.KillsOneWorker(tmp_path))
        assert_optimal(result, optimum(medium))
        assert batches() and "workers failed" not in result.message
        assert {worker.poll() for worker in workers} == {None, -signal.SIGKILL}

        (folder := tmp_path / "second").mkdir()
        rule = rigs.KillsScheduler(folder, scheduler.pid)
        result = solve(medium(), executor=executor, branching=rule)
    assert scheduler.wait(timeout=60) == -signal.SIGKILL
    assert_optimal(result, optimum(medium))


@pytest.mark.parametrize("listens", [False, True], ids=["refuses", "stays silent"])
def test_an_unreachable_scheduler_is_a_clear_error(listens, monkeypatch):
    monkeypatch.setattr(sys.modules[cluster.__module__], "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listens:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        cause = f"cannot reach a Dask scheduler at {address}"
        with pytest.raises(OptionError, match=cause), cluster(address):
            pass


@pytest.mark.parametrize("address", ["", " ", None, 8786])
def test_no_cluster_is_started_or_guessed_without_an_address(address):
    with pytest.raises(OptionError, match="looks like tcp://host:8786"), cluster(address):
        pass


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(OptionError, match=r"\[cluster\]"), cluster("tcp://127.0.0.1:8786"):
        pass
