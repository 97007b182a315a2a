"""The flat, factored form in which a model stores each of its functions."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from operator import mul
from typing import NamedTuple

from glmp_core.errors import ModelError

MAX_DEGREE = 100


class Product(NamedTuple):
    """coefficient * left * right. A factor may hold products of its own."""

    coefficient: float
    left: "Terms"
    right: "Terms"


@dataclass(frozen=True, eq=False, slots=True)
class Terms:
    """constant + sum of c x[i] + sum of c x[i] x[j] with i <= j + sum of products.

    Variables are indices into their model. Nobody changes the mappings after construction.
    """

    constant: float = 0.0
    linear: Mapping[int, float] = field(default_factory=dict)
    quadratic: Mapping[tuple[int, int], float] = field(default_factory=dict)
    products: Sequence[Product] = ()
    degree: int = field(init=False)

    def __post_init__(self) -> None:
        degree = 2 if self.quadratic else 1 if self.linear else 0
        for _, left, right in self.products:
            degree = max(degree, left.degree + right.degree)
        if degree > MAX_DEGREE:
            raise ModelError(f"a product of degree {degree} is over the limit of {MAX_DEGREE}")
        if not all(map(math.isfinite, self._coefficients())):
            raise ModelError("a coefficient is NaN, infinite or too large for a float")
        object.__setattr__(self, "degree", degree)

    def _coefficients(self) -> list[float]:
        weights = [product.coefficient for product in self.products]
        return [self.constant, *self.linear.values(), *self.quadratic.values(), *weights]

    def walk(self) -> Iterator["Terms"]:
        """Every distinct factor below these terms, innermost first, and then the terms."""
        seen: set[int] = set()

        def visit(terms: Terms) -> Iterator[Terms]:
            seen.add(id(terms))
            for product in terms.products:
                for factor in (product.left, product.right):
                    if id(factor) not in seen:
                        yield from visit(factor)
            yield terms

        return visit(self)

    def value(self, point: Sequence[float]) -> float:
        if self.quadratic or self.products:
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
            known[id(terms)] = value, magnitude
        return known[id(self)]

    def exact_value(self, point: Sequence[float]) -> Fraction:
        """The value at a finite point, with no rounding at all."""
        known: dict[int, Fraction] = {}
        for terms in self.walk():
            parts = [Fraction(c) * Fraction(point[i]) for i, c in terms.linear.items()]
            for (i, j), c in terms.quadratic.items():
                parts.append(Fraction(c) * Fraction(point[i]) * Fraction(point[j]))
            parts += [Fraction(c) * known[id(u)] * known[id(v)] for c, u, v in terms.products]
            known[id(terms)] = sum(parts, Fraction(terms.constant))
        return known[id(self)]


def weighted_sum(parts: Iterable[tuple[float, Terms]]) -> Terms:
    """The sum of weight * terms, with like terms merged and zeros dropped."""
    constant = 0.0
    linear: dict[int, float] = {}
    quadratic: dict[tuple[int, int], float] = {}
    products: dict[tuple[Terms, Terms], float] = {}
    for weight, terms in parts:
        constant += weight * terms.constant
        for index, value in terms.linear.items():
            linear[index] = linear.get(index, 0.0) + weight * value
        for pair, value in terms.quadratic.items():
            quadratic[pair] = quadratic.get(pair, 0.0) + weight * value
        for value, left, right in terms.products:
            products[left, right] = products.get((left, right), 0.0) + weight * value
    return Terms(
        constant,
        {index: value for index, value in linear.items() if value},
        {pair: value for pair, value in quadratic.items() if value},
        tuple(Product(value, *factors) for factors, value in products.items() if value),
    )


def multiply(left: Terms, right: Terms) -> Terms:
    """left * right, never expanded."""
    if left.degree == 0:
        return weighted_sum([(left.constant, right)])
    if right.degree == 0:
        return weighted_sum([(right.constant, left)])
    if _is_one_variable(left) and _is_one_variable(right):
        ((i, a),), ((j, b),) = left.linear.items(), right.linear.items()
        return Terms(quadratic={(min(i, j), max(i, j)): a * b})
    return Terms(products=(Product(1.0, left, right),))


def power(base: Terms, exponent: int) -> Terms:
    """base ** exponent by repeated squaring, so that an even power is known to be a square."""
    if base.degree * exponent > MAX_DEGREE:
        raise ModelError(
            f"a power of degree {base.degree * exponent} is over the limit of {MAX_DEGREE}"
        )
    if exponent == 0:
        return Terms(1.0)
    result = base
    for bit in f"{exponent:b}"[1:]:
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result


def _is_one_variable(terms: Terms) -> bool:
    return terms.degree == 1 and len(terms.linear) == 1 and terms.constant == 0
