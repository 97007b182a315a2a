"""What an LP backend must offer. Nothing that it returns is believed until it is checked."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

from glmp_core.arrays import Floats
from glmp_core.lp.program import Edit, LinearProgram


class Feature(StrEnum):
    """What a backend may declare beyond a one-shot solve."""

    WARM_START = "warm-start"  # it is a WarmBackend
    DUAL_RAY = "dual-ray"  # INFEASIBLE comes with `dual_ray`
    PRIMAL_RAY = "primal-ray"  # UNBOUNDED comes with `primal_ray`
    NODE_LOOP = "node-loop"  # `node_loop(tree)` gives a frontier that works on its own, or None
    INEXACT = "inexact"  # a first-order method: good to about 1e-6, and not at a vertex


class LPStatus(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"  # the cost falls along a ray; the LP may be infeasible as well
    CUTOFF = "cutoff"  # stopped early, with duals that bound the LP above the cutoff
    LIMIT = "limit"  # out of time or iterations
    FAILED = "failed"


@dataclass(frozen=True, eq=False, slots=True)
class LPSolution:
    """A backend's answer. OPTIMAL comes with `point` and `duals`.

    The reduced costs are cost - matrix.T @ duals, so a row held at its lower side has a dual
    >= 0 and one held at its upper side a dual <= 0. A dual ray has the same signs: taken as the
    duals of the LP with zero cost, it gives a bound above zero.
    """

    status: LPStatus
    point: Floats | None = None
    duals: Floats | None = None
    dual_ray: Floats | None = None
    primal_ray: Floats | None = None
    basis: object = None  # opaque and picklable; comes back as `start`
    iterations: int = 0
    detail: str = ""  # the solver's own words on a failure


class Backend(Protocol):
    """An LP solver. It keeps no state between calls, and can be pickled."""

    @property
    def features(self) -> frozenset[Feature]: ...

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        """Solve from scratch, as robustly as the solver can."""
        ...


class LoadedLP(Protocol):
    """An LP held inside a solver, edited in place and solved again."""

    def edit(self, edit: Edit) -> None: ...

    def solve(
        self, *, start: object = None, time_limit: float = math.inf, cutoff: float = math.inf
    ) -> LPSolution:
        """Solve from `start`, the basis of an earlier LP of this shape, or else from the last.

        `start` and `cutoff` (on cost @ x + offset) are hints that a backend may ignore.
        """
        ...


class WarmBackend(Backend, Protocol):
    """A backend that declares `Feature.WARM_START`."""

    def load(self, lp: LinearProgram) -> LoadedLP: ...
