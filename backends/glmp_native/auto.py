"""The default backend: the compiled simplex that suits an LP's size, with GLOP behind it."""

import math
import time
from functools import cached_property
from typing import cast

from glmp_core.lp import Feature, LinearProgram, LoadedLP, LPSolution, LPStatus, WarmBackend
from glmp_core.plugins import load_plugin
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.search.frontier import Frontier
from glmp_core.search.tree import Tree
from glmp_native.backend import LoadedNative, NativeBackend
from glmp_native.extension import why_missing
from glmp_native.fallback import WithFallback

# The dense block has no more rows than the LP has rows or columns, so it stays below 32 MB.
LARGEST_BLOCK = 1500


class AutoBackend:
    """`native` for LPs whose dense basis is small enough, else a sparse simplex or `glop`."""

    @property
    def features(self) -> frozenset[Feature]:
        return frozenset({Feature.WARM_START, Feature.DUAL_RAY, Feature.NODE_LOOP})

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        """The search asks for this when a loaded LP has failed, so GLOP's opinion comes first."""
        start = time.perf_counter()
        found = self._glop.solve(lp, time_limit=time_limit)
        if found.status is LPStatus.FAILED and suits_native(lp.matrix.shape):
            return NativeBackend().solve(lp, time_limit=time_limit - (time.perf_counter() - start))
        return found

    def load(self, lp: LinearProgram) -> LoadedLP:
        if why_missing():
            return self._glop.load(lp)
        if suits_native(lp.matrix.shape):
            return NativeBackend().load(lp)
        return WithFallback(lp, LoadedNative(lp, "", is_sparse=True), lambda: self._glop)

    def node_loop(self, tree: Tree) -> Frontier | None:
        relaxation = tree.relaxation
        if isinstance(relaxation, Envelopes) and suits_native(relaxation.lp.template.matrix.shape):
            return NativeBackend().node_loop(tree)
        return None

    @cached_property
    def _glop(self) -> WarmBackend:
        return cast(WarmBackend, load_plugin("backend", "glop"))


def suits_native(shape: tuple[int, int]) -> bool:
    return why_missing() is None and min(shape) <= LARGEST_BLOCK
