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


class AutoBackend:
    """`native`, and `glop` for large LPs that are not very sparse, or where `native` fails."""

    @property
    def features(self) -> frozenset[Feature]:
        return frozenset({Feature.WARM_START, Feature.DUAL_RAY, Feature.NODE_LOOP})

    def solve(self, lp: LinearProgram, *, time_limit: float = math.inf) -> LPSolution:
        """The search asks for this when a loaded LP has failed, so GLOP's opinion comes first."""
        start = time.perf_counter()
        found = self._glop.solve(lp, time_limit=time_limit)
        if found.status is LPStatus.FAILED and _fits_dense(lp.matrix):
            return NativeBackend().solve(lp, time_limit=time_limit - (time.perf_counter() - start))
        return found

    def load(self, lp: LinearProgram) -> LoadedLP:
        method = method_for(lp.matrix)
        if method == "glop":
            return self._glop.load(lp)
        loaded = LoadedNative(lp, "", method)
        can_fail = method == "sparse" or not _fits_dense(lp.matrix)
        return WithFallback(lp, loaded, lambda: self._glop) if can_fail else loaded

    def node_loop(self, tree: Tree) -> Frontier | None:
        relaxation = tree.relaxation
        if why_missing() or not isinstance(relaxation, Envelopes):
            return None
        from glmp_native import _native

        if _native.suits_any_short_rows(relaxation.problem.row_count):
            relaxation.wake_all()  # as the loop would, which spares the layout without planes
        is_suited = method_for(relaxation.lp.template.matrix) != "glop"
        return NativeBackend().node_loop(tree) if is_suited else None

    @cached_property
    def _glop(self) -> WarmBackend:
        return cast(WarmBackend, load_plugin("backend", "glop"))


def method_for(matrix: SparseMatrix) -> Literal["dense", "lazy", "sparse", "glop"]:
    if why_missing():
        return "glop"
    from glmp_native import _native

    return _native.method_for(matrix) or "glop"


def _fits_dense(matrix: SparseMatrix) -> bool:
    if why_missing():
        return False
    from glmp_native import _native

    return _native.fits_dense(*matrix.shape)
