"""`solve`: a model in, a result out."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from glmp_core.errors import ModelError, OptionError
from glmp_core.formats.files import FilePath, path_text
from glmp_core.lp.backend import Backend
from glmp_core.modeling.model import Model
from glmp_core.relaxations.base import RelaxationBuilder
from glmp_core.result import Progress, Result
from glmp_core.runtime.options import Options
from glmp_core.runtime.parallel.plan import Plan
from glmp_core.runtime.run import Run
from glmp_core.runtime.start import Start, start_values
from glmp_core.search.branching import BranchingRule
from glmp_core.search.node_selection import NodeSelection

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve(
    model: Model,
    *,
    backend: str | Backend | None = None,
    relaxation: str | RelaxationBuilder | None = None,
    branching: str | BranchingRule | None = None,
    node_selection: str | NodeSelection | None = None,
    preset: str | None = None,
    gap_rel: float | None = None,
    gap_abs: float | None = None,
    feasibility_tol: float | None = None,
    time_limit: float | None = None,
    node_limit: int | None = None,
    start: Start | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    workers: int | None = 1,
    executor: "Executor | None" = None,
    checkpoint: FilePath | None = None,
) -> Result:
    """Find a global optimum and prove it. Prints nothing, and leaves the model as it is.

    Each of the four plugins is a name or an object. An option left at None takes the preset's
    value, or else the default: "glop", "auto" for the other plugins, 1e-6 for `gap_rel`,
    `gap_abs` and `feasibility_tol`, and no limits. The result is optimal once
    |objective - bound| <= max(gap_abs, gap_rel * |objective|).

    `start` is an earlier result, or maps some or all variables, or their names, to values.
    `on_progress` stops the solve by returning True, as Ctrl-C does.

    A search that outlasts its first second goes on in `workers` new processes, or else on
    `executor`, where `workers` above 1 is the number of batches to keep there at a time.
    `checkpoint` names a file that the search is saved to, and resumed from if it exists.
    """
    if not isinstance(model, Model):
        raise ModelError(f"`solve` takes a Model, not {type(model).__name__}; `read` loads a file")
    if on_progress is not None and not callable(on_progress):
        raise OptionError(f"on_progress must be a function, not {on_progress!r}")
    options = Options.resolve(
        preset,
        backend=backend,
        relaxation=relaxation,
        branching=branching,
        node_selection=node_selection,
        gap_rel=gap_rel,
        gap_abs=gap_abs,
        feasibility_tol=feasibility_tol,
        time_limit=time_limit,
        node_limit=node_limit,
    )
    plan = Plan.checked(workers, executor)
    path = None if checkpoint is None else path_text(checkpoint)
    values = None if start is None else start_values(model, start)
    with np.errstate(all="ignore"):  # infinite bounds are ordinary data here
        return Run(model, options, on_progress, plan, path).finish(values)
