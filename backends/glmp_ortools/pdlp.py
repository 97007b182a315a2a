"""The import path that the first release's entry point gave this backend."""

from glmp_ortools.lp.pdlp import PdlpBackend

__all__ = ["PdlpBackend"]
