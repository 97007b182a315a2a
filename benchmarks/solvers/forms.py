"""The two ways to hand a sum of products to a solver that knows only quadratics."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from glmp_conformance.families import Instance, SumOfProducts


@dataclass(frozen=True)
class Quadratic:
    constant: float = 0.0
    linear: dict[int, float] = field(default_factory=dict)
    pairs: dict[tuple[int, int], float] = field(default_factory=dict)

    def expression(self, x: list[Any], total: Callable[[Iterable[Any]], Any]) -> Any:
        """The function in a solver's own variables, added up by that solver's fast sum."""
        terms = [value * x[i] for i, value in self.linear.items()]
        terms += [value * x[i] * x[j] for (i, j), value in self.pairs.items()]
        return total(terms) + self.constant


@dataclass(frozen=True)
class QuadraticProgram:
    bounds: list[tuple[float, float]]
    rows: list[tuple[float, Quadratic, float]]  # each an equality, or open on one side
    objective: Quadratic


def in_form(instance: Instance, form: str) -> QuadraticProgram:
    """`lifted` gives each factor a variable of its own; `expanded` multiplies everything out."""
    bounds = [(0.0, instance.upper)] * instance.matrix.shape[1]
    rows = [
        (-math.inf, Quadratic(linear=dict(enumerate(row))), side)
        for row, side in zip(instance.matrix.tolist(), instance.rhs.tolist(), strict=True)
    ]

    def lift(coefficients: list[float], constant: float) -> int:
        linear = {**dict(enumerate(coefficients)), len(bounds): -1.0}
        rows.append((-constant, Quadratic(linear=linear), -constant))
        bounds.append((-math.inf, math.inf))
        return len(bounds) - 1

    def lifted(function: SumOfProducts) -> Quadratic:
        lefts = map(lift, function.left.tolist(), function.left_constant.tolist())
        rights = map(lift, function.right.tolist(), function.right_constant.tolist())
        return Quadratic(pairs=dict.fromkeys(zip(lefts, rights, strict=True), 1.0))

    restated = {"lifted": lifted, "expanded": _expanded}[form]
    for lower, function, upper in instance.product_rows:
        rows.append((lower, restated(function), upper))
    return QuadraticProgram(bounds, rows, restated(instance.objective))


def relation(lower: float, expression: Any, upper: float) -> Any:
    if lower == upper:
        return expression == upper
    return expression <= upper if lower == -math.inf else expression >= lower


def _expanded(function: SumOfProducts) -> Quadratic:
    matrix = function.left.T @ function.right
    triangle = np.triu(matrix) + np.tril(matrix, -1).T
    rows, columns = np.nonzero(triangle)
    pairs = zip(rows.tolist(), columns.tolist(), strict=True)
    linear = function.left_constant @ function.right + function.right_constant @ function.left
    return Quadratic(
        float(function.left_constant @ function.right_constant),
        dict(enumerate(linear.tolist())),
        dict(zip(pairs, triangle[rows, columns].tolist(), strict=True)),
    )
