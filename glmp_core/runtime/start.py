"""The user's starting point: taken if it is feasible, and repaired if it is not."""

import math
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.errors import OptionError
from glmp_core.heuristics.incumbents import Incumbents
from glmp_core.modeling.evaluation import start_pairs
from glmp_core.modeling.expression import Variable
from glmp_core.modeling.feasibility import violations
from glmp_core.modeling.model import Model
from glmp_core.presolve.pipeline import Presolved
from glmp_core.presolve.problem import Problem
from glmp_core.result import Result, Solution

Start = Result | Solution | Mapping[Any, float]


def start_values(model: Model, start: Start) -> list[float]:
    """A value for each variable, NaN where the start has none."""
    index_of = {name: index for index, name in enumerate(model.names)}
    if isinstance(start, Result | Solution):  # of an earlier version of the model, perhaps
        start = {name: value for name, value in start.values.items() if name in index_of}
    if not isinstance(start, Mapping):
        kind = type(start).__name__
        raise OptionError(
            f"start must be a Result, or map variables or names to values, not {kind}"
        )
    values = [math.nan] * len(index_of)
    for key, value in start_pairs(start):
        if isinstance(key, Variable) and key.model is not model:
            raise OptionError(f"the start holds {key.name}, a variable of another model")
        name = key.name if isinstance(key, Variable) else key
        if name not in index_of:
            raise OptionError(f"the start holds {name!r}, which is no variable of the model")
        if isinstance(value, Decimal) and value.is_finite():
            value = float(value)
        if not isinstance(value, Real) or not math.isfinite(value):
            raise OptionError(
                f"the start's value for {name} must be a finite number, not {value!r}"
            )
        values[index_of[name]] = float(value)
    return values


def _fillers(problem: Problem) -> Floats:
    """For missing values: zero or the nearest bound, but off it where a curve may have a pole."""
    margin = np.minimum(1.0, (problem.upper - problem.lower) / 2) * bool(problem.curves)
    fillers: Floats = np.clip(margin, problem.lower + margin, problem.upper - margin)
    return fillers


def try_start(
    values: list[float], presolved: Presolved, incumbents: Incumbents, tolerance: float
) -> str:
    """Make an incumbent of the start. Returns what the user should know, if anything."""
    missing = sum(map(math.isnan, values))
    if missing == len(values):
        return ""
    missed = [] if missing else violations(presolved.model, values, tolerance)
    x, problem = presolved.from_model(values), presolved.problem
    is_given = np.isfinite(x)
    x = np.where(is_given, x, _fillers(problem))
    is_taken = not missing and not missed and incumbents.offer(x, math.inf)
    if missing:
        is_taken = incumbents.complete(x, is_given)
    is_taken = incumbents.descend_from(x) or is_taken
    if missing:
        fault = f"the start gave no value to {missing} of {len(values)} variables"
        return f"{fault}, and {'was' if is_taken else 'could not be'} completed"
    if missed:
        fault = f"the start missed the {missed[0].kind} {missed[0].name} by {missed[0].amount:.3g}"
        return f"{fault}, and {'was' if is_taken else 'could not be'} repaired"
    return ""
