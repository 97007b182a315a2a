"""`on_progress` is called during set-up and inside an LP, and can stop either."""

import pytest

from glmp_core import Model, solve
from glmp_core.clock import Clock, pulse
from glmp_core.lp import LPSolution, LPStatus
from glmp_core.presolve.statement import Statement
from glmp_core.runtime import signals
from runtime.rigs import medium

PULSES = 10_000_000  # many seconds' worth, so that a broken test ends


class Endless:
    """A backend whose LP goes on until the solve stops it, and that swallows errors."""

    is_solving, calls = False, 0

    def solve(self, lp, *, time_limit):
        self.is_solving, self.calls = True, self.calls + 1
        try:
            for _ in range(PULSES):
                pulse()
        except Exception:
            return LPSolution(LPStatus.FAILED)
        finally:
            self.is_solving = False
        pytest.fail("nothing stopped the LP")


def test_a_report_from_inside_an_lp_can_stop_it():
    backend = Endless()
    result = solve(medium(), backend=backend, on_progress=lambda _: backend.is_solving)
    assert (result.status, backend.calls) == ("interrupted", 1)


def test_an_error_in_that_report_reaches_the_caller():
    backend = Endless()
    with pytest.raises(ZeroDivisionError):
        solve(medium(), backend=backend, on_progress=lambda _: backend.is_solving and 1 / 0)
    assert backend.calls == 1


def test_a_report_can_stop_presolve(monkeypatch):
    monkeypatch.setattr(signals, "SECONDS_BETWEEN_POLLS", 0.0)
    result = solve(medium(), on_progress=lambda _: True)
    assert (result.status, result.method, result.lp_solves) == ("interrupted", "presolve", 0)


def test_reports_inside_nodes_are_valid_and_change_nothing(monkeypatch):
    monkeypatch.setattr(signals, "SECONDS_BETWEEN_POLLS", 0.0)
    reports = []
    watched, plain = solve(medium(), on_progress=reports.append), solve(medium())
    assert (watched.nodes, watched.pivots) == (plain.nodes, plain.pivots)
    bounds = [report.bound for report in reports]
    assert bounds == sorted(bounds) and bounds[-1] == plain.bound


def test_the_time_limit_stops_the_restating_of_curves(monkeypatch):
    model, added, add_variable = Model(), [], Statement.add_variable
    x = model.add_variables(200, lb=1, ub=5)
    model.minimize((x[1:] / (1 + x[:-1])).sum())
    monkeypatch.setattr(Clock, "elapsed", property(lambda _: len(added)))  # a second each
    monkeypatch.setattr(
        Statement, "add_variable", lambda *given: added.append(1) or add_variable(*given)
    )
    result = solve(model, time_limit=2.5)
    assert (result.status, len(added)) == ("time_limit", 3)
