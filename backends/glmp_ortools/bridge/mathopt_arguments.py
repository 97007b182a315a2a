"""The arguments of `mathopt.solve` as glmp's options. What cannot be honoured is refused."""

import math
from collections.abc import Callable
from datetime import timedelta
from numbers import Real
from typing import Any

from ortools.math_opt.python import mathopt

from glmp_core import OptionError, Progress, UnsupportedError
from glmp_ortools.bridge.hosts import type_name

REFUSED = {"iteration_limit": "use node_limit", "cutoff_limit": "use best_bound_limit"}
# MathOpt takes any gap from zero to infinity, and a narrower one than asked for is still right.
WIDEST_GAPS = {
    "relative_gap_tolerance": ("gap_rel", 1.0),
    "absolute_gap_tolerance": ("gap_abs", 1e300),
}


def checked(value: Any, name: str, kind: type) -> Any:
    if value is not None and not isinstance(value, kind):
        raise OptionError(f"{name} must be a mathopt.{kind.__name__}, not {type_name(value)}")
    return value


def refuse_callbacks(callback: object, registration: Any) -> None:
    """A callback may add constraints, so to ignore one would be to solve another model."""
    if callback is not None or (registration is not None and registration.events):
        name = "callback_reg" if callback is None else "cb"
        raise UnsupportedError(f"glmp takes no {name}; use on_progress, msg_cb or interrupter")


def options_in(params: Any, model_params: Any, msg_cb: Any) -> dict[str, Any]:
    for name, advice in REFUSED.items():
        if getattr(params, name) is not None:
            raise UnsupportedError(f"glmp has no {name}; {advice}")
    if getattr(model_params, "objective_parameters", None):
        raise UnsupportedError(
            "glmp has no objective_parameters; use the gaps and limits of params"
        )
    options = {"time_limit": params.time_limit, "node_limit": params.node_limit}
    if isinstance(params.time_limit, timedelta):
        options["time_limit"] = params.time_limit.total_seconds()
    for name, (option, widest) in WIDEST_GAPS.items():
        if (gap := _number(params, name)) < 0:
            raise OptionError(f"{name} must be at least 0, not {gap}")
        options[option] = None if math.isnan(gap) else min(gap, widest)
    if hints := model_params.solution_hints:
        options["start"] = max((hint.variable_values for hint in hints), key=len)
    if msg_cb is not None and not callable(msg_cb):
        raise OptionError(f"msg_cb must be callable, not {type_name(msg_cb)}")
    if msg_cb is not None or params.enable_output:
        options["log"] = True if msg_cb is None else lambda line: msg_cb([line])
    return {option: value for option, value in options.items() if value is not None}


class Stops:
    """The limits that glmp has no option for, as an `on_progress` that stops the solve."""

    def __init__(
        self,
        params: Any,
        maximizing: bool,
        interrupter: Any,
        on_progress: Callable[[Progress], object] | None,
    ) -> None:
        if on_progress is not None and not callable(on_progress):
            raise OptionError(f"on_progress must be callable, not {type_name(on_progress)}")
        if interrupter is not None and not hasattr(interrupter, "interrupted"):
            kind = type_name(interrupter)
            raise OptionError(f"interrupter must be a SolveInterrupter, not {kind}")
        self._on_progress, self._interrupter = on_progress, interrupter
        self._sign = -1.0 if maximizing else 1.0
        self._objective = _number(params, "objective_limit")
        self._bound = _number(params, "best_bound_limit")
        self._solutions_left = _number(params, "solution_limit")
        if self._solutions_left < 1:
            raise OptionError(f"solution_limit must be at least 1, not {params.solution_limit}")
        self.are_set = interrupter is not None or not all(
            map(math.isnan, (self._objective, self._bound, self._solutions_left))
        )
        self.reached: tuple[mathopt.Limit, str] | None = None

    def __call__(self, progress: Progress) -> bool:
        self._solutions_left -= progress.improved
        objective = math.nan if progress.objective is None else progress.objective
        if self._sign * objective <= self._sign * self._objective:
            self.reached = mathopt.Limit.OBJECTIVE, "the objective_limit was reached"
        elif self._sign * progress.bound >= self._sign * self._bound:
            self.reached = mathopt.Limit.OBJECTIVE, "the best_bound_limit was reached"
        elif self._solutions_left <= 0:
            self.reached = mathopt.Limit.SOLUTION, "the solution_limit was reached"
        elif self._interrupter is not None and self._interrupter.interrupted:
            self.reached = mathopt.Limit.INTERRUPTED, "the interrupter was triggered"
        asked_to_stop = self._on_progress is not None and bool(self._on_progress(progress))
        return asked_to_stop or self.reached is not None


def _number(params: Any, name: str) -> float:
    """A limit, or NaN if it is not set, which no comparison then reaches."""
    value = getattr(params, name)
    if value is not None and (not isinstance(value, Real) or math.isnan(value)):
        raise OptionError(f"{name} must be a number, not {value!r}")
    return math.nan if value is None else float(value)
