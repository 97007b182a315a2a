"""From a statement's terms to a problem's arrays."""

from collections.abc import Mapping
from functools import cached_property
from itertools import chain

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.clock import Clock
from glmp_core.modeling.curves import Curve
from glmp_core.modeling.terms import Terms
from glmp_core.modeling.terms.form import is_one_variable
from glmp_core.presolve.conditioning import without_huge_bounds
from glmp_core.presolve.curve_terms import Curves, CurveTerms
from glmp_core.presolve.definitions import Definitions
from glmp_core.presolve.problem import Problem, Products
from glmp_core.presolve.rewriting import product_losses, with_products
from glmp_core.presolve.rounding import (
    Addends,
    folding_loss,
    loosened,
    reach,
    summed_entries,
    with_constants,
)
from glmp_core.presolve.statement import Row, Statement

# Multiplying out (x - 1e6)^2 would cancel twelve digits, so such a factor gets a variable.
LARGEST_SHIFT = 1e3
# So do the factors of 1e7 (x - 640)^2, whose constant term would swamp any gap.
LARGEST_CONSTANT = 1e7
# And a factor whose folded coefficients leave its square in more doubt than this.
LARGEST_LOSS = 1e-11
ROWS_BETWEEN_CHECKS = 1000


def lower_statement(statement: Statement, clock: Clock | None = None) -> Problem:
    """Adds a variable to the statement for each factor that is not affine."""
    lowering = _Lowering(statement)
    for index, row in enumerate(statement.rows, 1):
        if clock and index % ROWS_BETWEEN_CHECKS == 0:
            clock.check()
        lowering.add_row(row)
    # An auxiliary variable's own row may ask for more of them, which extends this list.
    for index, terms in lowering.auxiliaries:
        lowering.add_row(Row(terms, 0.0, 0.0, (index, 1, 0)), {**terms.linear, index: -1.0})
    return lowering.problem()


def linear_part(statement: Statement, rows: list[Row], size: int) -> Problem:
    """The first variables' bounds and the linear ones among some rows, with no cost."""
    linear = [Row(Terms()), *(row for row in rows[1:] if row.terms.degree == 1)]
    bounds = statement.lower[:size], statement.upper[:size]
    part = Statement(*bounds, statement.integer[:size], statement.names[:size], linear)
    return without_huge_bounds(lower_statement(part))


class _Lowering:
    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.is_restated = bool(statement.auxiliaries)
        self.auxiliaries: list[tuple[int, Terms]] = []
        self.linear: list[Mapping[int, float]] = []
        self.sides: list[tuple[float, float, float]] = []  # lower, upper, constant
        self.factors: list[Mapping[int, float]] = []
        self.shifts: list[float] = []
        self.folded: dict[int, Terms] = {}  # the rows that have lost digits in the model already
        self.folded_factors: dict[int, Terms] = {}  # and the affine factors that have
        self.factor_of: dict[object, int] = {}
        # row, left, right, coefficient; factor k is written -1 - k until the variables are counted
        self.products: list[tuple[int, int, int, float]] = []
        self.curves: dict[tuple[Curve, int], int] = {}
        self.curve_terms: list[tuple[int, int, float]] = []  # row, curve, coefficient
        self.definitions: list[tuple[int, int, int, int]] = []

    def add_row(self, stated: Row, linear: Mapping[int, float] | None = None) -> None:
        row, terms = len(self.linear), stated.terms
        self.linear.append(linear or terms.linear)
        self.sides.append((stated.lower, stated.upper, terms.constant))
        self.products += [(row, i, j, value) for (i, j), value in terms.quadratic.items()]
        for value, left, right in terms.products:
            is_short = left is right or max(len(left.linear), len(right.linear)) == 1
            is_far = is_short and abs(value * left.constant * right.constant) > LARGEST_CONSTANT
            first, second = (self._factor(factor, is_far) for factor in (left, right))
            self.products.append((row, -1 - first, -1 - second, value))
        for value, curve, (argument,) in terms.calls:
            assert isinstance(curve, Curve) and is_one_variable(argument)
            key = curve, min(argument.linear)
            self.curve_terms.append((row, self.curves.setdefault(key, len(self.curves)), value))
        if stated.definition and self.is_restated:
            self.definitions.append((row, *stated.definition))
        if terms.errors or terms.nested_errors:
            self.folded[row] = terms

    def _factor(self, terms: Terms, is_far: bool = False) -> int:
        """The factor's index. Equal factors share one, however they were built."""
        if (terms, is_far) not in self.factor_of:
            key = (
                is_far,
                (*terms.errors.items(), *terms.nested_errors),
                terms.constant,
                tuple(terms.linear),
                tuple(terms.linear.values()),
                tuple(terms.quadratic.items()),
                tuple((c, self._factor(u), self._factor(v)) for c, u, v in terms.products),
            )
            index = self.factor_of[terms, is_far] = self.factor_of.setdefault(
                key, len(self.factors)
            )
            if index == len(self.factors):
                self._add_factor(terms, is_far)
        return self.factor_of[terms, is_far]

    def _add_factor(self, terms: Terms, is_far: bool) -> None:
        size = abs(terms.constant)
        if terms.linear and all(size > LARGEST_SHIFT * abs(c) for c in terms.linear.values()):
            is_far = is_far or not self._has_large_units(terms)
        if terms.degree <= 1 and not (is_far or terms.nested_errors) and self._is_sharp(terms):
            if terms.errors:
                self.folded_factors[len(self.factors)] = terms
            self.factors.append(terms.linear)
            self.shifts.append(terms.constant)
            return
        index = self.statement.add_variable(terms)
        self.factors.append({index: 1.0})
        self.shifts.append(0.0)
        self.auxiliaries.append((index, terms))

    def _is_sharp(self, terms: Terms) -> bool:
        """Whether an affine factor has lost so little that its products can be charged for it."""
        if not terms.errors:
            return True
        reaches = self._stated_reaches
        if max(chain(terms.linear, *terms.errors), default=0) >= len(reaches):
            return False
        loss = folding_loss(terms, reaches)
        return loss * (terms.value_and_magnitude(reaches)[1] + loss) <= LARGEST_LOSS

    @cached_property
    def _stated_reaches(self) -> list[float]:
        return list(reach(np.array(self.statement.lower), np.array(self.statement.upper)).tolist())

    def _has_large_units(self, terms: Terms) -> bool:
        """Whether the weights are small only because the variables' ranges are wide."""
        lower, upper = self.statement.lower, self.statement.upper
        width = sum(abs(c) * (upper[j] - lower[j]) for j, c in terms.linear.items())
        return abs(terms.constant) <= LARGEST_SHIFT * min(width, 1.0) and width <= LARGEST_SHIFT

    def problem(self) -> Problem:
        statement, size = self.statement, len(self.statement.names)
        row_lower, row_upper, constants = np.array(self.sides).T
        table = np.array(self.products, dtype=np.float64).reshape(-1, 4)
        row, left, right = table[:, :3].astype(np.intp).T
        left, right = (np.where(side < 0, size - 1 - side, side) for side in (left, right))
        products = Products(row, left, right, table[:, 3])
        forms = _as_matrix(self.factors, size)
        lower, upper = np.array([statement.lower, statement.upper], dtype=np.float64)
        curves, curve_losses = self._curves(lower, upper)
        problem = Problem(
            lower=lower,
            upper=upper,
            integer=np.array(statement.integer, dtype=bool),
            names=tuple(statement.names),
            linear=_as_matrix(self.linear, size),
            row_lower=row_lower,
            row_upper=row_upper,
            constant=0.0,
            forms=forms,
            products=products,
            curves=curves,
            definitions=Definitions(*np.array(self.definitions, dtype=np.intp).reshape(-1, 4).T),
        )
        shifts = Addends.product(np.concatenate([np.zeros(size), self.shifts]))
        problem = loosened(
            with_constants(problem, Addends.product(constants)),
            self._losses(problem) + curve_losses,
        )
        return with_products(problem, problem.operands, products, shifts)

    def _curves(self, lower: Floats, upper: Floats) -> tuple[CurveTerms, Floats]:
        """The terms with like ones added up, and what each row has lost where they cancel."""
        if not self.curves:
            return CurveTerms(), np.zeros(len(self.linear))
        kinds = {curve: None for curve, _ in self.curves}
        index_of = {curve: k for k, curve in enumerate(kinds)}
        kind, argument = np.array([(index_of[curve], j) for curve, j in self.curves]).T
        curves = Curves(tuple(kinds), kind, argument)
        row, curve, coefficient = map(np.array, zip(*self.curve_terms, strict=True))
        addends = Addends.product(coefficient.astype(np.float64))
        like, losses = summed_entries((len(self.linear), len(curves)), row, curve, addends)
        used, curve = np.unique(like.columns, return_inverse=True)
        terms = CurveTerms(curves.only(used), like.rows, curve, like.values)
        if len(losses.values) == 0:
            return terms, np.zeros(len(self.linear))
        reaches = reach(lower, upper)
        ends = np.clip([-reaches, np.ones(len(reaches)), reaches], lower, upper)[:, argument]
        sizes = np.nan_to_num(np.abs(curves.each("limit", ends)), posinf=1.0).max(axis=0)
        return terms, losses.times(sizes)

    def _losses(self, problem: Problem) -> Floats:
        losses = np.zeros(problem.row_count)
        if not (self.folded or self.folded_factors):
            return losses
        reaches = reach(problem.lower, problem.upper)
        listed = reaches.tolist()
        for row, terms in self.folded.items():
            losses[row] = folding_loss(terms, listed)
        if self.folded_factors:
            sizes = problem.operands.absolute.times(reaches)
            sizes[problem.size :] += np.abs(self.shifts)
            errors = np.zeros(len(sizes))
            for factor, terms in self.folded_factors.items():
                errors[problem.size + factor] = folding_loss(terms, listed)
            losses += product_losses(problem.products, errors, sizes, problem.row_count)
        return losses


def _as_matrix(rows: list[Mapping[int, float]], size: int) -> SparseMatrix:
    sizes = np.fromiter(map(len, rows), dtype=np.intp, count=len(rows))
    count = int(sizes.sum())
    return SparseMatrix.from_triplets(
        (len(rows), size),
        np.repeat(np.arange(len(rows)), sizes),
        np.fromiter(chain.from_iterable(rows), dtype=np.intp, count=count),
        np.fromiter(chain.from_iterable(row.values() for row in rows), dtype=float, count=count),
    ).without_zeros()
