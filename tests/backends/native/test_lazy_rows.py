"""Row generation around the dense simplex. The judge checks every answer against all rows."""

import numpy as np
import pytest
from pytest import approx

import glmp
from backends.native.test_simplex import PROVED, degenerate_series
from backends.native.test_sparse import solved_in_turn
from glmp_conformance.certificates import Judge
from glmp_conformance.families import generate
from glmp_conformance.programs import mixed
from glmp_core.lp import LinearProgram, LPStatus, SparseMatrix
from glmp_native import auto
from glmp_native.backend import LoadedNative

FEATURES = auto.AutoBackend().features


def loaded_lazy(lp, instructions=""):
    return LoadedNative(lp, instructions, "lazy")


def tall_series(seed, height=600, width=25):
    """Rows of two or three entries around a moving point, and two long ones."""
    rng = np.random.default_rng(seed)
    rows = np.append(np.arange(2).repeat(width), np.arange(2, height).repeat(3))
    columns = np.append(np.tile(np.arange(width), 2), rng.integers(width, size=3 * height - 6))
    pattern = SparseMatrix.from_triplets((height, width), rows, columns, rng.normal(size=len(rows)))
    entries, reach = pattern.values, rng.choice([5.0, np.inf])
    for _ in range(8):
        is_changed = (rng.random(height) < 0.1)[pattern.rows]
        entries = np.where(is_changed, rng.normal(size=len(entries)), entries)
        matrix = pattern.with_values(entries)
        room = rng.uniform(rng.choice([0, -0.3]), 3, height)
        sides, ends = matrix.times(rng.normal(size=width)) + room, np.full(width, reach)
        yield LinearProgram(rng.normal(size=width), -ends, ends, matrix, sides - np.inf, sides)


@pytest.mark.parametrize(
    ("series", "seeds", "statuses"),
    [(degenerate_series, 100, PROVED), (tall_series, 12, PROVED[:2])],
)
def test_edited_lps_end_with_a_proof(backend, series, seeds, statuses):
    seen = set()
    for seed in range(seeds):
        solved = solved_in_turn(lambda lp: loaded_lazy(lp, backend.instructions), series(seed))
        for lp, found in solved:
            Judge(lp, backend.features).check(found, *PROVED)
            seen.add(found.status)
    assert seen == set(statuses)


def test_a_basis_serves_another_simplex_that_has_admitted_no_rows():
    lp = next(lp for lp in tall_series(0) if loaded_lazy(lp).solve().point is not None)
    first = loaded_lazy(lp).solve()
    for method in ("lazy", "dense"):
        again = LoadedNative(lp, "", method).solve(start=first.basis)
        assert again.iterations == 0 < first.iterations and again.point == approx(first.point)


def test_any_start_is_only_a_hint():
    lp, optimum = mixed()
    size, rng = len(loaded_lazy(lp).solve().basis), np.random.default_rng(0)
    for start in ["basis", b"", b"\x03" * size, *(rng.bytes(size) for _ in range(200))]:
        assert lp.cost @ loaded_lazy(lp).solve(start=start).point == approx(optimum)


def test_glop_answers_once_the_admitted_rows_outgrow_the_dense_simplex():
    size = 1600
    ones, rows = np.ones(size), np.arange(3 * size).repeat(3)
    columns = (rows + np.tile([0, 1, 2], 3 * size)) % size
    matrix = SparseMatrix.from_triplets((3 * size, size), rows, columns, 1.0 + rows // size)
    sides = np.full(3 * size, 3.0)
    lp = LinearProgram(-ones, 0 * ones, ones, matrix, sides - np.inf, sides)
    assert auto.method_for(matrix) == "lazy"
    assert loaded_lazy(lp).solve().status is LPStatus.FAILED
    assert auto.AutoBackend().load(lp).solve().point.sum() == approx(size / 3)


@pytest.mark.parametrize("seed", [0, 2, 15])
def test_dense_products_under_a_budget_have_the_optimum_that_glop_finds(seed):
    model = generate("example12", 5, 10, 20, seed).to_model()
    ours, glops = (glmp.solve(model, backend=name) for name in ("auto", "glop"))
    assert (ours.status, ours.objective) == ("optimal", approx(glops.objective, abs=2e-6))
    assert ours.method == "rlt (native)"
