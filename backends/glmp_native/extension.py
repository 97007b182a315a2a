"""The compiled module, or why there is none."""

from functools import cache
from importlib import import_module

from glmp_core.errors import PluginError

MODULE = "glmp_native._native"


@cache
def why_missing() -> str | None:
    try:
        import_module(MODULE)
    except ModuleNotFoundError:
        return (
            "its C++ was not compiled when glmp was installed. Install GCC or Clang and "
            "Python's headers, and then glmp again; `pip install --verbose` shows the build"
        )
    except ImportError as error:
        return f"its compiled module does not load: {error}"
    return None


def instruction_sets() -> list[str]:
    """Those of "avx512", "avx2" and "portable" that this processor runs, the widest first."""
    if reason := why_missing():
        raise PluginError(reason)
    from glmp_native import _native

    return _native.instruction_sets()
