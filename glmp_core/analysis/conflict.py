"""An irreducible infeasible set, by a deletion filter (Chinneck and Dravnieks, 1991).

Members are dropped a block at a time, and a block that cannot go is halved, so a small set costs
few trials however large the model. The set shrinks only on a proof by the solver. One LP over the
linear members saves most trials: its point may show a trial feasible, and the support of its
Farkas ray is a good guess at the whole answer (Gleeson and Ryan, 1990).
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from glmp_core.analysis.series import Series
from glmp_core.analysis.statement import Statement, variables_in
from glmp_core.arrays import Floats, Ints, SparseMatrix, marked
from glmp_core.clock import Clock
from glmp_core.lp.backend import Backend
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPContext
from glmp_core.modeling.terms import Terms
from glmp_core.result import Progress, Result, Status

# A trial without its bounds may never end. Each pass gives it these nodes, and this multiple of
# what the first proof took. Under a time limit, ever longer passes follow.
PASSES = (50, 2), (500, 20)
FEW = 16  # the halves of a hard trial tend to be hard, so this many members are tried singly
REACHES = 4, 100  # the boxes in which a point is then sought, in multiples of the model's bounds
ROUNDING = 1e-13


class Member(NamedTuple):
    """The objective is a member only for where it is defined."""

    kind: Literal["row", "lower", "upper", "objective"]
    place: int


OBJECTIVE = Member("objective", 0)


class Filter:
    """`members` has been proved infeasible whenever it is not empty, so it can be read any time."""

    def __init__(self, whole: Statement, series: Series, backend: Backend) -> None:
        self._whole, self._series = whole, series
        self._variables = [variables_in(row.terms) for row in whole.rows]
        self._linear = _LinearPart(whole, LPContext(backend, Clock(series.seconds_left)))
        self.members: list[Member] = []
        self.needed: set[Member] = set()  # without any one of these, a point was found

    def run(self) -> Result:
        """Returns the solve that decided the whole model."""
        everything = self._everything()
        members = self._linear.suspects(everything)
        if not members or (first := self._solve(members, PASSES[0][0])).status != "infeasible":
            members, first = everything, self._solve(everything)
        if first.status is not Status.INFEASIBLE:
            return first
        self.members = members
        least, multiple = PASSES[0]
        # Rows go first: while the bounds stand, the trials are easy.
        for kinds in (("objective", "row"), ("lower", "upper")):
            self._drop([m for m in members if m.kind in kinds], least + multiple * first.nodes)
        limits: list[float] = [least + multiple * first.nodes for least, multiple in PASSES[1:]]
        while limits:
            node_limit = limits.pop(0)
            undecided = [member for member in self.members if member not in self.needed]
            verdicts = [self._trial([member], node_limit) for member in undecided]
            if not limits and Status.NODE_LIMIT in verdicts and self._series.seconds_left < np.inf:
                limits.append(4 * node_limit + 1)
        return first

    def _everything(self) -> list[Member]:
        whole = self._whole
        members = [Member("row", index) for index in range(len(whole.rows))]
        members += [] if whole.objective.is_polynomial else [OBJECTIVE]
        for index, bounds in enumerate(zip(whole.lower, whole.upper, strict=True)):
            both = Member("lower", index), Member("upper", index)
            members += [m for m, bound in zip(both, bounds, strict=True) if np.isfinite(bound)]
        return members

    def _drop(self, block: list[Member], node_limit: float) -> None:
        if block and block[0].kind in ("lower", "upper"):
            used = self.variables(self.members)
            idle = [member for member in block if member.place not in used]
            if idle and self._trial(idle, node_limit) is Status.INFEASIBLE:
                block = [member for member in block if member.place in used]
        blocks = [block] if block else []
        while blocks:
            block = blocks.pop()
            verdict = self._trial(block, node_limit)
            if verdict is Status.INFEASIBLE or len(block) == 1:
                continue
            is_hard = verdict is not Status.OPTIMAL and len(block) <= FEW
            size = 1 if is_hard else (len(block) + 1) // 2
            blocks += [block[at : at + size] for at in reversed(range(0, len(block), size))]

    def _trial(self, block: list[Member], node_limit: float) -> Status:
        """Drop the block if the rest is infeasible. OPTIMAL says that the rest has a point."""
        self._series.check()
        dropped = set(block)
        rest = [member for member in self.members if member not in dropped]
        if rest and not self._is_met(rest, self._linear.point(rest)):
            result = self._solve(rest, node_limit)
            if result.status is Status.INFEASIBLE:
                self.members = rest
                return result.status
            if result.objective is None and not self._has_near_point(rest, node_limit):
                return result.status
        if len(block) == 1:
            self.needed.add(block[0])
        return Status.OPTIMAL

    def _solve(self, members: list[Member], node_limit: float = np.inf) -> Result:
        return self._series.solve(self.statement(members), until=_has_point, node_limit=node_limit)

    def _has_near_point(self, members: list[Member], node_limit: float) -> bool:
        """Over open ranges a search can miss a point that lies just past the model's own bounds."""
        whole, part = self._whole, self.statement(members)
        if np.isfinite(part.upper - part.lower).all():
            return False
        ends = np.nan_to_num([whole.lower, whole.upper], posinf=0.0, neginf=0.0)
        sizes = 1 + np.abs(ends).max(axis=0)
        for reach in REACHES:
            lower = np.maximum(part.lower, -reach * sizes)
            boxed = replace(part, lower=lower, upper=np.minimum(part.upper, reach * sizes))
            result = self._series.solve(boxed, until=_has_point, node_limit=node_limit)
            if result.status is not Status.INFEASIBLE:
                return _has_point(result)
        return False

    def variables(self, members: Sequence[Member]) -> set[int]:
        """Those that the rows and the objective among the members hold."""
        used = set().union(*(self._variables[m.place] for m in members if m.kind == "row"))
        has_objective = OBJECTIVE in members
        return used | variables_in(self._whole.objective) if has_objective else used

    def statement(self, members: Sequence[Member], unused: float = 0.0) -> Statement:
        """The model of the members alone. A variable that none holds lies within ± `unused`."""
        whole, size = self._whole, len(self._whole.names)
        has_lower, has_upper = (marked(_places(members, kind), size) for kind in ("lower", "upper"))
        is_used = has_lower | has_upper
        is_used[list(self.variables(members))] = True
        absent = np.where(is_used, np.inf, unused)
        return replace(
            whole,
            lower=np.where(has_lower, whole.lower, -absent),
            upper=np.where(has_upper, whole.upper, absent),
            rows=[whole.rows[index] for index in _places(members, "row")],
            objective=whole.objective if OBJECTIVE in members else Terms(),
        )

    def _is_met(self, members: list[Member], point: Floats | None) -> bool:
        """With no tolerance, so that the solver could never prove the contrary."""
        if point is None or OBJECTIVE in members:
            return False
        whole = self._whole
        point = np.where(whole.integer, np.rint(point), point)
        lower, upper = _places(members, "lower"), _places(members, "upper")
        if (point[lower] < whole.lower[lower]).any() or (point[upper] > whole.upper[upper]).any():
            return False
        rows, x = _places(members, "row"), point.tolist()
        values = self._linear.matrix.times(point) + self._linear.constants
        sizes = self._linear.matrix.absolute.times(np.abs(point))
        for index in rows[~self._linear.is_linear[rows]]:
            values[index], sizes[index] = whole.rows[index].terms.value_and_magnitude(x)
        excess = np.maximum(self._linear.lower - values, values - self._linear.upper)
        return bool((excess <= ROUNDING * sizes)[rows].all())


class _LinearPart:
    """One LP for all trials, in which a member that is left out has infinite sides."""

    def __init__(self, whole: Statement, lps: LPContext) -> None:
        self._whole, self._solver, rows = whole, lps.solver(), whole.rows
        self.is_linear = np.array([row.terms.degree <= 1 for row in rows], dtype=bool)
        self.constants = np.array([row.terms.constant for row in rows])
        self.lower = np.array([row.lower for row in rows])
        self.upper = np.array([row.upper for row in rows])
        entries = [(i, *entry) for i, row in enumerate(rows) for entry in row.terms.linear.items()]
        triplets = np.array(entries).reshape(-1, 3).T
        self.matrix = SparseMatrix.from_triplets((len(rows), len(whole.names)), *triplets)

    def _program(self, members: Sequence[Member]) -> LinearProgram | None:
        """None where sides cross, which no backend may see."""
        whole, (count, size) = self._whole, self.matrix.shape
        is_kept = marked(_places(members, "row"), count) & self.is_linear
        lp = LinearProgram(
            np.zeros(size),
            np.where(marked(_places(members, "lower"), size), whole.lower, -np.inf),
            np.where(marked(_places(members, "upper"), size), whole.upper, np.inf),
            self.matrix,
            np.where(is_kept, self.lower - self.constants, -np.inf),
            np.where(is_kept, self.upper - self.constants, np.inf),
        )
        is_crossed = (lp.lower > lp.upper).any() or (lp.row_lower > lp.row_upper).any()
        return None if is_crossed or not count * size else lp

    def point(self, members: Sequence[Member]) -> Floats | None:
        lp = self._program(members)
        return None if lp is None else self._solver.guess(lp).point

    def suspects(self, members: Sequence[Member]) -> list[Member]:
        """The members that a proof of the LP's infeasibility rests on."""
        lp = self._program(members)
        duals = None if lp is None else self._solver.solve(lp).ray
        if duals is None:
            return []
        pulls = self.matrix.transposed_times(duals)
        noise = 1e-9 * self.matrix.absolute.transposed_times(np.abs(duals))
        is_used = {"row": duals != 0, "lower": pulls < -noise, "upper": pulls > noise}
        return [m for m in members if m.kind != "objective" and is_used[m.kind][m.place]]


def _has_point(now: Progress | Result) -> bool:
    return now.objective is not None


def _places(members: Sequence[Member], kind: str) -> Ints:
    return np.array([member.place for member in members if member.kind == kind], dtype=np.intp)
