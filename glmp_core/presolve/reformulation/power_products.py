"""A term as a product of powers of factors of known sign, however it was nested or ordered."""

import math
from dataclasses import dataclass, field, replace

from glmp_core.arrays import EPSILON
from glmp_core.modeling.curves import Exp, Power
from glmp_core.modeling.terms import Terms, weighted_sum
from glmp_core.modeling.terms.rounding import rounded
from glmp_core.modeling.terms.sums import recorded_errors
from glmp_core.presolve.reformulation.enclosures import Enclosures
from glmp_core.presolve.reformulation.interning import Interned
from glmp_core.presolve.statement import variable

LARGEST_DRIFT = 1e-13  # a coefficient that is less certain than this came from terms that cancel


@dataclass
class PowerProduct:
    """sign * exp(sum of logs + sum of weight * exponent) * product of |base| ** power."""

    sign: float = 1.0
    logs: list[float] = field(default_factory=list)
    powers: dict[Terms, float] = field(default_factory=dict)
    exponents: list[tuple[float, Terms]] = field(default_factory=list)
    links: list[int] = field(default_factory=list)  # the variables of a chain, outer first
    has_curves: bool = False
    drift: float = 0.0  # how far the recorded errors of its coefficients can move its log

    @property
    def degree(self) -> float:
        return sum(map(abs, self.powers.values()))

    @property
    def log_of_coefficient(self) -> float:
        """Each coefficient's own rounding moves its log, as a side's does."""
        error = 4 * EPSILON * (sum(map(abs, self.logs)) + self.degree + len(self.logs) + 1)
        return rounded(math.fsum(self.logs), error + self.drift)


def terms_of(terms: Terms) -> list[Terms]:
    """Each nonlinear term on its own."""
    return [
        *(Terms(quadratic={pair: c}) for pair, c in terms.quadratic.items()),
        *(Terms(products=(product,)) for product in terms.products),
        *(Terms(calls=(call,)) for call in terms.calls),
    ]


def is_one_term(terms: Terms) -> bool:
    count = len(terms.linear) + len(terms.quadratic) + len(terms.products) + len(terms.calls)
    return count == 1 and not (terms.constant or terms.errors or terms.nested_errors)


def _drift(terms: Terms) -> float:
    """How far its coefficient's recorded error can move the log of one term; else infinity."""
    if not is_one_term(replace(terms, errors={}, nested_errors=())):
        return math.inf
    coefficients: dict[object, float] = {(j,): c for j, c in terms.linear.items()}
    coefficients.update(terms.quadratic.items())
    coefficients.update((term[1:], term[0]) for term in (*terms.products, *terms.calls))
    ((own, coefficient),) = coefficients.items()
    records = recorded_errors(terms)
    return sum(2 * error / abs(coefficient) if key == own else math.inf for key, error in records)


class PowerProducts:
    def __init__(
        self,
        enclosures: Enclosures,
        interned: Interned,
        chain: dict[int, Terms],
        charges_drift: bool = False,
    ) -> None:
        """`chain` defines the variables that stand for a part of a longer product.

        A caller that `charges_drift` takes the coefficient from `log_of_coefficient` alone.
        """
        self._enclosures, self._interned, self.chain = enclosures, interned, chain
        self._charges_drift = charges_drift

    def is_term(self, terms: Terms) -> bool:
        """Decimal weights in a long product leave a record of rounding, and yet one term."""
        if not (terms.errors or terms.nested_errors):
            return is_one_term(terms)
        # A chain's links cannot be substituted under such a record.
        return self._charges_drift and not self.chain and _drift(terms) < LARGEST_DRIFT

    def of(self, term: Terms) -> PowerProduct:
        """The shape alone: `sign` leaves out the signs of the bases."""
        product, stack = PowerProduct(), [(term, 1.0)]
        while stack:
            part, power = stack.pop()
            found = self._factors(part, power, product) if self.is_term(part) else None
            if found is None:
                base = self._interned(part)
                product.powers[base] = product.powers.get(base, 0.0) + power
                continue
            coefficient, factors = found
            if part.errors or part.nested_errors:
                product.drift += abs(power) * _drift(part)
            if coefficient < 0 and power % 2:
                product.sign = -product.sign
            if abs(coefficient) != 1:
                product.logs.append(power * math.log(abs(coefficient)))
            stack += factors
        return product

    def _factors(
        self, part: Terms, power: float, product: PowerProduct
    ) -> tuple[float, list[tuple[Terms, float]]] | None:
        """The coefficient and the factors of one term; None if it is a base."""
        for index, coefficient in part.linear.items():
            if index in self.chain and not power % 1:
                product.links.append(index)
                return coefficient, [(self.chain[index], power)]
            is_plain = coefficient == 1 or (coefficient < 0 and power % 1)
            return None if is_plain else (coefficient, [(variable(index), power)])
        for pair, coefficient in part.quadratic.items():
            return self._split(coefficient, [variable(j) for j in pair], power)
        for coefficient, left, right in part.products:
            return self._split(coefficient, [left, right], power)
        ((coefficient, function, (argument, *_)),) = part.calls
        if coefficient < 0 and power % 1:
            return None
        product.has_curves = True
        if isinstance(function, Exp):
            weight = 1.0 if function.base == math.e else math.log(function.base)
            product.exponents.append((power * weight, argument))
            return coefficient, []
        if not isinstance(function, Power):
            return None
        if (
            function.exponent == 0.5
            and argument.is_polynomial
            and argument.degree == 2
            and not is_one_term(argument)
        ):
            return None  # it may be a norm, which is convex as it stands
        # A root is defined only where its argument is not negative, which no factor may hide.
        if (function.exponent % 1 or power % 1) and self._enclosures.off_zero(argument)[0] < 0:
            return None
        if function.exponent < 0 and power < 0 and self._enclosures.off_zero(argument)[0] <= 0:
            return None
        return coefficient, [(argument, power * function.exponent)]

    def _split(
        self, coefficient: float, factors: list[Terms], power: float
    ) -> tuple[float, list[tuple[Terms, float]]] | None:
        if power % 1 and (
            coefficient < 0 or min(self._enclosures.off_zero(f)[0] for f in factors) < 0
        ):
            return None
        return coefficient, [(factor, power) for factor in factors]

    def signed(self, product: PowerProduct) -> PowerProduct | None:
        """The product with bases that are never negative; None if one can have either sign."""
        result = replace(product, powers={})
        for base, power in product.powers.items():
            lower, upper = self._enclosures(base)
            if lower < 0:
                lower, upper = self._enclosures.off_zero(base)
            if lower < 0 < upper:
                return None
            if lower < 0:
                if power % 1:
                    return None
                result.sign *= -1.0 if power % 2 else 1.0
            positive = base if lower >= 0 else self._negated(base)
            result.powers[positive] = result.powers.get(positive, 0.0) + power
        return result

    def _negated(self, base: Terms) -> Terms:
        negated, (lower, upper) = (
            self._interned(weighted_sum([(-1.0, base)])),
            self._enclosures(base),
        )
        self._enclosures.narrow(negated, (0.0 - upper, -lower))
        return negated
