"""Runs solvers through heats, each solver in a process of its own."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Self

from benchmarks.cases import US, Generated, Heat
from benchmarks.index import Entry
from benchmarks.outcome import Outcome, unless_refuted
from benchmarks.solvers.applications import in_users_terms
from benchmarks.worker import Worker, WorkerError, peak_megabytes
from glmp_conformance.applications import Application
from glmp_conformance.families import generate

GRACE_SECONDS = 60.0  # for imports and building; a solver that is this late has hung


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


class Track:
    """Keeps each solver's process from heat to heat, since a new one costs more than most runs."""

    def __init__(self) -> None:
        self._workers: dict[str, Worker] = defaultdict(Worker)
        self._checked: dict[str, Outcome] = {}  # ours, where its point passed the check

    def run(self, heat: Heat, solver: str) -> Iterator[Run]:
        """Each problem in each form. A later form gets only the time that it has to beat."""
        if solver not in (US, *heat.peers):
            return
        to_beat = {problem.name: heat.time_limit for problem in heat.problems}
        for form in ("as typed",) if solver == US else heat.forms:
            self._prepare(heat, solver)
            for problem in heat.problems:
                run = self._run(heat, problem, solver, form, to_beat[problem.name])
                if run.solved:
                    to_beat[problem.name] = run.outcome.seconds
                yield run

    def run_again(
        self, heat: Heat, solver: str, runs: Iterable[Run], below: float = math.inf
    ) -> Iterator[Run]:
        """The solver's best run on each problem once more, if it took under `below` seconds.

        A slow spell of the machine can cover the whole of a short run, but not of a long one.
        """
        short = [r for r in runs if r.solver == solver and r.solved and r.outcome.seconds < below]
        best = {run.problem: run for run in sorted(short, key=lambda run: -run.outcome.seconds)}
        self._prepare(heat, solver)
        for problem in heat.problems:
            if run := best.get(problem.name):
                yield self._run(heat, problem, solver, run.form, heat.time_limit)

    def _prepare(self, heat: Heat, solver: str) -> None:
        if heat.measures_memory:  # a peak never falls
            self._workers[solver].close()

    def _run(
        self, heat: Heat, problem: Generated | Entry, solver: str, form: str, limit: float
    ) -> Run:
        try:
            outcome, megabytes = self._workers[solver].call(
                _measure, solver, problem, form, limit, timeout=limit + GRACE_SECONDS
            )
        except WorkerError as error:
            outcome, megabytes = Outcome("crashed", message=str(error)), 0.0
        if solver == US and outcome.objective is not None and not outcome.point_fault:
            self._checked[problem.name] = outcome
        elif solver != US and (ours := self._checked.get(problem.name)):
            outcome = unless_refuted(outcome, ours)
        return Run(heat.name, problem.name, solver, form, limit, outcome, megabytes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for worker in self._workers.values():
            worker.close()


def _measure(
    solver: str, problem: Generated | Entry, form: str, time_limit: float
) -> tuple[Outcome, float]:
    module = warmed_up(solver)
    instance = problem.instance() if isinstance(problem, Generated) else None
    model = module.read(problem.path) if instance is None else module.build(instance, form)
    if model is None:
        return Outcome("refused", message="it cannot read this format"), 0.0
    outcome = module.solve(model, time_limit)
    if isinstance(instance, Application):
        outcome = in_users_terms(outcome, instance, form)
    return outcome, peak_megabytes()


@cache
def warmed_up(solver: str) -> ModuleType:
    """The solver's module, after small solves that pay for lazy imports and first calls."""
    module = import_module(f"benchmarks.solvers.{solver}")
    for family, size in (("constrained", (1, 3, 6)), ("example12", (3, 3, 4))):
        module.solve(module.build(generate(family, *size), "lifted"), 10.0)
    return module
