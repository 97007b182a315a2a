"""The backend-agnostic LP layer: what a backend implements, and the checks above it."""

from glmp_core.arrays import SparseMatrix
from glmp_core.lp.backend import Backend, Feature, LoadedLP, LPSolution, LPStatus, WarmBackend
from glmp_core.lp.program import Edit, LinearProgram

__all__ = [
    "Backend",
    "Edit",
    "Feature",
    "LPSolution",
    "LPStatus",
    "LinearProgram",
    "LoadedLP",
    "SparseMatrix",
    "WarmBackend",
]
