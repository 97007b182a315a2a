"""The compiled simplex on each instruction set. The judge checks every answer by its proof."""

from dataclasses import replace

import numpy as np
import pytest

from glmp_conformance import run_conformance
from glmp_conformance.certificates import Judge
from glmp_conformance.programs import mixed
from glmp_core import PluginError
from glmp_core.lp import Edit, LinearProgram, LPStatus, SparseMatrix
from glmp_native import NativeBackend

PROVED = LPStatus.OPTIMAL, LPStatus.INFEASIBLE, LPStatus.UNBOUNDED


def test_every_conformance_case_passes(backend):
    report = run_conformance([backend])
    assert [(r.case, r.detail) for r in report.results if r.verdict != "passed"] == []


def degenerate_series(seed):
    """LPs of one pattern in small whole numbers, each a few changes away from the last."""
    rng = np.random.default_rng(seed)
    height, width = rng.integers(1, 60, 2)
    pattern = SparseMatrix.from_dense(rng.random((height, width)) < rng.choice([0.08, 0.3, 1.0]))
    open_share, entries = rng.choice([0.0, 0.1, 0.5]), np.zeros(len(pattern.values))

    def around(values, share):
        room = rng.integers(0, 3, (2, len(values)))
        room = np.where(rng.random(room.shape) < share, np.inf, room)
        return values - room[0], values + room[1]

    for step in range(8):
        is_changed = (rng.random(height) < (0.15 if step else 1))[pattern.rows]
        entries = np.where(is_changed, rng.integers(-3, 4, len(entries)), entries)
        matrix, point = pattern.with_values(entries), rng.integers(-2, 3, width) * 1.0
        activity = matrix.times(point) + 5 * (rng.random(height) < 0.03)
        cost = 1.0 * rng.integers(-3, 4, width) * (rng.random(width) < rng.random())
        yield LinearProgram(cost, *around(point, open_share), matrix, *around(activity, 0.3))


def test_edited_degenerate_lps_end_with_a_proof(backend):
    seen = set()
    for seed in range(100):
        old, *others = degenerate_series(seed)
        loaded, bases = backend.load(old), [None]
        Judge(old, backend.features).check(backend.solve(old), *PROVED)
        for step, lp in enumerate(others):
            loaded.edit(Edit.between(old, lp))
            solution = loaded.solve(start=bases[step // 2] if step % 2 else None)
            Judge(lp, backend.features).check(solution, *PROVED)
            old, bases = lp, [*bases, solution.basis]
            seen.add(solution.status)
    assert seen == set(PROVED)


def test_any_start_is_only_a_hint(backend):
    lp, optimum = mixed()
    size, rng = len(backend.load(lp).solve().basis), np.random.default_rng(0)
    for start in ["basis", b"", b"\x03" * size, *(rng.bytes(size) for _ in range(200))]:
        assert lp.cost @ backend.load(lp).solve(start=start).point == pytest.approx(optimum)


def misshapen_programs():
    lp, _ = mixed()
    matrix = lp.matrix
    for name in ("cost", "lower", "upper", "row_lower", "row_upper"):
        good = getattr(lp, name)
        for bad in (good[1:], np.tile(good, 2), good.reshape(2, 2), good * np.nan, None, "text"):
            yield replace(lp, **{name: bad})
    yield replace(lp, lower=lp.upper + 1)
    for change in (
        {"shape": (3, 4)},
        {"shape": (4, -1)},
        {"shape": (4, 2**40)},
        {"shape": (4,)},
        {"rows": matrix.rows[1:]},
        {"rows": matrix.rows[::-1]},
        {"rows": matrix.rows - 1},
        {"columns": matrix.columns + 2**32},
        {"columns": 0 * matrix.columns},
        {"values": matrix.values[1:]},
        {"values": matrix.values * np.inf},
    ):
        yield replace(lp, matrix=replace(matrix, **change))


def test_a_misshapen_lp_raises():
    for lp in misshapen_programs():
        with pytest.raises(ValueError):
            NativeBackend().load(lp)


def test_an_unknown_instruction_set_is_named():
    with pytest.raises(PluginError, match=r"unknown instruction set 'neon'.*portable"):
        NativeBackend("neon")
