"""The compiled simplex as a backend."""

import math
from dataclasses import dataclass, replace

import numpy as np

from glmp_core.arrays import Floats, power_of_two, sum_by
from glmp_core.errors import PluginError
from glmp_core.lp import Edit, Feature, LinearProgram, LPSolution, LPStatus
from glmp_core.lp.scaling import Scaling
from glmp_core.plugins import unknown_name
from glmp_core.search.frontier import Frontier
from glmp_core.search.tree import Tree
from glmp_native.extension import instruction_sets
from glmp_native.loop import compiled_frontier

BALANCING_ROUNDS = 4


@dataclass(frozen=True)
class NativeBackend:
    """A dense dual simplex and the search's node loop, in C++.

    `instructions` names one of `instruction_sets()`. Without it, each machine uses its widest.
    """

    instructions: str | None = None

    features = frozenset(
        {Feature.WARM_START, Feature.DUAL_RAY, Feature.PRIMAL_RAY, Feature.NODE_LOOP}
    )

    def __post_init__(self) -> None:
        usable = instruction_sets()
        if self.instructions is not None and self.instructions not in usable:
            raise PluginError(unknown_name("instruction set", str(self.instructions), usable))

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        scaling = Scaling(lp, _balancing_units(lp))
        found = self.load(scaling.apply(lp)).solve(time_limit=time_limit)
        return replace(
            found,
            point=_times(found.point, scaling.columns),
            primal_ray=_times(found.primal_ray, scaling.columns),
            duals=_times(found.duals, scaling.dual_factors),
            dual_ray=_times(found.dual_ray, scaling.dual_factors),
        )

    def load(self, lp: LinearProgram) -> "LoadedNative":
        return LoadedNative(lp, self.instructions or "")  # the search scales what it loads

    def node_loop(self, tree: Tree) -> Frontier | None:
        return compiled_frontier(tree, self.instructions or "")


class LoadedNative:
    def __init__(self, lp: LinearProgram, instructions: str, method: str = "dense") -> None:
        from glmp_native import _native

        kinds = {
            "dense": _native.Simplex,
            "lazy": _native.LazySimplex,
            "sparse": _native.SparseSimplex,
        }
        self._simplex, self._offset = kinds[method](lp, instructions), lp.offset

    def edit(self, edit: Edit) -> None:
        self._simplex.set_numbers(edit.lp, len(edit.entries) > 0)
        self._offset = edit.lp.offset

    def solve(
        self, *, start: object = None, time_limit: float = math.inf, cutoff: float = math.inf
    ) -> LPSolution:
        name, primal, dual, basis, pivots = self._simplex.solve(
            start, cutoff - self._offset, time_limit
        )
        status = LPStatus(name)
        return LPSolution(
            status,
            point=primal if status is LPStatus.OPTIMAL else None,
            duals=dual if status in (LPStatus.OPTIMAL, LPStatus.CUTOFF) else None,
            dual_ray=dual if status is LPStatus.INFEASIBLE else None,
            primal_ray=primal if status is LPStatus.UNBOUNDED else None,
            basis=basis,
            iterations=pivots,
            detail="rounding keeps the simplex from settling" if status is LPStatus.FAILED else "",
        )


def _balancing_units(lp: LinearProgram) -> Floats:
    """Geometric scaling: units in which each row's and column's entries have a mean log of 0."""
    matrix = lp.matrix.without_zeros()
    (height, width), logs = matrix.shape, np.log2(np.abs(matrix.values))
    row_sizes = np.maximum(np.bincount(matrix.rows, minlength=height), 1)
    column_sizes = np.maximum(np.bincount(matrix.columns, minlength=width), 1)
    units = np.zeros(width)
    for _ in range(BALANCING_ROUNDS):
        rows = sum_by(matrix.rows, logs + units[matrix.columns], height) / row_sizes
        units = sum_by(matrix.columns, rows[matrix.rows] - logs, width) / column_sizes
    return power_of_two(np.exp2(units))


def _times(vector: Floats | None, factors: Floats) -> Floats | None:
    return None if vector is None else vector * factors
