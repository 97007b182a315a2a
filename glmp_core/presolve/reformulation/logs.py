"""States products of positive factors through their logs (Kuno 2001; Ryoo and Sahinidis 2003).

The product of y ** a rises with the sum of a log y. Where that sum is pushed up, it is concave and
needs no branching. Where it is pushed down, each factor has a secant of its own.
"""

import math
from dataclasses import replace

from glmp_core.arrays import EPSILON
from glmp_core.modeling.curves import Exp, Log
from glmp_core.modeling.terms import Call, Sum, Terms
from glmp_core.modeling.terms.rounding import error_of, plus, rounded, times
from glmp_core.presolve.objective import Logarithmic
from glmp_core.presolve.reformulation.chains import chain_of, substituted
from glmp_core.presolve.reformulation.convex_forms import mean_counts
from glmp_core.presolve.reformulation.enclosures import Enclosures
from glmp_core.presolve.reformulation.interning import Interned
from glmp_core.presolve.reformulation.power_products import (
    PowerProduct,
    PowerProducts,
    is_one_term,
    terms_of,
)
from glmp_core.presolve.statement import BOTH, DOWN, UP, Row, Statement, turned, variables_of

ORDINARY = 2.0**12  # a factor beyond this size, or below its inverse, gets a unit of its own


class Logs:
    def __init__(self, statement: Statement, enclosures: Enclosures, interned: Interned) -> None:
        self._statement, self._enclosures, self._interned = statement, enclosures, interned
        chain, self._row_of_link = chain_of(statement)
        self._products = PowerProducts(enclosures, interned, chain, charges_drift=True)

    def restate(self) -> None:
        rows, chain = self._statement.rows, self._products.chain
        rows[0] = self._objective(rows[0])
        defining, count = set(self._row_of_link.values()), len(rows)
        for index in range(1, count):
            if index not in defining and (chain or rows[index].terms.degree > 1):
                rows[index] = self._constraint(rows[index])
        chain.clear()  # the links that are left stay variables
        for index in [*sorted(defining), *range(count, len(rows))]:
            rows[index] = self._constraint(rows[index])

    def _objective(self, row: Row) -> Row:
        product = self._sole_product(row.terms)
        signed = self._products.signed(product) if product and self._may_gain(product) else None
        if product and signed:
            push = DOWN if signed.sign > 0 else UP
            gains = _is_long(signed) or product.exponents or push == UP
            if gains and self._has_logs(signed, push):
                offset = row.terms.number
                self._statement.logarithmic = Logarithmic(
                    signed.sign, float(offset), error_of(offset), self._can_vanish(signed)
                )
                return Row(self._sum_of_logs(signed, signed.sign))
        return row._replace(terms=self._with_exponentials(row.terms, DOWN))

    def _may_gain(self, product: PowerProduct) -> bool:
        """A maximised pair is concave in logs. Of whole factors, it prunes by its step instead."""
        if list(product.powers.values()) == [1, 1] and not product.exponents:
            variables = (j for y in product.powers for part in y.walk() for j in variables_of(part))
            return product.sign < 0 and not all(self._statement.integer[j] for j in variables)
        return _is_long(product) or bool(product.exponents)

    def _constraint(self, row: Row) -> Row:
        product = self._sole_product(row.terms)
        gains = product is not None and (_is_long(product) or bool(product.exponents))
        signed = self._products.signed(product) if product and gains else None
        restated = signed and self._between(signed, row)
        return restated or row._replace(terms=self._with_exponentials(row.terms, row.push))

    def _between(self, product: PowerProduct, row: Row) -> Row | None:
        """lower <= constant + product <= upper, in logs. Each side gives way by its rounding."""
        sides = [plus(side, -row.terms.constant) for side in (row.lower, row.upper)]
        lost = error_of(row.terms.number)
        errors = [error_of(side) + lost if math.isfinite(side) else 0.0 for side in sides]
        lower, upper = sides[0] - errors[0], sides[1] + errors[1]
        if product.sign < 0:
            lower, upper = -upper, -lower
        is_floored = lower > 0  # then no factor is zero
        if not upper > 0 or lower > upper or not (is_floored or upper < math.inf):
            return None
        if not is_floored and not self._has_logs(product, DOWN):
            return None
        least, most = math.log(lower) if is_floored else -math.inf, math.log(upper)
        return Row(self._sum_of_logs(product, 1.0), least, most)

    def _with_exponentials(self, terms: Terms, push: int) -> Terms:
        """The terms with each long product of positive factors as exp of a sum of logs."""
        if terms.is_polynomial and terms.degree < 3 and not self._products.chain:
            return terms
        links = [j for j in terms.linear if j in self._products.chain]
        parts = terms_of(terms) + [Terms(linear={j: terms.linear[j]}) for j in links]
        restated = [self._exponential(part, push, len(parts) == 1) for part in parts]
        if not any(restated):
            return terms
        total = Sum()
        linear = {j: c for j, c in terms.linear.items() if j not in links}
        total.add(1.0, replace(terms, linear=linear, quadratic={}, products=(), calls=()))
        for old, new in zip(parts, restated, strict=True):
            total.add(1.0, new or old)
        return total.terms()

    def _exponential(self, term: Terms, push: int, is_alone: bool) -> Terms | None:
        product = self._products.of(term)
        if _is_conic(product, push):
            return None
        # The planes of three plain variables are as tight, and need no further splitting.
        is_trilinear = product.degree == 3 and all(map(is_one_term, product.powers))
        is_long = _is_long(product) and (product.has_curves or not is_trilinear)
        is_of_exponentials = len(product.exponents) > 1 and not product.powers
        if not (is_long or is_of_exponentials or (_is_least_ratio(product, push) and not is_alone)):
            return None
        signed = self._products.signed(product)
        if signed is None or not self._has_logs(signed, BOTH):
            return None
        logs = self._sum_of_logs(signed, 1.0)
        ends = [end for end in self._enclosures(logs) if abs(end) < 600]
        middle = float(round(sum(ends) / len(ends))) if ends else 0.0
        centred = Sum()
        centred.add(1.0, logs)
        centred.add_constant(-middle)
        return Terms(calls=(Call(signed.sign * math.exp(middle), Exp(), (centred.terms(),)),))

    def _sole_product(self, terms: Terms) -> PowerProduct | None:
        errors = {key: error for key, error in terms.errors.items() if key}
        term = replace(terms, constant=0.0, errors=errors)
        return self._products.of(term) if self._products.is_term(term) else None

    def _has_logs(self, product: PowerProduct, push: int) -> bool:
        """A factor may reach zero only where that is the worst that it can do, or undefined."""
        return all(
            (push == DOWN and power < 0)
            or (push == UP and power > 0)
            or self._enclosures.off_zero(base)[0] > 0
            for base, power in product.powers.items()
        )

    def _can_vanish(self, product: PowerProduct) -> bool:
        return any(self._enclosures(y)[0] <= 0 < power for y, power in product.powers.items())

    def _sum_of_logs(self, product: PowerProduct, weight: float) -> Terms:
        total, logs = Sum(), list(product.logs)
        for base, power in product.powers.items():
            base, unit = self._in_own_unit(base)
            logs += [power * math.log(unit)] * (unit != 1)
            if power:
                total.add(weight * power, Terms(calls=(Call(1.0, Log(), (base,)),)))
        for factor, exponent in product.exponents:
            total.add(weight * factor, exponent)
        total.add_constant(times(weight, replace(product, logs=logs).log_of_coefficient))
        self._eliminate(product.links)
        return total.terms()

    def _in_own_unit(self, base: Terms) -> tuple[Terms, float]:
        lower, upper = self._enclosures(base)
        size = lower if lower > 1 else min(upper, 1.0)
        if size <= 0 or 1 / ORDINARY < size < ORDINARY:
            return base, 1.0
        unit, scaled = 2.0 ** round(math.log2(size)), Sum()
        scaled.add(rounded(1 / unit, 0.0), base)
        terms = self._interned(scaled.terms())
        self._enclosures.narrow(terms, (lower / unit, upper / unit))
        return terms, unit

    def _eliminate(self, links: list[int]) -> None:
        """Take a chain's variables out. A bound that the factors do not imply stays, as a row."""
        statement, chain = self._statement, self._products.chain
        values: dict[int, Terms] = {}
        for link in reversed(links):
            statement.eliminated.append((link, chain[link]))
            statement.rows[self._row_of_link[link]] = Row(Terms(), 0.0, 0.0)
            value = values[link] = substituted(chain.pop(link), values)
            least, most = self._enclosures.off_zero(value)
            lower = statement.lower[link] if statement.lower[link] > least else -math.inf
            upper = statement.upper[link] if statement.upper[link] < most else math.inf
            statement.lower[link] = statement.upper[link] = 0.0
            if lower > -math.inf or upper < math.inf:
                statement.rows.append(Row(value, lower, upper))
                # A link that is left inside now has two uses, so it must stay a variable.
                for j in (j for part in value.walk() for j in variables_of(part)):
                    chain.pop(j, None)


def _is_long(product: PowerProduct) -> bool:
    """Several factors, and no plain product or ratio of two."""
    powers = list(product.powers.values())
    is_plain_pair = len(powers) == 2 and set(powers) <= {1, -1} and max(powers) == 1
    return len(powers) > 1 and (not is_plain_pair or bool(product.exponents))


def _is_conic(product: PowerProduct, push: int) -> bool:
    """A concave product of powers, or a square over a factor. As cones they need no splitting."""
    if mean_counts(product, push):
        return product.degree <= 1 + 4 * EPSILON
    is_pair = sorted(product.powers.values()) == [-1, 2] and not product.exponents
    is_affine = all(base.degree == 1 for base in product.powers)
    return is_pair and is_affine and turned(push, product.sign) == DOWN


def _is_least_ratio(product: PowerProduct, push: int) -> bool:
    """A ratio of sums that is pushed down. In logs, only its numerator needs splitting."""
    is_ratio = sorted(product.powers.values()) == [-1, 1] and not product.exponents
    is_of_sums = all(base.degree == 1 and len(base.linear) > 1 for base in product.powers)
    return is_ratio and is_of_sums and turned(push, product.sign) == DOWN
