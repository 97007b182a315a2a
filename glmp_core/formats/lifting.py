"""Restates a model in what LP and MPS files can hold: quadratic rows and plain names.

Each factor becomes a variable with a row that defines it, so nothing is ever multiplied out.
"""

import math
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from glmp_core.errors import UnsupportedError
from glmp_core.formats.draft import Column, Draft, Sum, variable_of
from glmp_core.formats.notes import DEFINITION, FACTOR, ONE, UNNAMED_ROW, UPPER_SIDE, Notes
from glmp_core.modeling.model import Constraint, Model
from glmp_core.modeling.terms import Terms

OBJECTIVE_NAME = "obj"
LONGEST_NAME = 200  # other readers stop at 255 characters
LONGEST_STEM = 40
LARGEST_DOUBLED = sys.float_info.max / 2
# The variables that Gurobi and SCIP add as they read, for an objective's constant and products.
PEERS_OWN_NAMES = {"constant", "quadobjvar", "qmatrixvar"}

_PARENTHESES = str.maketrans("[]", "()")


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """What a format holds in a way that other solvers agree on."""

    holds_name: Callable[[str], bool]
    holds_range: Callable[[Constraint], bool]
    holds_objective_constant: bool


def lift(model: Model, dialect: Dialect) -> tuple[Draft, Notes]:
    """An equivalent model, and the notes that lead back from it."""
    row_names = [row.name for row in model.constraints]
    prefix = _unused_prefix([*model.names, *filter(None, row_names)])
    notes = Notes(prefix)
    lifter = _Lifter(prefix, dialect)
    draft = lifter.draft
    names = _safe_names(model.names, dialect, notes.variable_names, reserved=set())
    for variable, name in zip(model.variables, names, strict=True):
        draft.add_column(Column(name, variable.lb, variable.ub, variable.integer))
    labels = [name or f"{prefix}{UNNAMED_ROW}{index}" for index, name in enumerate(row_names)]
    labels = _safe_names(labels, dialect, notes.row_names, reserved={OBJECTIVE_NAME})
    draft.objective, draft.maximizing = lifter.objective(model.objective.terms), model.maximizing
    for row, label in zip(model.constraints, labels, strict=True):
        lifter.add_row(replace(row, name=label))
    draft.rows += lifter.definitions
    if any(abs(value) > LARGEST_DOUBLED for value in draft.objective.quadratic.values()):
        raise UnsupportedError("the format doubles the objective's products, and one overflows")
    return draft, notes


class _Lifter:
    def __init__(self, prefix: str, dialect: Dialect) -> None:
        self._prefix, self._dialect = prefix, dialect
        self._column_of: dict[Terms, int] = {}
        self.draft = Draft()
        self.definitions: list[Constraint] = []

    def objective(self, terms: Terms) -> Terms:
        total = self._without_products(terms)
        if self._dialect.holds_objective_constant:
            total.constant = terms.constant
        elif terms.constant:
            one = self.draft.add_column(Column(self._prefix + ONE, 1.0, 1.0))
            total.add_linear(one, terms.constant)
        return total.terms()

    def add_row(self, row: Constraint) -> None:
        lower, upper = row.lower - row.terms.constant, row.upper - row.terms.constant
        if (math.isinf(lower), math.isinf(upper)) != (math.isinf(row.lower), math.isinf(row.upper)):
            raise UnsupportedError(f"a side of {row.name} overflows when its constant joins it")
        row = Constraint(self._without_products(row.terms).terms(), lower, upper, row.name)
        is_ranged = -math.inf < lower != upper < math.inf
        if is_ranged and not self._dialect.holds_range(row):
            name = f"{self._prefix}{UPPER_SIDE}{len(self.draft.rows)}"
            self.draft.rows.append(replace(row, upper=math.inf))
            row = replace(row, lower=-math.inf, name=name)
        self.draft.rows.append(row)

    def _without_products(self, terms: Terms) -> Sum:
        """The terms, less their constant, with a column for each factor."""
        total = Sum()
        total.linear.update(terms.linear)
        total.quadratic.update(terms.quadratic)
        for coefficient, left, right in terms.products:
            total.add_quadratic(self._column(left), self._column(right), coefficient)
        return total

    def _column(self, factor: Terms) -> int:
        if (index := variable_of(factor)) is not None:
            return index
        if factor not in self._column_of:
            definition = self._without_products(factor)
            name = f"{FACTOR}{len(self.definitions)}"
            self._column_of[factor] = self.draft.add_column(Column(self._prefix + name))
            definition.add_linear(self._column_of[factor], -1.0)
            side, label = -factor.constant, self._prefix + DEFINITION + name
            self.definitions.append(Constraint(definition.terms(), side, side, label))
        return self._column_of[factor]


def _unused_prefix(names: list[str]) -> str:
    """A prefix that begins none of the names, nor any name that is made from them."""
    taken = {match[0] for name in names if (match := re.match("glmp[0-9]*", name))}
    stems = ("glmp" + str(number or "") for number in range(len(taken) + 1))
    return next(stem for stem in stems if stem not in taken) + "_"


def _safe_names(
    names: Sequence[str], dialect: Dialect, originals: dict[str, str], reserved: set[str]
) -> list[str]:
    """Distinct names that the format holds. Each one that had to change goes into `originals`."""

    def is_safe(name: str) -> bool:
        is_free = name.lower() not in PEERS_OWN_NAMES
        return is_free and len(name) <= LONGEST_NAME and dialect.holds_name(name)

    taken, used, safe_names = {*names, *reserved}, set(reserved), []
    for index, name in enumerate(names):
        safe = name
        if name in used or not is_safe(name):
            safe = name.translate(_PARENTHESES)
            stem = re.sub("[^A-Za-z0-9]", "_", name[:LONGEST_STEM])
            stem = stem if stem[0].isalpha() else "n" + stem
            attempt = index
            while safe in taken or not is_safe(safe):
                safe, attempt = f"{stem}_{attempt}", attempt + len(names)
            originals[safe] = name
        taken.add(safe)
        used.add(safe)
        safe_names.append(safe)
    return safe_names
