"""Polynomials in the columns, with exact coefficients."""

from collections.abc import Iterable, Mapping, Sequence
from math import lcm
from typing import NamedTuple

from flint import fmpq

from glmp_core.certificates.checker.syntax import MAX_BITS, MAX_WORK, require

Monomial = tuple[int, ...]  # sorted columns, with repeats; () is the constant
Rational = fmpq | int


class Polynomial(NamedTuple):
    """Whole numerators over one positive denominator, which makes long sums quick."""

    numerators: dict[Monomial, int]
    denominator: int = 1

    @classmethod
    def of(cls, coefficients: Mapping[Monomial, Rational]) -> "Polynomial":
        common = _common(int(c.denominator) for c in coefficients.values())
        pairs = coefficients.items()
        return cls(
            {m: int(c.numerator) * common // int(c.denominator) for m, c in pairs if c}, common
        )

    def coefficient(self, monomial: Monomial) -> fmpq:
        return fmpq(self.numerators.get(monomial, 0), self.denominator)

    def words(self) -> int:
        """The 64-bit words that hold the numerators."""
        return len(self.numerators) + sum(map(int.bit_length, self.numerators.values())) // 64

    def times(self, other: "Polynomial") -> "Polynomial":
        product: dict[Monomial, int] = {}
        for left, a in self.numerators.items():
            for right, b in other.numerators.items():
                monomial = tuple(sorted(left + right))
                product[monomial] = product.get(monomial, 0) + a * b
        return Polynomial(product, self.denominator * other.denominator)


def weighted_sum(parts: Sequence[tuple[Rational, Polynomial]]) -> Polynomial:
    denominators = [int(weight.denominator) * part.denominator for weight, part in parts]
    common, work = _common(denominators), 0
    total: dict[Monomial, int] = {}
    for (weight, part), denominator in zip(parts, denominators, strict=True):
        factor = int(weight.numerator) * (common // denominator)
        work += part.words() * (1 + factor.bit_length() // 64)
        require(work <= MAX_WORK, "the combination is too large")
        for monomial, numerator in part.numerators.items():
            total[monomial] = total.get(monomial, 0) + factor * numerator
    return Polynomial({monomial: n for monomial, n in total.items() if n}, common)


def _common(denominators: Iterable[int]) -> int:
    common = 1
    for denominator in set(denominators):
        common = lcm(common, denominator)
        require(common.bit_length() <= MAX_BITS, "a common denominator has too many digits")
    return common
