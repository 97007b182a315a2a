"""Stopping a search and going on with it, also after its options or the solver have changed."""

import math
import shutil
from dataclasses import replace

import numpy as np
import pytest

from glmp_core import Model, solve
from glmp_core.arrays import SparseMatrix
from glmp_core.runtime.checkpoint import checkpointer
from glmp_core.runtime.checkpoint.archive import read_snapshot, write_snapshot
from glmp_core.runtime.checkpoint.fingerprint import Fingerprints
from glmp_core.runtime.checkpoint.snapshot import Meaning
from runtime.rigs import assert_optimal, assert_sound, hard, medium, mixed, optimum


def snapshot(path, model):
    return read_snapshot(str(path), Fingerprints(model).of_model(), len(model.variables))


def half_open():
    """Its variables get their upper bounds from the rows, and from the best point."""
    model = Model()
    x = model.add_variables(6)
    rng = np.random.default_rng(0)
    left, right = rng.uniform(-1, 1, (2, 3, 6))
    model.add_constraint(x @ x <= 9)
    model.minimize((left @ x + 1) @ (right @ x - 1))
    return model


@pytest.mark.parametrize("build", [medium, mixed, half_open])
def test_the_same_call_again_and_again_reaches_the_optimum(build, path):
    sign, results = -1 if build().maximizing else 1, []
    for limit in (1, 2, 3, 4, None):
        results.append(solve(build(), checkpoint=path, node_limit=limit))
        assert_sound(results[-1], optimum(build))
        assert "from the root" not in results[-1].message
    assert results[1].status == "node_limit"
    bounds = [sign * result.bound for result in results[:-1]]
    assert bounds == sorted(bounds)
    assert_optimal(results[-1], optimum(build))
    again = solve(build(), checkpoint=path)
    assert_optimal(again, optimum(build))
    assert again.nodes == 0


def test_a_resumed_search_has_the_same_open_nodes(path):
    before, after = [], []
    solve(hard(), checkpoint=path, node_limit=25, on_progress=before.append)
    solve(hard(), checkpoint=path, node_limit=0, on_progress=after.append)
    assert (after[-1].open_nodes, after[-1].bound) == (before[-1].open_nodes, before[-1].bound)


def test_a_checkpoint_does_not_change_the_search(path):
    plain, saving = solve(mixed(), node_limit=20), solve(mixed(), node_limit=20, checkpoint=path)
    assert (saving.bound, saving.values, saving.message) == (
        plain.bound,
        plain.values,
        plain.message,
    )


def test_the_boxes_are_stated_in_the_models_own_variables(path):
    best = solve(medium())
    solve(medium(), checkpoint=path, node_limit=1, gap_rel=0, gap_abs=0)
    saved = snapshot(path, medium())
    values = saved.meaning.forms.times(np.array(list(best.values.values())))
    holds = ((saved.lower - 1e-6 <= values) & (values <= saved.upper + 1e-6)).all(axis=1)
    assert holds.any() and saved.bounds[holds].min() <= best.objective


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"node_limit": 0, "relaxation": "rlt"}])
def test_a_run_that_gets_nowhere_reports_the_saved_state_and_keeps_the_file(limit, path):
    first = solve(medium(), checkpoint=path, node_limit=9)
    data = path.read_bytes()
    second = solve(medium(), checkpoint=path, **limit)
    assert second.bound == first.bound and second.values == pytest.approx(first.values)
    assert_sound(second, optimum(medium))
    assert path.read_bytes() == data


def test_other_directions_restart_the_tree_but_keep_the_point_and_the_bound(path):
    first = solve(medium(), checkpoint=path, node_limit=30, relaxation="spectral")
    later = [
        solve(medium(), checkpoint=path, node_limit=1, relaxation="two-phase") for _ in range(2)
    ]
    assert "from the root, as the saved tree was split along other directions" in later[0].message
    for result in later:
        assert result.bound == first.bound and result.objective <= first.objective + 1e-9
    result = solve(medium(), checkpoint=path, relaxation="spectral")
    assert "resumed" in result.message and "from the root" not in result.message
    assert_optimal(result, optimum(medium))


@pytest.mark.parametrize(("build", "noise"), [(medium, 1e-13), (mixed, 0.0)])
def test_boxes_still_fit_directions_that_are_reordered_and_rescaled(build, noise, path):
    solve(build(), checkpoint=path, node_limit=12)
    saved, rng = snapshot(path, build()), np.random.default_rng(0)
    forms = saved.meaning.forms.to_dense()
    order, scales = rng.permutation(len(forms)), rng.choice([-3.0, 0.7, -0.25], len(forms))
    forms = forms[order] * scales[:, None] * (1 + noise * rng.uniform(-1, 1, forms.shape))
    ends = np.array([saved.lower[:, order], saved.upper[:, order]]) * scales
    # Also a factor that this presolve does not have, ahead of those that it has.
    forms = np.insert(forms, len(build().variables), 0.0, axis=1)
    meaning = Meaning(SparseMatrix.from_dense(forms), ["0" * 64, *saved.meaning.factors])
    write_snapshot(str(path), replace(saved, meaning=meaning, lower=ends.min(0), upper=ends.max(0)))
    shutil.copy(path, copy := path.with_suffix(".copy"))

    solve(build(), checkpoint=copy, node_limit=1)
    refitted = snapshot(copy, build())
    old = np.hstack([saved.lower, saved.upper])
    new = np.hstack([refitted.lower, refitted.upper])
    assert sum(np.isclose(new, box, atol=1e-9).all(axis=1).any() for box in old) >= len(old) - 1
    result = solve(build(), checkpoint=path)
    assert result.message.endswith("resumed after 12 nodes")
    assert_optimal(result, optimum(build))


def test_a_narrower_gap_reopens_what_a_wide_one_closed(path):
    assert solve(medium(), checkpoint=path, gap_rel=0.3).gap > 1e-3
    result = solve(medium(), checkpoint=path)
    assert "pruned with wider tolerances" in result.message
    assert_optimal(result, optimum(medium))


def test_a_saved_point_is_checked_against_the_model_again(path):
    solve(medium(), checkpoint=path, node_limit=9)
    write_snapshot(str(path), replace(snapshot(path, medium()), point=[50.0] * 20))
    assert solve(medium(), checkpoint=path, time_limit=0).objective is None
    assert_optimal(solve(medium(), checkpoint=path), optimum(medium))


def test_infeasible_and_unbounded_models_stay_so(tmp_path):
    model = Model()
    x, y = model.add_variables(2, lb=0)
    model.minimize(-x * y)
    for _ in range(2):
        result = solve(model, checkpoint=tmp_path / "unbounded")
        assert (result.status, result.bound) == ("unbounded", -math.inf)
    model.add_constraint([x * y >= 5, x + y <= 4])
    for _ in range(2):
        assert solve(model, checkpoint=tmp_path / "infeasible").status == "infeasible"


def test_an_error_in_the_callback_still_saves(path):
    with pytest.raises(ZeroDivisionError):
        solve(hard(), checkpoint=path, on_progress=lambda now: now.nodes > 3 and 1 / 0)
    assert snapshot(path, hard()).nodes > 3


def test_a_save_that_fails_is_reported_and_does_not_end_the_solve(tmp_path, monkeypatch):
    for name in ("SHORTEST_WAIT", "LONGEST_WAIT"):
        monkeypatch.setattr(checkpointer, name, 0.0)
    (folder := tmp_path / "gone").mkdir()
    result = solve(
        mixed(),
        checkpoint=folder / "file",
        on_progress=lambda _: shutil.rmtree(folder, ignore_errors=True),
    )
    assert_optimal(result, optimum(mixed))
    assert "the checkpoint is out of date" in result.message


def test_rounding_in_the_value_of_a_saved_point_is_no_gain(tmp_path):
    model = Model()
    n, y = model.add_variable(3, 5, integer=True), model.add_variable(1, 2, integer=True)
    model.minimize(1e11 * (0.7 * n - 2.1) * y)  # below zero in doubles at n = 3
    runs = [solve(model, checkpoint=tmp_path / "saved", node_limit=50) for _ in range(2)]
    assert [run.objective for run in runs] == [0, 0]
