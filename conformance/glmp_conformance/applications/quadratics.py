"""Families with a nonconvex quadratic of high rank."""

import numpy as np
from numpy.random import Generator

from glmp_conformance.applications.application import (
    Affine,
    Application,
    InnerProduct,
    QuadraticForm,
    Region,
)

LEVERAGE_BEFORE, LEVERAGE_AFTER = 12, 8  # debt over equity
HIGHEST_PRICE = 12.0
RIVALS = 4  # the goods whose prices move a good's demand, on average


def deleveraging(rng: Generator, negative: int, n: int) -> Application:
    """Sell shares of n holdings so as to cut the leverage at the least loss to price impact.

    Brown, Carlin and Lobo's model, with impact across assets. The loss and the leverage row are
    dense, and each has at most `negative` negative eigenvalues.
    """
    market, noise = rng.normal(0.3, 1, (n, negative)), rng.normal(size=(n, n))
    lasting = np.diag(rng.uniform(0.005, 0.01, n)) + 0.06 * market @ market.T / n
    passing = np.diag(rng.uniform(0.01, 0.02, n)) + 0.004 * noise @ noise.T / n
    prices = rng.uniform(0.5, 1.5, n)
    equity = prices.sum() / (LEVERAGE_BEFORE + 1)
    loss = QuadraticForm(passing - lasting / 2, lasting.sum(axis=0))
    leverage = QuadraticForm(
        passing + lasting / 2 + LEVERAGE_AFTER * loss.matrix, LEVERAGE_AFTER * loss.linear - prices
    )
    return Application(
        Region.made(np.empty((0, n)), upper=1),
        QuadraticForm(1000 * loss.matrix, 1000 * loss.linear),
        capped=((leverage, float(LEVERAGE_AFTER * equity - LEVERAGE_BEFORE * equity)),),
    )


def bilinear(rng: Generator, m: int, n: int) -> Application:
    """Two blocks of n variables with m rows each, which meet only in the objective."""
    rows, coupling = np.zeros((2 * m, 2 * n)), np.zeros((2 * n, 2 * n))
    rows[:m, :n], rows[m:, n:] = rng.uniform(0, 1, (2, m, n))
    coupling[:n, n:] = rng.uniform(-1, 1, (n, n))
    region = Region.made(rows, at_most=rows.sum(axis=1) / 3, upper=1)
    return Application(region, QuadraticForm(coupling, rng.uniform(-1, 1, 2 * n)))


def pricing(rng: Generator, n: int, cross: float = 1.0) -> Application:
    """The prices of n goods, for the most margin times linear demand under shared capacities.

    `cross` is the strength of a rival good's price. The larger it is, the less concave the profit.
    """
    own = np.diag(rng.uniform(1, 2, n))
    strengths, is_rival = cross * rng.random((n, n)), rng.random((n, n)) < RIVALS / n
    np.fill_diagonal(is_rival, False)
    slopes = own - strengths * is_rival
    costs, usual_sales = rng.uniform(1, 3, n), rng.uniform(3, 8, n)
    uses = rng.random((max(2, n // 10), n))
    free_demand = usual_sales + slopes @ rng.uniform(5, 8, n)
    # No demand is negative, and none of the capacities is used more than at the usual sales.
    region = Region.made(
        np.concatenate([slopes, -uses @ slopes]),
        at_most=np.concatenate([free_demand, uses @ (usual_sales - free_demand)]),
        lower=costs,
        upper=HIGHEST_PRICE,
    )
    profit = InnerProduct(Affine.made(np.eye(n), -costs), Affine.made(-slopes, free_demand))
    return Application(region, profit, maximizing=True)
