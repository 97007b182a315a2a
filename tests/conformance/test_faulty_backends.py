"""The suite can fail: each backend here is GLOP with one fault, and is caught for that fault."""

from dataclasses import replace

import numpy as np
import pytest

import glmp_core
from glmp_conformance import Verdict, conformance_cases, run_conformance
from glmp_conformance.edit_cases import edited_programs
from glmp_core.lp import Edit, Feature, LPSolution, LPStatus
from glmp_ortools.lp.glop import GlopBackend

CASES = {case.name: case for case in conformance_cases()}


class OneShot:
    """GLOP's one-shot solve, whose optimal answers pass through `distort`."""

    features = frozenset()

    def solve(self, lp, **options):
        solution = GlopBackend().solve(lp, **options)
        return self.distort(lp, solution) if solution.status is LPStatus.OPTIMAL else solution

    def distort(self, lp, solution):
        return solution


class WrongDualSign(OneShot):
    def distort(self, lp, solution):
        return replace(solution, duals=-solution.duals)


class FalseInfeasible(OneShot):
    def distort(self, lp, solution):
        is_fixed = lp.lower == lp.upper
        return LPSolution(LPStatus.INFEASIBLE) if is_fixed.any() else solution


class Suboptimal(OneShot):
    """A feasible point a ten-thousandth of the way from the optimum to another vertex."""

    def distort(self, lp, solution):
        other = GlopBackend().solve(replace(lp, cost=np.zeros_like(lp.cost))).point
        return replace(solution, point=solution.point + 1e-4 * (other - solution.point))


class Imprecise(OneShot):
    def distort(self, lp, solution):
        return replace(solution, point=solution.point * (1 + 1e-7))


class AdmittedlyImprecise(Imprecise):
    features = frozenset({Feature.INEXACT})


class NoDuals(OneShot):
    def distort(self, lp, solution):
        return replace(solution, duals=None)


class NaNPoint(OneShot):
    def distort(self, lp, solution):
        return replace(solution, point=solution.point * np.nan)


class WrongShape(OneShot):
    def distort(self, lp, solution):
        return replace(solution, duals=solution.duals[:, None])


class Raises(OneShot):
    def distort(self, lp, solution):
        raise ZeroDivisionError("no pivot")


class Exits(OneShot):
    def distort(self, lp, solution):
        raise SystemExit("no licence")


class WritesToItsInput(OneShot):
    def distort(self, lp, solution):
        lp.cost[:] = 0
        return solution


class Unpicklable(OneShot):
    def distort(self, lp, solution):
        self.handle = (row for row in lp.row_lower)
        return solution


class DropsSmallEntries(OneShot):
    def solve(self, lp, **options):
        values = np.where(np.abs(lp.matrix.values) < 1e-6, 0, lp.matrix.values)
        return super().solve(replace(lp, matrix=lp.matrix.with_values(values)), **options)


class IgnoresTheTimeLimit(OneShot):
    def solve(self, lp, **options):
        return super().solve(lp)


class RemembersByShape(OneShot):
    def __init__(self):
        self.answers = {}

    def solve(self, lp, **options):
        return self.answers.setdefault(lp.matrix.shape, super().solve(lp, **options))


class UnboundedAsInfeasible(OneShot):
    def solve(self, lp, **options):
        solution = super().solve(lp, **options)
        return LPSolution(LPStatus.INFEASIBLE) if solution.primal_ray is not None else solution


class PromisesRays(OneShot):
    features = frozenset({Feature.DUAL_RAY, Feature.PRIMAL_RAY})

    def solve(self, lp, **options):
        return replace(super().solve(lp, **options), dual_ray=None, primal_ray=None)


class BackwardRays(PromisesRays):
    def solve(self, lp, **options):
        solution = GlopBackend().solve(lp, **options)
        rays = {"dual_ray": solution.dual_ray, "primal_ray": solution.primal_ray}
        return replace(solution, **{name: -ray for name, ray in rays.items() if ray is not None})


class PromisesWarmStart(OneShot):
    features = frozenset({Feature.WARM_START})


class MisspeltFeature(OneShot):
    features = frozenset({"warmstart"})


class Stale(GlopBackend):
    """It leaves one part of the LP out of every edit."""

    def __init__(self, part):
        self.part = part

    def load(self, lp):
        loaded, held = super().load(lp), [lp]
        apply = loaded.edit

        def edit(edit):
            held.append(replace(edit.lp, **{self.part: getattr(lp, self.part)}))
            apply(Edit.between(*held[-2:]))

        loaded.edit = edit
        return loaded


class CutsOffEarly(GlopBackend):
    """It forgets that the cutoff includes the offset."""

    def load(self, lp):
        return super().load(replace(lp, offset=2 * lp.offset))


@pytest.mark.parametrize(
    ("backend", "case", "reason"),
    [
        (WrongDualSign(), "dual sign at a lower side", "the dual of row 0 has the wrong sign"),
        (WrongDualSign(), "dual signs of equalities", "has the wrong sign"),
        (WrongDualSign(), "dense, 15 by 30", "the duals prove only"),
        (FalseInfeasible(), "fixed variables", "the status is infeasible, not optimal"),
        (Suboptimal(), "optimal", "the duals prove only"),
        (Stale("cost"), "edit: cost", "after the edit"),
        (Stale("lower"), "edit: lower bound", "after the edit: the point breaks column 0"),
        (Stale("upper"), "edit: upper bound", "after the edit: the point breaks column 3"),
        (Stale("row_lower"), "edit: lower side", "after the edit: the point breaks row 1"),
        (Stale("row_upper"), "edit: upper side", "after the edit: the point breaks row 0"),
        (Stale("matrix"), "edit: coefficient", "after the edit"),
        (RemembersByShape(), "no memory between solves", "the point"),
        (CutsOffEarly(), "cutoff", "it stopped for a cutoff"),
        (Imprecise(), "optimal", "the point breaks row 0"),
        (NoDuals(), "optimal", "the duals must be a numpy array"),
        (NaNPoint(), "optimal", "the point must be finite"),
        (WrongShape(), "optimal", "the duals must have shape (2,)"),
        (Raises(), "optimal", "raised ZeroDivisionError: no pivot"),
        (Exits(), "optimal", "raised SystemExit: no licence"),
        (WritesToItsInput(), "input left unchanged", "it wrote to the LP's arrays"),
        (Unpicklable(), "pickling", "cannot pickle"),
        (DropsSmallEntries(), "badly scaled", ""),
        (IgnoresTheTimeLimit(), "time limit", "the status is optimal, not limit"),
        (UnboundedAsInfeasible(), "unbounded", "the status is infeasible, not unbounded"),
        (PromisesRays(), "dual ray", "the dual ray must be a numpy array"),
        (PromisesRays(), "primal ray", "the primal ray must be a numpy array"),
        (BackwardRays(), "dual ray", "wrong sign"),
        (BackwardRays(), "primal ray", "the cost does not fall"),
        (PromisesWarmStart(), "declared features", "has no `load`"),
        (MisspeltFeature(), "declared features", "'warmstart' is no Feature"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_a_fault_fails_the_case_that_is_meant_for_it(backend, case, reason):
    result = CASES[case].run(backend)
    assert result.verdict is Verdict.FAILED
    assert reason in result.detail


@pytest.mark.parametrize(
    "backend", [WrongDualSign(), FalseInfeasible(), Suboptimal(), Stale("cost")]
)
def test_a_fault_fails_the_whole_report(backend):
    assert not run_conformance([backend], level="lp").passed


@pytest.mark.parametrize("backend", [OneShot(), AdmittedlyImprecise()])
def test_the_same_wrappers_pass_without_a_fault(backend):
    failures = run_conformance([backend], level="lp").with_verdict(Verdict.FAILED)
    assert [failure.case for failure in failures] == []


@pytest.mark.parametrize("name", edited_programs())
def test_every_edit_is_one_that_a_deaf_backend_gets_wrong(name):
    class Deaf(GlopBackend):
        def load(self, lp):
            loaded = super().load(lp)
            loaded.edit = lambda edit: None
            return loaded

    assert CASES[f"edit: {name}"].run(Deaf()).detail.startswith("after the edit")


@pytest.mark.parametrize("case", ["example03, paper", "two ratios", "example04, certificate"])
def test_a_backend_that_solves_nothing_fails_the_levels_of_whole_solves(case):
    assert CASES[case].run(Raises()).verdict is Verdict.FAILED


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-1]), "damaged or cut short"),
        (lambda path: path.unlink(), "no certificate"),
    ],
)
def test_the_certificate_level_verifies_the_file(monkeypatch, spoil, reason):
    def solve_and_spoil(*arguments, solve=glmp_core.solve, **options):
        result = solve(*arguments, **options)
        spoil(options["certificate"])
        return result

    monkeypatch.setattr(glmp_core, "solve", solve_and_spoil)
    assert reason in CASES["example03, certificate"].run("glop").detail


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"status": glmp_core.Status.NODE_LIMIT}, "the status is node_limit"),
        ({"values": {"x1": 1.0, "x2": 8.0}}, "the point breaks"),
        ({"objective": 10.001}, "the objective is given as 10.001"),
        ({"values": {"x1": 2.0, "x2": 7.0}, "objective": 18.0}, "the value is 18, not 10"),
        ({"bound": 10 + 1e-8}, "is above the true optimum"),
        ({"bound": 9.999}, "does not prove the value"),
    ],
)
def test_the_paper_level_checks_each_part_of_a_result(monkeypatch, change, reason):
    solve = glmp_core.solve
    monkeypatch.setattr(glmp_core, "solve", lambda *a, **k: replace(solve(*a, **k), **change))
    assert reason in CASES["example03, default"].run("glop").detail


@pytest.mark.parametrize(
    ("bound", "reason"), [(35.9, "is below the true optimum"), (36.1, "does not prove the value")]
)
def test_the_curves_level_checks_the_bound_of_a_maximum(monkeypatch, bound, reason):
    solve = glmp_core.solve
    monkeypatch.setattr(glmp_core, "solve", lambda *a, **k: replace(solve(*a, **k), bound=bound))
    assert reason in CASES["whole factors"].run("glop").detail
