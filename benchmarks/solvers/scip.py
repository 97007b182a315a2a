"""SCIP, through PySCIPOpt."""

import math
import time
from pathlib import Path
from typing import Any

import pyscipopt

from benchmarks.outcome import Outcome
from benchmarks.solvers import GAP
from benchmarks.solvers.applications import Peer, state
from benchmarks.solvers.forms import in_form, relation
from glmp_conformance.applications import Application
from glmp_conformance.families import Instance

STATUS_OF = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "timelimit": "time_limit",
}


def build(instance: Instance | Application, form: str) -> Any:
    if isinstance(instance, Application):
        return _build_application(instance, form)
    program, model = in_form(instance, form), _quiet_model()
    x = [model.addVar(lb=lower, ub=upper) for lower, upper in program.bounds]
    for lower, function, upper in program.rows:
        model.addCons(relation(lower, function.expression(x, pyscipopt.quicksum), upper))
    _set_objective(model, program.objective.expression(x, pyscipopt.quicksum), maximizing=False)
    return model


def _build_application(application: Application, form: str) -> Any:
    model = _quiet_model()

    def variable(lower: float, upper: float, integer: bool) -> Any:
        return model.addVar(lb=lower, ub=upper, vtype="I" if integer else "C")

    def log(argument: Any) -> Any:
        value = model.addVar(lb=None)
        model.addCons(value == pyscipopt.log(argument))
        return value

    objective = state(application, form, Peer(variable, model.addCons, pyscipopt.quicksum, log))
    _set_objective(model, objective, application.maximizing)
    return model


def _set_objective(model: Any, objective: Any, maximizing: bool) -> None:
    if objective.degree() > 1:  # SCIP takes only a linear objective
        level = model.addVar(lb=None)
        model.addCons(objective >= level if maximizing else objective <= level)
        objective = level
    model.setObjective(objective, "maximize" if maximizing else "minimize")


def read(path: Path) -> Any:
    """The file's model, or None if SCIP cannot read it."""
    model = _quiet_model()
    try:
        model.readProblem(str(path))
    except OSError:
        return None
    return model


def solve(model: Any, time_limit: float) -> Outcome:
    model.setParams({"limits/gap": GAP, "limits/absgap": GAP, "limits/time": time_limit})
    start = time.perf_counter()
    model.optimize()
    seconds = time.perf_counter() - start
    bound = model.getDualbound()
    return Outcome(
        STATUS_OF.get(model.getStatus(), "unresolved"),
        model.getSolObjVal(model.getBestSol()) if model.getNSols() else None,
        math.copysign(math.inf, bound) if model.isInfinity(abs(bound)) else bound,
        model.getNTotalNodes(),
        seconds,
        model.getObjectiveSense() == "maximize",
    )


def _quiet_model() -> Any:
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("lp/threads", 1)
    return model
