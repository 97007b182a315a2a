"""Models with known optima, and a branching rule that stages what happens in which process."""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from glmp_conformance.families import generate
from glmp_core import Model, solve
from glmp_core.modeling.feasibility import violations

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}


def medium():
    return generate("sum", 5, 10, 20, seed=0).to_model()


def hard():
    """Far beyond what any test waits for."""
    return generate("sum", 16, 10, 70, seed=0).to_model()


def mixed():
    """Integers, a product of three factors and a row of products. A frozen file is of it."""
    model = Model()
    x = model.add_variables(16, lb=-1, ub=[2, 1] * 8, integer=[True] * 2 + [False] * 14)

    def form(k):
        weights = [(k * k + 3 * k * j + k * j**3 + j * j) % 29 - 14 for j in range(16)]
        return x @ weights + k % 3

    model.add_constraint(form(13) <= 4)
    model.add_constraint(form(11) * form(12) <= 6)
    model.add_constraint(sum(x) <= 1.5)
    products = sum(form(k) * form(k + 4) for k in range(1, 5))
    model.maximize(products + (x[2] + x[3]) * (x[4] - x[5]) * (x[6] + 1))
    return model


@cache
def optimum(build):
    result = solve(build())
    assert result.status == "optimal"
    return result.objective


def assert_sound(result, best):
    """The point is feasible and worth the objective, and the bound does not cut `best` off."""
    sign, slack = -1 if result.model.maximizing else 1, 1e-6 * abs(best)
    assert sign * result.bound <= sign * best + slack
    if result.objective is not None:
        assert not violations(result.model, list(result.values.values()), 1e-6)
        assert math.isclose(result.value(result.model.objective), result.objective, rel_tol=1e-12)


def assert_optimal(result, best):
    assert result.status == "optimal", result.message
    assert math.isclose(result.objective, best, rel_tol=2e-6)
    assert math.isclose(result.bound, best, rel_tol=2e-6)
    assert_sound(result, best)


class Staged:
    """Dawdles in the coordinator until a worker has split a node, so workers always take part.

    Each worker leaves its process id in the folder, and then does as `in_worker` says.
    """

    awaited = 1  # workers

    def __init__(self, folder):
        self.folder, self.home, self.splits = Path(folder), self._place(), 0

    @staticmethod
    def _place():
        return os.getpid(), threading.get_ident()

    @property
    def workers(self):
        return [int(path.stem) for path in self.folder.glob("*.pid")]

    def choose(self, node):
        if self._place() != self.home:
            self.splits += 1
            (self.folder / f"{os.getpid()}.pid").touch()
            self.in_worker()
        elif len(self.workers) < self.awaited:
            time.sleep(0.1)

    def in_worker(self):
        pass

    def is_first_to(self, act):
        with suppress(FileExistsError):
            (self.folder / act).touch(exist_ok=False)
            return True
        return False


class KillsOneWorker(Staged):
    def in_worker(self):
        if self.splits == 3 and self.is_first_to("die"):
            os.kill(os.getpid(), signal.SIGKILL)


class KillsScheduler(Staged):
    def __init__(self, folder, scheduler_pid):
        super().__init__(folder)
        self.scheduler_pid = scheduler_pid

    def in_worker(self):
        if self.is_first_to("kill"):
            os.kill(self.scheduler_pid, signal.SIGKILL)


class KillsEveryWorker(Staged):
    awaited = 2

    def in_worker(self):
        os._exit(7)


class Hangs(Staged):
    def in_worker(self):
        time.sleep(600)


class Raises(Staged):
    def in_worker(self):
        raise ZeroDivisionError("staged")


class Prints(Staged):
    def in_worker(self):
        print("staged", flush=True)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


def wait_for(condition):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


@contextmanager
def python(*arguments, **settings):
    """A Python process in a group of its own, which is killed when the block ends."""
    command = [sys.executable, *map(str, arguments)]
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
    with subprocess.Popen(command, env=ENVIRONMENT, start_new_session=True, **settings) as process:
        try:
            yield process
        finally:
            process.kill()
