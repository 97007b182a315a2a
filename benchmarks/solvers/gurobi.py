"""Gurobi, under the licence that gurobipy bundles: 200 variables for a quadratic model."""

import time
from functools import cache
from typing import Any

import gurobipy
from gurobipy import GRB

from benchmarks.outcome import Outcome
from benchmarks.solvers import GAP
from benchmarks.solvers.applications import Peer, state
from benchmarks.solvers.forms import in_form, relation
from glmp_conformance.applications import Application
from glmp_conformance.families import Instance

STATUS_OF = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.INF_OR_UNBD: "infeasible",  # no family is unbounded
    GRB.TIME_LIMIT: "time_limit",
}


@cache
def _environment() -> Any:
    return gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": GAP, "MIPGapAbs": GAP})


def build(instance: Instance | Application, form: str) -> Any:
    if isinstance(instance, Application):
        return _build_application(instance, form)
    program, model = in_form(instance, form), gurobipy.Model(env=_environment())
    x = [model.addVar(lower, upper) for lower, upper in program.bounds]
    for lower, function, upper in program.rows:
        model.addConstr(relation(lower, function.expression(x, gurobipy.quicksum), upper))
    model.setObjective(program.objective.expression(x, gurobipy.quicksum))
    model.update()
    return model


def _build_application(application: Application, form: str) -> Any:
    model = gurobipy.Model(env=_environment())

    def variable(lower: float, upper: float, integer: bool) -> Any:
        return model.addVar(lower, upper, vtype=GRB.INTEGER if integer else GRB.CONTINUOUS)

    def log(argument: Any) -> Any:
        value = model.addVar(-GRB.INFINITY)
        model.addConstr(value == gurobipy.nlfunc.log(argument))
        return value

    objective = state(application, form, Peer(variable, model.addConstr, gurobipy.quicksum, log))
    model.setObjective(objective, GRB.MAXIMIZE if application.maximizing else GRB.MINIMIZE)
    model.update()
    return model


def solve(model: Any, time_limit: float) -> Outcome:
    model.Params.TimeLimit = time_limit
    start = time.perf_counter()
    try:
        model.optimize()
    except gurobipy.GurobiError as error:
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise
        return Outcome("refused", message="over the licence's size")
    seconds = time.perf_counter() - start
    return Outcome(
        STATUS_OF.get(model.Status, "unresolved"),
        model.ObjVal if model.SolCount else None,
        getattr(model, "ObjBound", None),
        int(model.NodeCount),
        seconds,
        model.ModelSense == GRB.MAXIMIZE,
    )
