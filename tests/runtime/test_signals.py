"""Real processes that are interrupted, terminated and killed. No script has a `__main__` guard."""

import json
import os
import signal

import pytest

from glmp_core import solve
from glmp_core.lp import LPSolution, LPStatus
from glmp_core.runtime.checkpoint import checkpointer
from glmp_ortools.lp.glop import GlopBackend
from runtime import rigs
from runtime.rigs import assert_optimal, hard, is_running, medium, optimum, python, wait_for

WITH_WORKERS = """
import json, signal, sys
from glmp_core import solve
from glmp_core.runtime.parallel import plan
from runtime import rigs

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits SIG_IGN
plan.SECONDS_ALONE = 0
rule = rigs.Hangs(sys.argv[1])
result = solve(rigs.medium(), workers=2, branching=rule, checkpoint=sys.argv[2])
print(json.dumps(result.to_dict() | {"left": list(filter(rigs.is_running, rule.workers))}))
"""

SUICIDAL = """
import os, signal, sys
from glmp_core import solve
from glmp_core.runtime.checkpoint import checkpointer
from runtime import rigs

path, moment, calls = sys.argv[1], sys.argv[2], int(sys.argv[3])
checkpointer.SHORTEST_WAIT = checkpointer.LONGEST_WAIT = checkpointer.WAIT_PER_SAVING_SECOND = 0
fsync, replace = os.fsync, os.replace

def reach(now, before_dying=lambda: None):
    global calls
    calls -= now == moment
    if calls == 0:
        before_dying()
        os.kill(os.getpid(), signal.SIGKILL)

def staged_fsync(descriptor):
    if not os.path.isdir(descriptor):
        reach("half written", lambda: os.truncate(descriptor, os.fstat(descriptor).st_size // 2))
    fsync(descriptor)

def staged_replace(*names):
    reach("written")
    replace(*names)
    reach("renamed")

class Rule:
    def choose(self, node):
        reach("split")

os.fsync, os.replace = staged_fsync, staged_replace
solve(rigs.medium(), branching=Rule(), checkpoint=path)
"""


@pytest.fixture
def busy(tmp_path, path):
    """A solver whose workers are in the middle of a batch, and their process ids."""
    script, rule = tmp_path / "script.py", rigs.Staged(tmp_path)
    script.write_text(WITH_WORKERS)
    with python(script, tmp_path, path) as solver:
        wait_for(lambda: rule.workers or solver.poll() is not None)
        assert rule.workers, solver.stderr.read()
        yield solver, rule.workers


def test_ctrl_c_gives_a_result_saves_and_leaves_no_process(busy, path):
    solver, _ = busy
    os.killpg(solver.pid, signal.SIGINT)
    out, err = solver.communicate(timeout=60)
    result = json.loads(out)
    assert (result["status"], result["left"], err) == ("interrupted", [], "")
    assert result["bound"] < optimum(medium) <= result["objective"] + 1e-4
    saved = solve(medium(), checkpoint=path, node_limit=0)
    assert saved.bound == result["bound"]
    assert saved.objective == pytest.approx(result["objective"], rel=1e-12)


def test_sigterm_saves_and_then_ends_the_process_as_usual(busy, path):
    solver, workers = busy
    solver.terminate()
    assert solver.communicate(timeout=60) == ("", "")
    assert solver.returncode == -signal.SIGTERM and not any(map(is_running, workers))
    result = solve(medium(), checkpoint=path)
    assert "resumed after" in result.message
    assert_optimal(result, optimum(medium))


def test_workers_do_not_outlive_a_killed_coordinator(busy, path):
    solver, workers = busy
    solver.kill()
    assert solver.communicate(timeout=60) == ("", "")  # they hold its stderr open while they live
    wait_for(lambda: not any(map(is_running, workers)))
    assert_optimal(solve(medium(), checkpoint=path), optimum(medium))


def test_sigkill_at_any_moment_loses_only_the_work_since_the_last_save(path):
    moments = [("half written", 1), ("split", 4), ("half written", 5), ("written", 4)]
    bounds = []
    for moment, calls in [*moments, ("renamed", 6), ("split", 7)]:
        with python("-c", SUICIDAL, path, moment, calls) as solver:
            assert solver.wait(timeout=60) == -signal.SIGKILL, solver.stderr.read()
        if path.exists():
            saved = solve(medium(), checkpoint=path, node_limit=0)
            rigs.assert_sound(saved, optimum(medium))
            bounds.append(saved.bound)
    assert len(bounds) == 5 and bounds == sorted(bounds) and bounds[0] < bounds[-1]
    result = solve(medium(), checkpoint=path)
    assert "resumed after" in result.message and "from the root" not in result.message
    assert_optimal(result, optimum(medium))


@pytest.fixture
def ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_during_the_last_save_spoils_neither_it_nor_the_result(path, ctrl_c, monkeypatch):
    solve(hard(), checkpoint=path, node_limit=1)
    write = checkpointer.write_snapshot
    monkeypatch.setattr(checkpointer, "SHORTEST_WAIT", 1e9)
    monkeypatch.setattr(checkpointer, "write_snapshot", lambda *what: (ctrl_c(), write(*what)))
    assert solve(hard(), checkpoint=path, node_limit=4).status == "node_limit"
    assert "resumed after 5 nodes" in solve(hard(), checkpoint=path, node_limit=0).message


def test_ctrl_c_counts_even_if_a_backend_turns_it_into_a_failure(ctrl_c):
    class Swallows:
        calls = 0

        def solve(self, lp, *, time_limit):
            self.calls += 1
            try:
                if self.calls == 3:
                    ctrl_c()
            except KeyboardInterrupt:
                return LPSolution(LPStatus.FAILED)
            return GlopBackend().solve(lp, time_limit=time_limit)

    backend = Swallows()
    assert solve(hard(), backend=backend, node_limit=3).status == "interrupted"
    assert backend.calls == 3


def test_the_callers_handlers_are_back_afterwards(at_once, path, ctrl_c):
    numbers = signal.SIGINT, signal.SIGTERM
    before = list(map(signal.getsignal, numbers))
    result = solve(
        hard(), workers=2, checkpoint=path, on_progress=lambda p: p.nodes > 2 and ctrl_c()
    )
    assert result.status == "interrupted"
    assert list(map(signal.getsignal, numbers)) == before


def test_a_plugin_that_the_script_defines_reaches_the_workers(tmp_path):
    script = WITH_WORKERS.replace(
        "rule = rigs.Hangs(", "class Own(rigs.Staged): pass\nrule = Own("
    ).replace("checkpoint=sys.argv[2]", "on_progress=lambda _: bool(rule.workers)")
    with python("-c", script, tmp_path) as solver:
        out, err = solver.communicate(timeout=60)
    assert (json.loads(out)["status"], err) == ("interrupted", "")


FORKING = """
import multiprocessing, os, signal, sys, time
from concurrent.futures import ProcessPoolExecutor
from glmp_core import solve
from glmp_core.runtime.parallel import plan
from runtime import rigs

def handlers():
    return signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)

def fork_and_terminate(_):
    child = context.Process(target=time.sleep, args=[5])
    child.start()
    child.terminate()
    child.join()
    assert child.exitcode == -signal.SIGTERM, child.exitcode

signal.signal(signal.SIGINT, signal.default_int_handler)
plan.SECONDS_ALONE, context = 0, multiprocessing.get_context("fork")
with ProcessPoolExecutor(1, context) as pool:
    options = {"checkpoint": sys.argv[1], "on_progress": fork_and_terminate, "node_limit": 5}
    solve(rigs.hard(), executor=pool, **options)
    assert pool._processes, "the solve did not start the pool"
    assert pool.submit(handlers).result() == (signal.default_int_handler, signal.SIG_DFL)
"""


def test_a_process_forked_during_a_solve_has_the_callers_handlers(path):
    with python("-c", FORKING, path) as solver:
        assert solver.wait(timeout=60) == 0, solver.stderr.read()
