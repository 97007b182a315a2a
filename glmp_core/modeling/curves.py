"""Curves: functions of one argument that are convex or concave on each side of zero.

Tangents bound a curve's convex side and the secant its concave side, so the solver needs only
what `Curve` lists, and a new curve is one small class. Methods take numbers or arrays, and
callers silence numpy's warnings. Where a curve is undefined its value is NaN.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from glmp_core.arrays import Floats

CONVEX, CONCAVE, UNDEFINED = 1, -1, 0


@dataclass(frozen=True)
class Curve(ABC):
    @property
    @abstractmethod
    def bends(self) -> tuple[int, int]:
        """CONVEX, CONCAVE or UNDEFINED, to the left of zero and to its right."""

    @property
    def is_defined_at_zero(self) -> bool:
        return True

    @property
    def turning_point(self) -> float:
        """The curve is monotone on each side of this point."""
        return 0.0

    @property
    def is_scale_free(self) -> bool:
        """Its shape depends on the ratios of arguments, and not on their differences."""
        return True

    @property
    def has_kink(self) -> bool:
        """It is linear on each side of zero."""
        return False

    @abstractmethod
    def limit(self, y: Floats) -> Floats:
        """The value, or the limit at an end of the domain. At a pole, the zero's sign counts."""

    @abstractmethod
    def slope(self, y: Floats) -> Floats: ...

    @abstractmethod
    def second_derivative(self, y: Floats) -> Floats: ...

    @abstractmethod
    def inverse(self, value: Floats, side: int) -> Floats:
        """Where the curve takes a value of its range, left (-1) or right (1) of its turning point.

        NaN stands for a place that has no closed form.
        """

    @abstractmethod
    def spelt(self, argument: str) -> str:
        """The curve of an argument, as the .glmp format writes it."""

    def value(self, y: Floats) -> Floats:
        values = self.limit(y)
        return values if self.is_defined_at_zero else np.where(y == 0, np.nan, values)

    def at(self, y: float) -> float:
        """The value at one number, with no warning."""
        with np.errstate(all="ignore"):
            return float(self.value(np.array(y, dtype=np.float64)))


@dataclass(frozen=True)
class Power(Curve):
    """y ** exponent, for an exponent other than 0 and 1. Only a whole one takes a negative y."""

    exponent: float

    @property
    def bends(self) -> tuple[int, int]:
        right = CONCAVE if 0 < self.exponent < 1 else CONVEX
        if self.exponent % 1:
            return UNDEFINED, right
        return (CONCAVE if self.exponent % 2 else CONVEX), right

    @property
    def is_defined_at_zero(self) -> bool:
        return self.exponent > 0

    def limit(self, y: Floats) -> Floats:
        return np.power(y, self.exponent)

    def slope(self, y: Floats) -> Floats:
        return self.exponent * np.power(y, self.exponent - 1)

    def second_derivative(self, y: Floats) -> Floats:
        return self.exponent * (self.exponent - 1) * np.power(y, self.exponent - 2)

    def inverse(self, value: Floats, side: int) -> Floats:
        return side * np.power(np.abs(value), 1 / self.exponent)

    def spelt(self, argument: str) -> str:
        if self.exponent == 0.5:
            return f"sqrt({argument})"
        exponent = repr(self.exponent).removesuffix(".0")
        return f"({argument})^{exponent if self.exponent > 0 else f'({exponent})'}"


@dataclass(frozen=True)
class Log(Curve):
    """The natural logarithm."""

    @property
    def bends(self) -> tuple[int, int]:
        return UNDEFINED, CONCAVE

    @property
    def is_defined_at_zero(self) -> bool:
        return False

    def limit(self, y: Floats) -> Floats:
        return np.log(y)

    def slope(self, y: Floats) -> Floats:
        return 1 / y

    def second_derivative(self, y: Floats) -> Floats:
        return -1 / (y * y)

    def inverse(self, value: Floats, side: int) -> Floats:
        return np.exp(value)

    def spelt(self, argument: str) -> str:
        return f"log({argument})"


@dataclass(frozen=True)
class Exp(Curve):
    """base ** y, for a positive base other than 1. The base `math.e` stands for e itself."""

    base: float = math.e

    @property
    def is_scale_free(self) -> bool:
        return False

    @property
    def bends(self) -> tuple[int, int]:
        return CONVEX, CONVEX

    def limit(self, y: Floats) -> Floats:
        return np.exp(y) if self.base == math.e else np.power(self.base, y)

    def slope(self, y: Floats) -> Floats:
        return math.log(self.base) * self.limit(y)

    def second_derivative(self, y: Floats) -> Floats:
        return math.log(self.base) ** 2 * self.limit(y)

    def inverse(self, value: Floats, side: int) -> Floats:
        return np.log(value) / math.log(self.base)

    def spelt(self, argument: str) -> str:
        return f"exp({argument})" if self.base == math.e else f"{self.base!r}^({argument})"


@dataclass(frozen=True)
class Abs(Curve):
    @property
    def has_kink(self) -> bool:
        return True

    @property
    def bends(self) -> tuple[int, int]:
        return CONVEX, CONVEX

    def limit(self, y: Floats) -> Floats:
        return np.abs(y)

    def slope(self, y: Floats) -> Floats:
        return np.sign(y)

    def second_derivative(self, y: Floats) -> Floats:
        return np.zeros_like(y)

    def inverse(self, value: Floats, side: int) -> Floats:
        return side * value

    def spelt(self, argument: str) -> str:
        return f"abs({argument})"


@dataclass(frozen=True)
class XLogX(Curve):
    """y log y. Models hold it as a product, which presolve recognises."""

    @property
    def bends(self) -> tuple[int, int]:
        return UNDEFINED, CONVEX

    @property
    def is_defined_at_zero(self) -> bool:
        return False

    @property
    def turning_point(self) -> float:
        return 1 / math.e

    def limit(self, y: Floats) -> Floats:
        return np.where(y == 0, 0.0, y * np.log(y))

    def slope(self, y: Floats) -> Floats:
        return np.log(y) + 1

    def second_derivative(self, y: Floats) -> Floats:
        return 1 / y

    def inverse(self, value: Floats, side: int) -> Floats:
        return np.full_like(value, np.nan)

    def spelt(self, argument: str) -> str:
        return f"({argument}) * log({argument})"


@dataclass(frozen=True)
class Extremum:
    """The largest or the least of two or more arguments. Presolve states it with `Abs`."""

    is_maximum: bool

    def spelt(self, arguments: str) -> str:
        return f"{'max' if self.is_maximum else 'min'}({arguments})"


Function = Curve | Extremum
RECIPROCAL = Power(-1.0)
