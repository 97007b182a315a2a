"""A problem as plain arrays, from which a model for any solver can be built.

Each function's `of` takes a point or a vector of variables, and gives a number or an expression.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from glmp_core import Model
from glmp_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Affine:
    """The functions matrix @ x + constants."""

    matrix: Floats
    constants: Floats

    @classmethod
    def made(cls, matrix: ArrayLike, constants: ArrayLike = 0.0) -> "Affine":
        rows = np.asarray(matrix, dtype=np.float64)
        return cls(rows, _filled(constants, len(rows)))

    def of(self, x: Any) -> list[Any]:
        return list(self.matrix @ x + self.constants)


@dataclass(frozen=True, eq=False)
class Product:
    """The product of positive factors, each raised to its power."""

    factors: Affine
    powers: tuple[float, ...]

    @classmethod
    def plain(cls, matrix: ArrayLike, constants: ArrayLike = 0.0) -> "Product":
        factors = Affine.made(matrix, constants)
        return cls(factors, (1.0,) * len(factors.matrix))

    def of(self, x: Any) -> Any:
        pairs = zip(self.factors.of(x), self.powers, strict=True)
        return math.prod(factor if power == 1 else factor**power for factor, power in pairs)


@dataclass(frozen=True, eq=False)
class SumOfRatios:
    """Every denominator is positive."""

    numerators: Affine
    denominators: Affine

    def of(self, x: Any) -> Any:
        pairs = zip(self.numerators.of(x), self.denominators.of(x), strict=True)
        return sum(numerator / denominator for numerator, denominator in pairs)


@dataclass(frozen=True, eq=False)
class QuadraticForm:
    """x @ matrix @ x + linear @ x."""

    matrix: Floats
    linear: Floats

    def of(self, x: Any) -> Any:
        return self.linear @ x + x @ (self.matrix @ x)


@dataclass(frozen=True, eq=False)
class InnerProduct:
    """The sum over k of left[k] times right[k]."""

    left: Affine
    right: Affine

    def of(self, x: Any) -> Any:
        return sum(u * v for u, v in zip(self.left.of(x), self.right.of(x), strict=True))


@dataclass(frozen=True, eq=False)
class Region:
    """row_lower <= matrix @ x <= row_upper and lower <= x <= upper, with some entries whole."""

    matrix: Floats
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]

    @classmethod
    def made(
        cls,
        matrix: ArrayLike,
        at_least: ArrayLike = -math.inf,
        at_most: ArrayLike = math.inf,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        integer: ArrayLike = False,
    ) -> "Region":
        """A single number stands for every row, or for every variable."""
        rows = np.asarray(matrix, dtype=np.float64)
        m, n = rows.shape
        sides = _filled(at_least, m), _filled(at_most, m)
        return cls(rows, *sides, _filled(lower, n), _filled(upper, n), _filled(integer, n) != 0)


@dataclass(frozen=True, eq=False)
class Application:
    region: Region
    objective: Product | SumOfRatios | QuadraticForm | InnerProduct
    maximizing: bool = False
    capped: tuple[tuple[QuadraticForm, float], ...] = ()  # further rows: function <= side

    def to_model(self) -> Model:
        model, region = Model(), self.region
        x = model.add_variables(
            len(region.lower), lb=region.lower, ub=region.upper, integer=region.integer, name="x"
        )
        if len(region.matrix):
            rows = x @ region.matrix.T
            model.add_constraint(rows.between(region.row_lower, region.row_upper))
        for function, side in self.capped:
            model.add_constraint(function.of(x) <= side)
        (model.maximize if self.maximizing else model.minimize)(self.objective.of(x))
        return model


def _filled(values: ArrayLike, size: int) -> Floats:
    return np.full(size, values, dtype=np.float64)
