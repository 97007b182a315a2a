"""States terms that are convex as a whole, but not piece by piece, so that they need no splitting.

Norms, squares over a denominator and concave products of powers become second-order cones
(Ben-Tal and Nemirovski 2001), and the log of a sum of exponentials becomes one convex row.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from glmp_core.arrays import EPSILON
from glmp_core.modeling.curves import RECIPROCAL, Curve, Exp, Log, Power, XLogX
from glmp_core.modeling.terms import Call, Product, Terms, weighted_sum
from glmp_core.modeling.terms.algebra import multiply
from glmp_core.modeling.terms.rounding import error_of, over, plus, rounded, times
from glmp_core.modeling.terms.sums import constant
from glmp_core.presolve.reformulation.enclosures import Enclosures
from glmp_core.presolve.reformulation.interning import Interned
from glmp_core.presolve.reformulation.power_products import (
    PowerProduct,
    PowerProducts,
    is_one_term,
)
from glmp_core.presolve.reformulation.squares import Squares, squares_under
from glmp_core.presolve.statement import BOTH, DOWN, UP, Row, Statement, turned, variable

ROOT = Power(0.5)
LARGEST_DENOMINATOR = 1000  # of an exponent; a product needs a cone for each bit of each
# A curve's lines give way by more than this, so that its weight may be off by so much.
MOST_ERROR = 16 * EPSILON
FEW_SQUARES = 3  # a norm of so few that is pushed both ways is as quick to split
LEAST_SWING = 1e-3  # over a narrower range, a ratio's two parts would all but cancel


class ConvexForms:
    def __init__(
        self,
        statement: Statement,
        enclosures: Enclosures,
        interned: Interned,
        named: Callable[[Terms, int], Terms],
        curved: Callable[[Curve, Terms, int], Terms],
    ) -> None:
        """`named` gives a variable that stands for some terms, and `curved` a curve of one."""
        self._statement, self._enclosures, self._interned = statement, enclosures, interned
        self._named, self._curved = named, curved
        self._products = PowerProducts(enclosures, interned, {})
        self._known: dict[tuple[Terms, int], Terms | None] = {}

    def of(self, term: Terms, push: int) -> Terms | None:
        """Flat terms for one product or call with the coefficient 1, if it has such a form."""
        key = self._interned(term), push
        if key not in self._known:
            product = self._products.of(term)
            self._known[key] = (
                self._power(term, product, push)
                or self._mean(product, push)
                or self._entropy(product, push)
                or (self._of_call(term, push) if term.calls else self._of_ratio(term, push))
            )
        return self._known[key]

    def _power(self, term: Terms, product: PowerProduct, push: int) -> Terms | None:
        """Powers of one base are one curve, as 1 / x^3 is."""
        if len(product.powers) != 1 or product.exponents or (weight := _weight(product)) is None:
            return None
        ((base, power),) = product.powers.items()
        is_plain = term.calls and self._interned(term.calls[0].arguments[0]) is base
        if is_plain or power in (0, 1):
            return None
        return weighted_sum([(weight, self._curved(Power(power), base, turned(push, weight)))])

    def _entropy(self, product: PowerProduct, push: int) -> Terms | None:
        """A price times its demand w = exp(u) is a w log w + b w, which vanishes with w."""
        weight = _weight(product)
        if weight is None or list(product.powers.values()) != [1] or len(product.exponents) != 1:
            return None
        (price,), ((rate, u),) = product.powers, product.exponents
        if rate != 1 or (line := _line_in(price, u)) is None:
            return None
        w = self._named(Terms(calls=(Call(1.0, Exp(), (u,)),)), BOTH)
        slope, rest = weight * line[0], times(rounded(weight, MOST_ERROR * abs(weight)), line[1])
        return weighted_sum([(slope, self._curved(XLogX(), w, turned(push, slope))), (rest, w)])

    def _of_call(self, term: Terms, push: int) -> Terms | None:
        ((_, function, (argument, *_)),) = term.calls
        if push == DOWN and function == Log():
            return self._log_sum_exp(term, argument)
        squares = function == ROOT and push != UP and squares_under(argument, self._interned)
        if not squares:
            return None
        if push == BOTH and (len(squares.parts) <= FEW_SQUARES or squares.shortfall > 1e-9):
            return None
        norm = self._add_variable(term)
        self._add_cone(squares, norm, norm, defines=(norm, 1))
        if push == BOTH:
            total, room = self._sum_of(squares), 1 + squares.shortfall
            opposite = weighted_sum([(1.0, total), (-1 / room, multiply(norm, norm))])
            self._statement.rows.append(Row(opposite, 0.0 - squares.constant))
        return norm

    def _of_ratio(self, term: Terms, push: int) -> Terms | None:
        ((_, *factors),) = term.products
        for numerator, inverse in (factors, factors[::-1]):
            if not (is_one_term(inverse) and inverse.calls):
                continue
            ((weight, function, (denominator, *_)),) = inverse.calls
            if function == RECIPROCAL:
                towards = turned(push, weight)
                found = self._hyperbola(numerator, denominator, towards)
                if found := found or self._squares_over(numerator, denominator, towards):
                    return weighted_sum([(weight, found)])
        return None

    def _hyperbola(self, numerator: Terms, denominator: Terms, push: int) -> Terms | None:
        """(a x + b) / (c x + d) is a constant plus a multiple of 1 / (c x + d)."""
        if (line := _line_in(numerator, denominator)) is None:
            return None
        level, rest = line
        lower, upper = self._enclosures(denominator)
        if error_of(rest) >= MOST_ERROR * abs(rest):
            return None
        if upper - lower < LEAST_SWING * abs(denominator.constant):
            return None
        curve = self._curved(RECIPROCAL, denominator, turned(push, rest))
        return weighted_sum([(level, Terms(1.0)), (float(rest), curve)])

    def _squares_over(self, numerator: Terms, denominator: Terms, push: int) -> Terms | None:
        squares = squares_under(numerator, self._interned) if push == DOWN else None
        if squares is None or self._enclosures.off_zero(denominator)[0] < 0:
            return None
        divisor = self._named(denominator, UP)
        self._keep_above(divisor, self._enclosures.least_above_zero(denominator))
        inverse = Terms(calls=(Call(1.0, RECIPROCAL, (denominator,)),))
        ratio = self._add_variable(Terms(products=(Product(1.0, numerator, inverse),)))
        self._add_cone(squares, ratio, divisor, defines=(ratio, 1))
        return ratio

    def _log_sum_exp(self, term: Terms, total: Terms) -> Terms | None:
        """t >= log(sum of c exp y) where the sum of c exp(y - t) is at most 1."""
        parts = [(c, y[0]) for c, function, y in total.calls if c > 0 and function == Exp()]
        level, error = total.constant, error_of(total.number)
        is_sure = not (any(total.errors) or total.nested_errors) and 2 * error <= level
        if len(parts) < total.term_count or not is_sure:
            return None
        if level:
            log = math.log(level)
            parts.append((1.0, constant(rounded(log, 2 * (error / level + EPSILON * abs(log))))))
        t = variable(self._statement.add_variable(term, *self._enclosures(term)))
        shares = [Call(c, Exp(), (weighted_sum([(1.0, y), (-1.0, t)]),)) for c, y in parts]
        self._statement.rows.append(Row(Terms(calls=shares, rounding=total.rounding), upper=1.0))
        return t

    def _mean(self, product: PowerProduct, push: int) -> Terms | None:
        """A product that is pushed up is a power of a weighted geometric mean, which is concave."""
        weight, counts = _weight(product), mean_counts(product, push)
        if weight is None or counts is None:
            return None
        if any(self._enclosures.off_zero(base)[0] < 0 for base in product.powers):
            return None
        *counts, whole = counts
        total = max(sum(counts), whole)
        bases = [self._named(base, UP) for base in product.powers]
        powers = Terms(1.0)
        for base, count in zip(bases, counts, strict=True):
            self._keep_above(base, 0.0)
            powers = multiply(powers, Terms(calls=(Call(1.0, Power(count / total), (base,)),)))
        mean = self._add_variable(powers)
        leaves = [*zip(bases, counts, strict=True), (Terms(1.0), total - sum(counts))]
        self._add_tower(mean, leaves)
        if self._enclosures(mean)[1] == math.inf:
            # The mean is a leaf of its own tower, so no bound can climb it. AM-GM hands one up.
            parts = [(-float(count), leaf) for leaf, count in leaves if count]
            self._statement.rows.append(
                Row(weighted_sum([(float(total), mean), *parts]), upper=0.0)
            )
        power = mean if total == whole else self._curved(Power(total / whole), mean, UP)
        return weighted_sum([(weight, power)])

    def _add_tower(self, mean: Terms, leaves: list[tuple[Terms, int]]) -> None:
        """Means of two, in a binary tree whose spare leaves hold the mean itself."""
        total = sum(count for _, count in leaves)
        height = (total - 1).bit_length()
        leaves, level = [*leaves, (mean, 2**height - total)], list[Terms]()
        for bit in range(height):
            level += [leaf for leaf, count in leaves if count >> bit & 1]
            pairs, level = list(zip(level[::2], level[1::2], strict=True)), []
            for s, t in pairs:
                root = Terms(calls=(Call(1.0, ROOT, (multiply(s, t),)),))
                y = mean if bit == height - 1 else self._add_variable(root)
                self._add_cone(Squares([(1.0, y)], 0.0), s, t, defines=(y, -1))
                level.append(y)

    def _add_variable(self, terms: Terms) -> Terms:
        lower, upper = self._enclosures(terms)
        return variable(self._statement.add_variable(terms, max(lower, 0.0), upper))

    def _keep_above(self, y: Terms, least: float) -> None:
        (index,) = y.linear
        self._statement.lower[index] = max(self._statement.lower[index], least)

    def _sum_of(self, squares: Squares) -> Terms:
        """Without the constant. A cone is known by having a variable in each square."""
        members = [(weight, self._named(y, BOTH)) for weight, y in squares.parts]
        return weighted_sum((weight, multiply(y, y)) for weight, y in members)

    def _add_cone(self, squares: Squares, s: Terms, t: Terms, defines: tuple[Terms, int]) -> None:
        """squares <= s t."""
        row = weighted_sum([(1.0, self._sum_of(squares)), (-1.0, multiply(s, t))])
        definition = min(defines[0].linear), defines[1], 1
        self._statement.rows.append(Row(row, -math.inf, 0.0 - squares.constant, definition))


def mean_counts(product: PowerProduct, push: int) -> list[int] | None:
    """For a product of positive powers that is pushed up: their numerators, and the denominator."""
    powers = list(product.powers.values())
    if turned(push, product.sign) != UP or len(powers) < 2 or product.exponents or min(powers) <= 0:
        return None
    fractions = [Fraction(power).limit_denominator(LARGEST_DENOMINATOR) for power in powers]
    whole = math.lcm(*(fraction.denominator for fraction in fractions))
    is_exact = all(abs(f - p) <= 2 * EPSILON * p for f, p in zip(fractions, powers, strict=True))
    if not (is_exact and 1 < whole <= LARGEST_DENOMINATOR):
        return None
    return [*(int(fraction * whole) for fraction in fractions), whole]


def _line_in(terms: Terms, y: Terms) -> tuple[float, float] | None:
    """a and b with terms = a y + b, where both are affine in the same one variable."""
    if any(part.degree != 1 or len(part.linear) != 1 or part.errors for part in (terms, y)):
        return None
    ((i, p),), ((j, q),) = terms.linear.items(), y.linear.items()
    slope = over(rounded(p, error_of(p, terms.rounding)), rounded(q, error_of(q, y.rounding)))
    return (slope, plus(terms.number, times(-1.0, times(slope, y.number)))) if i == j else None


def _weight(product: PowerProduct) -> float | None:
    is_accurate = EPSILON * sum(map(abs, product.logs)) < MOST_ERROR
    return product.sign * math.exp(math.fsum(product.logs)) if is_accurate else None
