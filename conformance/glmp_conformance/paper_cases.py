"""The paper's examples, solved end to end on a backend."""

from functools import partial
from typing import Any

import glmp_core
from glmp_conformance.case import Case, ConformanceError, require
from glmp_conformance.curve_examples import CurveExample
from glmp_conformance.examples import PaperExample, paper_examples
from glmp_conformance.report import Level
from glmp_core.lp import Backend
from glmp_core.modeling.feasibility import violations

ACCURACY = 1e-6
FEASIBILITY = 1e-8
ROUNDING = 1e-10  # of the examples' decimal data, and of Example 5's optimum

# The default tolerances would let a right answer miss the optimum by more than ACCURACY.
METHODS: dict[str, dict[str, Any]] = {
    "default": {"gap_rel": 0.0, "gap_abs": ACCURACY / 2, "feasibility_tol": FEASIBILITY},
    "paper": {"preset": "paper", "feasibility_tol": FEASIBILITY},
}
# Far more than any example needs. They end the search that a faulty backend cannot close.
LIMITS: dict[str, Any] = {"node_limit": 2000, "time_limit": 60.0}


def paper_cases() -> list[Case]:
    return [
        Case(
            f"{example.name}, {method}",
            Level.PAPER,
            partial(solve_and_check, example, options),
            example=example,
        )
        for method, options in METHODS.items()
        for example in paper_examples()
    ]


def solve_and_check(
    example: PaperExample | CurveExample, options: dict[str, Any], backend: Backend
) -> float:
    result = glmp_core.solve(example.model(), backend=backend, **options, **LIMITS)
    require(result.status == "optimal", f"the status is {result.status}: {result.message}")
    for missed in violations(result.model, list(result.values.values()), FEASIBILITY):
        raise ConformanceError(f"the point breaks {missed.name} by {missed.amount:.3g}")
    value, optimum, bound = result.value(result.model.objective), example.optimum, result.bound
    require(
        result.objective is not None and abs(result.objective - value) <= ROUNDING,
        f"the objective is given as {result.objective}, but is {value:.10g} at the point",
    )
    require(abs(value - optimum) <= ACCURACY, f"the value is {value:.10g}, not {optimum:.10g}")
    sign, beyond = (-1, "below") if result.model.maximizing else (1, "above")
    require(
        sign * (bound - optimum) <= ROUNDING, f"the bound {bound:.12g} is {beyond} the true optimum"
    )
    require(sign * (value - bound) <= ACCURACY, f"the bound {bound:.10g} does not prove the value")
    return value
