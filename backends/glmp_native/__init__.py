"""The compiled simplex and node loop. This package imports even where they were not built."""

from glmp_native.auto import AutoBackend
from glmp_native.backend import NativeBackend
from glmp_native.extension import instruction_sets

__all__ = ["AutoBackend", "NativeBackend", "instruction_sets"]
