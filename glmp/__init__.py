"""Proved global optima of generalized linear multiplicative programs."""

from glmp_core import *  # noqa: F403
from glmp_core import __all__ as __all__
