"""A backend that fails or lies may cost `solve` its proof, but never makes it wrong."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import glmp_core
from glmp_conformance import paper_examples
from glmp_conformance.families import generate
from glmp_core import Status
from glmp_core.lp import LPSolution, LPStatus
from glmp_core.modeling.feasibility import violations
from glmp_ortools.lp.glop import GlopBackend


def _raise(lp, truth, rng):
    raise RuntimeError("the backend broke")


def _filled(value):
    def lie(lp, truth, rng):
        rows, columns = lp.matrix.shape
        status = (LPStatus.OPTIMAL, LPStatus.INFEASIBLE, LPStatus.UNBOUNDED)[rng.integers(3)]
        by_row, by_column = np.full(rows, value), np.full(columns, value)
        return LPSolution(status, by_column, by_row, by_row, by_column)

    return lie


def _random(status):
    def lie(lp, truth, rng):
        rows, columns = lp.matrix.shape
        by_row = rng.normal(size=rows) * 10.0 ** rng.integers(-12, 13)
        by_column = rng.normal(size=columns)
        return LPSolution(status, by_column, by_row, by_row, by_column)

    return lie


def _answer_to(change):
    """A flawless answer, but to another LP."""
    return lambda lp, truth, rng: GlopBackend().solve(change(lp))


def _with_duals(change):
    return lambda lp, truth, rng: replace(
        truth, duals=None if truth.duals is None else change(truth.duals, rng)
    )


def _shrunk(lp):
    is_boxed = np.isfinite(lp.lower) & np.isfinite(lp.upper)
    lower = lp.lower.copy()
    lower[is_boxed] = 0.2 * lp.lower[is_boxed] + 0.8 * lp.upper[is_boxed]
    return replace(lp, lower=np.minimum(lower, lp.upper))


LIES = {
    "raises": _raise,
    "fails": lambda lp, truth, rng: LPSolution(LPStatus.FAILED),
    "gives up": lambda lp, truth, rng: LPSolution(LPStatus.LIMIT),
    "returns None": lambda lp, truth, rng: None,
    "returns text": lambda lp, truth, rng: LPSolution("optimal", "point", "duals"),
    "bare optimal": lambda lp, truth, rng: LPSolution(LPStatus.OPTIMAL),
    "bare infeasible": lambda lp, truth, rng: LPSolution(LPStatus.INFEASIBLE),
    "bare unbounded": lambda lp, truth, rng: LPSolution(LPStatus.UNBOUNDED),
    "false cutoff": lambda lp, truth, rng: replace(truth, status=LPStatus.CUTOFF),
    "duals as a ray": lambda lp, truth, rng: LPSolution(LPStatus.INFEASIBLE, dual_ray=truth.duals),
    "garbage basis": lambda lp, truth, rng: replace(truth, basis=rng.bytes(9)),
    "random optimal": _random(LPStatus.OPTIMAL),
    "random infeasible": _random(LPStatus.INFEASIBLE),
    "random unbounded": _random(LPStatus.UNBOUNDED),
    "NaN": _filled(np.nan),
    "infinity": _filled(np.inf),
    "huge": _filled(1e300),
    "zeros": _filled(0.0),
    "short duals": _with_duals(lambda duals, rng: duals[:1]),
    "duals as a column": _with_duals(lambda duals, rng: duals[:, None]),
    "wrong dual sign": _with_duals(lambda duals, rng: -duals),
    "noisy duals": _with_duals(lambda duals, rng: duals + rng.normal(0, 1e-4, len(duals))),
    "long point": lambda lp, truth, rng: replace(truth, point=np.zeros(len(lp.cost) + 1)),
    "maximises": _answer_to(lambda lp: replace(lp, cost=-lp.cost)),
    "ignores the cost": _answer_to(lambda lp: replace(lp, cost=0 * lp.cost)),
    "searches a smaller box": _answer_to(_shrunk),
    "loosens the rows": _answer_to(
        lambda lp: replace(lp, row_lower=lp.row_lower - 1, row_upper=lp.row_upper + 1)
    ),
}


class Unreliable:
    """GLOP, but with one of the lies in place of a share of its answers."""

    def __init__(self, lies, share, seed, features=GlopBackend.features):
        self.features = features
        self.told = Counter()
        self._lies, self._share, self._rng = list(lies), share, np.random.default_rng(seed)

    def solve(self, lp, **options):
        return self.distort(lp, GlopBackend().solve(lp, **options))

    def load(self, lp):
        self.maybe_break()
        return UnreliableLoaded(self, lp)

    def distort(self, lp, truth):
        if self._rng.random() >= self._share:
            return truth
        name = self._lies[self._rng.integers(len(self._lies))]
        self.told[name] += 1
        return LIES[name](lp, truth, self._rng)

    def maybe_break(self):
        if "raises" in self._lies and self.slips():
            raise RuntimeError("the backend broke")

    def slips(self):
        return self._rng.random() < self._share / 4


class UnreliableLoaded:
    """It also loses edits, and so answers for an LP that is partly out of date."""

    def __init__(self, backend, lp):
        self._backend, self._lp, self._glop = backend, lp, GlopBackend().load(lp)

    def edit(self, edit):
        self._backend.maybe_break()
        self._lp = edit.lp
        if not self._backend.slips():
            self._glop.edit(edit)

    def solve(self, **options):
        return self._backend.distort(self._lp, self._glop.solve(**options))


EXAMPLES = {example.name: example for example in paper_examples()}


def solve_and_check(model, optimum, backend, **options):
    """Solve a feasible minimisation, and assert that all that is claimed is true."""
    options = {"node_limit": 60, "feasibility_tol": 1e-8, **options}
    result = glmp_core.solve(model, backend=backend, **options)
    assert result.status not in (Status.INFEASIBLE, Status.UNBOUNDED)
    assert result.bound <= optimum + 1e-9
    if result.objective is not None:
        assert violations(model, list(result.values.values()), 1e-8) == []
        assert result.objective == pytest.approx(result.value(model.objective), abs=1e-10)
    if result.status is Status.OPTIMAL:
        assert result.objective == pytest.approx(optimum, rel=2e-6, abs=2e-6)
    return result


@pytest.mark.parametrize("share", [0.4, 1.0])
@pytest.mark.parametrize("lie", LIES)
def test_no_one_lie_makes_an_answer_wrong(lie, share):
    backend = Unreliable([lie], share, seed=0)
    for name in ("example03", "example04_equalities", "example07"):
        solve_and_check(EXAMPLES[name].model(), EXAMPLES[name].optimum, backend, node_limit=12)
    assert backend.told[lie] > 0


@pytest.mark.parametrize("preset", [None, "paper"])
@pytest.mark.parametrize("features", [GlopBackend.features, frozenset()], ids=["warm", "one-shot"])
def test_a_mix_of_lies_never_makes_an_answer_wrong_and_few_cost_the_proof(preset, features):
    statuses = Counter()
    for seed, example in enumerate(EXAMPLES.values()):
        backend = Unreliable(LIES, 0.15, seed, features)
        result = solve_and_check(
            example.model(), example.optimum, backend, preset=preset, node_limit=200
        )
        statuses[result.status] += 1
    assert statuses[Status.OPTIMAL] >= len(EXAMPLES) * 3 // 4


# By seed. SCIP and Gurobi agree with each to their feasibility tolerance.
OPTIMA = [-1.1359268886, -1.8386547317, -0.9266487760]


@pytest.mark.parametrize("relaxation", ["spectral", "mccormick", "rlt"])
@pytest.mark.parametrize("seed", range(len(OPTIMA)))
def test_lies_do_not_hide_the_optimum_of_a_model_with_many_local_ones(relaxation, seed):
    model = generate("constrained", 2, 4, 6, seed).to_model()
    backend = Unreliable(LIES, 0.3, seed)
    solve_and_check(model, OPTIMA[seed], backend, relaxation=relaxation)
    assert backend.told.total() > 0


@pytest.mark.parametrize("seed", range(6))
def test_lies_do_not_make_an_infeasible_model_feasible(seed):
    model = glmp_core.Model()
    x, y = model.add_variable(-3, 3), model.add_variable(-3, 3)
    model.add_constraint(x * y >= 1.1)
    model.add_constraint((x + y).between(-2, 2))
    model.minimize(x)
    result = glmp_core.solve(model, backend=Unreliable(LIES, 0.5, seed), node_limit=60)
    assert result.objective is None
    assert result.status in (Status.INFEASIBLE, Status.NODE_LIMIT, Status.UNRESOLVED)
