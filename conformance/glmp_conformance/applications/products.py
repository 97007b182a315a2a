"""Families whose objective is one product of p positive factors.

The order of the draws is part of a family: it decides which problem a seed gives.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from glmp_conformance.applications.application import Application, Product, Region
from glmp_core.arrays import Floats

POWERS = 0.5, -0.5, 1.5, -1.0, 1.0, -1.5
MOST_PARTS = 5  # in parallel, at one stage of a system
BUDGETS = 3


def lmp1(rng: Generator, p: int, m: int, n: int) -> Application:
    """Konno and Kuno's covering rows, with all data between 0 and 100."""
    matrix, demands = rng.uniform(0, 100, (m, n)), rng.uniform(0, 100, m)
    return Application(Region.made(matrix, demands), Product.plain(rng.uniform(0, 100, (p, n))))


def lmp2(rng: Generator, p: int, m: int, n: int) -> Application:
    """Thoai's rows of mixed signs, over all x >= 0."""
    matrix, sides = _rows_past_ones(rng, m, n)
    return Application(Region.made(matrix, sides), Product.plain(rng.random((p, n))))


def lmp3(rng: Generator, p: int, m: int, n: int) -> Application:
    """Benson and Boger's whole-number data, which make the optimum huge."""
    matrix, factors = (np.rint(rng.uniform(1, 10, (count, n))) for count in (m, p))
    demands = np.square(matrix).sum(axis=1)
    region = Region.made(matrix, demands, lower=1, upper=demands.max())
    return Application(region, Product.plain(factors))


def boxed(rng: Generator, p: int, m: int, n: int) -> Application:
    """Thoai's rows as upper limits, on the unit box. Each factor is at least 1."""
    matrix, sides = _rows_past_ones(rng, m, n)
    region = Region.made(matrix, at_most=sides, upper=1)
    return Application(region, Product.plain(rng.random((p, n)), 1.0))


def exponents(rng: Generator, p: int, m: int, n: int) -> Application:
    """`boxed`, with the factors raised to POWERS in turn."""
    plain = boxed(rng, p, m, n)
    assert isinstance(plain.objective, Product)
    powers = tuple(POWERS[k % len(POWERS)] for k in range(p))
    return replace(plain, objective=Product(plain.objective.factors, powers))


def bargaining(rng: Generator, p: int, m: int, n: int, binary_share: float = 0.0) -> Application:
    """The product of p players' gains under packing rows, after Charkhgard."""
    uses, stocks = _half_zeros(rng, 30, (m, n)), rng.integers(50, 201, m)
    is_binary = np.arange(n) < binary_share * n
    upper = np.where(is_binary, 1.0, math.inf)
    region = Region.made(uses, at_most=stocks, upper=upper, integer=is_binary)
    return Application(region, Product.plain(_half_zeros(rng, 10, (p, n))), maximizing=True)


def nash(rng: Generator, agents: int, goods: int, indivisible: bool = True) -> Application:
    """Nash social welfare. Each agent values all the goods together at about 1,000."""
    values = np.rint(1000 * rng.dirichlet(np.ones(goods), agents))
    region = Region.made(_column_sums(agents, goods), 1, 1, upper=1, integer=indivisible)
    utilities = _row_sums(agents, goods) * values.ravel()
    return Application(region, Product.plain(utilities), maximizing=True)


def reliability(rng: Generator, stages: int) -> Application:
    """The chance that every stage of a system works, by the number of parallel parts in each."""
    parts = np.arange(1, MOST_PARTS + 1)
    survival = 1 - rng.uniform(0.1, 0.4, (stages, 1)) ** parts
    prices, choices = rng.integers(1, 11, (BUDGETS, stages)), _row_sums(stages, MOST_PARTS)
    region = Region.made(
        np.concatenate([choices, np.kron(prices, parts)]),
        [1.0] * stages + [-math.inf] * BUDGETS,
        [1.0] * stages + np.floor(2.6 * prices.sum(axis=1)).tolist(),
        upper=1,
        integer=True,
    )
    return Application(region, Product.plain(choices * survival.ravel()), maximizing=True)


def knapsack(rng: Generator, p: int, n: int, grouped: bool = False) -> Application:
    """Pick half the weight at the least product of p costs. Kuno's grouped items have one each."""
    weights, costs = rng.integers(1, 51, (1, n)), rng.integers(1, 21, (p, n))
    if grouped:
        costs *= np.equal.outer(np.arange(p), np.arange(n) % p)
    region = Region.made(weights, weights.sum() // 2, upper=1, integer=True)
    return Application(region, Product.plain(costs, rng.integers(1, 21, p)))


def assignment(rng: Generator, p: int, n: int) -> Application:
    """Match n workers with n jobs at the least product of p costs."""
    sums = np.concatenate([_row_sums(n, n), _column_sums(n, n)])
    region = Region.made(sums, 1, 1, upper=1, integer=True)
    return Application(region, Product.plain(rng.integers(1, 101, (p, n * n))))


def _rows_past_ones(rng: Generator, m: int, n: int) -> tuple[Floats, Floats]:
    """A matrix, and sides a little above its values at x = 1."""
    matrix = rng.uniform(-1, 1, (m, n))
    return matrix, matrix.sum(axis=1) + rng.uniform(0, 2, m)


def _half_zeros(rng: Generator, largest: int, shape: tuple[int, int]) -> Floats:
    entries = rng.integers(1, largest + 1, shape)
    return np.where(rng.random(shape) < 0.5, entries, 0.0)


def _row_sums(height: int, width: int) -> Floats:
    """The matrix that sums each row of a table of variables, stored row by row."""
    return np.repeat(np.eye(height), width, axis=1)


def _column_sums(height: int, width: int) -> Floats:
    return np.tile(np.eye(width), height)
