"""The import path that the first release's entry point gave this backend."""

from glmp_ortools.lp.glop import GlopBackend

__all__ = ["GlopBackend"]
