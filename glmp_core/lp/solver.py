"""Solves a stream of similar LPs on any backend, and believes only what it can check."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.clock import Clock
from glmp_core.lp.backend import Backend, Feature, LoadedLP, LPSolution, LPStatus, WarmBackend
from glmp_core.lp.dual_bound import dual_bound, proves_infeasible
from glmp_core.lp.program import Edit, LinearProgram, same_pattern
from glmp_core.lp.scaling import Scaling, column_units, without_huge_bounds

EASE = 1e-13


@dataclass(slots=True)
class Outcome:
    """`bound` is proved: infinite for an infeasible LP, minus infinity if nothing is known.

    `duals` and `reduced` are the multipliers that prove it, and `ray` those that prove an LP
    infeasible. The rest is only a hint.
    """

    bound: float = -math.inf
    duals: Floats | None = None
    reduced: Floats | None = None
    point: Floats | None = None
    basis: object = None
    seems_unbounded: bool = False
    ray: Floats | None = None


class _Start(NamedTuple):
    """A backend's basis, which fits LPs of one shape."""

    shape: tuple[int, int]
    basis: object


@dataclass
class LPContext:
    """The backend, clock and counters that all the LPs of one solve share."""

    backend: Backend
    clock: Clock = field(default_factory=Clock)
    solves: int = 0
    pivots: int = 0
    last_failure: str = ""

    def solver(self) -> "LPSolver":
        return LPSolver(self)


class LPSolver:
    """Keeps one LP loaded and sends the backend only what changed."""

    def __init__(self, context: LPContext) -> None:
        self._context = context
        features: frozenset[Feature] = getattr(context.backend, "features", frozenset())
        self._is_warm = Feature.WARM_START in features
        self._is_inexact = Feature.INEXACT in features
        self._scaling: Scaling | None = None
        self._scaled: LinearProgram | None = None
        self._loaded: LoadedLP | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_loaded": None}  # a loaded LP lives inside its solver

    def solve(
        self,
        lp: LinearProgram,
        *,
        start: object = None,
        cutoff: float = math.inf,
        accuracy: float = math.inf,
    ) -> Outcome:
        """Bound the LP. A doubtful answer is tried again in other units, and then from scratch.

        The solve may stop once the bound passes `cutoff`. A bound more than `accuracy` below
        the backend's point counts as doubtful.
        """
        best = self._checked(lp, self._resolve(lp, start, cutoff))
        if best.bound >= cutoff or best.seems_unbounded or self._is_sharp(lp, best, accuracy):
            return best
        widest = np.maximum(np.abs(lp.lower), np.abs(lp.upper))
        typical = np.where(widest < np.inf, widest, 1.0) if best.point is None else best.point
        if self._rescale(lp, typical) or best.point is None:
            best = _better(best, self._checked(lp, self._resolve(lp, start, math.inf)))
        if best.bound < cutoff and (best.point is None or _loss(lp, best) > accuracy):
            if best.bound == -math.inf or not self._is_inexact:
                best = _better(best, self._checked(lp, self._solve_from_scratch(lp)))
            if best.point is None and best.bound < cutoff:
                proof = _by_ray(lp, self._phase_one_duals(lp))
                if proof.ray is not None:
                    return proof
                if not best.seems_unbounded:
                    best = _better(best, self._checked(lp, self._solve_from_scratch(_eased(lp))))
        return best

    def guess(self, lp: LinearProgram) -> Outcome:
        """The backend's point and duals with nothing proved, for heuristics."""
        solution = self._resolve(lp, None, math.inf)
        if solution.status is not LPStatus.OPTIMAL:
            return Outcome(seems_unbounded=solution.status is LPStatus.UNBOUNDED)
        point, duals = self._unscaled(lp, solution)
        return Outcome(point=point, duals=duals)

    def _resolve(self, lp: LinearProgram, start: object, cutoff: float) -> LPSolution:
        if self._scaled is None or not same_pattern(self._scaled.matrix, lp.matrix):
            self._scaling, self._loaded = Scaling(lp, column_units(lp)), None
        assert self._scaling is not None
        start = (
            start.basis if isinstance(start, _Start) and start.shape == lp.matrix.shape else None
        )
        old, new = self._scaled, self._scaling.apply(lp)
        if not 1e-2 < np.abs(new.cost).max(initial=0.0) < 1e5 and lp.cost.any():
            self._scaling.fit_cost(lp)
            new = self._scaling.apply(lp)
        self._scaled = new
        backend, limit = self._context.backend, (cutoff - lp.offset) / self._scaling.cost
        if not self._is_warm:
            return self._call(lambda seconds: backend.solve(new, time_limit=seconds))

        def edit_and_solve(seconds: float) -> LPSolution:
            loaded, self._loaded = self._loaded, None  # stays unloaded if the backend raises
            edit = Edit.between(old, new) if loaded and old else None
            if loaded and edit:
                loaded.edit(edit)
            else:
                loaded = cast(WarmBackend, backend).load(new)
            solution = loaded.solve(start=start, time_limit=seconds, cutoff=limit)
            self._loaded = loaded
            return solution

        return self._call(edit_and_solve)

    def _solve_from_scratch(self, lp: LinearProgram) -> LPSolution:
        assert self._scaling is not None
        scaled = without_huge_bounds(self._scaling.apply(lp))
        return self._call(lambda seconds: self._context.backend.solve(scaled, time_limit=seconds))

    def _call(self, solve: Callable[[float], LPSolution]) -> LPSolution:
        context = self._context
        seconds = context.clock.check()
        context.solves += 1
        try:
            solution = solve(seconds)
            context.pivots += int(solution.iterations)
            if solution.status is LPStatus.FAILED:
                context.last_failure = solution.detail
        except Exception as error:  # a backend's fault costs a bound, never the solve
            context.last_failure = f"{type(error).__name__}: {error}"
            return LPSolution(LPStatus.FAILED)
        return solution

    def _rescale(self, lp: LinearProgram, typical: Floats) -> bool:
        """Fit the units to this LP, if they are far off."""
        assert self._scaling is not None
        fitted, used = Scaling(lp, column_units(lp, typical)), self._scaling
        ratios = np.concatenate([fitted.columns / used.columns, fitted.rows / used.rows])
        if np.abs(np.log2(np.append(ratios, fitted.cost / used.cost))).max() < 5:
            return False
        self._scaling, self._loaded = fitted, None
        return True

    def _unscaled(
        self, lp: LinearProgram, solution: LPSolution
    ) -> tuple[Floats | None, Floats | None]:
        assert self._scaling is not None
        point = _times(solution.point, self._scaling.columns)
        if point is not None:
            point = np.minimum(np.maximum(point, lp.lower), lp.upper)
        return point, _times(solution.duals, self._scaling.dual_factors)

    def _checked(self, lp: LinearProgram, solution: LPSolution) -> Outcome:
        assert self._scaling is not None
        if solution.status is LPStatus.UNBOUNDED:
            is_possible = np.isinf(lp.upper - lp.lower).any()
            return Outcome(seems_unbounded=bool(is_possible))
        if solution.status is LPStatus.INFEASIBLE:
            ray = _times(solution.dual_ray, self._scaling.dual_factors)
            return _by_ray(lp, self._phase_one_duals(lp) if ray is None else ray)
        point, duals = self._unscaled(lp, solution)
        if solution.status is LPStatus.CUTOFF:
            point = None
        if duals is None:
            return Outcome(point=point)
        return Outcome(*dual_bound(lp, duals), point, _Start(lp.matrix.shape, solution.basis))

    def _is_sharp(self, lp: LinearProgram, outcome: Outcome, accuracy: float) -> bool:
        """Whether the point meets the rows, closely for this box, and the bound meets its cost."""
        if outcome.point is None or not _loss(lp, outcome) <= min(accuracy, 1e300):
            return False
        activity = lp.matrix.times(outcome.point)
        excess = np.maximum(lp.row_lower - activity, activity - lp.row_upper)
        return self._is_inexact or excess.max(initial=0.0) < 1e-11

    def _phase_one_duals(self, lp: LinearProgram) -> Floats | None:
        """Minimise the rows' violation. If some is left, the duals are a ray."""
        assert self._scaling is not None
        elastic = _elastic(without_huge_bounds(self._scaling.apply(lp)))
        solution = self._call(lambda left: self._context.backend.solve(elastic, time_limit=left))
        return _times(solution.duals, self._scaling.dual_factors)


def _by_ray(lp: LinearProgram, ray: Floats | None) -> Outcome:
    is_proved = ray is not None and proves_infeasible(lp, ray)
    return Outcome(math.inf, ray=ray) if is_proved else Outcome()


def _eased(lp: LinearProgram) -> LinearProgram:
    """A backend may refuse rows that miss each other by rounding alone. Its duals still serve."""
    sizes = lp.matrix.absolute.times(np.abs(np.clip(0.0, lp.lower, lp.upper)))
    lower, upper = (EASE * (sizes + np.abs(side)) for side in (lp.row_lower, lp.row_upper))
    return replace(lp, row_lower=lp.row_lower - lower, row_upper=lp.row_upper + upper)


def _elastic(lp: LinearProgram) -> LinearProgram:
    count, size = lp.matrix.shape
    slacks = np.arange(2 * count)
    signs = np.where(slacks % 2, -1.0, 1.0)
    return replace(
        lp,
        cost=np.concatenate([np.zeros(size), np.ones(2 * count)]),
        lower=np.concatenate([lp.lower, np.zeros(2 * count)]),
        upper=np.concatenate([lp.upper, np.full(2 * count, np.inf)]),
        matrix=lp.matrix.plus(
            SparseMatrix((count, size + 2 * count), slacks // 2, size + slacks, signs)
        ),
    )


def _times(vector: Any, factors: Floats) -> Floats | None:
    """The backend's vector in our units; None if it is missing, misshapen or not finite."""
    if not isinstance(vector, np.ndarray) or vector.shape != factors.shape:
        return None
    result: Floats = vector * factors
    return result if math.isfinite(result @ result) else None


def _loss(lp: LinearProgram, outcome: Outcome) -> float:
    assert outcome.point is not None
    return float(lp.cost @ outcome.point) + lp.offset - outcome.bound


def _better(old: Outcome, new: Outcome) -> Outcome:
    """The stronger proof, with the newer hints."""
    proof = new if new.bound >= old.bound else old
    hints = new if new.point is not None or old.point is None else old
    return replace(
        hints, bound=proof.bound, duals=proof.duals, reduced=proof.reduced, ray=proof.ray
    )
