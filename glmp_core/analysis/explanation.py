"""What `explain` returns, and how it reads."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from glmp_core.analysis.conflict import OBJECTIVE, Filter, Member
from glmp_core.analysis.series import Series, Stopped
from glmp_core.analysis.statement import Statement
from glmp_core.clock import OutOfTime
from glmp_core.formats.glmp.syntax import spelled
from glmp_core.formats.glmp.writer import write_constraints
from glmp_core.formats.numerals import write_number
from glmp_core.lp.backend import Backend
from glmp_core.modeling.model import Model
from glmp_core.modeling.printing import counted
from glmp_core.result import Status

FEASIBLE = "feasible"


class Bound(NamedTuple):
    variable: str
    side: Literal["lower", "upper"]
    value: float

    def __str__(self) -> str:
        sign = ">=" if self.side == "lower" else "<="
        return f"{spelled(self.variable)} {sign} {write_number(self.value)}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation:
    """Constraints and bounds that cannot hold together. It has none unless that is proved."""

    status: str  # "infeasible", "feasible", or else the `Status` that left this open
    message: str
    seconds: float
    constraints: Sequence[str] = ()  # names, in the model's order
    bounds: Sequence[Bound] = ()
    integers: Sequence[str] = ()  # the integer variables that the set holds
    is_minimal: bool = False  # without any one member, a point was found
    lines: Sequence[str] = ()  # the set as a .glmp file would state it
    model: Model | None = field(default=None, compare=False)  # the set, to solve or to write
    is_interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON."""
        return {
            "status": str(self.status),
            "is_minimal": self.is_minimal,
            "constraints": list(self.constraints),
            "bounds": [bound._asdict() for bound in self.bounds],
            "integers": list(self.integers),
            "lines": list(self.lines),
            "seconds": self.seconds,
            "message": self.message,
        }

    def __repr__(self) -> str:
        return f"<Explanation: {self.status}: {self.message}>"

    def __str__(self) -> str:
        return "\n  ".join([f"{self.status}: {self.message}", *self.lines])


def explained(model: Model, series: Series, backend: Backend) -> Explanation:
    whole = Statement.of(model)
    search = Filter(whole, series, backend)
    try:
        first = search.run()
        status, cause = first.status, "" if search.members else first.message
        is_feasible = first.objective is not None
    except (Stopped, OutOfTime, KeyboardInterrupt) as stop:
        status, is_feasible = series.stopped_by(stop), False
        cause = series.last_message
    if search.members:
        found = _described(model, whole, search, series.seconds, cause)
    elif is_feasible:
        message = "a point meets all the constraints, so there is no conflict"
        found = Explanation(status=FEASIBLE, message=message, seconds=series.seconds)
    else:
        message = f"neither a point nor a conflict was found: {cause}"
        found = Explanation(status=status, message=message, seconds=series.seconds)
    return replace(found, is_interrupted=status is Status.INTERRUPTED and not is_feasible)


def _described(
    stated: Model, whole: Statement, search: Filter, seconds: float, cause: str
) -> Explanation:
    members, names = search.members, whole.names
    part = search.statement(members, unused=np.inf)
    model = part.to_model()
    bounds = [
        Bound(names[place], kind, float((whole.lower if kind == "lower" else whole.upper)[place]))
        for kind, place in members
        if kind == "lower" or kind == "upper"
    ]
    held = search.variables(members) | {m.place for m in members if m.kind in ("lower", "upper")}
    integers = [names[index] for index in sorted(held) if whole.integer[index]]
    lines = [*_origins(stated, members), *write_constraints(model), *map(str, bounds)]
    lines += [f"integer {', '.join(map(spelled, integers))}"] if integers else []
    kinds = [counted(len(part.rows), "constraint")] if part.rows else []
    kinds += [counted(len(bounds), "bound")] if bounds else []
    if OBJECTIVE in members:
        kinds.append("the objective's domain")
        lines.append(f"# and {model.objective!r} must be defined")
    undecided = len(set(members) - search.needed)
    return Explanation(
        status=Status.INFEASIBLE,
        message=_verdict(kinds, len(members), undecided, cause),
        seconds=seconds,
        constraints=[row.name for row in part.rows],
        bounds=bounds,
        integers=integers,
        is_minimal=not undecided,
        lines=lines,
        model=model,
    )


def _origins(model: Model, members: Sequence[Member]) -> list[str]:
    """A comment for each logic constraint, since .glmp has only the rows that state it."""
    rows, names = model.constraints, defaultdict(list)
    for kind, place in members:
        if kind == "row" and rows[place].origin:
            names[rows[place].origin].append(model.constraint_name(place))
    return [f"# {', '.join(group)}: {origin}" for origin, group in names.items()]


def _verdict(kinds: list[str], size: int, undecided: int, cause: str) -> str:
    subject = " and ".join(kinds)
    if size == 1:
        return f"{subject} cannot hold"
    if not undecided:
        return f"{subject} cannot hold together, and all but any one of them can"
    cause = cause or "some solves ended without a point or a proof"
    doubt = f"not minimal, as {undecided:,} of them may not be needed: {cause}"
    return f"{subject} cannot hold together; {doubt}"
