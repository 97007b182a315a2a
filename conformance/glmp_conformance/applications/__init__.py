"""Seeded problems of the literature: products of many factors, ratios and dense quadratics."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from glmp_conformance.applications import products, quadratics, ratios
from glmp_conformance.applications.application import Application
from glmp_core import OptionError
from glmp_core.plugins import unknown_name

__all__ = ["APPLICATIONS", "Application", "generate"]


def _rows_and_factors(p: int, m: int, n: int) -> int:
    return (2 * p + m) * n


class Family(NamedTuple):
    draw: Callable[..., Application]
    sizes: str  # which of p, m and n it takes, in this order
    coefficients: Callable[..., int] = _rows_and_factors  # about how many, at those sizes


APPLICATIONS = {
    "lmp1": Family(products.lmp1, "pmn"),
    "lmp2": Family(products.lmp2, "pmn"),
    "lmp3": Family(products.lmp3, "pmn"),
    "boxed": Family(products.boxed, "pmn"),
    "exponents": Family(products.exponents, "pmn"),
    "bargaining": Family(products.bargaining, "pmn"),
    "binary-bargaining": Family(partial(products.bargaining, binary_share=1.0), "pmn"),
    "nash": Family(products.nash, "pn", lambda p, n: (p + n) * p * n),
    "divisible-nash": Family(
        partial(products.nash, indivisible=False), "pn", lambda p, n: (p + n) * p * n
    ),
    "reliability": Family(products.reliability, "p", lambda p: 10 * p * p),
    "knapsack": Family(products.knapsack, "pn", lambda p, n: (p + 1) * n),
    "grouped-knapsack": Family(
        partial(products.knapsack, grouped=True), "pn", lambda p, n: (p + 1) * n
    ),
    "assignment": Family(products.assignment, "pn", lambda p, n: (p + 2 * n) * n * n),
    "ratios": Family(ratios.ratios, "pmn"),
    "assortment": Family(ratios.assortment, "pmn", lambda p, _, n: 2 * p * n),
    "deleveraging": Family(quadratics.deleveraging, "pn", lambda p, n: (p + 2 * n) * n),
    "bilinear": Family(quadratics.bilinear, "mn", lambda m, n: 4 * (m + n) * n),
    "pricing": Family(quadratics.pricing, "n", lambda n: 3 * n * n),
}


def generate(family: str, *size: int, seed: int = 0) -> Application:
    """The family's problem at those of the sizes p, m and n that it takes."""
    if family not in APPLICATIONS:
        raise OptionError(unknown_name("family", family, list(APPLICATIONS)))
    draw, letters, _ = APPLICATIONS[family]
    if len(size) != len(letters):
        raise OptionError(f"{family} takes the sizes {', '.join(letters)}, not {size}")
    if min(size) < 1 or seed < 0:
        raise OptionError("each size must be at least 1, and the seed at least 0")
    return draw(np.random.default_rng(seed), *size)
