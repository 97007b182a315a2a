"""Restates a model in what LP and MPS files can hold: quadratic rows and plain names.

Each factor becomes a variable with a row that defines it, so nothing is ever multiplied out. A
curve becomes a variable too, with the rows of `gadgets`.
"""

import math
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from glmp_core.errors import UnsupportedError
from glmp_core.formats.draft import Column, Draft, Row, variable_of
from glmp_core.formats.gadgets import LARGEST_ROOT, Gadget, name_of, named
from glmp_core.formats.notes import UNNAMED_ROW, UPPER_SIDE, Notes
from glmp_core.formats.numerals import shortest_within
from glmp_core.formats.substitution import CURVE, DEFINITION, FACTOR, ONE
from glmp_core.modeling.curves import Power
from glmp_core.modeling.model import Model
from glmp_core.modeling.printing import format_call
from glmp_core.modeling.terms import Call, Sum, Terms
from glmp_core.modeling.terms.rounding import IMPLIED, error_of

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
    holds_range: Callable[[Row], bool]
    holds_objective_constant: bool


def lift(model: Model, dialect: Dialect) -> tuple[Draft, Notes]:
    """An equivalent model, and the notes that lead back from it."""
    row_names = [row.name for row in model.constraints]
    prefix = _unused_prefix([*model.names, *filter(None, row_names)])
    notes = Notes(prefix)
    lifter = _Lifter(prefix, dialect, notes, model.names)
    draft = lifter.draft
    names = _safe_names(model.names, dialect, notes.variable_names, reserved=set())
    for variable, name in zip(model.variables, names, strict=True):
        draft.add_column(Column(name, variable.lb, variable.ub, variable.integer))
    labels = [name or f"{prefix}{UNNAMED_ROW}{index}" for index, name in enumerate(row_names)]
    labels = _safe_names(labels, dialect, notes.row_names, reserved={OBJECTIVE_NAME})
    draft.objective, draft.maximizing = lifter.objective(model.objective.terms), model.maximizing
    for row, label in zip(model.constraints, labels, strict=True):
        lifter.add_row(Row(row.terms, row.lower, row.upper, label))
    draft.rows += lifter.definitions
    if any(abs(value) > LARGEST_DOUBLED for value in draft.objective.quadratic.values()):
        raise UnsupportedError("the format doubles the objective's products, and one overflows")
    return draft, notes


class _Lifter:
    def __init__(self, prefix: str, dialect: Dialect, notes: Notes, names: Sequence[str]) -> None:
        self._prefix, self._dialect, self._notes, self._names = prefix, dialect, notes, names
        self._column_of: dict[Terms, int] = {}
        self._curve_of: dict[object, int] = {}
        self._factors = 0
        self.draft = Draft()
        self.definitions: list[Row] = []

    def objective(self, terms: Terms) -> Terms:
        total = self._lifted(terms)
        if self._dialect.holds_objective_constant:
            total.add_constant(terms.constant)
        elif terms.constant:
            one = self.draft.add_column(Column(self._prefix + ONE, 1.0, 1.0))
            total.add_linear(one, terms.constant)
        return total.terms()

    def add_row(self, row: Row) -> None:
        lower, upper = moved_side(row.lower, row.terms), moved_side(row.upper, row.terms)
        if (math.isinf(lower), math.isinf(upper)) != (math.isinf(row.lower), math.isinf(row.upper)):
            raise UnsupportedError(f"a side of {row.name} overflows when its constant joins it")
        row = Row(self._lifted(row.terms).terms(), lower, upper, row.name)
        is_ranged = -math.inf < lower != upper < math.inf
        if is_ranged and not self._dialect.holds_range(row):
            name = f"{self._prefix}{UPPER_SIDE}{len(self.draft.rows)}"
            self.draft.rows.append(row._replace(upper=math.inf))
            row = row._replace(lower=-math.inf, name=name)
        self.draft.rows.append(row)

    def _lifted(self, terms: Terms) -> Sum:
        """The terms, less their constant, with a column for each factor and curve."""
        for part in terms.walk() if terms.degree > 1 else ():
            if part is not terms and part not in self._column_of:
                index = variable_of(part)
                self._column_of[part] = self._defined(part) if index is None else index
        return self._flat(terms)

    def _flat(self, terms: Terms) -> Sum:
        total, column_of = Sum(), self._column_of
        total.linear.update(terms.linear)
        total.quadratic.update(terms.quadratic)
        for coefficient, left, right in terms.products:
            total.add_quadratic(column_of[left], column_of[right], coefficient)
        for call in terms.calls:
            total.add_linear(self._curve(call), call.coefficient)
        return total

    def _defined(self, factor: Terms) -> int:
        definition, name = self._flat(factor), f"{FACTOR}{self._factors}"
        self._factors += 1
        index = self.draft.add_column(Column(self._prefix + name))
        definition.add_linear(index, -1.0)
        side, label = -factor.constant, self._prefix + DEFINITION + name
        self.definitions.append(Row(definition.terms(), side, side, label))
        return index

    def _curve(self, call: Call) -> int:
        draft, arguments = self.draft, [self._column_of[part] for part in call.arguments]
        if (key := (call.function, *arguments)) not in self._curve_of:
            if (spelling := name_of(call.function)) is None:
                raise UnsupportedError(_why_not_held(call, self._names))
            name = f"{self._prefix}{CURVE}{len(self._curve_of)}"
            gadget = Gadget(call.function, arguments, name, draft.add_column)
            self.definitions += gadget.rows
            draft.sets += gadget.sets
            self._notes.curves[name] = named(spelling), [draft.columns[j].name for j in arguments]
            self._curve_of[key] = gadget.value
        return self._curve_of[key]


def moved_side(side: float, terms: Terms) -> float:
    """The side less the constant, without the digits that only rounding left where they cancel."""
    moved = side - terms.constant
    if not math.isfinite(moved):
        return moved
    error = error_of(terms.number) + error_of(side)
    return shortest_within(moved, error) if error > IMPLIED * abs(moved) else moved


def _why_not_held(call: Call, names: Sequence[str]) -> str:
    cause = f"LP and MPS files cannot hold {format_call(call, names)}"
    if isinstance(call.function, Power):
        cause += f", whose exponent is no fraction with a denominator of up to {LARGEST_ROOT}"
    return f"{cause}; a .glmp file can"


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
