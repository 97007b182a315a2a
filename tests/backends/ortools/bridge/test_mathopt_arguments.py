"""`glmp_ortools.solve` takes each argument of `mathopt.solve`, or refuses it by name."""

import inspect
import math

import pytest
from ortools.math_opt.python import mathopt
from pytest import approx

import glmp_core
from backends.ortools.bridge.apis import MathOpt
from glmp_core import OptionError, UnsupportedError
from glmp_ortools import solve


@pytest.fixture
def api():
    api = MathOpt()
    api.x, api.y, api.area = api.rectangle()
    return api


def test_every_argument_of_mathopts_own_solve_has_its_place(api):
    assert set(inspect.signature(mathopt.solve).parameters) <= {
        *inspect.signature(solve).parameters
    }
    assert solve(api.model, mathopt.SolverType.GSCIP).objective_value() == approx(4)
    no_events = mathopt.CallbackRegistration()
    result = solve(opt_model=api.model, callback_reg=no_events, remove_names=True)
    assert result.objective_value() == approx(4)


@pytest.mark.parametrize("name", ["relative_gap_tolerance", "absolute_gap_tolerance"])
@pytest.mark.parametrize("gap", [0, 5, math.inf])
def test_any_gap_that_mathopt_takes_is_taken(api, name, gap):
    result = solve(api.model, params=mathopt.SolveParameters(**{name: gap}))
    assert result.termination.reason is mathopt.TerminationReason.OPTIMAL
    assert result.dual_bound() >= 4


def test_a_hint_is_the_start(api):
    hint = mathopt.SolutionHint(variable_values={api.x: 2, api.y: 2, api.area: 4})
    hinted = mathopt.ModelSolveParameters(solution_hints=[hint])
    assert solve(api.model, model_params=hinted, node_limit=0).objective_value() == approx(4)
    assert not solve(api.model, node_limit=0).solutions


def test_the_values_are_filtered(api):
    unused = api.variable(0, 0)
    wanted = mathopt.VariableFilter(skip_zero_values=True, filtered_items=[api.x, unused])
    filtered = mathopt.ModelSolveParameters(variable_values_filter=wanted)
    assert list(solve(api.model, model_params=filtered).variable_values()) == [api.x]


def test_the_log_goes_to_the_message_callback_or_else_is_printed(api, capfd):
    lines, loud = [], mathopt.SolveParameters(enable_output=True)
    solve(api.model, params=loud, msg_cb=lines.extend)
    assert any("bound" in line for line in lines)
    assert not any("\n" in line for line in lines)
    assert capfd.readouterr() == ("", "")
    solve(api.model, params=loud)
    assert "bound" in "".join(capfd.readouterr())


def test_an_interrupter_stops_the_search(api):
    interrupter = pytest.importorskip("ortools.util.python.solve_interrupter").SolveInterrupter()
    assert solve(api.model, interrupter=interrupter).termination.limit is None
    interrupter.interrupt()
    assert solve(api.model, interrupter=interrupter).termination.limit is mathopt.Limit.INTERRUPTED


def test_warnings_reach_both_kinds_of_result(api, monkeypatch):
    real = glmp_core.solve

    def warned(model, **options):
        model.warnings.append("mind the step")
        return real(model, **options)

    monkeypatch.setattr(glmp_core, "solve", warned)
    assert list(api.solve().warnings) == ["mind the step"]
    assert solve(api.model).termination.detail.endswith("; warning: mind the step")


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("cb", print, UnsupportedError),
        ("callback_reg", mathopt.CallbackRegistration({mathopt.Event.MIP_NODE}), UnsupportedError),
        ("solver_type", mathopt.SolveParameters(), OptionError),
        ("model_params", {}, OptionError),
        ("msg_cb", "log.txt", OptionError),
        ("interrupter", True, OptionError),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(api, name, value, error):
    with pytest.raises(error, match=rf"\b{name}\b"):
        solve(api.model, **{name: value})
