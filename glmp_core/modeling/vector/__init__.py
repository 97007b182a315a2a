"""Arrays of expressions: by position as in numpy, by key as in a dict, by label as in pandas."""

from glmp_core.modeling.vector.array import Vector
from glmp_core.modeling.vector.keyed import KeyedVector
from glmp_core.modeling.vector.labelled import FrameVector, SeriesVector

__all__ = ["FrameVector", "KeyedVector", "SeriesVector", "Vector"]
