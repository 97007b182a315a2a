"""GLOP and PDLP as backends, and the bridges to OR-Tools models."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from glmp_ortools.bridge.conversion import to_model
    from glmp_ortools.bridge.mathopt_solve import solve
    from glmp_ortools.bridge.products import Products

__all__ = ["Products", "solve", "to_model"]

# Every solve imports this package for its backend, and must not pay for the bridges.
_MODULE_OF = {"Products": "products", "solve": "mathopt_solve", "to_model": "conversion"}

if not TYPE_CHECKING:  # a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.bridge.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
