"""What the PDLP backend promises beyond the conformance suite."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from glmp_conformance import programs
from glmp_conformance.certificates import Judge
from glmp_conformance.programs import planted, program
from glmp_core.lp import LPSolution, LPStatus, SparseMatrix
from glmp_ortools.lp import pdlp
from glmp_ortools.lp.pdlp import PdlpBackend


@pytest.mark.parametrize("seed", range(5))
def test_the_duals_prove_the_optimum_closely_enough_for_the_papers_gap(seed):
    lp, optimum = planted(10, 20, seed)
    bound = Judge(lp, PdlpBackend.features).bound(PdlpBackend().solve(lp))
    assert optimum - 1e-8 <= bound <= optimum + 1e-12


def test_it_starts_from_the_given_iterate_or_else_from_the_last():
    lp, _ = planted(15, 30, seed=0)
    loaded = PdlpBackend().load(lp)
    cold = loaded.solve()
    assert loaded.solve().iterations < cold.iterations / 4
    assert PdlpBackend().load(lp).solve(start=cold.basis).iterations < cold.iterations / 4


def test_at_its_iteration_limit_it_returns_a_point_and_duals_that_give_a_bound(monkeypatch):
    monkeypatch.setattr(pdlp, "WARM_ITERATIONS", 64)
    lp, optimum = planted(15, 30, seed=0)
    solution = PdlpBackend().load(lp).solve()
    assert solution.status is LPStatus.LIMIT
    assert 64 <= solution.iterations <= 3 * 64  # the run, and one for each kind of ray
    assert solution.point.shape == (30,)
    assert optimum - 1 < Judge(lp, PdlpBackend.features).bound(solution) < optimum


def test_a_run_that_cannot_reach_the_tolerance_ends_and_is_optimal_if_close(monkeypatch):
    monkeypatch.setattr(pdlp, "TOLERANCE", 0.0)
    lp, _ = planted(15, 30, seed=0)
    solution = PdlpBackend().load(lp).solve()
    Judge(lp, PdlpBackend.features).check(solution, LPStatus.OPTIMAL)
    assert solution.iterations <= pdlp.WARM_ITERATIONS


def test_it_prints_nothing_where_pdlp_would_warn(capfd):
    lp = program([1, 1e-25], [(1, [1, 1e-25], inf), (1e-30, [1, 1], 3)])
    assert PdlpBackend().solve(lp).status is LPStatus.OPTIMAL
    assert capfd.readouterr() == ("", "")


def test_an_lp_that_pdlp_refuses_is_a_silent_failure_with_its_reason(capfd):
    lp = replace(planted(3, 3, seed=0)[0], cost=np.array([1e60, 1, 1]))
    solution = PdlpBackend().solve(lp)
    assert solution.status is LPStatus.FAILED
    assert "exceeds limit" in solution.detail
    assert capfd.readouterr() == ("", "")


def test_a_feasible_lp_that_pdlp_calls_infeasible_is_found_unbounded():
    bounds = [(-inf, 5), (-inf, -2), (-inf, inf), (2, 5)]
    lp = program([3, -3, -2, 0], [(-1, [1, 3, 0, 0], inf)], bounds)
    Judge(lp, PdlpBackend.features).check(PdlpBackend().solve(lp), LPStatus.UNBOUNDED)


WITH_STATUS = {
    "optimal": programs.mixed()[0],
    **programs.infeasible(),
    **programs.unbounded(),
}


@pytest.mark.parametrize("name", WITH_STATUS)
def test_a_claim_of_infeasibility_without_proof_is_replaced_by_the_truth(monkeypatch, name):
    lp, run = WITH_STATUS[name], pdlp._run
    claims = [LPSolution(LPStatus.INFEASIBLE, dual_ray=np.zeros(len(lp.row_lower)))]
    monkeypatch.setattr(pdlp, "_run", lambda *args: claims.pop() if claims else run(*args))
    Judge(lp, PdlpBackend.features).check(PdlpBackend().solve(lp), LPStatus(name.split()[0]))


def test_a_row_that_the_box_meets_does_not_slow_it():
    lp, _ = planted(6, 10, seed=0)
    idle = replace(
        lp,
        matrix=SparseMatrix.stacked(lp.matrix, SparseMatrix.from_dense([10.0 ** np.arange(10)])),
        row_lower=np.append(lp.row_lower, -1e12),
        row_upper=np.append(lp.row_upper, 1e12),
    )
    solution = PdlpBackend().solve(idle)
    assert (solution.status, solution.duals[-1]) == (LPStatus.OPTIMAL, 0)
    assert solution.iterations <= 2 * PdlpBackend().solve(lp).iterations
