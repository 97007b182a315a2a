"""The flat, factored form in which a model stores each of its functions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.curves import Abs, Curve, Extremum, Function, Power
from glmp_core.modeling.terms.rounding import (
    UNIT,
    error_of,
    rounded,
)

MAX_FACTORS = 1000


class Product(NamedTuple):
    """coefficient * left * right. A factor may hold products of its own."""

    coefficient: float
    left: "Terms"
    right: "Terms"


class Call(NamedTuple):
    """coefficient * function(arguments). A curve has one argument."""

    coefficient: float
    function: Function
    arguments: tuple["Terms", ...]


@dataclass(frozen=True, eq=False, slots=True)
class Terms:
    """constant + sum of c x[i] + sum of c x[i] x[j] with i <= j + sum of products and calls.

    Variables are indices into their model. Nobody changes the mappings after construction.
    A ratio u / d is the product of u and a call of RECIPROCAL on d.

    A whole coefficient below 2^53 is exactly what was typed, and any other is within the share
    `rounding` of it, which is at most 2 ε. Where folding has lost more than that, `errors` bounds
    the loss, under the key (), (i,) or (i, j), also if the coefficient came out as zero.
    `nested_errors` does the same for products and calls: its coefficients are the bounds.
    """

    constant: float = 0.0
    linear: Mapping[int, float] = field(default_factory=dict)
    quadratic: Mapping[tuple[int, int], float] = field(default_factory=dict)
    products: Sequence[Product] = ()
    calls: Sequence[Call] = ()
    errors: Mapping[tuple[int, ...], float] = field(default_factory=dict)
    nested_errors: Sequence[Product | Call] = ()
    rounding: float = UNIT
    degree: int = field(init=False)  # a call counts as 2, so that above 1 means nonlinear
    is_polynomial: bool = field(init=False)
    factor_count: int = field(init=False)  # of the longest product, with sums multiplied out

    def __post_init__(self) -> None:
        degree = 2 if self.quadratic or self.calls else 1 if self.linear else 0
        is_polynomial, factor_count = not self.calls, 1
        for _, left, right in self.products:
            is_polynomial = is_polynomial and left.is_polynomial and right.is_polynomial
            degree = max(degree, left.degree + right.degree)
            factor_count = max(factor_count, left.factor_count + right.factor_count)
        if factor_count > MAX_FACTORS:
            raise ModelError(
                f"a product of {factor_count} factors is over the limit of {MAX_FACTORS}"
            )
        # A finite sum is the quick proof that all its parts are finite.
        is_finite = degree < 2 and math.isfinite(sum(self.linear.values(), self.constant))
        if not is_finite and not all(map(math.isfinite, self._coefficients())):
            raise ModelError("a coefficient is NaN, infinite or too large for a float")
        object.__setattr__(self, "degree", degree)
        object.__setattr__(self, "is_polynomial", is_polynomial)
        object.__setattr__(self, "factor_count", factor_count)

    def _coefficients(self) -> list[float]:
        weights = [term[0] for term in (*self.products, *self.calls)]
        return [self.constant, *self.linear.values(), *self.quadratic.values(), *weights]

    @property
    def number(self) -> float:
        """The constant with its error, for the arithmetic of `rounding`."""
        if not self.errors and self.rounding == UNIT:
            return self.constant
        return rounded(self.constant, self.errors.get((), error_of(self.constant, self.rounding)))

    @property
    def inner(self) -> list["Terms"]:
        """The factors and arguments directly below these terms."""
        factors = [factor for product in self.products for factor in (product.left, product.right)]
        return factors + [argument for call in self.calls for argument in call.arguments]

    def walk(self) -> Iterator["Terms"]:
        """Every distinct factor and argument below these terms, innermost first, and the terms."""
        seen, stack = {id(self)}, [(self, iter(self.inner))]
        while stack:
            part = next((part for part in stack[-1][1] if id(part) not in seen), None)
            if part is None:
                yield stack.pop()[0]
            else:
                seen.add(id(part))
                stack.append((part, iter(part.inner)))

    def value(self, point: Sequence[float]) -> float:
        """NaN where a function is undefined."""
        if self.degree > 1:
            return self.value_and_magnitude(point)[0]
        return sum(
            map(mul, self.linear.values(), map(point.__getitem__, self.linear)), self.constant
        )

    def value_and_magnitude(self, point: Sequence[float]) -> tuple[float, float]:
        """The value at a point, and the size of what was summed, which scales its rounding."""
        known: dict[int, tuple[float, float]] = {}
        for terms in self.walk():
            parts = [terms.constant]
            parts += [c * point[i] for i, c in terms.linear.items()]
            parts += [c * point[i] * point[j] for (i, j), c in terms.quadratic.items()]
            value, magnitude = sum(parts), sum(map(abs, parts))
            for coefficient, left, right in terms.products:
                (u, u_size), (v, v_size) = known[id(left)], known[id(right)]
                value += coefficient * u * v
                magnitude += abs(coefficient) * (abs(u) * v_size + abs(v) * u_size)
            for coefficient, function, arguments in terms.calls:
                result, size = call_value(function, [known[id(part)] for part in arguments])
                value += coefficient * result
                magnitude += abs(coefficient) * size
            known[id(terms)] = value, magnitude
        return known[id(self)]

    def exact_value(self, point: Sequence[float]) -> Fraction:
        """The value where it is finite, with no rounding but that of irrational curves."""
        known: dict[int, Fraction] = {}
        for terms in self.walk():
            parts = [Fraction(c) * Fraction(point[i]) for i, c in terms.linear.items()]
            for (i, j), c in terms.quadratic.items():
                parts.append(Fraction(c) * Fraction(point[i]) * Fraction(point[j]))
            parts += [Fraction(c) * known[id(u)] * known[id(v)] for c, u, v in terms.products]
            for c, function, arguments in terms.calls:
                values = [known[id(part)] for part in arguments]
                parts.append(Fraction(c) * _called_exactly(function, values))
            known[id(terms)] = sum(parts, Fraction(terms.constant))
        return known[id(self)]


def call_value(function: Function, arguments: list[tuple[float, float]]) -> tuple[float, float]:
    """The value and its magnitude, from those of the arguments."""
    if isinstance(function, Extremum):
        if any(math.isnan(value) for value, _ in arguments):
            return math.nan, math.nan
        return max(arguments) if function.is_maximum else min(arguments)
    ((y, size),) = arguments
    value = function.at(y)
    with np.errstate(all="ignore"):
        spread = float(np.abs(function.slope(np.array(y, dtype=np.float64)))) * size
    return value, abs(value) + (spread if math.isfinite(spread) else 0.0)


def _called_exactly(function: Function, arguments: list[Fraction]) -> Fraction:
    if not isinstance(function, Curve):
        return max(arguments) if function.is_maximum else min(arguments)
    (y,) = arguments
    if isinstance(function, Abs):
        return abs(y)
    is_whole_power = isinstance(function, Power) and function.exponent in range(-100, 101)
    if isinstance(function, Power) and is_whole_power and y:
        return y ** int(function.exponent)
    value = function.at(float(y))
    if not math.isfinite(value):
        raise ModelError(f"{function.spelt(f'{float(y):g}')} is undefined")
    return Fraction(value)


def is_one_variable(terms: Terms) -> bool:
    return terms.degree == 1 and len(terms.linear) == 1 and terms.constant == 0
