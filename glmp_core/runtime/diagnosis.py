"""What to tell the user when a search ends without a proof."""

import numpy as np

from glmp_core.lp.solver import LPContext
from glmp_core.search.tree import Tree

ROUNDING = "rounding error is larger than the gap; widen the gap, or rescale the model"


def why_unresolved(tree: Tree, lps: LPContext) -> str:
    if not (stuck := tree.stuck_nodes()):
        return ROUNDING
    node = min(stuck, key=lambda node: node.bound)
    problem, directions = tree.incumbents.problem, tree.relaxation.directions
    (lower, upper), forms = node.box, directions.forms
    is_open = np.isinf(upper - lower)
    # The half-line that was followed farthest is the one that never closed.
    distances = np.where(is_open, np.abs(np.clip(0.0, lower, upper)) + directions.nonconvex, 0.0)
    lacks_bound = np.isinf(problem.upper - problem.lower)
    if distances.max(initial=0.0) > 1 or (node.bound == -np.inf and distances.any()):
        direction = int(distances.argmax())
        weights = forms.take_rows(np.array([direction])).to_dense()[0]
        variable = int((np.abs(weights) * (lacks_bound + 1e-9)).argmax())
        rises = (upper[direction] == np.inf) == (weights[variable] > 0)
        side = "an upper" if rises else "a lower"
        name = problem.names[variable]
        return f"{name} needs {side} bound, below 1e15 in size: without one no proof is possible"
    if lps.last_failure and (node.solution is None or node.solution.proof is None):
        return f"the LP backend fails on a part of the search: {lps.last_failure}"
    if node.bound == -np.inf and lacks_bound.any():
        name = problem.names[tree.incumbents.farthest_variable(lacks_bound)]
        return f"{name} needs a bound: the relaxation is unbounded, but no ray could be checked"
    if node.solution is None or not node.solution.errors.any():
        return ROUNDING
    worst = forms.take_rows(np.array([node.solution.errors.argmax()])).to_dense()[0]
    name = problem.names[int(np.abs(worst).argmax())]
    return f"the range of {name} is too narrow to split: {ROUNDING}"
