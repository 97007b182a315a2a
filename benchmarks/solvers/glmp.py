"""glmp with its default options, whose gaps are no wider than the peers'.

Its points are checked once the clock has stopped.
"""

import time
from pathlib import Path

import glmp_core
from benchmarks.outcome import Outcome
from glmp_conformance.applications import Application
from glmp_conformance.families import Instance
from glmp_core import Model, Result
from glmp_core.modeling.feasibility import ROUNDING, violations

FEASIBILITY_TOLERANCE = 1e-6


def build(instance: Instance | Application, form: str) -> Model:
    """The model as its family states it, which is our only form."""
    return instance.to_model()


def read(path: Path) -> Model:
    return glmp_core.read(path)


def solve(model: Model, time_limit: float, backend: str | None = None) -> Outcome:
    start = time.perf_counter()
    result = glmp_core.solve(model, time_limit=time_limit, backend=backend)
    return outcome_of(result, time.perf_counter() - start)


def outcome_of(result: Result, seconds: float) -> Outcome:
    return Outcome(
        result.status.value,
        result.objective,
        result.bound,
        result.nodes,
        seconds,
        result.model.maximizing,
        result.message,
        _point_fault(result),
    )


def _point_fault(result: Result) -> str:
    if result.objective is None:
        return ""
    model = result.model
    point = [result.values[name] for name in model.names]
    if missed := violations(model, point, FEASIBILITY_TOLERANCE):
        return f"{missed[0].kind} {missed[0].name} is missed by {missed[0].amount:.3g}"
    value, magnitude = model.objective.terms.value_and_magnitude(point)
    if not abs(value - result.objective) <= 1e-9 + ROUNDING * magnitude:
        return f"the objective there is {value:.12g}"
    return ""
