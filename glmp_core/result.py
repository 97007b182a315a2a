"""What a solve reports, while it runs and when it ends. All values are in the user's sense."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, overload

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.errors import ModelError
from glmp_core.modeling.expression import Expression
from glmp_core.modeling.model import Model
from glmp_core.modeling.printing import counted, shortened
from glmp_core.modeling.vector import Vector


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


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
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

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @overload
    def value(self, expression: Expression | float) -> float: ...
    @overload
    def value(self, expression: Vector) -> Floats: ...
    @overload
    def value(self, expression: object) -> Any: ...
    def value(self, expression: Any) -> Any:
        """The value of a variable, an expression or a vector at the best point."""
        if self.objective is None:
            raise ModelError(f"there is no point to read: the status is {self.status}")
        if isinstance(expression, Vector | list | tuple):
            return np.array([self.value(entry) for entry in expression])
        try:
            return self.model.terms_of(expression).value(self._point)
        except IndexError:
            raise ModelError("the expression holds a variable added after this solve") from None

    @cached_property
    def _point(self) -> list[float]:
        return list(self.values.values())

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON: what is not finite is None."""
        numbers = {"objective": self.objective, "bound": self.bound, "gap": self.gap}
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
