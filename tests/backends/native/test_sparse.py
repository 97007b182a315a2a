"""The sparse simplex for large LPs. The judge checks every answer by its proof."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import glmp
from backends.native.test_simplex import PROVED, degenerate_series
from benchmarks.scaling import sparse_model
from glmp_conformance.certificates import Judge
from glmp_conformance.programs import mixed
from glmp_core.clock import Clock
from glmp_core.lp import Edit, LinearProgram, LPStatus, SparseMatrix
from glmp_core.presolve.pipeline import presolve
from glmp_native import auto
from glmp_native.backend import LoadedNative

FEATURES = auto.AutoBackend().features


def loaded_sparse(lp, instructions=""):
    return LoadedNative(lp, instructions, "sparse")


def solved_in_turn(load, series):
    """Each LP with its solution, from the last basis or from an older one."""
    old, *others = series
    loaded, bases = load(old), [None]
    yield old, loaded.solve()
    for step, lp in enumerate(others):
        loaded.edit(Edit.between(old, lp))
        solution = loaded.solve(start=bases[step // 2] if step % 2 else None)
        old, bases = lp, [*bases, solution.basis]
        yield lp, solution


def bordered_series(seed, width=1200):
    """Sparse rows, and three dense ones that tie the last columns, whose costs and bounds move."""
    rng, height = np.random.default_rng(seed), width // 4
    dense = rng.uniform(-1, 1, (height, width)) * (rng.random((height, width)) < 6 / width)
    dense[:3], dense[:, -3:] = rng.uniform(-1, 1, (3, width)), -np.eye(height, 3)
    matrix, is_tie = SparseMatrix.from_dense(dense), np.arange(height) < 3
    sides = np.where(is_tie, 0.0, dense.sum(axis=1) / 2 + rng.uniform(0, 1, height))
    for _ in range(6):
        cost, lower, upper = np.zeros(width), np.zeros(width), np.ones(width)
        cost[-3:], lower[-3:] = rng.normal(size=3), rng.uniform(-0.2, 0.1, 3) * width
        upper[-3:] = lower[-3:] + rng.uniform(0, 0.1, 3) * width
        yield LinearProgram(cost, lower, upper, matrix, np.where(is_tie, 0.0, -np.inf), sides)


@pytest.fixture
def all_lps_are_large(monkeypatch):
    monkeypatch.setattr(auto, "method_for", lambda matrix: "sparse")


def test_lps_with_dense_rows_end_with_a_proof(backend):
    seen = set()
    for seed in range(4):
        series = bordered_series(seed)
        for lp, found in solved_in_turn(lambda lp: loaded_sparse(lp, backend.instructions), series):
            Judge(lp, FEATURES).check(found, *PROVED)
            seen.add(found.status)
    assert seen == {LPStatus.OPTIMAL, LPStatus.INFEASIBLE}


def test_a_dense_basis_with_a_dependent_row_is_factored():
    rng = np.random.default_rng(0)
    dense, ones = rng.normal(size=(90, 200)).round(1), np.ones(200)
    dense[0] = 0.1 * dense[1] + 0.3 * dense[2]
    matrix, sides = SparseMatrix.from_dense(dense), dense @ rng.random(200)
    lp = LinearProgram(rng.normal(size=200), 0 * ones, ones, matrix, sides, sides)
    Judge(lp, FEATURES).check(loaded_sparse(lp).solve(), LPStatus.OPTIMAL)


def test_a_stop_at_the_cutoff_comes_with_its_proof():
    lp = next(lp for lp in bordered_series(0) if loaded_sparse(lp).solve().point is not None)
    judge, full = Judge(lp, FEATURES), loaded_sparse(lp).solve()
    early = loaded_sparse(lp).solve(cutoff=judge.value(full) - 1)
    assert early.status is LPStatus.CUTOFF and early.iterations < full.iterations
    assert judge.bound(early) >= judge.value(full) - 1 - 1e-9


def test_it_fails_only_on_lps_with_missing_bounds():
    counts = Counter()
    for seed in range(100):
        for lp, found in solved_in_turn(loaded_sparse, degenerate_series(seed)):
            is_boxed = np.isfinite(lp.upper - lp.lower).all()
            Judge(lp, FEATURES).check(found, *PROVED, *[LPStatus.FAILED] * (not is_boxed))
            counts[found.status, is_boxed] += 1
    assert all(counts[status, False] > 0 for status in (*PROVED[:2], LPStatus.FAILED))


def test_glop_answers_where_it_fails(all_lps_are_large):
    seen = set()
    for seed in range(30):
        for lp, found in solved_in_turn(auto.AutoBackend().load, degenerate_series(seed)):
            Judge(lp, FEATURES).check(found, *PROVED)
            seen.add(found.status)
    assert seen == set(PROVED)


def test_any_start_is_only_a_hint():
    lp, optimum = mixed()
    size, rng = len(loaded_sparse(lp).solve().basis), np.random.default_rng(0)
    for start in ["basis", b"", b"\x03" * size, *(rng.bytes(size) for _ in range(200))]:
        assert lp.cost @ loaded_sparse(lp).solve(start=start).point == approx(optimum)


def test_an_optimum_beyond_the_far_bounds_is_not_missed(all_lps_are_large):
    lp = next(bordered_series(0, 40))
    lp = replace(lp, cost=-np.ones(40), upper=np.full(40, 1e9), row_upper=np.full(10, np.inf))
    lp = replace(lp, row_lower=-lp.row_upper)
    assert loaded_sparse(lp).solve().status is LPStatus.FAILED
    assert (auto.AutoBackend().load(lp).solve().point == 1e9).all()


@pytest.mark.parametrize(("products", "seed"), [(1, 0), (2, 1), (3, 2)])
def test_a_large_model_has_the_optimum_that_glop_finds(products, seed):
    model, _ = sparse_model(products, 2200, seed)
    assert auto.method_for(presolve(model, Clock()).problem.lifted.polytope.matrix) == "sparse"
    ours, glops = (glmp.solve(model, backend=name) for name in ("auto", "glop"))
    assert (ours.status, ours.objective) == ("optimal", approx(glops.objective, rel=1e-6))
    assert ours.bound <= glops.objective


def test_the_loop_leaves_a_large_unbounded_model_to_python():
    model, _ = sparse_model(1, 2200, seed=0)
    loose = model.add_variable(lb=0)
    model.add_constraint(loose >= model.variables[0])
    model.minimize(model.objective - loose)
    assert glmp.solve(model).status == "unbounded"


@pytest.mark.parametrize(
    ("shape", "entries_per_column", "method"),
    [
        ((100, 5000), 1, "dense"),
        ((300, 3000), 2, "sparse"),
        ((300, 3000), 6, "dense"),
        ((1000, 1000), 2, "lazy"),
        ((1000, 1000), 6, "dense"),
        ((9000, 2000), 4, "lazy"),
        ((2000, 2000), 2, "sparse"),
        ((2000, 5000), 6, "glop"),
        ((4000, 1100), 10, "glop"),
        ((300, 0), 0, "lazy"),
    ],
)
def test_the_method_follows_the_size_and_the_sparsity(shape, entries_per_column, method):
    columns = np.repeat(np.arange(shape[1]), entries_per_column)
    rows = np.random.default_rng(0).integers(shape[0], size=len(columns))
    assert auto.method_for(SparseMatrix.from_triplets(shape, rows, columns, rows + 1)) == method
