"""The stored form of a function, and the arithmetic that builds it."""

from glmp_core.modeling.terms.algebra import (
    MAX_DEGREE,
    apply,
    divide,
    multiply,
    power,
    raised,
    reciprocal,
)
from glmp_core.modeling.terms.form import MAX_FACTORS, Call, Product, Terms
from glmp_core.modeling.terms.sums import Sum, constant, weighted_sum

__all__ = [
    "MAX_DEGREE",
    "MAX_FACTORS",
    "Call",
    "Product",
    "Sum",
    "Terms",
    "apply",
    "constant",
    "divide",
    "multiply",
    "power",
    "raised",
    "reciprocal",
    "weighted_sum",
]
