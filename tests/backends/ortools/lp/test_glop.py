"""Long LPs in GLOP: they give way to Ctrl-C and time limits, and never run away."""

import signal
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import glmp
from glmp_conformance import programs
from glmp_core.lp import Edit, LPStatus
from glmp_ortools.lp import background, glop
from glmp_ortools.lp.glop_simplex import GlopSimplex

LP, OPTIMUM = programs.planted(60, 120, seed=0)
ROSTER = Path(__file__).parents[5] / "shared/instances/stalls/roster.glmp"


class Gate:
    """Makes every LP a long one: a run waits here until the test lets it into GLOP."""

    def __init__(self, monkeypatch):
        self.open, self.solutions, self.on_arrival = threading.Event(), [], lambda: None
        run = GlopSimplex.run

        def gated(*arguments, **options):
            self.on_arrival()
            assert self.open.wait(60)
            self.solutions.append(run(*arguments, **options))
            return self.solutions[-1]

        monkeypatch.setattr(glop, "QUICK_WORK", 0)
        monkeypatch.setattr(GlopSimplex, "run", gated)

    def drain(self):
        self.open.set()
        for thread in threading.enumerate():
            if thread.name == "glmp LP":
                thread.join()
        return [solution.status for solution in self.solutions]


@pytest.fixture
def gate(monkeypatch):
    gate = Gate(monkeypatch)
    yield gate
    gate.drain()


def test_ctrl_c_does_not_wait_for_glop_and_stops_it(gate):
    loaded = glop.GlopBackend().load(LP)
    gate.on_arrival = lambda: signal.raise_signal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        loaded.solve()
    gate.on_arrival = lambda: None
    assert gate.drain() == [LPStatus.LIMIT]
    assert LP.cost @ loaded.solve().point == approx(OPTIMUM)


def test_progress_is_reported_while_glop_runs_and_costs_no_second_run(gate, monkeypatch):
    monkeypatch.setattr(background, "pulse", gate.open.set)
    solution = glop.GlopBackend().load(LP).solve()
    assert LP.cost @ solution.point == approx(OPTIMUM)
    assert [solution.iterations] == [run.iterations for run in gate.solutions]


def test_a_time_limit_does_not_wait_for_glop_and_stops_it(gate):
    flipped = replace(LP, cost=-LP.cost)
    loaded = glop.GlopBackend().load(flipped)
    assert loaded.solve(time_limit=0.01).status is LPStatus.LIMIT
    loaded.edit(Edit.between(flipped, LP))
    assert gate.drain() == [LPStatus.LIMIT]
    assert LP.cost @ loaded.solve().point == approx(OPTIMUM)


def test_a_run_past_its_patience_starts_afresh(gate, monkeypatch):
    monkeypatch.setattr(glop, "COLD_PATIENCE", 0)
    gate.open.set()
    assert LP.cost @ glop.GlopBackend().load(LP).solve().point == approx(OPTIMUM)
    assert gate.drain() == [LPStatus.LIMIT, LPStatus.OPTIMAL]


@pytest.mark.skipif(not ROSTER.exists(), reason="needs the shared instances")
def test_no_lp_of_a_degenerate_model_runs_away(monkeypatch):
    pivots_per_line, solve = [], glop.LoadedGlop.solve

    def counted(loaded, **hints):
        solution = solve(loaded, **hints)
        pivots_per_line.append(solution.iterations / (100 + sum(loaded._simplex.lp.matrix.shape)))
        return solution

    monkeypatch.setattr(glop.LoadedGlop, "solve", counted)
    glmp.solve(glmp.read(ROSTER), backend="glop", node_limit=140)
    assert 0 < max(pivots_per_line) < 10
