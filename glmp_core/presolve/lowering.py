"""From a model's nested terms to a problem's arrays."""

import math
from collections.abc import Mapping
from itertools import chain

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms, weighted_sum
from glmp_core.presolve.problem import Problem, Products
from glmp_core.presolve.rewriting import with_products
from glmp_core.presolve.rounding import Addends, folding_loss, loosened, reach, with_constants

# Multiplying out (x - 1e6)^2 would cancel twelve digits, so such a factor gets a variable.
LARGEST_SHIFT = 1e3
# So do the factors of 1e7 (x - 640)^2, whose constant term would swamp any gap.
LARGEST_CONSTANT = 1e7


def lower_model(model: Model) -> tuple[Problem, list[Terms]]:
    """The model as a minimisation, and what each auxiliary variable after its own stands for."""
    lowering = _Lowering(model)
    objective = model.objective.terms
    if model.maximizing:
        objective = weighted_sum([(-1.0, objective)])
    rows = [(objective, -math.inf, math.inf)]
    rows += [(row.terms, row.lower, row.upper) for row in model.constraints]
    for terms, lower, upper in rows:
        lowering.add_row(terms, terms.linear, lower, upper)
    # An auxiliary variable's own row may ask for more of them, which extends this list.
    for index, terms in enumerate(lowering.auxiliaries, len(model.variables)):
        lowering.add_row(terms, {**terms.linear, index: -1.0}, 0.0, 0.0)
    return lowering.problem(), lowering.auxiliaries


class _Lowering:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.auxiliaries: list[Terms] = []
        self.names = list(model.names)
        self.linear: list[Mapping[int, float]] = []
        self.sides: list[tuple[float, float, float]] = []  # lower, upper, constant
        self.factors: list[Mapping[int, float]] = []
        self.shifts: list[float] = []
        self.folded: dict[int, Terms] = {}  # the rows that have lost digits in the model already
        self.factor_of: dict[object, int] = {}
        # row, left, right, coefficient; factor k is written -1 - k until the variables are counted
        self.products: list[tuple[int, int, int, float]] = []

    def add_row(
        self, terms: Terms, linear: Mapping[int, float], lower: float, upper: float
    ) -> None:
        row = len(self.linear)
        self.linear.append(linear)
        self.sides.append((lower, upper, terms.constant))
        self.products += [(row, i, j, value) for (i, j), value in terms.quadratic.items()]
        for value, left, right in terms.products:
            is_short = left is right or max(len(left.linear), len(right.linear)) == 1
            is_far = is_short and abs(value * left.constant * right.constant) > LARGEST_CONSTANT
            first, second = (self._factor(factor, is_far) for factor in (left, right))
            self.products.append((row, -1 - first, -1 - second, value))
        if terms.errors or terms.nested_errors:
            self.folded[row] = terms

    def _factor(self, terms: Terms, is_far: bool = False) -> int:
        """The factor's index. Equal factors share one, however they were built."""
        if (terms, is_far) not in self.factor_of:
            key = (
                is_far,
                (*terms.errors.items(), *terms.nested_errors),
                terms.constant,
                tuple(terms.linear.items()),
                tuple(terms.quadratic.items()),
                tuple((c, self._factor(u), self._factor(v)) for c, u, v in terms.products),
            )
            if key not in self.factor_of:
                self.factor_of[key] = len(self.factors)
                self._add_factor(terms, is_far)
            self.factor_of[terms, is_far] = self.factor_of[key]
        return self.factor_of[terms, is_far]

    def _add_factor(self, terms: Terms, is_far: bool) -> None:
        largest = max(map(abs, terms.linear.values()), default=math.inf)
        is_far = is_far or abs(terms.constant) > LARGEST_SHIFT * largest
        if terms.degree <= 1 and not (is_far or terms.errors or terms.nested_errors):
            self.factors.append(terms.linear)
            self.shifts.append(terms.constant)
            return
        self.factors.append({len(self.names): 1.0})
        self.shifts.append(0.0)
        self.names.append(self._widest_variable(terms))
        self.auxiliaries.append(terms)

    def _widest_variable(self, terms: Terms) -> str:
        """Messages call an auxiliary variable by the user's variable that most needs a bound."""
        inside = (j for part in terms.walk() for j in chain(part.linear, *part.quadratic))
        variables = self.model.variables
        return self.names[max(inside, key=lambda j: variables[j].ub - variables[j].lb)]

    def problem(self) -> Problem:
        variables, size, extra = self.model.variables, len(self.names), len(self.auxiliaries)
        row_lower, row_upper, constants = np.array(self.sides).T
        table = np.array(self.products, dtype=np.float64).reshape(-1, 4)
        row, left, right = table[:, :3].astype(np.intp).T
        left, right = (np.where(side < 0, size - 1 - side, side) for side in (left, right))
        products = Products(row, left, right, table[:, 3])
        forms = _as_matrix(self.factors, size)
        problem = Problem(
            lower=np.array([variable.lb for variable in variables] + [-math.inf] * extra),
            upper=np.array([variable.ub for variable in variables] + [math.inf] * extra),
            integer=np.array([v.integer for v in variables] + [False] * extra, dtype=bool),
            names=tuple(self.names),
            linear=_as_matrix(self.linear, size),
            row_lower=row_lower,
            row_upper=row_upper,
            constant=0.0,
            forms=forms,
            products=products,
        )
        shifts = Addends.product(np.concatenate([np.zeros(size), self.shifts]))
        problem = loosened(
            with_constants(problem, Addends.product(constants)), self._losses(problem)
        )
        return with_products(problem, problem.operands, products, shifts)

    def _losses(self, problem: Problem) -> Floats:
        losses = np.zeros(problem.row_count)
        reaches = reach(problem.lower, problem.upper).tolist() if self.folded else []
        for row, terms in self.folded.items():
            losses[row] = folding_loss(terms, reaches)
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
