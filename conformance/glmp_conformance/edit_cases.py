"""The contract of a re-solve: after any edit, the answer is that of a fresh solve."""

import pickle
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any, cast

import numpy as np

from glmp_conformance import programs
from glmp_conformance.case import Case, Check, ConformanceError, require
from glmp_conformance.certificates import Judge
from glmp_conformance.lp_cases import TIME_LIMIT
from glmp_conformance.report import Level
from glmp_core.lp import Backend, Edit, Feature, LinearProgram, LPSolution, LPStatus, WarmBackend

Step = tuple[LinearProgram, LPStatus]


def edit_cases() -> list[Case]:
    checks: dict[str, Check] = {
        f"edit: {name}": partial(_check_edit, *step) for name, step in edited_programs().items()
    }
    checks |= {
        "edit: several before a solve": _check_edits_accumulate,
        "edit: a long series": _check_series,
        "start from an earlier basis": _check_start,
        "cutoff": _check_cutoff,
    }
    return [
        Case("no memory between solves", Level.LP, _check_statelessness),
        *(Case(name, Level.LP, check, needs=Feature.WARM_START) for name, check in checks.items()),
    ]


def edited_programs() -> dict[str, Step]:
    """Changes to `programs.mixed`, after each of which its old answer is wrong."""
    lp, _ = programs.mixed()
    open_ended = replace(lp, upper=np.full(4, inf), row_upper=np.array([inf, inf, 0, inf]))
    solvable = {
        "cost": _changed(lp, "cost", 0, -3),
        "cost to zero": _changed(lp, "cost", 3, 0),
        "lower bound": _changed(lp, "lower", 0, 2.5),
        "upper bound": _changed(lp, "upper", 3, 3),
        "bound removed": _changed(lp, "upper", 3, inf),
        "variable fixed": _changed(_changed(lp, "lower", 1, 0.5), "upper", 1, 0.5),
        "lower side": _changed(lp, "row_lower", 1, 4),
        "upper side": _changed(lp, "row_upper", 0, 5.75),
        "side removed": _changed(lp, "row_lower", 1, -inf),
        "coefficient": _changed(lp, "matrix", 3, 3),
        "coefficient to zero": _changed(lp, "matrix", 4, 0),
    }
    return {
        **{name: (edited, LPStatus.OPTIMAL) for name, edited in solvable.items()},
        "to infeasible": (_changed(lp, "upper", 0, 1), LPStatus.INFEASIBLE),
        "to unbounded": (open_ended, LPStatus.UNBOUNDED),
    }


def _changed(lp: LinearProgram, name: str, index: int, value: float) -> LinearProgram:
    array = (lp.matrix.values if name == "matrix" else getattr(lp, name)).copy()
    array[index] = value
    change: dict[str, Any] = {name: lp.matrix.with_values(array) if name == "matrix" else array}
    return replace(lp, **change)


class _EditedLP:
    """A loaded LP, each of whose answers is judged and compared with a fresh solve."""

    def __init__(self, backend: Backend, lp: LinearProgram) -> None:
        self._backend = cast(WarmBackend, backend)
        self._lp = lp
        self.loaded = self._backend.load(lp)

    def edit(self, lp: LinearProgram) -> None:
        self.loaded.edit(cast(Edit, Edit.between(self._lp, lp)))
        self._lp = lp

    def solve(
        self, when: str, status: LPStatus = LPStatus.OPTIMAL, start: object = None
    ) -> LPSolution:
        judge = Judge(self._lp, self._backend.features)
        solution = self.loaded.solve(start=start, time_limit=TIME_LIMIT)
        try:
            judge.check(solution, status)
            if status is LPStatus.OPTIMAL:
                fresh = self._backend.solve(self._lp, time_limit=TIME_LIMIT)
                judge.check(fresh, status)
                values = judge.value(solution), judge.value(fresh)
                require(judge.agree(*values), f"a re-solve and a fresh solve give {values}")
        except ConformanceError as failure:
            raise ConformanceError(f"{when}: {failure}") from None
        return solution


def _check_edit(edited: LinearProgram, status: LPStatus, backend: Backend) -> None:
    lp, _ = programs.mixed()
    edited_lp = _EditedLP(backend, lp)
    edited_lp.solve("before the edit")
    edited_lp.edit(edited)
    edited_lp.solve("after the edit", status)
    edited_lp.edit(lp)
    edited_lp.solve("after undoing the edit")


def _check_edits_accumulate(backend: Backend) -> None:
    first, second, third, fourth, fifth = _nodes(5)
    edited_lp = _EditedLP(backend, first)
    edited_lp.edit(second)
    edited_lp.solve("after an edit before any solve")
    edited_lp.edit(third)
    edited_lp.edit(fourth)
    edited_lp.edit(replace(fourth, cost=fifth.cost))
    edited_lp.solve("after three edits")


def _check_series(backend: Backend) -> None:
    root, *others = _nodes(21)
    edited_lp = _EditedLP(backend, root)
    for number, lp in enumerate(others, 1):
        edited_lp.edit(lp)
        edited_lp.solve(f"after edit {number}")


def _check_start(backend: Backend) -> None:
    """A node may be solved long after its parent, and by another process."""
    parent, cousin, child = _nodes(3)
    edited_lp = _EditedLP(backend, parent)
    basis = edited_lp.solve("at first").basis
    edited_lp.edit(cousin)
    edited_lp.solve("after an edit")
    edited_lp.edit(child)
    edited_lp.solve("from an earlier basis", start=basis)
    _EditedLP(backend, child).solve("from a pickled basis", start=pickle.loads(pickle.dumps(basis)))


def _check_cutoff(backend: Backend) -> None:
    """A backend may ignore the cutoff, but may stop for it only with duals that reach it."""
    lp, optimum = programs.planted(15, 30, seed=4)
    lp, optimum = replace(lp, offset=100.0), optimum + 100
    judge = Judge(lp, backend.features)
    for cutoff in (optimum - 5, optimum - 0.01, optimum + 0.01):
        solution = _EditedLP(backend, lp).loaded.solve(cutoff=cutoff, time_limit=TIME_LIMIT)
        judge.check(solution, LPStatus.OPTIMAL, LPStatus.CUTOFF)
        bound = judge.bound(solution)
        require(
            solution.status is LPStatus.OPTIMAL or bound >= cutoff or judge.agree(bound, cutoff),
            f"it stopped for a cutoff of {cutoff:.10g}, but the duals prove only {bound:.10g}",
        )


def _check_statelessness(backend: Backend) -> None:
    for lp, status in edited_programs().values():
        Judge(lp, backend.features).check(backend.solve(lp, time_limit=TIME_LIMIT), status)


def _nodes(count: int) -> Iterator[LinearProgram]:
    """Feasible LPs of one pattern, in which every number differs from one to the next."""
    for seed in range(count):
        yield programs.planted(6, 10, seed=100 + seed)[0]
