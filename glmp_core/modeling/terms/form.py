"""The flat, factored form in which a model stores each of its functions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON
from glmp_core.errors import ModelError
from glmp_core.modeling.curves import Abs, Extremum, Function, Power
from glmp_core.modeling.terms.exact import Reading, as_stored, as_typed, flat_value, function_value
from glmp_core.modeling.terms.rounding import (
    UNIT,
    error_of,
    rounded,
)

MAX_FACTORS = 1000
NEAR_ZERO = 16 * EPSILON  # of what was summed: a sum this small may be zero as typed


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
    def term_count(self) -> int:
        """Without the constant, and without what is inside products and calls."""
        return len(self.linear) + len(self.quadratic) + len(self.products) + len(self.calls)

    @property
    def inner(self) -> list["Terms"]:
        """The factors and arguments directly below these terms."""
        factors = [factor for product in self.products for factor in (product.left, product.right)]
        return factors + [argument for call in self.calls for argument in call.arguments]

    def walk(self) -> Iterator["Terms"]:
        """Every distinct factor and argument below these terms, innermost first, and the terms."""
        seen, stack = {id(self)}, [(self, iter(self.inner))]
        while stack:
            for part in stack[-1][1]:
                if id(part) in seen:
                    continue
                seen.add(id(part))
                if part.products or part.calls:
                    stack.append((part, iter(part.inner)))
                    break
                yield part
            else:
                yield stack.pop()[0]

    def value(self, point: Sequence[float]) -> float:
        """NaN where a function is undefined."""
        if self.degree > 1:
            return self.value_and_magnitude(point)[0]
        return sum(self._linear_parts(point), self.constant)

    def _linear_parts(self, point: Sequence[float]) -> Iterator[float]:
        return map(mul, self.linear.values(), map(point.__getitem__, self.linear))

    def value_and_magnitude(self, point: Sequence[float]) -> tuple[float, float]:
        """The value at a point, and the size of what was summed, which scales its rounding."""
        known: dict[int, tuple[float, float]] = {}
        for terms in self.walk():
            parts = [terms.constant, *terms._linear_parts(point)]
            parts += [c * point[i] * point[j] for (i, j), c in terms.quadratic.items()]
            for _, function, (argument, *_) in terms.calls:
                y, size = known[id(argument)]
                if -NEAR_ZERO * size <= y < 0 and _is_root_of_zero(function, argument, point):
                    known[id(argument)] = 0.0, size
            known[id(terms)] = terms.with_nested(sum(parts), sum(map(abs, parts)), known)
        return known[id(self)]

    def with_nested(
        self, value: float, magnitude: float, known: Mapping[int, tuple[float, float]]
    ) -> tuple[float, float]:
        """Add the products and calls, given the value and magnitude of the inner terms by id."""
        for coefficient, left, right in self.products:
            (u, u_size), (v, v_size) = known[id(left)], known[id(right)]
            value += coefficient * u * v
            magnitude += abs(coefficient) * (abs(u) * v_size + (abs(v) + EPSILON * v_size) * u_size)
        for coefficient, function, arguments in self.calls:
            result, size = call_value(function, [known[id(part)] for part in arguments])
            value += coefficient * result
            magnitude += abs(coefficient) * size
        return value, magnitude

    def exact_value(self, point: Sequence[float]) -> Fraction:
        """The value where `value` is finite. Only an irrational curve is rounded, to 60 digits."""
        return self.exact_values(point)[id(self)]

    def exact_values(
        self,
        point: Sequence[float],
        read: Reading = as_stored,
        leeway: float = math.inf,
        read_point: Reading = as_stored,
    ) -> dict[int, Fraction]:
        """The exact value of these terms and of each inner one, by id.

        A root of a number within `leeway` below zero is zero. Raises `Undefined`.
        """
        known: dict[int, Fraction] = {}
        for terms in self.walk():
            flat = terms.constant, terms.linear, terms.quadratic
            total = flat_value(*flat, point, read, read_point)
            for coefficient, left, right in terms.products:
                total += Fraction(*read(coefficient)) * known[id(left)] * known[id(right)]
            for call in terms.calls:
                arguments = [known[id(part)] for part in call.arguments]
                result = function_value(call.function, arguments, read, leeway)
                if result is None:
                    raise Undefined(call)
                total += Fraction(*read(call.coefficient)) * result
            known[id(terms)] = total
        return known


class Undefined(ModelError):
    """A point lies outside the domain of a call."""

    def __init__(self, call: Call) -> None:
        super().__init__(f"{call.function.spelt('...')} is undefined at this point")
        self.call = call


def call_value(function: Function, arguments: list[tuple[float, float]]) -> tuple[float, float]:
    """The value and its magnitude, from those of the arguments."""
    if isinstance(function, Extremum):
        values, sizes = zip(*arguments, strict=True)
        if any(map(math.isnan, values)):
            return math.nan, math.nan
        return max(values) if function.is_maximum else min(values), max(sizes)
    ((y, size),) = arguments
    if isinstance(function, Abs):
        return abs(y), size
    with np.errstate(all="ignore"):
        value = float(function.value(np.array(y, dtype=np.float64)))
        # At zero a root has no slope, so it is taken one rounding error away.
        spread = abs(float(function.slope(np.array(y or EPSILON * size)))) * size
    return value, abs(value) + (spread if math.isfinite(spread) else 0.0)


def _is_root_of_zero(function: Function, argument: Terms, point: Sequence[float]) -> bool:
    """sqrt(3.3 - 1.1 n) is defined at n = 3, though the doubles give a negative argument."""
    if not (isinstance(function, Power) and function.exponent % 1 and function.exponent > 0):
        return False
    try:
        return argument.exact_values(point, as_typed)[id(argument)] == 0
    except (Undefined, OverflowError, ValueError):  # the last two, if the point is not finite
        return False


def is_one_variable(terms: Terms) -> bool:
    return terms.degree == 1 and len(terms.linear) == 1 and terms.constant == 0
