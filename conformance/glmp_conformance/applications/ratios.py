"""Families whose objective is a sum of p linear ratios."""

import numpy as np
from numpy.random import Generator

from glmp_conformance.applications.application import Affine, Application, Region, SumOfRatios

WEIGHT_OF_NO_PURCHASE = 5.0


def ratios(rng: Generator, p: int, m: int, n: int) -> Application:
    """Ratios of positive data, minimised under packing rows."""
    region = Region.made(rng.uniform(0, 10, (m, n)), at_most=10)
    slopes, constants = rng.uniform(0, 10, (2, p, n)), rng.uniform(0.1, 1, (2, p))
    return Application(region, SumOfRatios(*map(Affine.made, slopes, constants)))


def assortment(rng: Generator, classes: int, shelf: int, n: int) -> Application:
    """The revenue from at most `shelf` of n goods, where each class of buyers chooses by logit.

    After Sen, Atamturk and Kaminsky.
    """
    appeal, prices = rng.random((classes, n)), rng.uniform(1, 3, n)
    revenue = SumOfRatios(
        Affine.made(appeal * prices / classes), Affine.made(appeal, WEIGHT_OF_NO_PURCHASE)
    )
    region = Region.made(np.ones((1, n)), at_most=shelf, upper=1, integer=True)
    return Application(region, revenue, maximizing=True)
