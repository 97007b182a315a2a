"""A solve that remembers where it went, for drawing. The search itself knows nothing of this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.clock import Clock
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPContext
from glmp_core.modeling.model import Model
from glmp_core.presolve.pipeline import NoPositiveProduct, Presolved, presolve
from glmp_core.presolve.problem import Problem
from glmp_core.presolve.reformulation.restating import Curving, refuse_curves
from glmp_core.relaxations.base import Box, BuildContext, Relaxation, RelaxationBuilder
from glmp_core.result import Progress, Result
from glmp_core.runtime.options import Options
from glmp_core.runtime.set_up import curving_for
from glmp_core.runtime.solve import solve


@dataclass(frozen=True, eq=False)
class Trace:
    result: Result
    history: Sequence[Progress]
    boxes: Sequence[Box]  # the first ones whose relaxation was solved, in order
    forms: SparseMatrix | None  # None if the solve ended before it had a relaxation
    options: Options  # as the solve saw them
    has_logs: bool  # false too if the search had to start again without them

    def directions_at(self, point: Sequence[float]) -> Floats:
        """What the boxes bound, at a point of the user's model.

        A direction is affine in the point, unless it holds a curve or a longer product.
        """
        if self.forms is None:
            return np.zeros(0)
        return self.forms.times(self._presolved.from_model(point))

    @cached_property
    def _presolved(self) -> Presolved:
        model, options = self.result.model, self.options
        curving = curving_for(model, options.relaxation, LPContext(options.backend), self.has_logs)
        with np.errstate(all="ignore"):  # as in the solve, whose presolve this repeats
            try:
                return self._presolved_by(curving)
            except NoPositiveProduct:
                return self._presolved_by(curving and curving._replace(rewrites_products=False))

    def _presolved_by(self, curving: Curving | None) -> Presolved:
        reduce = not self.options.is_plain
        return presolve(self.result.model, Clock(), reduce=reduce, curving=curving)


def traced(
    model: Model,
    *,
    most_boxes: int,
    on_progress: Callable[[Progress], object] | None = None,
    **settings: Any,
) -> Trace:
    """Solve as `solve` does with these settings, in this process."""
    options = Options.resolve(**settings)
    recorder = _Recorder(options.relaxation, most_boxes)
    if not recorder.knows_curves:
        refuse_curves(model, type(options.relaxation).__name__)
    history: list[Progress] = []

    def remember(now: Progress) -> object:
        history.append(now)
        return on_progress(now) if on_progress else None

    settings["relaxation"] = recorder
    result = solve(model, on_progress=remember, **settings)
    options = replace(options, relaxation=recorder)
    return Trace(result, history, recorder.boxes, recorder.forms, options, recorder.builds == 1)


class _Recorder:
    """A relaxation plugin that wraps another."""

    def __init__(self, builder: RelaxationBuilder, most_boxes: int) -> None:
        self._builder, self._most_boxes = builder, most_boxes
        self.boxes: list[Box] = []
        self.forms: SparseMatrix | None = None
        self.knows_curves, self.builds = getattr(builder, "knows_curves", False), 0

    def build(self, problem: Problem, context: BuildContext) -> Relaxation:
        relaxation = self._builder.build(problem, context)
        self.forms, self.boxes = relaxation.directions.forms, []
        self.builds += 1
        return cast(Relaxation, _Watched(relaxation, self._record))

    def _record(self, box: Box) -> None:
        is_repeat = self.boxes and all(map(np.array_equal, box, self.boxes[-1]))
        if len(self.boxes) < self._most_boxes and not is_repeat:
            self.boxes.append(box)


class _Watched:
    """Passes everything on, so the search is the same as without it."""

    def __init__(self, relaxation: Relaxation, on_box: Callable[[Box], None]) -> None:
        self._relaxation, self._on_box = relaxation, on_box

    def linear_program(self, box: Box, focus: object) -> LinearProgram:
        self._on_box(box)
        return self._relaxation.linear_program(box, focus)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._relaxation, name)
