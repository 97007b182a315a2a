"""Further solves with the options of a first one, as `solutions=` and `explain` need them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from glmp_core.analysis.series import Series
from glmp_core.modeling.model import Model
from glmp_core.result import Progress, Result
from glmp_core.runtime.options import LEAST_GAP, Options
from glmp_core.runtime.parallel.plan import Plan
from glmp_core.runtime.run import Run


def series_of(options: Options, plan: Plan) -> Series:
    def solver(model: Model, on_progress: Callable[[Progress], object], **changes: Any) -> Result:
        if "gap_abs" in changes:
            changes |= {"gap_rel": LEAST_GAP, "has_default_gap_abs": False}
        return Run(model, replace(options, **changes), on_progress, plan, None).finish(None)

    return Series(solver, options.time_limit, options.node_limit)
