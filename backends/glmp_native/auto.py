"""The default backend: the compiled simplex that suits an LP's size, with GLOP behind it."""

import math
import time
from functools import cached_property
from typing import Literal, cast

from glmp_core.arrays import SparseMatrix
from glmp_core.lp import Feature, LinearProgram, LoadedLP, LPSolution, LPStatus, WarmBackend
from glmp_core.plugins import load_plugin
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.search.frontier import Frontier
from glmp_core.search.tree import Tree
from glmp_native.backend import LoadedNative, NativeBackend
from glmp_native.extension import why_missing
from glmp_native.fallback import WithFallback

LARGEST_DENSE = 1500  # as in src/sparse/simplex.hpp


class AutoBackend:
    """`native`, and `glop` for large LPs that are not very sparse, or where `native` fails."""

    @property
    def features(self) -> frozenset[Feature]:
        return frozenset({Feature.WARM_START, Feature.DUAL_RAY, Feature.NODE_LOOP})

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        """The search asks for this when a loaded LP has failed, so GLOP's opinion comes first."""
        start = time.perf_counter()
        found = self._glop.solve(lp, time_limit=time_limit)
        if found.status is LPStatus.FAILED and method_for(lp.matrix) == "dense":
            return NativeBackend().solve(lp, time_limit=time_limit - (time.perf_counter() - start))
        return found

    def load(self, lp: LinearProgram) -> LoadedLP:
        method = method_for(lp.matrix)
        if method == "sparse":
            return WithFallback(lp, LoadedNative(lp, "", is_sparse=True), lambda: self._glop)
        return (NativeBackend() if method == "dense" else self._glop).load(lp)

    def node_loop(self, tree: Tree) -> Frontier | None:
        relaxation = tree.relaxation
        if (
            isinstance(relaxation, Envelopes)
            and method_for(relaxation.lp.template.matrix) != "glop"
        ):
            return NativeBackend().node_loop(tree)
        return None

    @cached_property
    def _glop(self) -> WarmBackend:
        return cast(WarmBackend, load_plugin("backend", "glop"))


def method_for(matrix: SparseMatrix) -> Literal["dense", "sparse", "glop"]:
    if why_missing():
        return "glop"
    from glmp_native._native import suits_sparse

    if suits_sparse(matrix):
        return "sparse"
    return "dense" if min(matrix.shape) <= LARGEST_DENSE else "glop"
