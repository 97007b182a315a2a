"""A model as it stood at one moment, which later edits do not reach, and variants of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Bools, Floats
from glmp_core.modeling.expression import Expression, Relation
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms


class Row(NamedTuple):
    terms: Terms
    lower: float
    upper: float
    name: str


@dataclass(frozen=True, eq=False)
class Statement:
    """It shares the model's terms, which never change. `dataclasses.replace` gives a variant."""

    names: Sequence[str]
    lower: Floats
    upper: Floats
    integer: Bools
    rows: Sequence[Row]
    objective: Terms
    maximizing: bool

    @classmethod
    def of(cls, model: Model) -> "Statement":
        columns = model.columns
        return cls(
            list(model.names),
            np.array(columns.lower, dtype=np.float64),
            np.array(columns.upper, dtype=np.float64),
            np.array(columns.integer, dtype=bool),
            [
                Row(row.terms, row.lower, row.upper, model.constraint_name(index))
                for index, row in enumerate(model.constraints)
            ],
            model.objective.terms,
            model.maximizing,
        )

    @property
    def sign(self) -> float:
        """The objective times this is minimised."""
        return -1.0 if self.maximizing else 1.0

    def to_model(self) -> Model:
        model = Model()
        columns = self.names, self.lower.tolist(), self.upper.tolist(), self.integer.tolist()
        for name, lower, upper, integer in zip(*columns, strict=True):
            model.add_variable(lower, upper, integer=integer, name=name)
        for terms, lower, upper, name in self.rows:
            model.add_constraint(Relation(Expression(model, terms), lower, upper), name)
        (model.maximize if self.maximizing else model.minimize)(Expression(model, self.objective))
        return model


def variables_in(terms: Terms) -> set[int]:
    found: set[int] = set()
    for part in terms.walk():
        found.update(part.linear, *part.quadratic)
    return found
