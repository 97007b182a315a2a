"""What the reference simplex promises beyond the conformance suite."""

import ast
import math
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import glmp_simplex
from glmp_conformance import programs
from glmp_conformance.certificates import Judge
from glmp_conformance.programs import FREE, planted, program
from glmp_core.lp import Edit, LPStatus, SparseMatrix
from glmp_simplex import SimplexBackend, primal
from glmp_simplex.program import Program
from glmp_simplex.tableau import Basis, Tableau

both_arithmetics = pytest.mark.parametrize("exact", [False, True], ids=["floats", "fractions"])


def test_only_the_boundary_imports_anything_but_the_standard_library():
    outside = {}
    for path in Path(glmp_simplex.__file__).parent.glob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        modules = [n.module for n in nodes if isinstance(n, ast.ImportFrom)]
        modules += [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
        roots = {module.partition(".")[0] for module in modules}
        if found := roots - sys.stdlib_module_names - {"glmp_core", "glmp_simplex"}:
            outside[path.name] = found
    assert outside == {"backend.py": {"numpy"}}


def test_no_float_creeps_in_among_the_fractions():
    exact = Program.from_arrays(planted(5, 8, seed=0)[0], exact=True)
    tableau = Tableau(exact)
    tableau.restart(exact, Basis.of_rows(exact), math.inf)
    outcome = primal.PrimalSimplex(tableau).run(math.inf)
    numbers = [*tableau.values, *outcome.proof, *(entry for row in tableau.rows for entry in row)]
    assert outcome.status is LPStatus.OPTIMAL
    assert outcome.iterations > 3
    assert {type(number) for number in numbers} <= {Fraction, int}


def test_fractions_see_an_infeasibility_of_one_rounding_error():
    lp = program([0, 0], [(math.nextafter(2, 3), [1, 1], math.inf)], [(0, 1), (0, 1)])
    assert SimplexBackend(exact=True).solve(lp).status is LPStatus.INFEASIBLE
    assert SimplexBackend().solve(lp).status is LPStatus.OPTIMAL


def test_fractions_solve_a_hilbert_system_to_the_last_digit():
    size = 12
    multiple = math.lcm(*range(1, 2 * size))  # whole entries, which floats hold exactly
    matrix = [[multiple // (i + j + 1) for j in range(size)] for i in range(size)]
    lp = program([0] * size, [(sum(row), row, sum(row)) for row in matrix], [FREE] * size)
    assert SimplexBackend(exact=True).solve(lp).point.tolist() == [1.0] * size


def test_blands_rule_is_what_ends_the_cycle(monkeypatch):
    lp = programs.hall_mckinnon()
    assert SimplexBackend().load(lp).solve().status is LPStatus.OPTIMAL
    monkeypatch.setattr(primal, "PATIENCE", math.inf)
    assert SimplexBackend().load(lp).solve().status is LPStatus.LIMIT


@both_arithmetics
def test_an_optimal_basis_needs_no_further_step(exact):
    lp, _ = planted(6, 10, seed=1)
    first = SimplexBackend(exact).solve(lp)
    again = SimplexBackend(exact).load(lp).solve(start=first.basis)
    assert (first.iterations > 0, again.iterations) == (True, 0)
    assert again.point == pytest.approx(first.point, abs=1e-12)


def test_a_warm_start_saves_most_steps():
    lp, _ = planted(20, 50, seed=2)
    nearby = replace(lp, upper=lp.upper + 0.05, cost=lp.cost + 0.05)
    loaded = SimplexBackend().load(lp)
    loaded.solve()
    loaded.edit(Edit.between(lp, nearby))
    assert 0 < loaded.solve().iterations < SimplexBackend().solve(nearby).iterations / 3


@both_arithmetics
def test_a_start_that_has_become_singular_is_repaired(exact):
    lp = program([-1, -1], [(-math.inf, [1, 2], 8), (-math.inf, [3, 1], 9)])
    parallel = program([-1, -1], [(-math.inf, [1, 2], 8), (-math.inf, [2, 4], 9)])
    backend = SimplexBackend(exact)
    solution = backend.load(parallel).solve(start=backend.solve(lp).basis)
    assert solution.point.tolist() == [4.5, 0]


def test_a_tableau_spoilt_by_rounding_is_built_again():
    lp, _ = planted(6, 10, seed=3)
    loaded = SimplexBackend().load(lp)
    loaded.solve()
    loaded._tableau.rows[0] = [entry + 1e-5 for entry in loaded._tableau.rows[0]]
    Judge(lp, SimplexBackend.features).check(loaded.solve(), LPStatus.OPTIMAL)


@both_arithmetics
def test_the_time_limit_stops_a_long_solve(exact):
    lp, _ = planted(120, 240, seed=4)
    solution = SimplexBackend(exact).solve(lp, time_limit=0.2)
    assert solution.status is LPStatus.LIMIT


def test_an_lp_too_large_for_a_dense_tableau_is_refused():
    size = 50_000
    identity = SparseMatrix((size, size), np.arange(size), np.arange(size), np.ones(size))
    lp = replace(
        program([1] * size), matrix=identity, row_lower=np.zeros(size), row_upper=np.ones(size)
    )
    solution = SimplexBackend().solve(lp)
    assert solution.status is LPStatus.FAILED
    assert "50,000 rows by 50,000 columns" in solution.detail


@pytest.mark.parametrize("seed", range(20))
def test_floats_reach_the_optimum_when_rows_and_columns_are_scaled_by_a_million(seed):
    lp, optimum = planted(6, 9, seed)
    rng = np.random.default_rng(seed)
    rows, columns = 10.0 ** rng.integers(-6, 7, 6), 10.0 ** rng.integers(-6, 7, 9)
    scaled = replace(
        lp,
        cost=lp.cost * columns,
        lower=lp.lower / columns,
        upper=lp.upper / columns,
        matrix=SparseMatrix.from_dense(lp.matrix.to_dense() * np.outer(rows, columns)),
        row_lower=lp.row_lower * rows,
        row_upper=lp.row_upper * rows,
    )
    solution = SimplexBackend().solve(scaled)
    assert scaled.cost @ solution.point == pytest.approx(optimum, abs=1e-9)
