"""A model as presolve restates it: a minimisation, to which variables and rows can be added."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from glmp_core.arrays import Floats
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms, weighted_sum
from glmp_core.presolve.objective import Logarithmic

# Which way the search would push a function's value if it could. The two add up to BOTH.
DOWN, UP, BOTH = 1, 2, 3


class Row(NamedTuple):
    terms: Terms
    lower: float = -math.inf
    upper: float = math.inf
    # For a row that defines a variable: the fields of `Definitions`, from `variable` on.
    definition: tuple[int, int, int] | None = None

    @property
    def push(self) -> int:
        """The objective, which has no side, is pushed down."""
        if self.definition and self.definition[2]:
            return DOWN if self.definition[2] > 0 else UP
        return DOWN * (self.upper < math.inf) + UP * (self.lower > -math.inf) or DOWN


@dataclass
class Statement:
    """Row 0 is the objective, and the model's rows follow in their order."""

    lower: list[float]
    upper: list[float]
    integer: list[bool]
    names: list[str]
    rows: list[Row]
    auxiliaries: list[Terms] = field(default_factory=list)  # what each added variable stands for
    # The model's variables that were taken out, each with its value in the others, inner first.
    eliminated: list[tuple[int, Terms]] = field(default_factory=list)
    logarithmic: Logarithmic | None = None
    points: list[Floats] = field(default_factory=list)  # that meet the linear rows

    @classmethod
    def of(cls, model: Model) -> "Statement":
        objective, columns = model.objective.terms, model.columns
        if model.maximizing:
            objective = weighted_sum([(-1.0, objective)])
        lower, upper = columns.lower.tolist(), columns.upper.tolist()
        for index, (below, above) in columns.bound_errors.items():
            lower[index] -= below
            upper[index] += above
        return cls(
            lower,
            upper,
            list(map(bool, columns.integer)),
            list(model.names),
            [Row(objective), *(Row(row.terms, row.lower, row.upper) for row in model.constraints)],
        )

    def add_variable(self, terms: Terms, lower: float = -math.inf, upper: float = math.inf) -> int:
        """Messages call it by the user's variable that most needs a bound."""
        inside = (j for part in terms.walk() for j in variables_of(part))
        widest = max(inside, key=lambda j: self.upper[j] - self.lower[j], default=0)
        self.names.append(self.names[widest])
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(False)
        self.auxiliaries.append(terms)
        return len(self.names) - 1


def variables_of(terms: Terms) -> list[int]:
    """Those of the linear and the quadratic part."""
    return [*terms.linear, *(j for pair in terms.quadratic for j in pair)]


def variable(index: int) -> Terms:
    return Terms(linear={index: 1.0})


def turned(push: int, sign: float) -> int:
    """The push on y, given that on a function that rises (+), falls (-) or does both (0) in y."""
    return push if sign > 0 else BOTH if sign == 0 or push == BOTH else BOTH - push
