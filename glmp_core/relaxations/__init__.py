"""Relaxations: one file for each builder, and the estimators that they share."""

from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import (
    Assessment,
    Box,
    BuildContext,
    Directions,
    Relaxation,
    RelaxationBuilder,
)

__all__ = [
    "Assessment",
    "Box",
    "BuildContext",
    "Directions",
    "Problem",
    "Relaxation",
    "RelaxationBuilder",
]
