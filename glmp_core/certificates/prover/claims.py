"""What a certificate is to claim for a result: the first line of its file."""

import math
from collections.abc import Iterator
from typing import Any, Protocol

from flint import fmpq

from glmp_core.certificates.checker.checking import FORMAT, VERSION
from glmp_core.certificates.checker.point import measured
from glmp_core.certificates.checker.syntax import LOWER, UPPER, Invalid, exact
from glmp_core.certificates.prover.recorder import NoProof, outwards, spelt
from glmp_core.lp import Backend
from glmp_core.result import Result, Status

FEW_DIGITS = 1e-3  # a gap above this share of the objective says little about it

Claim = dict[str, Any]


class ProofOptions(Protocol):
    """What the prover needs of a solve's options."""

    @property
    def backend(self) -> Backend: ...
    @property
    def gap_rel(self) -> float: ...
    @property
    def gap_abs(self) -> float: ...
    @property
    def feasibility_tol(self) -> float: ...
    @property
    def time_limit(self) -> float: ...


class Claims:
    """`main` is the claim that matches the result, and `warnings` say where it falls short."""

    def __init__(self, result: Result, options: ProofOptions) -> None:
        self._result, self._options = result, options
        self._side = UPPER if result.model.maximizing else LOWER
        self._objective: fmpq | None = None  # at the point of an optimal result
        self.warnings: list[str] = []
        rows = len(result.model.constraints)
        self.main: Claim = {"format": FORMAT, "version": VERSION, "rows": rows}
        if result.status is Status.UNBOUNDED:
            raise NoProof("an unbounded model has no bound to prove")
        if result.status is Status.INFEASIBLE:
            self.main["status"] = "infeasible"
            return
        if not math.isfinite(result.bound):
            raise NoProof("the solve stopped before it had a bound")
        # The proof shows that no point reaches its bound, and the solver's may be reached.
        bound = result.bound - self._side * self._gap_at(result.bound) / 2
        self.main |= {"status": "bound", "bound": spelt(bound)}
        if result.objective is not None:
            try:
                self._add_point(self._gap_at(result.objective))
            except Invalid as failure:
                self.warnings.append(
                    f"the certificate proves only the bound: in exact arithmetic, {failure}"
                )

    def _gap_at(self, value: float) -> float:
        return max(self._options.gap_abs, self._options.gap_rel * abs(value))

    def _add_point(self, gap: float) -> None:
        point = [float(x) for x in self._result.values.values()]
        objective, violation = measured(self._result.model, list(map(exact, point)))
        self.main["point"] = list(map(spelt, point))
        if self._result.status is not Status.OPTIMAL:
            return
        self._objective, tolerance = objective, self._options.feasibility_tol
        self.main["bound"] = self._bound_within(objective, gap)
        if violation > exact(tolerance):
            raise Invalid(f"the point misses a constraint by {outwards(violation, UPPER):.3g}")
        self.main |= {"status": "optimal", "gap": spelt(gap), "tolerance": spelt(tolerance)}

    def _bound_within(self, objective: fmpq, gap: float) -> int | str:
        """The weakest bound within the gap, which takes the smallest tree.

        It stays a little inside, so that the gap also holds for the rounded numbers.
        """
        inside = max(gap - 4 * math.ulp(float(objective)), gap / 2) * (1 - 1e-6)
        return spelt(outwards(objective - self._side * exact(inside), -self._side))

    def sharper(self) -> Claim | None:
        """For an objective that the absolute gap dwarfs, the digits that the solver has proved."""
        if self._objective is None:
            return None
        value = float(self._objective)
        gap = max(self._options.gap_rel * abs(value), 2 * abs(value - self._result.bound))
        if not 0 < gap <= FEW_DIGITS * abs(value) < self._gap_at(value):
            return None
        return self.main | {"bound": self._bound_within(self._objective, gap)}

    def weaker(self) -> Iterator[tuple[float, Claim]]:
        """Bounds short of the solver's, the weakest first."""
        bound, objective = self._result.bound, self._result.objective or 0.0
        size = max(abs(bound), abs(bound - objective), 1.0)
        for share in (100.0, 1.0, 0.3, 0.1, 0.03, 0.01, 1e-3):
            value = bound - self._side * share * size
            yield value, self.main | {"bound": spelt(value)}
