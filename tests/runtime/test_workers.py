"""Local worker processes."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from glmp_core import OptionError, PluginError, solve
from glmp_core.runtime.parallel import coordinator, local_pool, plan, worker_pool
from runtime import rigs
from runtime.rigs import assert_optimal, assert_sound, hard, is_running, medium, mixed, optimum


def test_two_workers_find_the_optimum_and_are_gone_afterwards(at_once, batches, tmp_path, capfd):
    rule, seen = rigs.Prints(tmp_path), []
    result = solve(medium(), workers=2, branching=rule, on_progress=seen.append)
    assert_optimal(result, optimum(medium))
    assert max(progress.bound for progress in seen) <= result.objective
    assert 0 < sum(batch["solved"] for batch in batches()) < result.nodes
    assert rule.workers and not any(map(is_running, rule.workers))
    assert not any(thread.name.startswith("glmp-worker") for thread in threading.enumerate())
    assert capfd.readouterr().out == ""


def test_the_problem_does_not_travel_with_each_batch(at_once, batches, monkeypatch):
    monkeypatch.setattr(coordinator, "LONG_BATCH", 0.02)
    result = solve(hard(), workers=2, on_progress=lambda _: len(batches()) >= 12)
    assert result.status == "interrupted"
    assert batches()[-1]["problems_sent"] <= 4


def test_a_lost_workers_subtree_is_solved_again(at_once, tmp_path):
    result = solve(medium(), workers=2, branching=rigs.KillsOneWorker(tmp_path))
    assert (tmp_path / "die").exists()
    assert_optimal(result, optimum(medium))


def test_workers_that_always_die_are_given_up(at_once, tmp_path, monkeypatch):
    monkeypatch.setattr(worker_pool, "MOST_FAILURES", 2)
    with local_pool.LocalPool(1) as pool:
        result = solve(medium(), executor=pool, branching=rigs.KillsEveryWorker(tmp_path))
    assert_optimal(result, optimum(medium))
    assert "the workers failed (LostWorker: a process ended with code 7)" in result.message


def test_a_subtree_that_is_out_stays_in_the_bound_and_in_the_checkpoint(at_once, tmp_path, path):
    rule, seen = rigs.Hangs(tmp_path), []

    def stop_with_work_out(progress):
        seen.append(progress)
        return bool(rule.workers)

    model = medium()
    result = solve(
        model, workers=2, branching=rule, on_progress=stop_with_work_out, checkpoint=path
    )
    assert result.status == "interrupted" and not any(map(is_running, rule.workers))
    assert seen[-1].bound == result.bound < optimum(medium)
    assert_optimal(solve(model, checkpoint=path), optimum(medium))


def test_a_checkpoint_resumes_with_more_workers(at_once, tmp_path, path):
    assert solve(mixed(), node_limit=5, checkpoint=path).status == "node_limit"
    rule = rigs.Staged(tmp_path)
    result = solve(mixed(), workers=2, branching=rule, checkpoint=path)
    assert rule.workers and result.message.endswith("resumed after 5 nodes")
    assert_optimal(result, optimum(mixed))


def test_a_plugins_error_comes_back_with_its_traceback(at_once, tmp_path):
    rule = rigs.Raises(tmp_path)
    with pytest.raises(ZeroDivisionError, match="staged") as raised:
        solve(medium(), workers=2, branching=rule)
    assert "in_worker" in raised.value.__notes__[0]
    assert not any(map(is_running, rule.workers))


def test_workers_and_a_checkpoint_work_outside_the_main_thread(at_once, tmp_path, path):
    def run():
        return solve(medium(), workers=2, checkpoint=path, branching=rigs.Staged(tmp_path))

    with ThreadPoolExecutor(1) as thread:
        assert_optimal(thread.submit(run).result(), optimum(medium))


def test_a_short_solve_starts_no_worker(monkeypatch):
    started = []
    monkeypatch.setattr(plan, "SECONDS_ALONE", math.inf)
    monkeypatch.setattr(local_pool, "_started", lambda: started.append(1))
    alone, together = solve(medium(), node_limit=30), solve(medium(), node_limit=30, workers=2)
    assert not started and (together.bound, together.values) == (alone.bound, alone.values)


def test_the_time_limit_stops_the_workers(at_once):
    result = solve(hard(), workers=2, time_limit=0.8)
    assert result.status == "time_limit"
    assert_sound(result, solve(hard(), node_limit=5).objective)


def test_a_plugin_that_cannot_be_pickled_is_refused(at_once, tmp_path):
    rule = rigs.Staged(tmp_path)
    rule.lock = threading.Lock()
    with pytest.raises(PluginError, match="a plugin cannot be sent to a worker"):
        solve(medium(), workers=2, branching=rule)


@pytest.mark.parametrize("workers", [0, -1, 1.5, True, "2"])
def test_an_unusable_worker_count_is_refused(workers):
    with pytest.raises(OptionError, match="workers must be a whole number"):
        solve(medium(), workers=workers)
