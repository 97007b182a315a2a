"""A geometric program is convex in the logs of its variables (Duffin, Peterson and Zener 1967).

Its variables are positive. It minimises a posynomial, a sum of products of powers, or maximises
one such product, and each of its rows says that a posynomial is at most one product.
"""

import math
from itertools import chain
from typing import NamedTuple

from glmp_core.arrays import EPSILON
from glmp_core.modeling.curves import Exp, Extremum, Function, Log
from glmp_core.modeling.terms import Call, Sum, Terms, weighted_sum
from glmp_core.modeling.terms.form import is_one_variable
from glmp_core.modeling.terms.rounding import error_of, plus, rounded
from glmp_core.presolve.reformulation.power_products import PowerProduct, PowerProducts, terms_of
from glmp_core.presolve.statement import Row, Statement, variable

MOST_TERMS = 1000
DEEPEST = 20
Posynomial = list[PowerProduct]


class _NotGeometric(Exception):
    pass


class _Inequality(NamedTuple):
    small: Posynomial
    large: PowerProduct
    is_equation: bool


class GeometricProgram:
    def __init__(self, statement: Statement, products: PowerProducts) -> None:
        self._statement, self._products = statement, products
        self._sums: dict[Terms, Posynomial] = {}  # the factors that are posynomials themselves
        self._log_of: dict[int, Terms] = {}

    def restate(self) -> bool:
        """Put logs in place of the variables, if the statement is such a program and that pays."""
        statement = self._statement
        if not _may_be_geometric(statement):
            return False
        try:
            gains, costs = self._signed(statement.rows[0].terms, 0.0)
            if gains and (costs or len(gains) > 1):
                return False
            for product in (*costs, *gains):  # before the rows, which are dear to take apart
                _require_sums_pushed_down(product, product.sign)
            rows = [self._inequalities(row) for row in statement.rows[1:]]
            inequalities = [inequality for row in rows for inequality in row]
            for product in (*costs, *(p for side in inequalities for p in side.small)):
                self._take_factors(product, 1.0, 0)
            for product in (*gains, *(side.large for side in inequalities)):
                self._take_factors(product, -1.0, 0)
        except _NotGeometric:
            return False
        sums = [costs, *(side.small for side in inequalities), *self._sums.values()]
        products = [*gains, *(side.large for side in inequalities), *chain.from_iterable(sums)]
        is_separable = not self._sums and all(len(product.powers) < 2 for product in products)
        if is_separable or not self._are_positive(products, inequalities):
            return False
        self._take_logs()
        kept = [side for row in rows for side in row[: 1 if row and row[0].is_equation else 2]]
        objective = Sum()
        objective.add_constant(statement.rows[0].terms.number)
        objective.add(-1.0 if gains else 1.0, self._sum(gains or costs, Terms()))
        statement.rows[:] = [Row(objective.terms()), *map(self._row, kept)]
        return True

    def _signed(self, terms: Terms, constant: float) -> tuple[Posynomial, Posynomial]:
        """The negative terms and the positive ones, with this constant for their own."""
        if (
            terms.nested_errors
            or any(terms.errors)
            or error_of(constant) > 4 * EPSILON * abs(constant)
        ):
            raise _NotGeometric
        parts = terms_of(terms) + [Terms(linear={j: c}) for j, c in terms.linear.items()]
        products = [self._products.of(part) for part in parts]
        if constant:
            products.append(PowerProduct(math.copysign(1, constant), [math.log(abs(constant))]))
        return [p for p in products if p.sign < 0], [p for p in products if p.sign > 0]

    def _inequalities(self, row: Row) -> list[_Inequality]:
        found = []
        for side, turn in ((row.upper, -1), (row.lower, 1)):
            if math.isfinite(side):
                small, large = self._signed(row.terms, plus(row.terms.number, -side))[::turn]
                if len(large) != 1 or not small:
                    raise _NotGeometric
                found.append(_Inequality(small, large[0], row.lower == row.upper))
        return found

    def _take_factors(self, product: PowerProduct, push: float, depth: int) -> None:
        """A factor is a variable, or else a posynomial that is pushed down."""
        if product.exponents or depth > DEEPEST:
            raise _NotGeometric
        _require_sums_pushed_down(product, push)
        for base in product.powers:
            if not _is_variable(base) and base not in self._sums:
                negative, self._sums[base] = self._signed(base, base.number)
                if negative:
                    raise _NotGeometric
                for inner in self._sums[base]:
                    self._take_factors(inner, 1.0, depth + 1)

    def _are_positive(self, products: Posynomial, inequalities: list[_Inequality]) -> bool:
        """Each variable must be so by its bound, as a divisor, or above a positive term."""
        statement = self._statement
        known = {j for j, lower in enumerate(statement.lower) if lower > 0}
        for product in products:
            known.update(j for j, power in _variables(product) if power < 0)
        count = -1
        while count < (count := len(known)):
            for small, large, _ in inequalities:
                if any(
                    all(_is_variable(y) and min(y.linear) in known for y in p.powers) for p in small
                ):
                    known.update(j for j, power in _variables(large) if power)
        return count == len(statement.lower)

    def _take_logs(self) -> None:
        statement = self._statement
        for j, (lower, upper) in enumerate(
            list(zip(statement.lower, statement.upper, strict=True))
        ):
            least, most = math.log(lower) if lower else -math.inf, math.log(upper)
            ends = least - 4 * EPSILON * (abs(least) + 1), most + 4 * EPSILON * (abs(most) + 1)
            z = self._log_of[j] = variable(statement.add_variable(_of(Log(), variable(j)), *ends))
            value = _of(Extremum(is_maximum=True), _of(Exp(), z), Terms(lower))
            if upper < math.inf:
                value = _of(Extremum(is_maximum=False), value, Terms(upper))
            statement.eliminated.append((j, value))
            statement.lower[j] = statement.upper[j] = 0.0
        statement.points.clear()

    def _row(self, inequality: _Inequality) -> Row:
        small, large = inequality.small, self._log(inequality.large)
        if len(small) == 1:
            difference = weighted_sum([(1.0, self._log(small[0])), (-1.0, large)])
            return Row(difference, 0.0 if inequality.is_equation else -math.inf, 0.0)
        return Row(self._sum(small, large), upper=1.0)

    def _sum(self, posynomial: Posynomial, log_of_unit: Terms) -> Terms:
        logs = (weighted_sum([(1.0, self._log(p)), (-1.0, log_of_unit)]) for p in posynomial)
        total = Sum()
        for log in logs:
            if log.degree:
                total.add(1.0, _of(Exp(), log))
            else:
                value = math.exp(log.constant)
                total.add_constant(rounded(value, 2 * value * (EPSILON + error_of(log.number))))
        return total.terms()

    def _log(self, product: PowerProduct) -> Terms:
        total = Sum()
        total.add_constant(product.log_of_coefficient)
        for base, power in product.powers.items():
            if _is_variable(base):
                total.add(power, self._log_of[min(base.linear)])
            else:
                total.add(power, _of(Log(), self._sum(self._sums[base], Terms())))
        return total.terms()


def _may_be_geometric(statement: Statement) -> bool:
    """A quadratic program has relaxations of its own."""
    functions = [row.terms for row in statement.rows]
    return (
        not any(statement.integer)
        and all(0 <= a <= b > 0 for a, b in zip(statement.lower, statement.upper, strict=True))
        and any(terms.degree > 2 or not terms.is_polynomial for terms in functions)
        and sum(terms.term_count for terms in functions) <= MOST_TERMS
        and not any(map(_has_large_sum, statement.rows[1:]))
    )


def _has_large_sum(row: Row) -> bool:
    """Whether several linear terms stand on a side that must be one product.

    `_inequalities` would refuse the row too, but only after taking all earlier rows apart.
    """
    positive = sum(c > 0 for c in row.terms.linear.values())
    negative = sum(c < 0 for c in row.terms.linear.values())
    return (positive > 1 and row.lower > -math.inf) or (negative > 1 and row.upper < math.inf)


def _require_sums_pushed_down(product: PowerProduct, push: float) -> None:
    for base, power in product.powers.items():
        is_sum = base.term_count + bool(base.constant) > 1
        if not (_is_variable(base) or (is_sum and push * power >= 0)):
            raise _NotGeometric


def _is_variable(terms: Terms) -> bool:
    return is_one_variable(terms) and list(terms.linear.values()) == [1.0] and not terms.errors


def _variables(product: PowerProduct) -> list[tuple[int, float]]:
    return [(min(y.linear), power) for y, power in product.powers.items() if _is_variable(y)]


def _of(function: Function, *arguments: Terms) -> Terms:
    return Terms(calls=(Call(1.0, function, arguments),))
