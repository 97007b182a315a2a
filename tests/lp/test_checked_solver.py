"""The solver above the backend proves what it returns, on a stream of changing LPs."""

from dataclasses import replace

import numpy as np
import pytest

from glmp_core.clock import Clock, OutOfTime
from glmp_core.lp import Edit, SparseMatrix
from glmp_core.lp.ranges import ranges
from glmp_core.lp.solver import LPContext
from glmp_core.plugins import load_plugin
from lp.random_programs import minimum, random_program


@pytest.fixture
def solver():
    with np.errstate(all="ignore"):
        yield LPContext(load_plugin("backend", "glop")).solver()


def assert_proves(outcome, least):
    assert outcome.bound == pytest.approx(least, abs=1e-7)
    assert outcome.bound <= least + 1e-10
    assert outcome.seems_unbounded == (least == -np.inf)


def test_one_solver_proves_the_minimum_of_lps_of_any_shape(solver):
    for seed in range(80):
        lp, _ = random_program(seed, open_share=0.3)
        assert_proves(solver.solve(lp), minimum(lp))


def test_edits_that_make_an_lp_infeasible_and_feasible_again_are_followed(solver):
    rng, minima = np.random.default_rng(0), []
    for seed in range(15):
        first, basis = random_program(seed)[0], None
        for _ in range(8):
            shift = rng.integers(-2, 3, len(first.cost)) * (rng.random() < 0.6)
            values = first.matrix.values * rng.choice([1, 1, 1, 1, 0, 2], len(first.matrix.values))
            lp = replace(
                first,
                cost=rng.normal(size=len(shift)),
                lower=first.lower + shift,
                upper=first.upper + shift,
                matrix=first.matrix.with_values(values),
            )
            outcome = solver.solve(lp, start=basis)
            minima.append(minimum(lp))
            assert_proves(outcome, minima[-1])
            basis = outcome.basis
    assert 20 < np.isinf(minima).sum() < 100


def test_rows_and_columns_scaled_by_up_to_a_million_keep_the_minimum(solver):
    for seed in range(60):
        lp, rng = random_program(seed)[0], np.random.default_rng(seed)
        rows, columns = (2.0 ** rng.integers(-20, 21, count) for count in lp.matrix.shape)
        scaled = replace(
            lp,
            cost=lp.cost * columns,
            lower=lp.lower / columns,
            upper=lp.upper / columns,
            matrix=SparseMatrix.from_dense(rows[:, None] * lp.matrix.to_dense() * columns),
            row_lower=lp.row_lower * rows,
            row_upper=lp.row_upper * rows,
        )
        assert_proves(solver.solve(scaled, accuracy=1e-8), minimum(lp))


@pytest.mark.parametrize("margin", [-1, 1])
def test_a_cutoff_stops_a_solve_only_once_it_is_proved(solver, margin):
    for seed in range(30):
        lp, _ = random_program(seed)
        least = minimum(lp)
        bound = solver.solve(lp, cutoff=least + margin).bound
        assert min(least, least + margin) - 1e-7 <= bound <= least + 1e-10, seed


def test_ranges_are_the_least_and_greatest_value_of_each_form(solver):
    for seed in range(25):
        lp, _ = random_program(seed, open_share=0.3)
        forms = np.random.default_rng(seed).normal(size=(2, len(lp.cost)))
        unknown = np.full(2, np.inf)
        lower, upper = ranges(solver, lp, SparseMatrix.from_dense(forms), -unknown, unknown)
        for form, least, most in zip(forms, lower, upper, strict=True):
            assert least == pytest.approx(minimum(replace(lp, cost=form, offset=0)), abs=1e-7)
            assert -most == pytest.approx(minimum(replace(lp, cost=-form, offset=0)), abs=1e-7)


def test_an_infeasible_lp_has_no_ranges(solver):
    lp, _ = random_program(0)
    far = np.full(len(lp.row_lower), 1e3)
    lp, forms = replace(lp, row_lower=far, row_upper=far), SparseMatrix.identity(len(lp.cost))
    assert ranges(solver, lp, forms, lp.lower, lp.upper) is None


def test_no_lp_is_started_after_the_time_limit():
    context = LPContext(load_plugin("backend", "glop"), Clock(0))
    with pytest.raises(OutOfTime):
        context.solver().solve(random_program(0)[0])
    assert context.solves == 0


def test_an_edit_lists_just_what_differs():
    lp, _ = random_program(0)
    upper, values = lp.upper.copy(), lp.matrix.values.copy()
    upper[1] += 1
    values[2] = 0
    edit = Edit.between(lp, replace(lp, upper=upper, matrix=lp.matrix.with_values(values)))
    assert (edit.upper.tolist(), edit.entries.tolist()) == ([1], [2])
    assert not any(map(len, [edit.cost, edit.lower, edit.row_lower, edit.row_upper]))


def test_there_is_no_edit_to_another_pattern():
    lp, _ = random_program(0)
    assert Edit.between(lp, replace(lp, matrix=lp.matrix.only(lp.matrix.values > 0))) is None
