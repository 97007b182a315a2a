"""Runs one solver through one heat, in processes of its own."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from types import ModuleType

from benchmarks.cases import Generated, Heat
from benchmarks.index import Entry
from benchmarks.outcome import Outcome
from benchmarks.worker import Worker, WorkerError, peak_megabytes
from glmp_conformance.families import generate

US = "glmp"
PEERS = ("gurobi", "scip", "gscip")
GRACE_SECONDS = 60.0  # for imports and building; a solver that is this late has hung
SHORT = 5.0  # seconds


@dataclass(frozen=True)
class Run:
    """One solver on one problem in one form."""

    heat: str
    problem: str
    solver: str
    form: str
    time_limit: float
    outcome: Outcome
    megabytes: float  # the process's peak so far, imports included

    @property
    def solved(self) -> bool:
        return self.outcome.proved and self.outcome.seconds <= self.time_limit


def run_heat(heat: Heat, solver: str) -> Iterator[Run]:
    """Each problem in each form. A later form gets only the time that it has to beat."""
    is_on_files = heat.forms == ("file",)
    if is_on_files and solver not in (US, "scip"):
        return
    to_beat = {problem.name: math.inf for problem in heat.problems}
    for form in ("factored",) if solver == US and not is_on_files else heat.forms:
        with Worker() as worker:  # a new one, so that a form is charged only its own memory
            for problem in heat.problems:
                limit = min(heat.time_limit, to_beat[problem.name])
                run = _run(worker, heat, problem, solver, form, limit)
                if run.solved:
                    to_beat[problem.name] = run.outcome.seconds
                yield run


def run_again(heat: Heat, solver: str, runs: Iterable[Run]) -> Iterator[Run]:
    """The solver's best short run on each problem, once more.

    A slow spell of the machine can cover the whole of a short run, but not of a long one.
    """
    short = [r for r in runs if r.solver == solver and r.solved and r.outcome.seconds < SHORT]
    best = {run.problem: run for run in sorted(short, key=lambda run: -run.outcome.seconds)}
    with Worker() as worker:
        for problem in heat.problems:
            if run := best.get(problem.name):
                yield _run(worker, heat, problem, solver, run.form, heat.time_limit)


def _run(
    worker: Worker, heat: Heat, problem: Generated | Entry, solver: str, form: str, limit: float
) -> Run:
    try:
        outcome, megabytes = worker.call(
            _measure, solver, problem, form, limit, timeout=limit + GRACE_SECONDS
        )
    except WorkerError as error:
        outcome, megabytes = Outcome("crashed", message=str(error)), 0.0
    return Run(heat.name, problem.name, solver, form, limit, outcome, megabytes)


def _measure(
    solver: str, problem: Generated | Entry, form: str, time_limit: float
) -> tuple[Outcome, float]:
    module = warmed_up(solver)
    if isinstance(problem, Generated):
        model = module.build(problem.instance(), form)
    elif (model := module.read(problem.path)) is None:
        return Outcome("refused", message="it cannot read this format"), 0.0
    return module.solve(model, time_limit), peak_megabytes()


@cache
def warmed_up(solver: str) -> ModuleType:
    """The solver's module, after small solves that pay for lazy imports and first calls."""
    module = import_module(f"benchmarks.solvers.{solver}")
    for family, size in (("constrained", (1, 3, 6)), ("example12", (3, 3, 4))):
        module.solve(module.build(generate(family, *size), "lifted"), 10.0)
    return module
