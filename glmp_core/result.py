"""What a solve reports, while it runs and when it ends. All values are in the user's sense."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, Protocol, overload

from glmp_core.errors import ModelError
from glmp_core.modeling.evaluation import evaluate
from glmp_core.modeling.expression import Expression
from glmp_core.modeling.model import Model
from glmp_core.modeling.printing import counted, shortened


class Status(StrEnum):
    """Why the solve stopped. The first three are proofs."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    NODE_LIMIT = "node_limit"
    INTERRUPTED = "interrupted"
    UNRESOLVED = "unresolved"


def relative_gap(objective: float | None, bound: float) -> float:
    """|objective - bound| / max(1, |objective|), and infinite without a point."""
    return math.inf if objective is None else abs(objective - bound) / max(1.0, abs(objective))


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What `on_progress` receives. It stops the solve by returning True."""

    seconds: float
    nodes: int
    open_nodes: int
    objective: float | None
    bound: float
    improved: bool  # a better point was found since the last report
    method: str

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


class _Point:
    model: Model
    values: Mapping[str, float]

    @overload
    def value(self, expression: Expression | float | str) -> float: ...
    @overload
    def value(self, expression: object) -> Any: ...
    def value(self, expression: Any) -> Any:
        """The value of a variable, its name or an expression.

        A container of them gives its own kind: an array, a dict, a Series or a DataFrame.
        """
        self._check_point()
        return evaluate(self.model, expression, self._point)

    def _check_point(self) -> None:
        """Raise if there is no point."""

    @cached_property
    def _point(self) -> list[float]:
        return list(self.values.values())


@dataclass(frozen=True, repr=False)
class Solution(_Point):
    """One of the best answers."""

    objective: float
    values: Mapping[str, float]
    is_proved: bool  # to hold its place in the order, within the gap
    model: Model = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "objective": self.objective,
            "is_proved": self.is_proved,
            "values": dict(self.values),
        }

    def __repr__(self) -> str:
        return f"<Solution: objective {self.objective}{'' if self.is_proved else ', not proved'}>"


class RowValues(Protocol):
    def slack(self, constraints: object) -> Any: ...
    def dual(self, constraints: object) -> Any: ...


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(_Point):
    """The best point found, and a bound that no feasible point beats."""

    status: Status
    objective: float | None
    bound: float
    values: Mapping[str, float]  # in the model's order; empty without a point
    message: str
    method: str
    nodes: int
    iterations: int  # as the paper counts them: the root, and one for each split
    lp_solves: int
    pivots: int
    seconds: float
    model: Model = field(compare=False)
    warnings: Sequence[str] = ()  # from reading the model and from solving it
    ranked: Sequence[Solution] | None = None  # only where `solutions=` was given
    rows: RowValues | None = field(default=None, compare=False)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def solutions(self) -> Sequence[Solution]:
        """Best first: as many as `solutions=` asked for, or else the best point alone."""
        if self.ranked is not None:
            return self.ranked
        if self.objective is None:
            return []
        is_proved = self.status is Status.OPTIMAL
        return [Solution(self.objective, self.values, is_proved, self.model)]

    def slack(self, constraints: object) -> Any:
        """How far a constraint is from its nearer side at the best point.

        It takes a name, what `add_constraint` returned, or a container of either.
        """
        return self._rows().slack(constraints)

    def dual(self, constraints: object) -> Any:
        """The objective's change per unit of a constraint's side, with the integers held fixed.

        It takes what `slack` does. Raises `ModelError` where no dual exists.
        """
        rows = self._rows()
        if not self.solutions[0].is_proved:
            raise ModelError(f"duals exist only at a proved optimum: the status is {self.status}")
        return rows.dual(constraints)

    def _rows(self) -> RowValues:
        self._check_point()
        if self.rows is None:
            raise ModelError("only a result from `solve` has slacks and duals")
        return self.rows

    def _check_point(self) -> None:
        if self.objective is None:
            raise ModelError(f"there is no point to read: the status is {self.status}")

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON: what is not finite is None."""
        numbers = {"objective": self.objective, "bound": self.bound, "gap": self.gap}
        ranked = [solution.to_dict() for solution in self.ranked or ()]
        return {
            "status": self.status.value,
            **{k: v if v is not None and math.isfinite(v) else None for k, v in numbers.items()},
            "values": dict(self.values),
            "nodes": self.nodes,
            "iterations": self.iterations,
            "lp_solves": self.lp_solves,
            "pivots": self.pivots,
            "seconds": self.seconds,
            "method": self.method,
            "message": self.message,
            "warnings": list(self.warnings),
            **({} if self.ranked is None else {"solutions": ranked}),
        }

    def __repr__(self) -> str:
        return f"<Result: {self.status}, objective {self.objective}, bound {self.bound}>"

    def __str__(self) -> str:
        objective = "none" if self.objective is None else f"{self.objective:.10g}"
        effort = f"{counted(self.nodes, 'node')}, {counted(self.lp_solves, 'LP')}"
        values = shortened(list(self.values.items()), lambda item: f"{item[0]} = {item[1]:.10g}")
        head = (
            f"{self.status}: {self.message}\n"
            f"objective {objective}, bound {self.bound:.10g}, gap {self.gap:.2g}\n"
            f"{effort}, {self.seconds:.3g} s"
        )
        warnings = (f"\nwarning: {warning}" for warning in shortened(self.warnings, str))
        return "\n  ".join([head, *values]) + "".join(warnings)
