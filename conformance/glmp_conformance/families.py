"""Seeded random problems: the paper's Example 12 and three low-rank families."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from glmp_core import Expression, Model, OptionError, Vector
from glmp_core.arrays import Floats
from glmp_core.plugins import unknown_name


@dataclass(frozen=True, eq=False)
class SumOfProducts:
    """The sum over k of (left[k] @ x + left_constant[k]) (right[k] @ x + right_constant[k])."""

    left: Floats
    left_constant: Floats
    right: Floats
    right_constant: Floats

    def value(self, x: Floats) -> float:
        return float((self.left @ x + self.left_constant) @ (self.right @ x + self.right_constant))

    def expression(self, x: Vector) -> Expression:
        left, right = x @ self.left.T + self.left_constant, x @ self.right.T + self.right_constant
        total: Expression = left @ right
        return total


@dataclass(frozen=True, eq=False)
class Instance:
    """Minimise the objective, with matrix @ x <= rhs, 0 <= x <= upper, and the product rows."""

    objective: SumOfProducts
    matrix: Floats
    rhs: Floats
    upper: float
    product_rows: tuple[tuple[float, SumOfProducts, float], ...] = ()  # lower, function, upper

    def to_model(self) -> Model:
        model = Model()
        x = model.add_variables(self.matrix.shape[1], lb=0, ub=self.upper)
        model.add_constraint(self.matrix @ x <= self.rhs)
        for lower, function, upper in self.product_rows:
            model.add_constraint(function.expression(x).between(lower, upper))
        model.minimize(self.objective.expression(x))
        return model


def _function(rng: np.random.Generator, p: int, n: int) -> SumOfProducts:
    left, right = rng.uniform(-1, 1, (2, p, n))
    left_constant, right_constant = rng.uniform(-1, 1, (2, p))
    return SumOfProducts(left, left_constant, right, right_constant)


def _rows_around(rng: np.random.Generator, m: int, inside: Floats) -> tuple[Floats, Floats]:
    matrix = rng.uniform(-1, 1, (m, len(inside)))
    return matrix, matrix @ inside + rng.uniform(0, 2, m)


def _sum(rng: np.random.Generator, p: int, m: int, n: int) -> Instance:
    matrix, rhs = _rows_around(rng, m, np.full(n, 0.5))
    return Instance(_function(rng, p, n), matrix, rhs, 1.0)


def _positive(rng: np.random.Generator, p: int, m: int, n: int) -> Instance:
    matrix, rhs = _rows_around(rng, m, np.ones(n))
    left, right = rng.uniform(0, 1, (2, p, n))
    return Instance(SumOfProducts(left, np.zeros(p), right, np.zeros(p)), matrix, rhs, 1.0)


def _constrained(rng: np.random.Generator, p: int, m: int, n: int) -> Instance:
    base, middle = _sum(rng, p, m, n), np.full(n, 0.5)
    capped, floored = _function(rng, p, n), _function(rng, p, n)
    rows = (-math.inf, capped, capped.value(middle)), (floored.value(middle), floored, math.inf)
    return Instance(base.objective, base.matrix, base.rhs, 1.0, rows)


def _example12(rng: np.random.Generator, p: int, m: int, n: int) -> Instance:
    matrix, rhs = rng.uniform(0, 1, (m, n)), rng.uniform(0, 1, m)
    objective, capped, floored = (_function(rng, p, n) for _ in range(3))
    rows = (-math.inf, capped, 0.0), (0.0, floored, math.inf)
    return Instance(objective, matrix, rhs, math.inf, rows)


FAMILIES: dict[str, Callable[[np.random.Generator, int, int, int], Instance]] = {
    "sum": _sum,
    "positive": _positive,
    "constrained": _constrained,
    "example12": _example12,
}

TABLE_2_SIZES = ((5, 10, 10), (5, 10, 20), (5, 10, 30), (10, 10, 20), (10, 20, 40))


def generate(family: str, p: int, m: int, n: int, seed: int = 0) -> Instance:
    """An instance with p products in each function, m linear rows and n variables."""
    if family not in FAMILIES:
        raise OptionError(unknown_name("family", family, list(FAMILIES)))
    if min(p, m, n) < 1 or seed < 0:
        raise OptionError("p, m and n must be at least 1, and the seed at least 0")
    return FAMILIES[family](np.random.default_rng([seed, p, m, n]), p, m, n)
