"""A model as plain lists, which readers fill in and writers print."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple, Self, TypeGuard

from glmp_core.errors import FileError, ModelError
from glmp_core.formats.numerals import shown
from glmp_core.modeling.expression import Expression, Relation
from glmp_core.modeling.logic import add_indicator, add_sos, make_semicontinuous
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Sum, Terms
from glmp_core.modeling.terms.rounding import IMPLIED, MARGIN, Rounded, error_of, rounded

MINIMIZE_WORDS = {"min", "minimize", "minimise", "minimum"}
MAXIMIZE_WORDS = {"max", "maximize", "maximise", "maximum"}


@dataclass(slots=True)
class Column:
    """A bound that was worked out, and not typed, is `Rounded`."""

    name: str
    lower: float = -math.inf
    upper: float = math.inf
    integer: bool = False
    is_semicontinuous: bool = False

    def check_switch(self) -> None:
        if not (self.integer and self.lower >= 0 and self.upper <= 1):
            raise ModelError(f"{shown(self.name)} switches a constraint, so it must be binary")

    def restrict(self, lower: float, upper: float) -> None:
        self.lower, self.upper = max(self.lower, lower), min(self.upper, upper)


class Row(NamedTuple):
    """lower <= terms <= upper. A side that was worked out, and not typed, is `Rounded`."""

    terms: Terms
    lower: float
    upper: float
    name: str | None = None
    switch: tuple[int, int] | None = None  # the row holds only where this column has this value


class OrderedSet(NamedTuple):
    """A special ordered set of kind 1 or 2, with its columns in their order."""

    kind: int
    members: list[int]
    name: str | None

    @classmethod
    def by_weight(cls, kind: int, weighted: list[tuple[float, int]], name: str | None) -> Self:
        if len({index for _, index in weighted}) < len(weighted):
            raise ModelError("this special ordered set holds a variable twice")
        if kind == 2 and len({weight for weight, _ in weighted}) < len(weighted):
            raise ModelError("the weights put a set of kind S2 in order, so they must differ")
        return cls(kind, [index for _, index in sorted(weighted)], name)


@dataclass
class Draft:
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    sets: list[OrderedSet] = field(default_factory=list)
    objective: Terms = field(default_factory=Terms)
    maximizing: bool = False
    index_of: dict[str, int] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)  # by topic

    def add_column(self, column: Column) -> int:
        self.index_of[column.name] = len(self.columns)
        self.columns.append(column)
        return len(self.columns) - 1

    def warn(self, topic: str, doubt: FileError) -> None:
        """Keep the first warning on each topic."""
        self.warnings.setdefault(topic, str(doubt))

    def to_model(self) -> Model:
        model = Model()
        for index, column in enumerate(self.columns):
            model.add_variable(column.lower, column.upper, integer=column.integer, name=column.name)
            if any(errors := _bound_errors(column)):
                model.columns.bound_errors[index] = errors
        variables = model.variables
        for row in self.rows:
            body = Expression(model, _with_errors_of_sides(row))
            relation = Relation(body, float(row.lower), float(row.upper))
            if row.switch:
                add_indicator(model, variables[row.switch[0]], row.switch[1], relation, row.name)
            else:
                model.add_constraint(relation, row.name)
        for kind, members, name in self.sets:
            add_sos(model, kind, [variables[index] for index in members], name)
        for column, variable in zip(self.columns, variables, strict=True):
            if column.is_semicontinuous:
                make_semicontinuous(model, variable)
        set_objective = model.maximize if self.maximizing else model.minimize
        set_objective(Expression(model, self.objective))
        model.warnings += self.warnings.values()
        return model


def _with_errors_of_sides(row: Row) -> Terms:
    """A side has no record of its own, so what it has lost counts against the row's constant."""
    lost = [side.error for side in (row.lower, row.upper) if _is_blurred(side)]
    if not lost:
        return row.terms
    total = Sum(merges_products=False)
    total.add(1.0, row.terms)
    total.add_constant(rounded(0.0, max(lost)))
    return total.terms()


def _is_blurred(side: float) -> TypeGuard[Rounded]:
    return isinstance(side, Rounded) and side.error > error_of(float(side))


def _bound_errors(column: Column) -> tuple[float, float]:
    """A slight error needs no record, unless it may be why the bounds cross."""
    share = 0.0 if column.lower > column.upper else IMPLIED
    lower, upper = (
        end.error * MARGIN + math.ulp(end)
        if isinstance(end, Rounded) and end.error > share * abs(end)
        else 0.0
        for end in (column.lower, column.upper)
    )
    return lower, upper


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
