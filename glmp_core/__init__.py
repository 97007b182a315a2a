"""Proved global optima of generalized linear multiplicative programs."""

from glmp_core.errors import (
    FileError,
    GlmpError,
    ModelError,
    OptionError,
    PluginError,
    UnsupportedError,
)
from glmp_core.formats import read, read_solution, write, write_solution
from glmp_core.modeling.expression import Expression, Variable
from glmp_core.modeling.model import Constraint, Model
from glmp_core.modeling.vector import Vector
from glmp_core.result import Progress, Result, Status
from glmp_core.runtime.parallel.cluster import cluster
from glmp_core.runtime.solve import solve

__all__ = [
    "Constraint",
    "Expression",
    "FileError",
    "GlmpError",
    "Model",
    "ModelError",
    "OptionError",
    "PluginError",
    "Progress",
    "Result",
    "Status",
    "UnsupportedError",
    "Variable",
    "Vector",
    "cluster",
    "read",
    "read_solution",
    "solve",
    "write",
    "write_solution",
]
