"""The contract of a single solve, and of the backend object itself."""

import copy
import pickle
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from glmp_conformance import programs
from glmp_conformance.case import Case, Check, require
from glmp_conformance.certificates import Judge, checked_vector
from glmp_conformance.report import Level
from glmp_core.arrays import Floats
from glmp_core.lp import (
    Backend,
    Feature,
    LinearProgram,
    LPSolution,
    LPStatus,
    SparseMatrix,
    WarmBackend,
)

TIME_LIMIT = 10.0  # a backend that cycles then fails its case, and the suite goes on


def lp_cases() -> list[Case]:
    checks: dict[str, Check] = {
        "declared features": _check_features,
        "pickling": _check_pickling,
        "input left unchanged": _check_input_is_unchanged,
        "time limit": _check_time_limit,
    }
    for name, (lp, optimum) in programs.with_optimum().items():
        checks[name] = partial(_check_optimum, lp, optimum)
    checks["badly scaled"] = _check_badly_scaled
    for name, lp in programs.infeasible().items():
        checks[name] = partial(_check_status, lp, [LPStatus.INFEASIBLE])
    for name, lp in programs.unbounded().items():
        checks[name] = partial(_check_status, lp, [LPStatus.UNBOUNDED])
    either = [LPStatus.INFEASIBLE, LPStatus.UNBOUNDED]
    checks["infeasible with a falling ray"] = partial(
        _check_status, programs.infeasible_with_falling_ray(), either
    )
    return [
        *(Case(name, Level.LP, check) for name, check in checks.items()),
        Case("dual ray", Level.LP, _check_dual_ray, needs=Feature.DUAL_RAY),
        Case("primal ray", Level.LP, _check_primal_ray, needs=Feature.PRIMAL_RAY),
    ]


def _solutions(backend: Backend, lp: LinearProgram) -> Iterator[LPSolution]:
    """The answer by each way that the backend has to solve an LP. Each gets its own copy."""
    yield backend.solve(copy.deepcopy(lp), time_limit=TIME_LIMIT)
    if Feature.WARM_START in backend.features:
        yield cast(WarmBackend, backend).load(copy.deepcopy(lp)).solve(time_limit=TIME_LIMIT)


def _check_optimum(lp: LinearProgram, optimum: float, backend: Backend) -> None:
    for solution in _solutions(backend, lp):
        _check_value(Judge(lp, backend.features), solution, optimum)


def _check_value(judge: Judge, solution: LPSolution, optimum: float) -> None:
    judge.check(solution, LPStatus.OPTIMAL)
    value = judge.value(solution)
    require(judge.agree(value, optimum), f"the value is {value:.10g}, not {optimum:.10g}")


def _check_status(lp: LinearProgram, allowed: list[LPStatus], backend: Backend) -> None:
    for solution in _solutions(backend, lp):
        Judge(lp, backend.features).check(solution, *allowed)


def _check_features(backend: Backend) -> None:
    features = backend.features
    require(isinstance(features, frozenset), "`features` must be a frozenset")
    for feature in features:
        require(isinstance(feature, Feature), f"{feature!r} is no Feature")
    if Feature.WARM_START in features:
        require(
            callable(getattr(backend, "load", None)), "it declares warm-start but has no `load`"
        )


def _check_pickling(backend: Backend) -> None:
    """Worker processes get a pickle, perhaps of a backend that has been used."""
    _check_optimum(*programs.mixed(), backend)
    _check_optimum(*programs.mixed(), pickle.loads(pickle.dumps(backend)))


def _check_input_is_unchanged(backend: Backend) -> None:
    def contents(lp: LinearProgram) -> Floats:
        sides = lp.lower, lp.upper, lp.row_lower, lp.row_upper
        return np.concatenate([lp.cost, *sides, lp.matrix.to_dense().ravel()])

    lp, _ = programs.mixed()
    before = contents(lp)
    backend.solve(lp, time_limit=TIME_LIMIT)
    if Feature.WARM_START in backend.features:
        cast(WarmBackend, backend).load(lp).solve(time_limit=TIME_LIMIT)
    require(np.array_equal(contents(lp), before), "it wrote to the LP's arrays")


def _check_time_limit(backend: Backend) -> None:
    """No method finishes this LP before its first look at the clock."""
    lp, _ = programs.planted(60, 120, seed=2)
    Judge(lp, backend.features).check(backend.solve(lp, time_limit=0.0), LPStatus.LIMIT)


def _check_badly_scaled(backend: Backend) -> None:
    """Entries from 1e-8 to 1e8, judged in the units in which they are near 1.

    Only `solve` gets this LP, since the search scales what it loads.
    """
    lp, optimum = programs.mixed()
    row_scale, column_scale = np.array([1e4, 1e-4, 1, 1e2]), np.array([1e-4, 1e2, 1e4, 1e-2])
    entry_scale = row_scale[lp.matrix.rows] * column_scale[lp.matrix.columns]
    scaled = LinearProgram(
        cost=lp.cost * column_scale,
        lower=lp.lower / column_scale,
        upper=lp.upper / column_scale,
        matrix=lp.matrix.with_values(lp.matrix.values * entry_scale),
        row_lower=lp.row_lower * row_scale,
        row_upper=lp.row_upper * row_scale,
    )
    solution = backend.solve(scaled, time_limit=TIME_LIMIT)
    if solution.status is LPStatus.OPTIMAL:
        point = checked_vector("point", solution.point, len(column_scale)) * column_scale
        duals = checked_vector("duals", solution.duals, len(row_scale)) * row_scale
        solution = replace(solution, point=point, duals=duals)
    _check_value(Judge(lp, backend.features), solution, optimum)


def _check_dual_ray(backend: Backend) -> None:
    """The last row, the sum of all others, asks for more than they allow together."""
    lp, _ = programs.planted(8, 12, seed=3)
    matrix = lp.matrix.to_dense()
    contradicted = replace(
        lp,
        matrix=SparseMatrix.from_dense(np.vstack([matrix, matrix.sum(axis=0)])),
        row_lower=np.append(lp.row_lower, lp.row_upper.sum() + 0.5),
        row_upper=np.append(lp.row_upper, np.inf),
    )
    _check_status(contradicted, [LPStatus.INFEASIBLE], backend)


def _check_primal_ray(backend: Backend) -> None:
    """Twelve free columns under eight rows leave directions that no row sees."""
    lp, _ = programs.planted(8, 12, seed=3)
    freed = replace(lp, lower=np.full(12, -np.inf), upper=np.full(12, np.inf))
    _check_status(freed, [LPStatus.UNBOUNDED], backend)
