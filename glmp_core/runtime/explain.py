"""`explain`: why a model has no feasible point."""

import numpy as np

from glmp_core.analysis.explanation import Explanation, explained
from glmp_core.errors import ModelError
from glmp_core.lp.backend import Backend
from glmp_core.modeling.model import Model
from glmp_core.runtime.options import Options
from glmp_core.runtime.parallel.plan import Plan
from glmp_core.runtime.series import series_of


def explain(
    model: Model,
    *,
    time_limit: float | None = None,
    backend: str | Backend | None = None,
    feasibility_tol: float | None = None,
) -> Explanation:
    """Find constraints and bounds that cannot hold together, though all but any one of them can.

    Integer variables stay integer. The time limit and Ctrl-C give the smallest set that has been
    proved infeasible so far, with `is_minimal` false.
    """
    if not isinstance(model, Model):
        kind = type(model).__name__
        raise ModelError(f"`explain` takes a Model, not {kind}; `read` loads a file")
    options = Options.resolve(
        time_limit=time_limit, backend=backend, feasibility_tol=feasibility_tol
    )
    with np.errstate(all="ignore"):
        return explained(model, series_of(options, Plan.checked(1, None)), options.backend)
