"""Proved global optima of generalized linear multiplicative programs."""

from glmp_core.analysis.explanation import Explanation
from glmp_core.certificates import CertificateError, Verification, verify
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
from glmp_core.modeling.functions import exp, log, maximum, minimum, sqrt
from glmp_core.modeling.model import Constraint, Model
from glmp_core.modeling.vector import Vector
from glmp_core.result import Progress, Result, Solution, Status
from glmp_core.runtime.explain import explain
from glmp_core.runtime.parallel.cluster import cluster
from glmp_core.runtime.solve import solve

__all__ = [
    "CertificateError",
    "Constraint",
    "Explanation",
    "Expression",
    "FileError",
    "GlmpError",
    "Model",
    "ModelError",
    "OptionError",
    "PluginError",
    "Progress",
    "Result",
    "Solution",
    "Status",
    "UnsupportedError",
    "Variable",
    "Vector",
    "Verification",
    "cluster",
    "exp",
    "explain",
    "log",
    "maximum",
    "minimum",
    "read",
    "read_solution",
    "solve",
    "sqrt",
    "verify",
    "write",
    "write_solution",
]
