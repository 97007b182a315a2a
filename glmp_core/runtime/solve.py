"""`solve`: a model in, a result out."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from glmp_core.analysis.sensitivity import Sensitivity
from glmp_core.certificates import write_certificate
from glmp_core.errors import ModelError, OptionError
from glmp_core.formats.destinations import check_distinct, check_writable
from glmp_core.formats.files import FilePath, path_text
from glmp_core.lp.backend import Backend
from glmp_core.modeling.model import Model
from glmp_core.relaxations.base import RelaxationBuilder
from glmp_core.reporting.log import Log
from glmp_core.result import Progress, Result, Status
from glmp_core.runtime.options import Options
from glmp_core.runtime.parallel.plan import Plan
from glmp_core.runtime.run import Run
from glmp_core.runtime.series import series_of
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
    solutions: int | None = None,
    certificate: FilePath | None = None,
    log: bool | Callable[[str], object] = False,
) -> Result:
    """Find a global optimum and prove it. Leaves the model as it is.

    Each of the four plugins is a name or an object. An option left at None takes the preset's
    value, or else the default: "auto" for every plugin, 1e-6 for `gap_rel`,
    `gap_abs` and `feasibility_tol`, and no limits. The result is optimal once
    |objective - bound| <= max(gap_abs, gap_rel * |objective|).

    `start` is an earlier result, or maps some or all variables, or their names, to values.
    `on_progress` stops the solve by returning True, as Ctrl-C does.

    A search that outlasts its first second goes on in `workers` new processes, or else on
    `executor`, where `workers` above 1 is the number of batches to keep there at a time.
    `checkpoint` names a file that the search is saved to, and resumed from if it exists.

    `solutions` asks for that many of the best assignments of the integers or, in a model without
    integers, for distinct global optima. `certificate` names a file for a proof that `verify`
    checks. `log=True` prints the progress and the result on standard error, and a function as
    `log` gets each line instead.
    """
    if not isinstance(model, Model):
        raise ModelError(f"`solve` takes a Model, not {type(model).__name__}; `read` loads a file")
    if on_progress is not None and not callable(on_progress):
        raise OptionError(f"on_progress must be a function, not {on_progress!r}")
    is_count = isinstance(solutions, Integral) and not isinstance(solutions, bool)
    if solutions is not None and not (is_count and solutions >= 1):
        raise OptionError(f"solutions must be a whole number, at least 1, not {solutions!r}")
    if not (isinstance(log, bool | np.bool_ | int) or callable(log)):
        raise OptionError(f"log must be True, False or a function, not {log!r}")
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
    proof = None if certificate is None else _certificate_path(certificate, path)
    logger = Log(model, on_progress, log if callable(log) else None) if log else None
    watch = logger or on_progress
    with np.errstate(all="ignore"):  # infinite bounds are ordinary data here
        first = result = Run(model, options, watch, plan, path).finish(values)
        if solutions is not None:
            from glmp_core.analysis.ranking import ranked

            series = series_of(options, plan)
            series.follow(first, watch)
            result = ranked(first, int(solutions), series, options.tolerances)
    if proof is not None:
        warnings = write_certificate(first, proof, options)
        result = replace(result, warnings=[*result.warnings, *warnings])
    if result.objective is not None:
        result = replace(result, rows=Sensitivity(result, backend))
    if result.status is Status.INFEASIBLE:
        result = replace(result, message=f"{result.message}; `explain` finds the conflict")
    if logger:
        logger.finish(result)
    return result


def _certificate_path(certificate: FilePath, checkpoint: str | None) -> str:
    """A path that cannot serve is refused now, and not after a long solve."""
    path = path_text(certificate)
    check_writable(path)
    check_distinct({"checkpoint": checkpoint, "certificate": path})
    return path


Model.solver = solve
