"""A caller's executor, and ones that misbehave."""

import multiprocessing
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from glmp_core import Model, OptionError, PluginError, solve
from glmp_core.heuristics.rays import Unbounded
from glmp_core.runtime.parallel import coordinator, messages, worker
from glmp_core.search.tree import Tree
from glmp_ortools.lp.glop import GlopBackend
from runtime import rigs
from runtime.rigs import assert_optimal, hard, medium, mixed, optimum

pytestmark = pytest.mark.usefixtures("at_once")


class Inline(Executor):
    """Runs a task as it is submitted, except for the tasks whose turn `fates` lists."""

    _max_workers = 3

    def __init__(self, fates=None):
        self.fates, self.turn = fates or {}, 0

    def submit(self, task, *arguments):
        self.turn += 1
        future, fate = Future(), self.fates.get(self.turn)
        if fate == "forgets":
            worker.forget(arguments[0])
        if fate == "fails":
            future.set_exception(ConnectionError())
        elif fate == "cancels":
            future.cancel()
        elif fate != "vanishes":
            future.set_result(task(*arguments))
        return future


class CountedBackend:
    calls = 0  # of all its copies in this process

    def solve(self, lp, *, time_limit):
        CountedBackend.calls += 1
        return GlopBackend().solve(lp, time_limit=time_limit)


def test_threads_serve_as_workers_and_stay_usable(tmp_path, batches):
    with ThreadPoolExecutor(2) as pool:
        result = solve(medium(), executor=pool, branching=rigs.Staged(tmp_path))
        assert pool.submit(abs, -1).result() == 1
    assert batches()
    assert_optimal(result, optimum(medium))


def test_a_standard_process_pool_serves_as_workers(tmp_path, batches):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = solve(medium(), executor=pool, branching=rigs.Staged(tmp_path))
    assert batches()
    assert_optimal(result, optimum(medium))


@pytest.mark.parametrize("fate", ["fails", "cancels", "vanishes", "forgets"])
def test_a_batch_that_goes_astray_is_solved_again(fate, monkeypatch):
    monkeypatch.setattr(coordinator, "OVERDUE_SECONDS", 0.0)
    monkeypatch.setattr(coordinator, "LONG_BATCH", 0.05)
    executor = Inline({4: fate, 6: fate})
    assert_optimal(solve(medium(), executor=executor), optimum(medium))
    assert executor.turn > 6


def test_an_executor_that_is_shut_down_is_reported():
    with ThreadPoolExecutor(2) as pool:
        pass
    result = solve(mixed(), executor=pool)
    assert_optimal(result, optimum(mixed))
    assert "the workers failed (RuntimeError: cannot schedule" in result.message


def test_an_executor_that_never_answers_is_reported(monkeypatch):
    monkeypatch.setattr(coordinator, "OVERDUE_SECONDS", 0.0)
    result = solve(hard(), executor=Inline(dict.fromkeys([1, 2, 3], "vanishes")), node_limit=9)
    assert result.nodes == 9 and "no worker answered" in result.message


def test_all_workers_together_keep_the_node_limit(batches):
    result = solve(hard(), executor=Inline(), node_limit=61)
    assert batches() and (result.status, result.nodes) == ("node_limit", 61)


def test_the_result_counts_the_lps_of_all_workers(batches):
    CountedBackend.calls = 0
    result = solve(medium(), executor=Inline(), backend=CountedBackend(), node_limit=30)
    assert batches() and result.lp_solves == CountedBackend.calls


def test_workers_limits_the_batches_on_an_executor():
    class Counting(ThreadPoolExecutor):
        def submit(self, *call):
            futures.append(super().submit(*call))
            busy.append(sum(not future.done() for future in futures))
            return futures[-1]

    futures, busy = [], []
    with Counting(8) as pool:
        solve(hard(), executor=pool, workers=2, on_progress=lambda _: len(busy) > 6)
    assert max(busy) <= 2


@pytest.mark.parametrize(
    "settings",
    [{"backend": "simplex"}, {"relaxation": "mccormick"}, {"node_selection": "depth-first"}],
    ids=str,
)
def test_other_plugins_travel_too(settings, batches):
    result = solve(medium(), executor=Inline(), node_limit=20, **settings)
    assert batches() and result.nodes == 20
    rigs.assert_sound(result, optimum(medium))


def test_workers_prove_infeasibility(batches):
    model = Model()
    x = model.add_variables(7, lb=0, ub=1, integer=True)
    model.add_constraint(sum((2 + j / 64) * v for j, v in enumerate(x)).between(6.6, 7.4))
    model.minimize(x[0] * x[1] - x[2] * x[3])
    result = solve(model, executor=Inline(), preset="paper")
    assert batches() and result.status == "infeasible"


def test_a_node_that_is_stuck_in_a_worker_stays_in_the_bound(batches):
    model = Model()
    x, y = model.add_variables(2, lb=0)
    model.add_constraint(x * y >= 1)
    model.minimize(y)
    settings = {"preset": "paper", "gap_abs": 1e-30}
    alone, together = solve(model, **settings), solve(model, executor=Inline(), **settings)
    assert batches() and together.status == alone.status == "unresolved"
    assert together.bound <= 0


def test_a_ray_that_a_worker_finds_ends_the_solve(monkeypatch):
    class Finder(Inline):
        def submit(self, *call):
            with monkeypatch.context() as patch:
                patch.setattr(Tree, "run", find_ray)
                return super().submit(*call)

    def find_ray(*_):
        raise Unbounded("x3")

    result = solve(medium(), executor=Finder())
    assert result.status == "unbounded" and result.message.endswith("moves x3")


def test_a_worker_with_another_version_of_glmp_is_refused(monkeypatch):
    versions = iter(["0.1"])
    monkeypatch.setattr(messages, "version", lambda _: next(versions, "0.2"))
    with pytest.raises(PluginError, match=r"a worker has glmp 0\.2, but it needs 0\.1"):
        solve(medium(), executor=Inline())


def test_what_is_no_executor_is_refused():
    with pytest.raises(OptionError, match=r"executor must be a concurrent\.futures\.Executor"):
        solve(medium(), executor="tcp://127.0.0.1:8786")


def test_a_workers_first_batch_does_not_come_back_once_it_is_solved(batches, monkeypatch):
    monkeypatch.setattr(coordinator, "SHORT_BATCH", 600.0)
    monkeypatch.setattr(coordinator, "LONG_BATCH", 600.0)
    assert_optimal(solve(medium(), executor=Inline()), optimum(medium))
    assert {batch["returned"] for batch in batches()} == {0}


def test_a_worker_without_the_compiled_loop_takes_its_packed_nodes(batches, monkeypatch):
    def without_loop(data):
        tree = messages.unpacked_problem(data)
        tree._take_node_loop = lambda: None
        return tree

    monkeypatch.setattr(worker, "unpacked_problem", without_loop)
    assert_optimal(solve(medium(), executor=Inline()), optimum(medium))
    assert batches()


def test_nodes_that_never_come_back_are_saved_and_resumed(path):
    executor = Inline({4: "vanishes"})
    stopped = solve(
        medium(), executor=executor, checkpoint=path, on_progress=lambda _: executor.turn >= 4
    )
    assert stopped.status == "interrupted"
    rigs.assert_sound(stopped, optimum(medium))
    assert_optimal(solve(medium(), checkpoint=path), optimum(medium))
