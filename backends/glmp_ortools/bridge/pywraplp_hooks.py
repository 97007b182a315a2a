"""Two things that pywraplp offers no call for, done by giving a solver a subclass of its class."""

from typing import Any


class Hooks:
    """Comes before `pywraplp.Solver` among the bases of a solver that we have been given."""

    glmp_seconds: float | None = None
    glmp_has_loaded = False

    def SetTimeLimit(self, x: int) -> None:
        """A time limit can be set but not read, so we note it. It is in ms, and 0 is none."""
        solver: Any = super()
        solver.SetTimeLimit(x)
        self.glmp_seconds = max(x, 0) / 1000 if x else None

    def set_time_limit(self, time_limit_milliseconds: int) -> None:
        self.SetTimeLimit(time_limit_milliseconds)

    def Solve(self, *arguments: Any) -> Any:
        """Loading a solution makes pywraplp forget that its engine lacks the latest edits.

        CBC would then solve the old model, so the engine starts afresh.
        """
        from ortools.linear_solver.pywraplp import MPSolverParameters

        solver: Any = super()
        if not self.glmp_has_loaded:
            return solver.Solve(*arguments)
        parameters = arguments[0] if arguments else MPSolverParameters()
        chosen = parameters.GetIntegerParam(key := parameters.INCREMENTALITY)
        parameters.SetIntegerParam(key, parameters.INCREMENTALITY_OFF)
        try:
            status = solver.Solve(parameters)
        finally:
            parameters.SetIntegerParam(key, chosen)
        self.glmp_has_loaded = False
        return status


_HOOKED: dict[type, type] = {}


def add_hooks(solver: Any) -> None:
    if not isinstance(solver, Hooks):
        kind = type(solver)
        if kind not in _HOOKED:
            _HOOKED[kind] = type(kind.__name__, (Hooks, kind), {"__module__": kind.__module__})
        solver.__class__ = _HOOKED[kind]
