"""Shorthand for tests that state a model of a few variables and know its optimum."""

import pytest

from glmp_core import Model, solve
from glmp_core.modeling.feasibility import violations

RELAXATIONS = ["auto", "spectral", "mccormick", "rlt", "two-phase"]
FREE, NONNEGATIVE = (None, None), (0, None)


def whole(lower, upper):
    return lower, upper, True


BINARY = whole(0, 1)


def model_with(**ranges):
    """A model and its variables, each named by its keyword."""
    model = Model()
    variables = [
        model.add_variable(lower, upper, integer=bool(integer), name=name)
        for name, (lower, upper, *integer) in ranges.items()
    ]
    return model, *variables


def assert_sound(model, result, optimum):
    """Whatever the status, the point is feasible and the optimum lies between it and the bound."""
    sign, allowed = -1 if model.maximizing else 1, 2e-6 * max(1, abs(optimum))
    assert result.status not in ("infeasible", "unbounded")
    assert sign * result.bound <= sign * optimum + allowed
    if result.objective is not None:
        assert sign * result.objective >= sign * optimum - allowed
        assert violations(model, list(result.values.values()), 1e-6) == []


def assert_solves_to(model, optimum, **options):
    """The node limit turns a search that would not end into a failure."""
    result = solve(model, **{"node_limit": 5000} | options)
    assert result.status == "optimal", result
    assert result.objective == pytest.approx(optimum, rel=2e-6, abs=2e-6)
    assert_sound(model, result, optimum)
    return result
