"""A model as plain lists, which readers fill in and writers print."""

import math
from dataclasses import dataclass, field

from glmp_core.modeling.expression import Expression, Relation
from glmp_core.modeling.model import Constraint, Model
from glmp_core.modeling.terms import Call, Product, Terms

MINIMIZE_WORDS = {"min", "minimize", "minimise", "minimum"}
MAXIMIZE_WORDS = {"max", "maximize", "maximise", "maximum"}


@dataclass(slots=True)
class Column:
    name: str
    lower: float = -math.inf
    upper: float = math.inf
    integer: bool = False

    def restrict(self, lower: float, upper: float) -> None:
        self.lower, self.upper = max(self.lower, lower), min(self.upper, upper)


@dataclass
class Draft:
    columns: list[Column] = field(default_factory=list)
    rows: list[Constraint] = field(default_factory=list)
    objective: Terms = field(default_factory=Terms)
    maximizing: bool = False
    index_of: dict[str, int] = field(default_factory=dict)

    def add_column(self, column: Column) -> int:
        self.index_of[column.name] = len(self.columns)
        self.columns.append(column)
        return len(self.columns) - 1

    def to_model(self) -> Model:
        model = Model()
        for column in self.columns:
            model.add_variable(column.lower, column.upper, integer=column.integer, name=column.name)
        for row in self.rows:
            relation = Relation(Expression(model, row.terms), row.lower, row.upper)
            model.add_constraint(relation, row.name)
        set_objective = model.maximize if self.maximizing else model.minimize
        set_objective(Expression(model, self.objective))
        return model


class Sum:
    """Terms that are being added up, one at a time."""

    __slots__ = ("calls", "constant", "linear", "products", "quadratic")

    def __init__(self) -> None:
        self.constant = 0.0
        self.linear: dict[int, float] = {}
        self.quadratic: dict[tuple[int, int], float] = {}
        self.products: list[Product] = []
        self.calls: list[Call] = []

    def add_linear(self, index: int, value: float) -> None:
        self.linear[index] = self.linear.get(index, 0.0) + value

    def add_quadratic(self, i: int, j: int, value: float) -> None:
        pair = (i, j) if i <= j else (j, i)
        self.quadratic[pair] = self.quadratic.get(pair, 0.0) + value

    def add(self, weight: float, terms: Terms) -> None:
        self.constant += weight * terms.constant
        for index, value in terms.linear.items():
            self.add_linear(index, weight * value)
        for (i, j), value in terms.quadratic.items():
            self.add_quadratic(i, j, weight * value)
        self.products += [Product(weight * c, left, right) for c, left, right in terms.products]
        self.calls += [Call(weight * c, function, parts) for c, function, parts in terms.calls]

    def terms(self) -> Terms:
        linear, quadratic = self.linear, self.quadratic
        if not all(linear.values()):
            linear = {index: value for index, value in linear.items() if value}
        if not all(quadratic.values()):
            quadratic = {pair: value for pair, value in quadratic.items() if value}
        products = tuple(product for product in self.products if product.coefficient)
        calls = tuple(call for call in self.calls if call.coefficient)
        return Terms(self.constant, linear, quadratic, products, calls)


def sides(comparison: str, value: float) -> tuple[float, float]:
    """The lower and upper side of `... comparison value`."""
    return -math.inf if comparison == "<=" else value, math.inf if comparison == ">=" else value


def size(terms: Terms) -> int:
    return len(terms.linear) + len(terms.quadratic) + len(terms.products) + len(terms.calls)


def variable_of(terms: Terms) -> int | None:
    """The variable's index, if the terms are one variable and nothing else."""
    if terms.degree == 1 == size(terms) and not terms.constant:
        return next((index for index, value in terms.linear.items() if value == 1), None)
    return None
