"""The default backend: the compiled simplex that suits an LP's size, with GLOP behind it."""

import math
import time
from functools import cached_property
from typing import cast

from glmp_core.lp import Feature, LinearProgram, LoadedLP, LPSolution, LPStatus, WarmBackend
from glmp_core.plugins import load_plugin
from glmp_core.search.frontier import Frontier
from glmp_core.search.tree import Tree
from glmp_native.backend import LoadedNative, NativeBackend
from glmp_native.extension import why_missing
from glmp_native.fallback import WithFallback


class AutoBackend:
    """`native`, with a sparse simplex for large LPs, and `glop` where that fails or is missing."""

    @property
    def features(self) -> frozenset[Feature]:
        return frozenset({Feature.WARM_START, Feature.DUAL_RAY, Feature.NODE_LOOP})

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        """The search asks for this when a loaded LP has failed, so GLOP's opinion comes first."""
        start = time.perf_counter()
        found = self._glop.solve(lp, time_limit=time_limit)
        if found.status is LPStatus.FAILED and suits_dense(lp):
            return NativeBackend().solve(lp, time_limit=time_limit - (time.perf_counter() - start))
        return found

    def load(self, lp: LinearProgram) -> LoadedLP:
        if why_missing():
            return self._glop.load(lp)
        if suits_dense(lp):
            return NativeBackend().load(lp)
        return WithFallback(lp, LoadedNative(lp, "", is_sparse=True), lambda: self._glop)

    def node_loop(self, tree: Tree) -> Frontier | None:
        return None if why_missing() else NativeBackend().node_loop(tree)

    @cached_property
    def _glop(self) -> WarmBackend:
        return cast(WarmBackend, load_plugin("backend", "glop"))


def suits_dense(lp: LinearProgram) -> bool:
    if why_missing():
        return False
    from glmp_native._native import suits_sparse

    return not suits_sparse(lp.matrix)
